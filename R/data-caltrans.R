#' Bids for California highway contracts
#'
#' Reads the 3,078 bids on 705 highway projects that the California Department
#' of Transportation (Caltrans) let from 2002 to 2005. Krasnokutskaya and Seim
#' (2011) assembled the data, and Luo and Wan (2018) use the same sample. The
#' file is not part of the package: give a copy, or have it downloaded once.
#'
#' @param path A string, the path of a copy of the file; or `NULL` to look for
#'   it as described below.
#'
#' @section Where the file comes from:
#' The first of these that applies is used:
#'
#' 1. `path`.
#' 2. The file named by the environment variable `IQAUCTION_CALTRANS`.
#' 3. The copy in the cache, `tools::R_user_dir("iqauction", "cache")`.
#' 4. A download of the public copy (see Source), which is then cached.
#'
#' A `path` or variable that names no file is an error, and starts no download.
#' Downloaded and cached copies must match the known MD5 checksum; a damaged
#' one in the cache is discarded and downloaded again. If the cache can't be
#' written, the data are still returned. To empty the cache, run
#' `unlink(tools::R_user_dir("iqauction", "cache"), recursive = TRUE)`.
#'
#' @section Quirks of the data:
#' Nothing is cleaned or filtered.
#'
#' * 36 projects have a single bid.
#' * 22 pairs of project and firm appear twice. Luo and Wan keep them.
#' * In 30 projects, `small_bidders + large_bidders` is not the number of rows.
#'   Counting rows gives Luo and Wan's 206, 474, 564, 470, 402 and 252 bids in
#'   auctions with 2 to 7 bidders.
#' * The file lacks the work-type dummies of their regression, so estimates
#'   come out close to their Tables 2 and 3, not equal.
#'
#' @section Copies saved by a spreadsheet:
#' A copy may be in UTF-8 or UTF-16 (anything else is read as Windows-1252,
#' with a warning), and separated by commas, semicolons or tabs. Columns may be
#' in any order and letter case, and may have the names of the result. Empty
#' rows are skipped, as is a title above the column names, with a message.
#' Workbooks must be saved as CSV first.
#'
#' Numbers may have dollar signs, thousands separators and decimal commas. The
#' decimal mark is decided from all the values in the ten columns below. It is
#' an error if they conflict, or leave a value such as `1.234` in doubt. A cell
#' that is empty or `NA` gives `NA` and a warning, except in `project`. Any
#' other invalid value is an error that names its line and column.
#'
#' Your own copy is not compared with the checksum, so rows that you removed
#' and digits that a spreadsheet rounded away go unnoticed.
#'
#' @return A data frame with a row per bid, in the order of the file. `bid` and
#'   `estimate` are doubles, and the other eight columns are integers.
#'
#' | Column | In the file | Meaning |
#' |:--|:--|:--|
#' | `project` | `ProjectID` | The auction |
#' | `firm` | `CompanyID` | The bidder |
#' | `bid` | `Bid` | The bid, in dollars |
#' | `estimate` | `Estimate` | The engineer's estimate, in dollars |
#' | `days` | `WorkDays` | Working days for the project |
#' | `small_business` | `SmallBusinessPreference` | 1 if preferred, else 0 |
#' | `small_bidders` | `NumberofSmallBusinessBidders` | Small firms bidding |
#' | `large_bidders` | `NumberofLargeBusinessBidders` | Large firms bidding |
#' | `small_plan_holders` | `SBplanholders` | Small firms holding the plans |
#' | `large_plan_holders` | `LBplanholders` | Large firms holding the plans |
#'
#' A preferred small business wins if it is within 5% of the lowest other bid.
#'
#' A copy may lack the last four columns. Columns that you added follow under
#' their own names, as numbers where that is unambiguous and else as text.
#'
#' @source Krasnokutskaya, E. and Seim, K. (2011), *American Economic Review*
#'   101(6), \doi{10.1257/aer.101.6.2653}. Please credit them when you use the
#'   data.
#'
#'   The public copy is `src/code/Caltrans_Data/caltransdata.csv` at commit
#'   `36e6bce` of <https://github.com/genevieve-me/caltrans-auctions>. It
#'   states no licence for the data, and the licence of this package does not
#'   cover them.
#'
#' @references Luo, Y. and Wan, Y. (2018), *Journal of Business and Economic
#'   Statistics* 36, 173-180.
#'
#' @examples
#' # `caltrans_bids()` with no argument gets the real data. These four
#' # simulated bids stand in for a copy saved by a spreadsheet.
#' path <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "ProjectID;CompanyID;Bid;SmallBusinessPreference;Estimate;WorkDays",
#'   "9001;1;410.250,50;0;400.000;60",
#'   "9001;2;432.100,00;1;400.000;60",
#'   "9002;1;1.180.000,00;0;1.250.000;150",
#'   "9002;3;1.305.400,00;0;1.250.000;150"
#' ), path)
#'
#' bids <- caltrans_bids(path)
#' bids
#' tapply(bids$bid / bids$estimate, bids$project, min)
#'
#' unlink(path)
#' @export
caltrans_bids <- function(path = NULL) {
  caltrans_load(path, caltrans_url, caltrans_md5)
}

caltrans_load <- function(path, url, md5, call = caller_env()) {
  scratch <- tempfile("caltrans-", tempdir(check = TRUE), ".csv")
  on.exit(unlink(scratch))
  file <- caltrans_locate(path, url, md5, scratch, call)
  caltrans_read(file, call)
}
