# Slopes, as homogenization() gives them, in the shapes of R's generics.

#' @export
vcov.auction_slopes <- function(object, ...) {
  object$covariance
}

#' @export
nobs.auction_slopes <- function(object, ...) {
  object$nobs
}

# nolint start: object_name_linter.

#' @export
tidy.auction_slopes <- function(x, ..., conf.int = FALSE, conf.level = 0.95) {
  check_flag(conf.int)
  check_level(conf.level, environment())
  with_tests(slope_table(x), if (conf.int) conf.level)
}

# nolint end

#' @export
glance.auction_slopes <- function(x, ...) {
  data.frame(nobs = stats::nobs(x))
}

slope_table <- function(x) {
  coef <- stats::coef(x)
  data.frame(
    term = as.character(names(coef)), estimate = unname(coef),
    std.error = sqrt(unname(diag(stats::vcov(x))))
  )
}

# A `table` of estimates and standard errors with broom's other columns.
with_tests <- function(table, level = NULL) {
  table$statistic <- table$estimate / table$std.error
  table$p.value <- 2 * stats::pnorm(-abs(table$statistic))
  if (!is.null(level)) {
    half <- stats::qnorm((1 + level) / 2) * table$std.error
    table$conf.low <- table$estimate - half
    table$conf.high <- table$estimate + half
  }
  table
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

# An lm with a `covariance` that is clustered by auction.

#' @export
vcov.clustered_lm <- vcov.auction_slopes

# nolint start: object_name_linter.

# The arguments are in the order of broom's method for any other lm.
#' @export
tidy.clustered_lm <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  tidy.auction_slopes(x, conf.int = conf.int, conf.level = conf.level)
}

# nolint end

#' @export
glance.clustered_lm <- function(x, ...) {
  own <- summary(x)
  data.frame(
    own[c("r.squared", "adj.r.squared", "sigma")], nobs = stats::nobs(x)
  )
}

#' @export
summary.clustered_lm <- function(object, ...) {
  result <- NextMethod()
  known <- !is.na(stats::coef(object))
  table <- with_tests(slope_table(object))[known, -1]
  result$coefficients[] <- as.matrix(table)
  result$cov.unscaled <- object$covariance[known, known, drop = FALSE] /
    result$sigma^2
  result$fstatistic <- NULL
  result
}
