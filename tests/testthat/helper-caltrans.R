# Four simulated bids, as `caltrans_bids()` should return them.
simulated_caltrans <- function() {
  data.frame(
    project = c(9002L, 9002L, 9001L, 9001L),
    firm = c(7L, 7L, 3L, 10500L),
    bid = c(410250.5, 432100, 1180000, 1305400.25),
    estimate = c(400000, 400000, 1250000, 1250000),
    days = c(60L, 60L, 1200L, 1200L),
    small_business = c(1L, 1L, 0L, 0L),
    small_bidders = c(2L, 2L, 0L, 0L),
    large_bidders = c(0L, 0L, 2L, 2L),
    small_plan_holders = c(3L, 3L, 1L, 1L),
    large_plan_holders = c(4L, 4L, 5L, 5L)
  )
}

# The same bids in the layout of the file, with other cells for `Bid` if given.
simulated_lines <- function(sep = ",", bid = NULL) {
  bid <- bid %||% c("410250.5", "432100", "1180000", "1305400.25")
  x <- simulated_caltrans()
  header <- c(
    "ProjectID", "CompanyID", "Bid", "SmallBusinessPreference", "Estimate",
    "WorkDays", "NumberofSmallBusinessBidders", "NumberofLargeBusinessBidders",
    "SBplanholders", "LBplanholders"
  )
  cells <- c(x[1:2], list(bid, x[[6]], as.integer(x[[4]])), x[c(5, 7:10)])
  c(paste(header, collapse = sep), do.call(paste, c(cells, sep = sep)))
}

local_copy <- function(content = simulated_lines(), eol = "\n",
                       encoding = "UTF-8", env = parent.frame()) {
  if (is.character(content)) {
    text <- paste0(content, eol, collapse = "")
    content <- iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]
  }
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  writeBin(content, path)
  path
}

read_copy <- function(...) {
  path <- local_copy(...)
  caltrans_bids(path)
}

# Checks the message wherever its lines wrap, and who is blamed.
expect_refusal <- function(code, pattern, blamed = "caltrans_bids") {
  error <- testthat::expect_error(code, class = "rlang_error")
  testthat::expect_match(gsub("\\s+", " ", conditionMessage(error)), pattern)
  testthat::expect_identical(rlang::call_name(error$call), blamed)
}

read_bids <- function(...) {
  read_copy(simulated_lines(";", bid = c(...)))$bid
}

# A simulated public copy behind a file:// address, and an empty cache.
local_source <- function(env = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = env)
  withr::local_envvar(
    R_USER_CACHE_DIR = root, IQAUCTION_CALTRANS = NA, .local_envir = env
  )
  withr::local_options(cli.width = Inf, .local_envir = env)
  file <- local_copy(env = env)
  url <- paste0("file:///", sub("^/", "", normalizePath(file, "/")))
  md5 <- unname(tools::md5sum(file))
  list(
    file = file,
    root = root,
    cached = file.path(tools::R_user_dir("iqauction", "cache"), "caltrans.csv"),
    get = function(path = NULL) caltrans_load(path, url, md5)
  )
}
