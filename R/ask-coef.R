#' Slopes, their covariance, and the likelihood of a fit
#'
#' `coef()` gives the slopes on the covariates of the formula, and `vcov()`
#' their covariance. The covariance is clustered by auction, so it allows for
#' anything that rivals share. `tidy(fit, component = "coef")` has both in one
#' table.
#'
#' The slopes are those of [homogenization()]. Intercepts, fixed effects after
#' `|`, and factors with over 40 levels are left out. If each number of bidders
#' or `by` group has slopes of its own, their names start with that number or
#' group. [fpa_aqr()] and [fpa_interdependent()] have their own method of
#' `coef()`. Note that [confint()][confint.auction_fit] is for the quantiles of
#' values.
#'
#' `logLik()` is for a fit from [fpa_ml()] or [ascending()]. It is the log
#' density of the recorded bids, in their own units. The density is averaged
#' over a narrow bin around each bid, and constants that count the possible
#' orderings of the bidders are left out. The degrees of freedom are the number
#' of slopes and fixed effects, plus the effective number of parameters of the
#' penalized distributions.
#'
#' [AIC()] can therefore compare fits to the same bids, with or without logs or
#' heterogeneity. Different fits use different bins, so small differences mean
#' little. Ignore a difference in the log likelihood of under 0.01 for each bid,
#' or under 0.03 if the density of bids ends abruptly.
#'
#' @param object A fit, such as one from [fpa_ml()].
#' @param ... Unused.
#' @return For `coef()`, a named numeric vector, which is empty if there are no
#'   covariates. For `vcov()`, a matrix. For `logLik()`, an object of that
#'   class, whose `nobs` is the number of bids.
#' @seealso [tidy.auction_fit()] for a table of markups and slopes.
#' @examples
#' fit <- fpa_ml(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' coef(fit)
#' sqrt(diag(vcov(fit)))
#' AIC(fit, update(fit, . ~ . - log(days)))
#' @export
coef.auction_fit <- function(object, ...) {
  fit <- open_fit(object)
  require_model(fit, "one_scale", "A table of slopes")
  own_copy(fit_slopes(fit, FALSE)$coefficients)
}

#' @rdname coef.auction_fit
#' @importFrom stats vcov
#' @export
vcov.auction_fit <- function(object, ...) {
  fit <- open_fit(object)
  require_model(fit, "one_scale", "A covariance of slopes")
  fit_slopes(fit)$covariance
}

# The `coefficients` of all of a fit's regressions, and if it is `wanted` their
# `covariance`.
fit_slopes <- function(fit, wanted = TRUE) {
  sample <- fit$sample
  regressions <- sample$homogenization$regressions
  scores <- if (wanted && !is_joint(fit)) {
    regression_scores(sample, resampling_units(sample))
  }
  labels <- if (length(regressions) > 1) paste0(regression_names(sample), ": ")
  each <- lapply(seq_along(regressions), function(m) {
    coef <- regressions[[m]]$coef
    shown <- which(nzchar(names(coef)))
    root <- if (is.null(scores)) regressions[[m]][["root"]] else
      gram_root(scores[[m]]$effect)
    list(
      coef = stats::setNames(
        coef[shown], paste0(labels[m], names(coef))[shown]
      ),
      covariance = if (wanted) tcrossprod(root[shown, , drop = FALSE])
    )
  })
  coef <- unlist(lapply(each, `[[`, "coef")) %||% c(none = 0)[0]
  covariance <- matrix(0, length(coef), length(coef))
  owner <- rep(seq_along(each), lengths(lapply(each, `[[`, "coef")))
  for (m in unique(owner[wanted])) {
    covariance[owner == m, owner == m] <- each[[m]]$covariance
  }
  new_slopes(coef, covariance + 0 * tcrossprod(coef), length(used_rows(sample)))
}

new_slopes <- function(coef, covariance, nobs) {
  dimnames(covariance) <- list(names(coef), names(coef))
  structure(
    list(coefficients = coef, covariance = covariance, nobs = nobs),
    class = "auction_slopes"
  )
}
