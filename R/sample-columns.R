# Getting plain vectors out of a user's columns.

max_bids <- 5e8

check_size <- function(n, call) {
  if (n == 0) {
    refuse(call, "There are no bids: the input has no rows.")
  }
  refuse_if(n > max_bids, call,
    "The input has {big(n)} bids, and the limit is {big(max_bids)}."
  )
}

as_plain_data <- function(data, arg, call) {
  if (!is.data.frame(data)) {
    stop_argument(data, "a data frame", arg, call)
  }
  plain <- as.data.frame(data)
  # That has copied a data.table already.
  if (inherits(data, "data.table")) plain else own_copy(plain)
}

# data.table sorts and changes vectors in place, whoever else holds them. So a
# fit shares none with its input or its results.
own_copy <- function(x) rlang::duplicate(x)

# The variables that `expr` looks up: `d$bid` looks up `d` alone.
variable_names <- function(expr) {
  if (is.symbol(expr)) {
    name <- as.character(expr)
    return(name[nzchar(name)])
  }
  if (!is.call(expr) || rlang::is_call(expr, c("::", ":::", "function"))) {
    return(character())
  }
  parts <- if (rlang::is_call(expr, c("$", "@"))) expr[2] else expr[-1]
  unique(as.character(unlist(lapply(as.list(parts), variable_names))))
}

# Those variables, from `data` first and then from `env`, as a named list.
gather_variables <- function(expr, data, env) {
  found <- list()
  for (name in variable_names(expr)) {
    inside <- name %in% names(data)
    value <- if (inside) .subset2(data, name) else get0(name, env)
    if (!is.function(value)) {
      found[[name]] <- value
    }
  }
  found
}

computed <- function(expr, data, env, id = FALSE) {
  value <- with_variables(expr, data, env, function(x) eval(expr, x, env))
  plain_column(value, id)
}

# Evaluates `code`, which computes `expr`, and explains a failure. `source` is
# the name of the argument that `data` came in.
explain_failure <- function(code, expr, data, env, call, source = "data") {
  rlang::try_fetch(code, error = function(error) {
    found <- gather_variables(expr, data, env)
    absent <- setdiff(variable_names(expr), names(found))
    if (length(absent) > 0) {
      stop_absent(absent[1], data, source, call)
    }
    text <- names(found)[!vapply(found, is.numeric, NA)]
    refuse(call,
      "Can't compute {.code {deparse1(expr)}}.",
      i = if (length(text) > 0) "{.code {text}} {?is/are} not numeric.",
      parent = error
    )
  })
}

stop_absent <- function(name, data, source, call) {
  if (is.null(data)) {
    refuse(call, "Can't find {.code {name}}, and no {.arg {source}} was given.")
  }
  refuse(call,
    "{.arg {source}} has no column {.code {name}}.",
    i = suggestion(name, names(data), "Its columns are")
  )
}

eval_column <- function(expr, data, env, call, id = FALSE, source = "data") {
  value <- explain_failure(
    computed(expr, data, env, id), expr, data, env, call, source
  )
  if (is.function(value)) {
    stop_absent(deparse1(expr), data, source, call)
  }
  inside <- all(variable_names(expr) %in% names(data))
  if (inside || length(value) > max_bids) value else own_copy(value)
}

expr_name <- function(expr) {
  if (is.symbol(expr)) as.character(expr) else deparse1(expr)
}

