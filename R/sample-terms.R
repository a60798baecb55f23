# The right side of a formula as a terms object. Terms are only ever composed as
# calls: a label that is parsed again can bind differently, as `a > 0` does.

# The terms of the covariates, or NULL if there are none. A dot stands for the
# columns other than the bids and those in `reserved`. Fixed effects become
# factor terms, which the attribute `fixed` names.
covariate_terms <- function(input, reserved, call) {
  if (is.null(input$formula) || identical(input$formula[[3]], 1)) {
    return(NULL)
  }
  env <- formula_env(input$formula)
  parts <- formula_parts(input$formula[[3]], call)
  effects <- lapply(fixed_effects(parts$fixed, call), function(variables) {
    lapply(variables, as_factor_call, input$data, env, call)
  })
  reserved <- c(reserved, all.vars(input$formula[[2]]), all.vars(parts$fixed))
  columns <- setdiff(names(input$data), c(reserved, "", NA))
  right <- with_dot(parts$free, columns)
  right <- join_calls(c(right, lapply(effects, join_calls, ":")), "+")
  terms <- rlang::try_fetch(
    stats::terms(rlang::new_formula(NULL, right, env)),
    error = function(error) {
      refuse(call, "Can't read the formula.", parent = error)
    }
  )
  terms <- some_terms(terms, seq_along(attr(terms, "order")))
  if (length(term_variables(terms)) == 0) {
    return(NULL)
  }
  check_random_effects(terms, input$data, call)
  fixed <- vapply(seq_along(attr(terms, "order")), function(j) {
    own <- term_variables(terms)[attr(terms, "factors")[, j] > 0]
    any(vapply(effects, setequal, NA, own))
  }, NA)
  structure(terms, fixed = attr(terms, "term.labels")[fixed])
}

# The sides of the bar in `x + z | year + county`.
formula_parts <- function(right, call) {
  if (!rlang::is_call(right, "|", n = 2)) {
    return(list(free = right))
  }
  refuse_if(rlang::is_call(right[[2]], "|"), call,
    "The formula can have one {.code |}, before its fixed effects.",
    i = "Join several with {.code +}, as in {.code | year + county}."
  )
  list(free = right[[2]], fixed = right[[3]])
}

# For each fixed effect, the variables whose combinations are its levels.
fixed_effects <- function(fixed, call) {
  if (is.null(fixed) || is.numeric(fixed)) {
    return(list())
  }
  if (rlang::is_call(fixed, c("+", "("))) {
    return(unlist(lapply(as.list(fixed[-1]), fixed_effects, call), FALSE))
  }
  list(combined_variables(fixed, call))
}

combined_variables <- function(x, call) {
  while (rlang::is_call(x, "(")) x <- x[[2]]
  if (rlang::is_call(x, c("^", ":", "*"), n = 2)) {
    return(unlist(lapply(as.list(x[-1]), combined_variables, call)))
  }
  check_fixed_effect(x, call)
  while (rlang::is_call(x, c("factor", "as.factor", "("), n = 1)) x <- x[[2]]
  if (rlang::is_call(x, c("[", "[["))) check_fixed_effect(x, call)
  list(x)
}

# What fixest reads in its own way, and R would compute something else from.
fixest_forms <- c(
  "-", "/", "|", "+", "~", "%in%", "i", "sw", "sw0", "csw", "csw0", "mvsw",
  "..", "l", "f", "d"
)

# factor() tells numbers apart by their first 15 digits.
as_factor_call <- function(x, data, env, call) {
  value <- eval_column(x, data, env, call, id = TRUE)
  exact <- is.symbol(x) && inherits(data[[as.character(x)]], "integer64")
  if (is.double(value) && !exact &&
        any(abs(unclass(value)) >= 1e15, na.rm = TRUE)) {
    refuse(call,
      "The fixed effect {.code {deparse1(x)}} has numbers of over 15 digits,
       which can't all be told apart. Read that column as text."
    )
  }
  call("factor", x)
}

