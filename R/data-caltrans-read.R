# Reads a copy of the Caltrans file: finds its columns and builds the result.

# Names in the result and in the file. A copy must have the first six.
caltrans_columns <- c(
  project = "ProjectID",
  firm = "CompanyID",
  bid = "Bid",
  estimate = "Estimate",
  days = "WorkDays",
  small_business = "SmallBusinessPreference",
  small_bidders = "NumberofSmallBusinessBidders",
  large_bidders = "NumberofLargeBusinessBidders",
  small_plan_holders = "SBplanholders",
  large_plan_holders = "LBplanholders"
)

caltrans_read <- function(file, call) {
  lines <- caltrans_lines(file, call)
  skipped <- caltrans_header_line(lines, file, call) - 1
  lines <- lines[seq_along(lines) > skipped]
  cells <- caltrans_cells(lines, skipped, file, call)
  known <- caltrans_find_columns(colnames(cells), file, call)
  marks <- caltrans_marks(cells[, known, drop = FALSE], file, call)

  own <- lapply(names(known), function(name) {
    column <- cells[, known[name], drop = FALSE]
    caltrans_column(column, name, marks[1], file, call)
  })
  added <- setdiff(seq_len(ncol(cells)), known)
  extra <- lapply(added, function(j) caltrans_extra(unname(cells[, j]), marks))
  labels <- colnames(cells)[added]
  labels[labels == ""] <- paste0("column_", added[labels == ""])
  labels <- make.unique(c(names(known), labels), sep = "_")
  list2DF(stats::setNames(c(own, extra), labels))
}

# A column name without its case, spacing and punctuation.
caltrans_key <- function(x) {
  tolower(gsub("[\\s\\p{Z}\"._-]", "", x, perl = TRUE))
}

# The line near the top that names the most columns.
caltrans_header_line <- function(lines, file, call) {
  keys <- caltrans_key(c(caltrans_columns, names(caltrans_columns)))
  fields <- strsplit(utils::head(lines, 30), "[,;\t]")
  hits <- vapply(fields, function(x) sum(caltrans_key(x) %in% keys), integer(1))
  if (max(hits) < 2) {
    stop_caltrans(file, c(
      x = "It does not start with the columns {.field {caltrans_columns[1:6]}},
           separated by commas, semicolons or tabs.",
      i = "Line 1 is {.val {substr(lines[1], 1, 60)}}.",
      i = "The Caltrans file is at {.url {caltrans_url}}."
    ), call)
  }
  header <- which.max(hits)
  above <- lines[seq_len(header - 1)]
  above <- above[!grepl('^("?sep=.)?[",;[:space:]]*$', above)]
  if (length(above) > 0) {
    cli::cli_inform(
      "Skipped {length(above)} line{?s} of text above the column names,
       starting with {.val {substr(above[1], 1, 60)}}."
    )
  }
  header
}

# Positions of the file's own columns, named as in the result. A name from the
# result is accepted too, so that a result saved as CSV can be read again.
caltrans_find_columns <- function(header, file, call) {
  keys <- caltrans_key(header)
  at <- match(caltrans_key(caltrans_columns), keys)
  at[is.na(at)] <- match(caltrans_key(names(caltrans_columns)), keys)[is.na(at)]
  names(at) <- names(caltrans_columns)

  absent <- caltrans_columns[1:6][is.na(at[1:6])]
  if (length(absent) > 0) {
    stop_caltrans(file, c(
      x = "It lacks the column{?s} {.field {absent}}.",
      i = "Its columns are {.val {header}}.",
      i = "The Caltrans file is at {.url {caltrans_url}}."
    ), call)
  }
  twice <- header[duplicated(keys) & keys %in% keys[at]]
  if (length(twice) > 0) {
    stop_caltrans(file, c(
      x = "It has more than one column named {.field {twice[1]}}.",
      i = "Rename or remove the one that you added."
    ), call)
  }
  at[!is.na(at)]
}
