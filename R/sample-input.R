# The forms of input, each brought to one bid a row.

# With `keep_empty`, a wide table's row with no bid gives one missing bid.
read_input <- function(x, data, specs, keep_empty, call) {
  if (is.data.frame(x) && rlang::is_formula(data)) {
    stop_long_table("The formula must come first, and the data second.", call)
  }
  if (!is.null(data)) {
    data <- as_plain_data(data, "data", call)
  }
  input <- if (rlang::is_formula(x)) {
    read_formula(x, data, call)
  } else if (is.data.frame(x)) {
    read_table(as_plain_data(x, "x", call), data, specs, call)
  } else if (is.atomic(x) && !is.null(x)) {
    read_numbers(x, data, call)
  } else {
    refuse(call,
      "The first argument must be a formula, or a vector, matrix or data frame
       of bids, not {describe(x)}."
    )
  }
  if (!is.matrix(input$bid)) {
    return(input)
  }
  formulas <- Filter(rlang::is_formula, c(list(input$formula), specs))
  lengthen(with_outside_columns(input, formulas), keep_empty, call)
}

read_numbers <- function(x, data, call) {
  check_size(length(x), call)
  if (length(dim(x)) > 2) {
    stop_argument(x, "a vector or a matrix", "x", call)
  }
  bid <- as_number_column(plain_column(x), "x", call)
  bid <- if (rlang::is_reference(bid, x)) own_copy(bid) else bid
  check_data_rows(data, NROW(x), call)
  if (is.matrix(x)) {
    bid <- structure(bid, dim = dim(x), dimnames = dimnames(x))
    warn_if_stray(bid)
  }
  list(bid = bid, bid_name = "bid", data = data, logged = FALSE)
}

check_data_rows <- function(data, rows, call) {
  refuse_if(!is.null(data) && nrow(data) != rows, call,
    "{.arg data} has {big(nrow(data))} rows, but the bids have {big(rows)}."
  )
}

read_formula <- function(formula, data, call) {
  refuse_if(length(formula) != 3, call,
    "The formula needs the bid on its left, as in {.code log(bid) ~ x}."
  )
  refuse_if(rlang::is_call(formula[[2]], "~"), call,
    "The formula can have one {.code ~}. There are no instruments."
  )
  if (!is.null(data)) {
    check_size(nrow(data), call)
  }
  env <- formula_env(formula)
  response <- parse_response(formula[[2]], call)
  bid <- eval_bids(response$expr, data, env, call)
  check_size(length(bid), call)
  if (is.null(data)) {
    found <- gather_variables(formula, NULL, env)
    per_bid <- vapply(found, function(x) {
      is.atomic(x) && is.null(dim(x)) && length(x) == NROW(bid)
    }, logical(1))
    data <- list2DF(own_copy(found[per_bid]), nrow = NROW(bid))
  }
  input <- list(
    bid = bid, bid_name = "bid", data = data, logged = response$logged,
    formula = formula
  )
  if (is.matrix(bid)) {
    input$wide_expr <- response$expr
  } else {
    input$bid_name <- expr_name(response$expr)
    input$bid_expr <- response$expr
  }
  input
}

formula_env <- function(formula) {
  environment(formula) %||% globalenv()
}

# A vector of bids, or a matrix with a column for each bidder.
eval_bids <- function(expr, data, env, call, source = "data") {
  # Arithmetic would fail on text with a message that names no row, and cbind()
  # would take a factor's codes.
  plain <- c("/", "*", "I", "(", "cbind")
  if (is.call(expr) && all(functions_in(expr) %in% plain)) {
    for (name in intersect(all.vars(expr), names(data))) {
      as_number_column(plain_column(data[[name]]), name, call)
    }
  }
  value <- eval_column(expr, data, env, call, source = source)
  bid <- as_number_column(value, expr_name(expr), call)
  if (is.matrix(value) && ncol(value) > 1) {
    check_data_rows(data, nrow(value), call)
    return(structure(bid, dim = dim(value), dimnames = dimnames(value)))
  }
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
    "rank"
  )
  refuse_if(any(functions_in(expr) %in% nonlinear), call,
    "The formula's left side must be the bid or its natural log, not
     {.code {deparse1(lhs)}}.",
    i = if ("cbind" %in% functions_in(expr)) {
      "For a column per bidder, write {.code log(cbind(bid1, bid2))}."
    } else {
      "To work with a ratio, write {.code log(bid / estimate)}."
    }
  )
  list(expr = expr, logged = logged)
}

functions_in <- function(expr) {
  if (!is.call(expr)) {
    return(character())
  }
  parts <- as.list(expr)
  own <- if (is.symbol(parts[[1]])) as.character(parts[[1]])
  # `base::log` counts as `log`.
  if (rlang::is_call(expr, c("::", ":::"))) {
    own <- as.character(expr[[3]])
  }
  unique(c(own, unlist(lapply(parts, functions_in))))
}

# The row of the input that has the `i`th bid.
input_row <- function(input, i) {
  if (is.null(input$layout)) i else input$auction[i]
}

# Where the `i`th bid stands in the input, for a message.
locate_bid <- function(input, i) {
  if (is.null(input$layout)) {
    return(paste("Row", i))
  }
  at <- arrayInd(input$layout$slot[i], rev(input$layout$dim))
  paste0("Row ", at[2], ", column ", at[1])
}

# A result for each bid, in the shape that the bids came in.
as_input_shape <- function(x, layout) {
  if (is.null(layout)) {
    return(x)
  }
  by_row <- matrix(NA_real_, layout$dim[2], layout$dim[1])
  by_row[layout$slot] <- x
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
  refuse(call,
    paste0("{.code {input$bid_name}} must be ", need, "."),
    i = "{locate_bid(input, bad[1])} is {input$bid[bad[1]]}.",
    i = if (length(bad) > 1) "{big(length(bad))} rows have such a bid."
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