check_fixed_effect <- function(x, call) {
  sloped <- rlang::is_call(x, c("[", "[[")) && length(all.vars(x[-2])) > 0
  if (sloped || rlang::is_call(x, fixest_forms) ||
        length(setdiff(all.vars(x), ".")) == 0) {
    refuse(call,
      "{.code {deparse1(x)}} can't be a fixed effect.",
      i = "After {.code |}, write columns such as {.code year + county}, or
           {.code year^county} for their combinations.",
      i = if (sloped) {
        "Slopes that vary go before it, as in {.code factor(county):size}."
      }
    )
  }
}

# lme4's `(1 | county)` would be taken for a logical "or" that is always true.
check_random_effects <- function(terms, data, call) {
  for (x in Filter(function(x) rlang::is_call(x, c("|", "||")),
                   term_variables(terms))) {
    flags <- vapply(as.list(x[-1]), function(side) {
      value <- eval_column(side, data, environment(terms), call)
      is.logical(value) || (length(value) > 1 && all(value %in% c(0, 1, NA)))
    }, NA)
    refuse_if(!all(flags), call,
      "{.code ({deparse1(x)})} would be read as a logical \"or\".",
      i = "There are no random effects. Fixed effects go at the end, outside
           any parentheses, as in {.code log(bid) ~ x | county}."
    )
  }
}

formula_operators <- c("+", "-", ":", "*", "/", "^", "%in%", "(")

with_dot <- function(right, columns) {
  if (identical(right, quote(.))) {
    return(call("(", join_calls(rlang::syms(columns), "+")))
  }
  if (rlang::is_call(right, formula_operators) && "." %in% all.vars(right)) {
    right[-1] <- lapply(as.list(right[-1]), with_dot, columns)
  }
  right
}

join_calls <- function(calls, operator) {
  Reduce(function(a, b) call(operator, a, b), calls) %||% 1
}

# An operator's call in parentheses, so that it prints as it binds.
enclosed <- function(x) {
  name <- if (is.call(x) && is.symbol(x[[1]])) as.character(x[[1]])
  if (isTRUE(grepl("^[<>=!&|%]", name))) call("(", x) else x
}

term_variables <- function(terms, which = "variables") {
  as.list(attr(terms, which))[-1]
}

# One-sided `terms` with an intercept, its offsets, the terms `keep` and the
# variables of these alone. Factors keep the coding that they had.
some_terms <- function(terms, keep) {
  variables <- term_variables(terms)
  offset <- attr(terms, "offset")
  factors <- if (length(keep) > 0) attr(terms, "factors")[, keep, drop = FALSE]
  used <- sort(c(if (length(keep) > 0) which(rowSums(factors) > 0), offset))
  parts <- lapply(seq_along(keep), function(j) {
    join_calls(lapply(variables[factors[, j] > 0], enclosed), ":")
  })
  terms[[2]] <- join_calls(c(parts, variables[offset]), "+")
  for (name in c("variables", "predvars")) {
    attr(terms, name) <- attr(terms, name)[c(1, used + 1)]
  }
  structure(
    terms,
    factors = factors[used, , drop = FALSE] %||% integer(),
    term.labels = attr(terms, "term.labels")[keep],
    order = attr(terms, "order")[keep], intercept = 1L,
    offset = if (!is.null(offset)) match(offset, used),
    dataClasses = attr(terms, "dataClasses")[used]
  )
}

# The model `frame` of its terms `keep`.
frame_of_terms <- function(frame, keep) {
  all <- attr(frame, "terms")
  terms <- some_terms(all, keep)
  used <- match(term_variables(terms), term_variables(all))
  structure(frame[used], terms = terms)
}

# The columns of a model frame that each of its terms is made of, by label.
term_columns <- function(frame) {
  factors <- attr(attr(frame, "terms"), "factors")
  lapply(stats::setNames(nm = as.character(colnames(factors))), function(term) {
    unname(which(factors[, term] > 0))
  })
}
