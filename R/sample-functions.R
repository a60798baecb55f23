# A user's function, as a fit keeps and calls it.

# `f` with copies of the variables that it uses, and no environment. A saved fit
# is then small and whole, and does not change when those variables do.
pack_function <- function(f, seen = list()) {
  if (is.primitive(f) || isNamespace(environment(f))) {
    return(f)
  }
  f <- utils::removeSource(f)
  code <- c(body(f), Filter(is.language, formals(f)))
  names <- setdiff(unlist(lapply(code, all.names)), c(names(formals(f)), ""))
  names <- grep("^[.][.]([.]|[0-9]+)$", names, value = TRUE, invert = TRUE)
  seen <- c(seen, f)
  variables <- lapply(stats::setNames(nm = names), function(name) {
    value <- tryCatch(get(name, environment(f)), error = function(error) NULL)
    if (!is.function(value)) {
      return(value)
    }
    # A function that calls back into this chain finds itself further up.
    known <- c(seen, get0(name, baseenv()))
    if (!any(vapply(known, identical, NA, value))) pack_function(value, seen)
  })
  own <- Filter(function(name) {
    identical(get0(name, environment(f), "function"), f)
  }, names)
  structure(class = "packed_function", list(
    formals = formals(f), body = body(f), own = own,
    variables = Filter(Negate(is.null), variables)
  ))
}

unpack_function <- function(packed, parent = globalenv()) {
  if (!inherits(packed, "packed_function")) {
    return(packed)
  }
  env <- new.env(parent = parent)
  list2env(lapply(packed$variables, unpack_function, env), env)
  f <- as.function(c(packed$formals, list(packed$body)), env)
  for (name in packed$own) {
    env[[name]] <- f
  }
  f
}

# `f` for vectors of one length, whether or not it takes them. Solvers try wild
# points, so it is quiet, and gives NaN where `f` fails. `trial` has typical
# arguments, and `arg` names `f` in messages.
vectorized <- function(f, trial, arg, call) {
  failure <- NULL
  attempt <- function(...) {
    result <- tryCatch(suppressWarnings(f(...)), error = function(error) {
      failure <<- error
      NaN
    })
    numbers <- is.numeric(result) || (is.logical(result) && all(is.na(result)))
    if (!numbers) {
      refuse(call, "{.arg {arg}} must return numbers, not {describe(result)}.")
    }
    as.double(result)
  }
  singly <- function(...) {
    results <- .mapply(attempt, list(...), NULL)
    if (any(lengths(results) != 1)) {
      refuse(call, "{.arg {arg}} must return one number a type.")
    }
    unlist(results)
  }
  each <- do.call(singly, trial)
  if (!is.null(failure) && all(is.na(each))) {
    refuse(call, "{.arg {arg}} failed.", parent = failure)
  }
  if (!isTRUE(all.equal(do.call(attempt, trial), each, tolerance = 1e-12))) {
    return(singly)
  }
  function(...) {
    result <- attempt(...)
    if (length(result) == length(..1)) result else singly(...)
  }
}

check_function <- function(f, arguments, example, arg = caller_arg(f),
                           call = caller_env()) {
  takes <- if (is.function(f)) names(formals(args(f)))
  if (length(takes) < arguments && !"..." %in% takes) {
    stop_argument(f, paste0("a function such as `", example, "`"), arg, call)
  }
}
