# The three forms of input, each brought to one bid a row.

# With `keep_empty`, a row of a matrix that has no bid gives one missing bid.
read_input <- function(x, data, auction, keep_empty, call) {
  if (!is.null(data) && !is.data.frame(x)) {
    data <- as_plain_data(data, "data", call)
  }
  input <- if (rlang::is_formula(x)) {
    read_formula(x, data, call)
  } else if (is.atomic(x) && !is.null(x)) {
    read_numbers(x, data, keep_empty, call)
  } else {
    cli::cli_abort(
      c(
        "The first argument must be a formula, a vector or a matrix of bids,
         not {describe(x)}.",
        i = if (is.data.frame(x)) "Write {.code bid ~ 1, data = ...}."
      ),
      call = call
    )
  }
  if (is.matrix(x) && !is.null(auction)) {
    cli::cli_abort(
      "{.arg auction} is not for a matrix, whose rows are the auctions.",
      call = call
    )
  }
  input
}

read_numbers <- function(x, data, keep_empty, call) {
  check_size(length(x), call)
  if (length(dim(x)) > 2) {
    stop_argument(x, "a vector or a matrix", "x", call)
  }
  bid <- as_number_column(plain_column(x), "x", call)
  if (!is.null(data) && nrow(data) != NROW(x)) {
    cli::cli_abort(
      "{.arg data} has {big(nrow(data))} rows, but the bids have
       {big(NROW(x))}.",
      call = call
    )
  }
  input <- list(bid = bid, bid_name = "bid", data = data, logged = FALSE)
  if (is.matrix(x)) {
    # Row by row, so that the bids of an auction stay together. A pad is no bid.
    by_row <- t(matrix(bid, nrow(x)))
    present <- !is.na(by_row)
    present[1, keep_empty & colSums(present) == 0] <- TRUE
    cell <- which(present)
    check_size(length(cell), call)
    input$bid <- by_row[cell]
    input$auction <- (cell - 1L) %/% ncol(x) + 1L
    input$layout <- list(cell = cell, dim = dim(x), dimnames = dimnames(x))
    input$data <- data[input$auction, , drop = FALSE]
  }
  input
}

read_formula <- function(formula, data, call) {
  if (length(formula) != 3) {
    cli::cli_abort(
      "The formula needs the bid on its left, as in {.code log(bid) ~ x}.",
      call = call
    )
  }
  if (!is.null(data)) {
    check_size(nrow(data), call)
  }
  env <- environment(formula) %||% globalenv()
  response <- parse_response(formula[[2]], call)
  bid <- eval_bids(response$expr, data, env, call)
  check_size(length(bid), call)
  if (is.null(data)) {
    found <- gather_variables(formula, NULL, env)
    per_bid <- vapply(found, function(x) {
      is.atomic(x) && is.null(dim(x)) && length(x) == length(bid)
    }, logical(1))
    data <- list2DF(found[per_bid], nrow = length(bid))
  }
  list(
    bid = bid, bid_name = expr_name(response$expr), bid_expr = response$expr,
    data = data, logged = response$logged, formula = formula
  )
}

eval_bids <- function(expr, data, env, call, source = "data") {
  # Arithmetic would fail on text with a message that names no row.
  if (is.call(expr) && all(functions_in(expr) %in% c("/", "*", "I", "("))) {
    for (name in intersect(all.vars(expr), names(data))) {
      as_number_column(plain_column(data[[name]]), name, call)
    }
  }
  bid <- eval_column(expr, data, env, call, source = source)
  bid <- as_number_column(bid, expr_name(expr), call)
  if (!is.null(data)) {
    check_column_length(bid, expr_name(expr), nrow(data), call)
  }
  bid
}

# The first-order condition holds for bids, not for their transformations, so
# the only one allowed is the log that the fit undoes itself.
parse_response <- function(lhs, call) {
  logged <- rlang::is_call(lhs, "log", n = 1)
  expr <- if (logged) lhs[[2]] else lhs
  nonlinear <- c(
    "log", "log2", "log10", "log1p", "logb", "exp", "sqrt", "^", "asinh",
    "rank", "cbind"
  )
  if (any(functions_in(expr) %in% nonlinear)) {
    cli::cli_abort(
      c(
        "The formula's left side must be the bid or its natural log, not
         {.code {deparse1(lhs)}}.",
        i = "To work with a ratio, write {.code log(bid / estimate)}."
      ),
      call = call
    )
  }
  list(expr = expr, logged = logged)
}

functions_in <- function(expr) {
  setdiff(all.names(expr), all.vars(expr))
}

# Where the `i`th bid stands in the input, for a message.
locate_bid <- function(input, i) {
  if (is.null(input$layout)) {
    return(paste("Row", i))
  }
  at <- arrayInd(input$layout$cell[i], rev(input$layout$dim))
  paste0("Row ", at[2], ", column ", at[1])
}

# A result for each bid, in the shape that the bids came in.
as_input_shape <- function(x, layout) {
  if (is.null(layout)) {
    return(x)
  }
  by_row <- matrix(NA_real_, layout$dim[2], layout$dim[1])
  by_row[layout$cell] <- x
  structure(t(by_row), dimnames = layout$dimnames)
}

# Refuses infinite bids, and those with no log, outside the rows `ignored`.
check_bid_values <- function(input, ignored, call) {
  extent <- cpp_extent(input$bid)
  floor <- if (input$logged) 0 else -Inf
  if (extent[1] > floor && extent[2] < Inf) {
    return(invisible())
  }
  bad <- setdiff(which(input$bid <= floor | input$bid == Inf), ignored)
  if (length(bad) == 0) {
    return(invisible())
  }
  need <- if (is.finite(input$bid[bad[1]])) {
    "positive, to take its log"
  } else {
    "finite"
  }
  cli::cli_abort(
    c(
      paste0("{.code {input$bid_name}} must be ", need, "."),
      i = "{locate_bid(input, bad[1])} is {input$bid[bad[1]]}.",
      i = if (length(bad) > 1) "{big(length(bad))} rows have such a bid."
    ),
    call = call
  )
}

# A formula as the plain call that made it, with no environment attached.
# Anything else comes back as it is.
bare_formula <- function(x) {
  if (rlang::is_quosure(x)) {
    x <- rlang::quo_squash(x)
  }
  if (is.call(x)) {
    attributes(x) <- NULL
  }
  x
}
