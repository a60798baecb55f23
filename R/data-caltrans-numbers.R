# From the cells of the Caltrans file to numbers, however a spreadsheet has
# formatted them. `cells` is a character matrix as from `caltrans_cells()`.

caltrans_blank <- function(x) {
  x == "" | x == "NA"
}

# The numbers that `x` spells if `mark` is the decimal mark, else `NA`.
# Thousands must come in threes, which is what tells the two marks apart.
caltrans_numbers <- function(x, mark) {
  x <- gsub("^(US)?[$] *| *[$]$", "", gsub("[\u00a0\u202f]", " ", x))
  group <- paste0("[", setdiff(c(".", ","), mark), " '\u2019]")
  pattern <- sprintf(
    "^-?([0-9]+|[1-9][0-9]{0,2}(%s[0-9]{3})+)([%s][0-9]+)?([eE][-+]?[0-9]+)?$",
    group, mark
  )
  x[!grepl(pattern, x, perl = TRUE)] <- NA
  as.numeric(sub(",", ".", gsub(group, "", x), fixed = TRUE))
}

# Where the first flagged cell is, and what it holds, for a message.
caltrans_where <- function(cells, flagged) {
  at <- which(matrix(flagged, nrow(cells)), arr.ind = TRUE)
  at <- at[which.min(at[, 1]), ]
  cli::format_inline(
    "Line {rownames(cells)[at[1]]}, column {.field {colnames(cells)[at[2]]}}, ",
    "is {.val {substr(cells[at[1], at[2]], 1, 40)}}"
  )
}

# The decimal marks that fit every cell: both only if it makes no difference.
caltrans_marks <- function(cells, file, call) {
  point <- caltrans_numbers(cells, ".")
  comma <- caltrans_numbers(cells, ",")
  needs_point <- !is.na(point) & is.na(comma)
  needs_comma <- is.na(point) & !is.na(comma)
  if (any(needs_point) && any(needs_comma)) {
    stop_caltrans(file, c(
      x = "It mixes decimal points and decimal commas.",
      i = "{caltrans_where(cells, needs_point)}.",
      i = "{caltrans_where(cells, needs_comma)}.",
      i = "Give all numbers the same format."
    ), call)
  }
  marks <- c(".", ",")[!c(any(needs_comma), any(needs_point))]
  if (length(marks) == 2 && any(point != comma, na.rm = TRUE)) {
    stop_caltrans(file, c(
      x = "{caltrans_where(cells, point != comma)}, and no other value shows
           whether that mark separates thousands or decimals.",
      i = "Save the numbers without thousands separators and with at most
           two decimals."
    ), call)
  }
  marks
}

# One of the file's own columns, given as a one-column matrix.
caltrans_column <- function(cells, name, mark, file, call) {
  x <- caltrans_numbers(as.vector(cells), mark)
  dollars <- name %in% c("bid", "estimate")
  if (dollars) {
    expected <- "a positive amount in dollars"
    valid <- is.finite(x) & x > 0
  } else if (name == "small_business") {
    expected <- "0 or 1"
    valid <- x %in% 0:1
  } else {
    expected <- "a whole number, 0 or more"
    valid <- !is.na(x) & x == round(x) & x >= 0 & x <= .Machine$integer.max
  }
  # A row without a project is not a bid; it is most likely a row of totals.
  bad <- !valid & (name == "project" | !caltrans_blank(cells))
  if (any(bad)) {
    stop_caltrans(file, c(
      x = paste0("{caltrans_where(cells, bad)}, but must be ", expected, "."),
      i = "Correct the value, or remove the line if it is not a bid."
    ), call)
  }
  if (anyNA(x)) {
    warn(c(
      "{.field {name}} is missing in {sum(is.na(x))} row{?s}, kept as `NA`.",
      i = "{caltrans_where(cells, is.na(x))}."
    ))
  }
  if (dollars) x else as.integer(x)
}

# A column that the user added: numbers if there is one way to read all of it
# as numbers, else text. Codes such as "007" or of 16 digits stay text.
caltrans_extra <- function(x, marks) {
  x[caltrans_blank(x)] <- NA
  readings <- unique(lapply(marks, caltrans_numbers, x = x))
  readings <- Filter(function(y) identical(is.na(y), is.na(x)), readings)
  is_code <- any(grepl("^(0[0-9]+|[0-9]{16,})$", x))
  if (length(readings) == 1 && !is_code) readings[[1]] else x
}
