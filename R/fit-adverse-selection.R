#' Adverse selection: marginal costs from regulated prices
#'
#' Recovers firms' marginal costs from the prices that a regulator set without
#' knowing them, in Baron and Myerson's model (Enache and Florens 2024).
#'
#' A regulator who gives the weight \eqn{\delta}{delta} to profits sets, for a
#' firm with marginal cost \eqn{c}, the price
#' \deqn{c + (1 - \delta) F(c) / f(c).}{c + (1 - delta) F(c) / f(c).}
#' Here \eqn{F} and \eqn{f} are the distribution function and density of costs.
#' So the quantile of costs at the level \eqn{u} is a weighted mean of the
#' quantiles \eqn{B} of prices. With
#' \eqn{M = 1 / (1 - \delta)}{M = 1 / (1 - delta)}, it is
#' \deqn{L(u) = u^{-M} \int_0^u M s^{M-1} B(s) ds.}{
#'   L(u) = u^-M int_0^u M s^(M-1) B(s) ds.}
#' The estimate uses the empirical quantiles of prices, for which the integral
#' is an exact sum.
#'
#' There are no rivals, so `bidders` is `NA` in all results. If the marginal
#' cost is a known function of an underlying type, give that function as `cost`.
#' The results then describe types in place of marginal costs. The markup is
#' always the price less the marginal cost.
#'
#' @inheritSection third_price Reading a hazard-rate fit
#' @inheritParams third_price
#' @param x A formula, or a numeric vector or matrix of prices; see [fpa_iq()].
#' @param delta The regulator's weight on profits, a number from 0 to below 1.
#' @param data A data frame with a row per price.
#' @param subset An expression for the rows to use, as in [lm()].
#' @param auction A one-sided formula or a vector that marks prices whose errors
#'   may be correlated, such as those of one firm; or `NULL`. Intervals are
#'   clustered by it.
#' @param support Two numbers: known bounds on the estimates, which are clipped
#'   to them. `cost` is called only between them.
#' @param cost The marginal cost of each type: an increasing function of one
#'   argument, or `NULL`. It can't be combined with covariates.
#' @return An object of class `c("adverse_selection", "auction_fit")`, to be
#'   read like one from [fpa_iq()].
#' @references
#' Baron, D. P. and Myerson, R. B. (1982). Regulating a monopolist with unknown
#' costs. *Econometrica*, 50, 911-930.
#'
#' Enache, A. and Florens, J.-P. (2024). Quantile analysis of "hazard-rate" game
#' models. *Journal of Econometrics*.
#' @examples
#' set.seed(1)
#' firms <- simulate_game(1000, "adverse_selection", delta = 0.4,
#'                        quantile = function(u) 1 + u)
#' fit <- adverse_selection(firms$bid, delta = 0.4)
#' summary(fit)
#'
#' # If the marginal cost is the square of a firm's type
#' quantile(update(fit, cost = function(type) type^2))
#' @export
adverse_selection <- function(x, delta, data = NULL, auction = NULL, by = NULL,
                              subset = NULL, trim = 0, support = NULL,
                              cost = NULL, ...) {
  check_no_dots(...)
  call <- environment()
  rlang::check_required(delta)
  check_delta(delta, call)
  if (!is.null(cost)) {
    check_function(cost, 1, "function(type) type^2")
  }
  fit <- begin_game(
    "adverse_selection", match.call(), rlang::enquo(subset), call,
    format = "game", counted = FALSE, delta = as.double(delta),
    words = list(setting = "adverse selection", bid = "price")
  )
  fit$type <- "procurement"
  if (!is.null(cost)) {
    if (has_covariates(fit)) {
      stop_unpreserved(
        fit, "that would not carry over to the types behind {.arg cost}.",
        "Drop {.arg cost}, or use {.arg by}.", call
      )
    }
    costs <- lapply(refit(fit, own_bids(fit$sample)), function(x) x$path$type)
    fit$cost <- cost_model(cost, range(costs), fit$support, call)
    fit$words$value <- "type"
  }
  finish_fit(fit, call)
}

check_delta <- function(delta, call) {
  check_not_data(delta, "delta", call)
  refuse_if(!is_number(delta) || delta < 0 || delta >= 1, call,
    "{.arg delta} must be a number from 0 to below 1, not
     {describe(delta)}.",
    i = "It weighs profits against consumers' surplus. At 1, prices equal
         marginal costs, and there is nothing to estimate."
  )
}

#' @export
refit.adverse_selection <- function(fit, bids) { # nolint: object_name_linter.
  game_curves(fit, bids, from_below = TRUE, function(sorted, bidders) {
    closed_form_path(sorted, 1 / (1 - fit$delta), 0)
  })
}
