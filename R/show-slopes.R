# The slopes of a likelihood, as homogenization() gives them.

#' @importFrom stats vcov
#' @export
vcov.auction_slopes <- function(object, ...) {
  object$covariance
}

#' @export
tidy.auction_slopes <- function(x, ...) {
  estimate <- unname(x$coefficients)
  se <- sqrt(unname(diag(x$covariance)))
  data.frame(
    term = as.character(names(x$coefficients)), estimate = estimate,
    std.error = se, statistic = estimate / se,
    p.value = 2 * stats::pnorm(-abs(estimate / se))
  )
}

#' @export
summary.auction_slopes <- function(object, ...) {
  object
}

#' @export
print.auction_slopes <- function(x, ...) {
  table <- as.matrix(tidy(x)[-1])
  dimnames(table) <- list(
    names(x$coefficients), c("Estimate", "Std. Error", "z value", "Pr(>|z|)")
  )
  cat("Slopes estimated in the likelihood\n\n")
  stats::printCoefmat(table, signif.stars = FALSE)
  invisible(x)
}