# The columns that an argument such as `auction = ~year + sale` stands for, as
# a named list. A vector with an entry per bid stands for itself.
resolve_columns <- function(spec, arg, data, n, call, id = FALSE,
                            split = TRUE, source = "data") {
  if (rlang::is_formula(spec, lhs = FALSE)) {
    exprs <- if (split) formula_terms(spec[[2]]) else list(spec[[2]])
    env <- formula_env(spec)
    columns <- lapply(exprs, eval_column, data, env, call, id, source)
    names(columns) <- vapply(exprs, expr_name, character(1))
  } else if (is.atomic(spec) && length(spec) == n) {
    columns <- list(own_copy(plain_column(spec, id)))
    names(columns) <- paste0(".", arg)
  } else {
    example <- if (rlang::is_string(spec)) spec else "column"
    expected <- paste0("a one-sided formula such as `~", example, "`")
    expected <- paste0(expected, " or an entry per bid (", big(n), " in all)")
    stop_argument(spec, expected, arg, call)
  }
  for (name in names(columns)) {
    check_column_length(columns[[name]], name, n, call)
  }
  columns
}

# The numbers that an argument stands for: one for all rows, or a column.
number_column <- function(spec, arg, data, n, call, source = "data") {
  if (is_number(spec)) {
    return(rep(as.double(spec), n))
  }
  column <- resolve_columns(spec, arg, data, n, call, FALSE, FALSE, source)
  as_number_column(column[[1]], arg, call)
}

formula_terms <- function(expr, joins = c("+", ":", "*")) {
  if (rlang::is_call(expr, joins, n = 2)) {
    return(unlist(lapply(as.list(expr[-1]), formula_terms, joins)))
  }
  list(expr)
}

check_column_length <- function(x, name, n, call) {
  refuse_if(!is.atomic(x) || length(x) != n, call,
    "{.code {name}} must have one entry for each of the {big(n)} rows, but it
     is {describe(x)}."
  )
}

# `x` as doubles, or an error that shows the first entry that is no number.
as_number_column <- function(x, name, call) {
  if (is.numeric(x) || (is.logical(x) && all(is.na(x)))) {
    return(as.double(x))
  }
  refuse_if(!is.character(x) && !is.factor(x), call,
    "{.code {name}} must be numeric, but it is of class {.cls {class(x)}}."
  )
  text <- as.character(x)
  row <- which(!is.na(text) & is.na(suppressWarnings(as.double(text))))[1]
  hint <- if (is.na(row)) {
    "Convert it first, with {.code as.numeric(as.character(x))}."
  } else {
    "Row {row} is {.val {text[row]}}. Convert it first, for example with
     {.fn readr::parse_number}."
  }
  kind <- if (is.factor(x)) "a factor" else "text"
  problem <- paste0("{.code {name}} must be numeric, but it is ", kind, ".")
  refuse(call, problem, i = hint)
}

# Labels from 1 that are equal where all of `columns` are, and NA where any is
# missing. Labels may skip numbers, but never exceed a few times the length.
label_rows <- function(columns) {
  label <- label_column(columns[[1]])
  for (column in columns[-1]) {
    other <- if (is.factor(column)) column else label_column(column)
    # R hashes all complex numbers with equal parts alike, so one is scaled.
    label <- cpp_cross_labels(label, other, min(2 * length(label), 1e9)) %||%
      label_column(
        cpp_cross_labels(label, other, 2e9) %||%
          complex(real = label, imaginary = pi * as.integer(other))
      )
  }
  label
}

label_column <- function(x) {
  if (is.factor(x)) {
    return(as.integer(x))
  }
  # Most identifiers are small whole numbers, which need no hashing.
  if (is.numeric(x) && !anyNA(x)) {
    low <- min(x)
    if (low >= 0 && max(x) <= min(2 * length(x), 1e9)) {
      whole <- as.integer(x)
      if (is.integer(x) || all(whole == x)) {
        return(if (low >= 1) whole else whole + 1L)
      }
    }
  }
  found <- index_values(x)
  label <- match(found$distinct, unique(found$distinct))
  replace(label, is.na(found$distinct), NA)[found$index]
}

# `x` is `distinct[index]`, where `distinct` has next to no repeats.
index_values <- function(x) {
  if (is.character(x)) {
    return(cpp_index_strings(x))
  }
  distinct <- unique(x)
  list(distinct = distinct, index = match(x, distinct))
}
