# Wide tables, with a row for each auction and a column for each bidder.

is_wide <- function(x) {
  is.matrix(x) || is.data.frame(x) ||
    (rlang::is_formula(x, lhs = TRUE) && "cbind" %in% functions_in(x[[2]]))
}

# The columns of `table` are bids, but for those that other arguments name.
read_table <- function(table, data, specs, call) {
  check_size(nrow(table), call)
  check_data_rows(data, nrow(table), call)
  named <- unlist(lapply(Filter(rlang::is_formula, specs), all.vars))
  columns <- lapply(table[!names(table) %in% named], plain_column)
  numbers <- vapply(columns, function(x) is.numeric(x) || all(is.na(x)), NA)
  if (length(columns) < 2) {
    stop_long_table("A data frame of bids needs a column per bidder.", call)
  }
  if (all(grepl("bid", names(columns)[!numbers], ignore.case = TRUE))) {
    columns <- Map(as_number_column, columns, names(columns), list(call))
    numbers[] <- TRUE
  }
  bid <- do.call(cbind, lapply(columns[numbers], as.double))
  stray <- c(names(columns)[!numbers], stray_columns(bid))
  if (length(stray) > 0) {
    stop_long_table(stray_problem(stray), call)
  }
  table[names(data)] <- data
  list(
    bid = bid, bid_name = "bid", data = table, logged = FALSE,
    wide_expr = rlang::call2("cbind", !!!rlang::syms(names(columns)))
  )
}

stop_long_table <- function(problem, call) {
  refuse(call,
    problem,
    i = "With a row per bid, write {.code bid ~ 1, data = ...}.",
    i = "With a row per auction, write
         {.code cbind(bid1, bid2) ~ 1, data = ...}."
  )
}

stray_problem <- function(stray) {
  literal(cli::format_inline(
    "{cli::qty(length(stray))}Column{?s} {.code {stray}} {?does/do} not look
     like bids."
  ))
}

warn_if_stray <- function(bids) {
  stray <- stray_columns(bids)
  if (length(stray) > 0) {
    warn(c(
      stray_problem(stray),
      i = "Every column of a matrix is taken for a bidder. Pass the bids
           alone."
    ), "columns")
  }
}

other_columns <- paste0(
  "^(id|auction|project|year|n|bidders|size|days)$|[._]id$|^(n|num)[._]?bid|",
  "estimate|reserve|apprais|^(mean|avg|average|total)"
)

# Whether each column nearly always repeats another, as a winning bid does. If
# all of them do, the bids are just tied.
repeats_others <- function(bids) {
  bids <- utils::head(bids, 200)
  found <- vapply(seq_len(min(ncol(bids), 200)), function(j) {
    known <- !is.na(bids[, j])
    again <- rowSums(bids[, -j, drop = FALSE] == bids[, j], na.rm = TRUE) > 0
    sum(known) >= 10 && mean(again[known]) > 0.98
  }, NA)
  seq_len(ncol(bids)) %in% which(found & sum(found) < min(ncol(bids), 3))
}

# The columns of `bids` that look like something else: by their names, or
# because they number the rows, repeat others or lie wholly apart from them.
stray_columns <- function(bids) {
  if (NCOL(bids) < 2) {
    return(character())
  }
  names <- colnames(bids) %||% character(ncol(bids))
  ends <- vapply(seq_along(names), function(j) cpp_extent(bids[, j]), 1:3 / 1)
  long <- nrow(bids) - ends[3, ] >= 10
  numbering <- vapply(seq_along(names), function(j) {
    long[j] && ends[2, j] - ends[1, j] == nrow(bids) - 1 &&
      isTRUE(all(diff(bids[, j]) == 1))
  }, NA)
  called <- grepl("^(bid|price|offer)[^a-z]*$", names, ignore.case = TRUE)
  stray <- (numbering & !all(numbering)) |
    (!called & any(called) & !grepl("bid([^d]|$)", names, ignore.case = TRUE)) |
    grepl(other_columns, tolower(names)) | repeats_others(bids)
  rest <- which(!stray & long)
  apart <- vapply(rest, function(j) {
    others <- setdiff(rest, j)
    length(others) > 1 &&
      !any(ends[1, j] <= ends[2, others] & ends[2, j] >= ends[1, others])
  }, NA)
  stray[rest] <- apart & !all(apart)
  ifelse(names == "", seq_along(names), names)[stray]
}

# `input` whose data also have the variables of `formulas` that stand outside
# them and have an entry an auction.
with_outside_columns <- function(input, formulas) {
  rows <- nrow(input$bid)
  for (formula in formulas) {
    found <- gather_variables(last(as.list(formula))[[1]], input$data,
                              formula_env(formula))
    for (name in setdiff(names(found), names(input$data))) {
      if (NROW(found[[name]]) == rows && rows > 1) {
        input$data <- input$data %||% list2DF(nrow = rows)
        input$data[[name]] <- found[[name]]
      }
    }
  }
  input
}

# `input` with a row for each bid. Its `layout` says which `slot` each came
# from, and how many rows were `blank`.
lengthen <- function(input, keep_empty, call) {
  bids <- input$bid
  # Row by row, so that the bids of an auction stay together. A pad is no bid.
  by_row <- t(bids)
  present <- !is.na(by_row)
  blank <- colSums(present) == 0
  present[1, keep_empty & blank] <- TRUE
  slot <- which(present)
  check_size(length(slot), call)
  input$bid <- by_row[slot]
  input$auction <- (slot - 1L) %/% ncol(bids) + 1L
  input$layout <- list(
    slot = slot, dim = dim(bids), dimnames = dimnames(bids),
    blank = sum(blank & !keep_empty)
  )
  input$data <- input$data[input$auction, , drop = FALSE]
  input
}

# `specs` with vectors that have an entry an auction given one a bid.
widen_specs <- function(specs, input) {
  if (is.null(input$layout)) {
    return(specs)
  }
  for (name in setdiff(names(specs), "group")) {
    spec <- specs[[name]]
    if (is.atomic(spec) && identical(length(spec), input$layout$dim[1]) &&
          length(spec) > 1) {
      specs[[name]] <- spec[input$auction]
    }
  }
  specs
}

# The rows of a wide table are its auctions, so their names `label` must differ.
wide_auctions <- function(input, label, call) {
  first <- which(!duplicated(input$auction))
  again <- anyDuplicated(label[first], incomparables = NA)
  if (again > 0) {
    stop_long_table(paste0(
      "Each row of a wide table is an auction, but row ",
      input$auction[first[again]], " repeats an earlier {.arg auction}."
    ), call)
  }
  input$auction
}
