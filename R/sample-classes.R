# Columns with the classes that file readers give them: 64-bit integers, and
# numbers with Stata's or SPSS's labels.

# Sheds such a class. As an `id`, a 64-bit integer that a double would confuse
# with its neighbours becomes text.
plain_column <- function(x, id = FALSE) {
  if (inherits(x, "integer64")) {
    return(if (is_too_long(x) && id) as.character(x) else as.double(x))
  }
  if (inherits(x, "haven_labelled")) {
    missing <- is_declared_missing(x)
    attributes(x) <- NULL
    x[missing] <- NA
  }
  x
}

is_too_long <- function(x) {
  if (!inherits(x, "integer64")) {
    return(FALSE)
  }
  rlang::check_installed("bit64", "to read integer64 columns.")
  loadNamespace("bit64")
  any(abs(suppressWarnings(as.double(x))) >= 2^53, na.rm = TRUE)
}

# SPSS declares some codes to stand for missing values.
is_declared_missing <- function(x) {
  range <- attr(x, "na_range")
  codes <- as.vector(unclass(x))
  inside <- if (!is.null(range)) codes >= range[1] & codes <= range[2]
  which(codes %in% attr(x, "na_values") | inside %||% FALSE)
}

# `x` as an expression sees it: with its own class, or as plain numbers if it is
# only `reckoned` with. Those give the same answers, in more functions.
column_as_seen <- function(x, reckoned) {
  labelled <- inherits(x, "haven_labelled")
  if (is_too_long(x) || !reckoned && !labelled) {
    return(x)
  }
  if (reckoned || !requireNamespace("haven", quietly = TRUE)) {
    return(plain_column(x))
  }
  own <- attributes(x)
  x <- plain_column(x)
  attributes(x) <- own
  x
}

arithmetic <- c(
  "+", "-", "*", "/", "^", ":", "(", "%%", "%/%", "<", "<=", ">", ">=", "==",
  "!=", "&", "|", "!", "I", "abs", "sqrt", "exp", "log", "log2", "log10",
  "log1p", "pmin", "pmax", "ifelse", "cbind", "offset", "scale", "poly", "ns",
  "bs", "cut", "mean", "median", "quantile", "sd", "min", "max", "ave"
)

# The variables that `expr` hands to any other function than those.
classed_names <- function(expr) {
  if (!is.call(expr)) {
    return(character())
  }
  if (!isTRUE(rlang::call_name(expr) %in% arithmetic)) {
    return(all.vars(expr))
  }
  unique(unlist(lapply(as.list(expr[-1]), classed_names)))
}

# `compute(variables)` for the variables of `expr`. A function that does not
# know their class fails, or reads a 64-bit integer's bits as a tiny number. It
# then gets plain numbers.
with_variables <- function(expr, data, env, compute) {
  found <- gather_variables(expr, data, env)
  if (!any(vapply(found, inherits, NA, c("integer64", "haven_labelled")))) {
    return(compute(found))
  }
  own <- Map(column_as_seen, found, !names(found) %in% classed_names(expr))
  value <- tryCatch(compute(own), error = function(error) NULL)
  garbled <- function(x) {
    is.double(x) && !is.object(x) && any(x != 0 & abs(x) < 1e-300, na.rm = TRUE)
  }
  parts <- if (is.list(value)) value else list(value)
  if (is.null(value) || any(vapply(parts, garbled, NA))) {
    value <- compute(lapply(found, plain_column, TRUE))
  }
  value
}
