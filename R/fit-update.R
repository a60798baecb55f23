# Fitting again with some arguments changed.

#' @rdname tidy.auction_fit
#' @order 2
#' @importFrom stats update
#' @export
update.auction_fit <- function(object, ..., evaluate = TRUE) {
  object <- open_fit(object)
  check_flag(evaluate)
  call <- object$call
  # The fitter may have gone by another name, as it does inside lapply().
  fitter <- fitter_name(object)
  if (!identical(call[[1]], as.symbol(fitter))) {
    call[[1]] <- call("::", quote(iqauction), as.symbol(fitter))
  }
  env <- parent.frame()
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  names(changes) <- sub("^(formula[.]?)?$", "x", rlang::names2(changes))
  if (anyDuplicated(names(changes))) {
    cli::cli_abort("Name each argument to change once, after any formula.")
  }
  if (!is.null(object$sample$formula) && !is.null(changes[["x"]])) {
    new <- eval(changes[["x"]], env)
    if (rlang::is_formula(new)) {
      changes$x <- updated_formula(object$sample$formula, new)
    }
  }
  for (name in names(changes)) {
    call[name] <- changes[name]
  }
  if (inherits(object, "pooled_fit")) {
    call <- as.call(list(quote(iqauction::pool_bidders), call))
  }
  if (!is.null(object$entry)) {
    entry <- as.list(object$entry$call)[-1]
    call <- as.call(c(quote(iqauction::estimate_entry), call, entry))
  }
  if (evaluate) eval(call, formula_home(object, env)) else call
}

# As update.formula(), which would parse the terms' labels again, on each side
# of a `|` in turn. If `new` has none, the fixed effects stay as long as it
# builds on the old right side.
updated_formula <- function(old, new) {
  before <- formula_parts(old[[3]], NULL)
  after <- formula_parts(new[[length(new)]], NULL)
  with_old <- function(side, old) do.call(substitute, list(side, list(. = old)))
  result <- call(
    "~", if (length(new) == 3) with_old(new[[2]], old[[2]]) else old[[2]],
    simplified(with_old(after$free, call("(", before$free)))
  )
  fixed <- if ("." %in% all.vars(after$free)) before$fixed
  if (!is.null(after$fixed)) {
    fixed <- updated_effects(before$fixed, after$fixed)
  }
  if (!is.null(fixed)) {
    result[[3]] <- call("|", result[[3]], fixed)
  }
  result
}

# A right side as a plain sum of terms, unless it has a dot for the data.
simplified <- function(right) {
  if ("." %in% all.vars(right)) {
    return(right)
  }
  terms <- stats::terms(rlang::new_formula(NULL, right))
  sum <- some_terms(terms, seq_along(attr(terms, "order")))[[2]]
  if (attr(terms, "intercept") == 0) call("-", sum, 1) else sum
}

# The same for fixed effects, whose `^` is no power.
updated_effects <- function(old, new) {
  effects <- function(x) {
    if (identical(x, quote(.))) {
      if (!is.null(old)) formula_terms(old, "+")
    } else if (rlang::is_call(x, "-", n = 2)) {
      setdiff(effects(x[[2]]), effects(x[[3]]))
    } else if (rlang::is_call(x, "+", n = 2)) {
      c(effects(x[[2]]), effects(x[[3]]))
    } else if (!is.numeric(x)) {
      list(x)
    }
  }
  if (length(effects(new)) > 0) join_calls(effects(new), "+")
}

# `env`, behind the functions that were local to where the fit's formulas were
# written.
formula_home <- function(fit, env) {
  scopes <- c(fit$sample$scopes, list(covariate_model(fit$sample)))
  local <- lapply(unname(scopes), function(scope) scope$functions[scope$local])
  local <- unlist(local, recursive = FALSE)
  if (length(local) == 0) env else scope_env(list(functions = local), env)
}

#' @importFrom stats formula
#' @export
formula.auction_fit <- function(x, ...) {
  x <- open_fit(x)
  if (!is.null(x$sample$formula)) {
    eval(x$sample$formula, formula_home(x, parent.frame()))
  }
}
