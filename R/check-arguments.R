# Checks of single arguments. Each names the argument and blames the function
# that the user called.

# How a rejected argument reads in a message: `0.5`, `"a"`, `a list`.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && !is.object(x) && length(x) %in% 1:4) {
    deparse1(as.vector(x), control = NULL)
  } else if (is.atomic(x) && !is.object(x)) {
    paste("a", mode(x), "vector of length", length(x))
  } else {
    paste("an object of class", class(x)[1])
  }
}

stop_argument <- function(x, expected, arg, call) {
  cli::cli_abort(
    "{.arg {arg}} must be {expected}, not {describe(x)}.",
    call = call
  )
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && is.finite(x)
}

check_flag <- function(x, arg = caller_arg(x), call = caller_env()) {
  if (!rlang::is_bool(x)) {
    stop_argument(x, "TRUE or FALSE", arg, call)
  }
}

check_count <- function(x, min = 1, max = .Machine$integer.max,
                        arg = caller_arg(x), call = caller_env()) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    expected <- paste("a whole number from", big(min), "to", big(max))
    stop_argument(x, expected, arg, call)
  }
}

check_numbers <- function(x, arg = caller_arg(x), call = caller_env()) {
  if (!is.numeric(x) || length(x) == 0) {
    stop_argument(x, "a numeric vector with at least one element", arg, call)
  }
  if (anyNA(x)) {
    cli::cli_abort(
      "{.arg {arg}} must not be missing, but element {which(is.na(x))[1]} is.",
      call = call
    )
  }
}

check_probs <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_numbers(x, arg, call)
  bad <- which(x < 0 | x > 1)
  if (length(bad) > 0) {
    cli::cli_abort(
      c(
        "{.arg {arg}} must lie between 0 and 1.",
        i = "Element {bad[1]} is {x[bad[1]]}."
      ),
      call = call
    )
  }
}

# A count with thousands separators, whatever the user's decimal mark.
big <- function(n) {
  formatC(n, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}
