# Checks of single arguments. Each names the argument and blames the function
# that the user called.

# How a rejected argument reads in a message: `0.5`, `"a"`, `a list`.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && !is.object(x) && length(x) %in% 1:4) {
    deparse1(as.vector(x), control = NULL)
  } else if (is.atomic(x) && !is.object(x)) {
    paste("a", mode(x), "vector of length", big(length(x)))
  } else if (is.function(x)) {
    paste("a function of", count_of(length(formals(args(x))), "argument"))
  } else {
    paste("an object of class", class(x)[1])
  }
}

# An argument's expression as a test prints it. do.call() passes the object.
argument_text <- function(expr) {
  if (is.language(expr)) deparse1(expr) else "fit"
}

# An error that blames the user's `call`. Its lines, in `...`, are as for cli.
refuse <- function(call, ..., parent = NULL, .envir = caller_env()) {
  cli::cli_abort(
    c(...), call = call, parent = parent, .envir = .envir, .frame = .envir
  )
}

refuse_if <- function(condition, call, ..., .envir = caller_env()) {
  if (condition) refuse(call, ..., .envir = .envir)
}

stop_argument <- function(x, expected, arg, call) {
  refuse(call, "{.arg {arg}} must be {expected}, not {describe(x)}.")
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

check_between <- function(x, min, max, arg = caller_arg(x),
                          call = caller_env()) {
  if (!is_number(x) || x < min || x > max) {
    stop_argument(x, paste("a number from", min, "to", max), arg, call)
  }
}

# The most estimates that one call computes.
max_estimates <- 1e8

# The length comes before any look at the elements, which for `1:1e9` would have
# to be made first.
check_length <- function(x, most, arg = caller_arg(x), call = caller_env()) {
  refuse_if(length(x) > most, call,
    "{.arg {arg}} has too many elements: {big(length(x))}, where the limit is
     {big(most)}."
  )
}

check_numbers <- function(x, arg = caller_arg(x), call = caller_env(),
                          most = max_estimates) {
  if (!is.numeric(x) || length(x) == 0) {
    stop_argument(x, "a numeric vector with at least one element", arg, call)
  }
  check_length(x, most, arg, call)
  refuse_if(anyNA(x), call,
    "{.arg {arg}} must not be missing, but element {which(is.na(x))[1]} is."
  )
}

check_probs <- function(x, arg = caller_arg(x), call = caller_env(),
                        most = max_estimates) {
  check_numbers(x, arg, call, most)
  refuse_if(min(x) < 0 || max(x) > 1, call,
    "{.arg {arg}} must lie between 0 and 1.",
    i = "Element {first_outside(x)} is {x[first_outside(x)]}."
  )
}

# The first of `x` that is no share. In a long sequence it comes early.
first_outside <- function(x) {
  first <- function(x) which(x < 0 | x > 1)[1]
  early <- first(utils::head(x, 1000))
  if (is.na(early)) first(x) else early
}

# Refuses a request before it can exhaust the memory or the user's patience.
check_limit <- function(count, most, what, call) {
  refuse_if(count > most, call,
    "There are too many {what}: {big(count)}, where the limit is
     {big(most)}."
  )
}

# Refuses whatever `...` caught, and names the argument that was likely meant.
# `.known` adds to the arguments of the calling function.
check_no_dots <- function(..., .known = NULL, .call = caller_env()) {
  if (...length() == 0) {
    return(invisible())
  }
  name <- (...names() %||% "")[1]
  if (is.na(name) || name == "") {
    cli::cli_abort("There is an unnamed argument too many.", call = .call)
  }
  known <- c(names(formals(rlang::frame_fn(.call))), .known)
  cli::cli_abort(
    c(
      "There is no argument {.arg {name}}.",
      i = suggestion(name, setdiff(known, "..."), "Its arguments are")
    ),
    call = .call
  )
}

# The likely spelling of `name`, or else the choices, ready for a cli message.
suggestion <- function(name, choices, lead) {
  if (length(choices) == 0) {
    return(NULL)
  }
  distance <- utils::adist(name, choices, ignore.case = TRUE)[1, ]
  text <- if (min(distance) <= max(1, min(2, nchar(name) / 2))) {
    cli::format_inline("Did you mean {.code {choices[which.min(distance)]}}?")
  } else {
    cli::format_inline("{lead} {.code {choices}}.")
  }
  literal(text)
}

thread_count <- function(call = caller_env()) {
  threads <- getOption("iqauction.threads", 2L)
  check_count(threads, max = 256, arg = "iqauction.threads", call = call)
  as.integer(threads)
}

# Variances are squares, which overflow or vanish for bids of absurd size.
check_scale <- function(bids, call = NULL) {
  spread <- max(bids) - min(bids)
  refuse_if(spread > 1e100 || (spread < 1e-100 && spread > 0), call,
    "The bids are too {if (spread > 1) 'large' else 'small'} for smoothing or
     intervals. Change their units."
  )
}

has_distinct_names <- function(x) {
  rlang::is_named(x) && !anyDuplicated(names(x))
}

# `x`, which must have no other fields than those `known`.
checked_fields <- function(x, known) {
  unknown <- names(x)[!names(x) %in% known]
  if (length(unknown) > 0) {
    stop("Unknown fields: ", toString(unknown), call. = FALSE)
  }
  x
}
