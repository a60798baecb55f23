# Fitting again with some arguments changed.

#' @rdname tidy.auction_fit
#' @order 2
#' @importFrom stats update
#' @export
update.auction_fit <- function(object, ..., evaluate = TRUE) {
  check_fit(object)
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
      changes$x <- bare_formula(stats::update(stats::formula(object), new))
    }
  }
  for (name in names(changes)) {
    call[name] <- changes[name]
  }
  if (inherits(object, "pooled_fit")) {
    call <- as.call(list(quote(iqauction::pool_bidders), call))
  }
  if (evaluate) eval(call, env) else call
}

#' @importFrom stats formula
#' @export
formula.auction_fit <- function(x, ...) {
  if (!is.null(x$sample$formula)) {
    eval(x$sample$formula, parent.frame())
  }
}
