#' Third-price auctions
#'
#' Recovers the values behind the bids when the highest bidder wins and pays the
#' third-highest bid (Enache and Florens 2024). The quantile and even the
#' density need no bandwidth, and converge at the parametric rate.
#'
#' Let \eqn{M} be `bidders - 2`, \eqn{\eta}{eta} the absolute risk aversion
#' `cara`, and \eqn{F} and \eqn{f} the distribution function and density of
#' values. A bidder with the value \eqn{v} bids *more* than that value,
#' \deqn{v + \frac{1}{\eta} \log\left(1 + \frac{\eta}{M} \frac{F(v)}{f(v)}
#'   \right),}{v + log(1 + eta F(v) / (M f(v))) / eta,}
#' so markups are negative. If \eqn{B} is the quantile function of bids, then
#' the quantile function of values is
#' \deqn{L(u) = \frac{1}{\eta} \log\left(u^{-M} \int_0^u M s^{M-1}
#'   e^{\eta B(s)} ds\right).}{
#'   L(u) = log(u^-M int_0^u M s^(M-1) exp(eta B(s)) ds) / eta.}
#' The integral is summed exactly over the empirical quantile, in a form that
#' can't overflow. Procurement is the mirror image.
#'
#' Absolute risk aversion is measured in the units of the bids, so a positive
#' `cara` can't be combined with `log(bid)` and covariates. [counterfactual()]
#' needs `cara = 0`. It gives the outcomes of a first-price auction, which then
#' has the same expected payment.
#'
#' @section Reading a hazard-rate fit:
#' This section applies to [third_price()], [adverse_selection()] and
#' [hazard_game()]. They are called hazard-rate games because a player's action
#' depends on its type and on the ratio \eqn{F / f}.
#'
#' The estimated quantile function \eqn{L} is continuous and increasing, so
#' `smooth` and `bw` change nothing. The value behind a bid is \eqn{L} at that
#' bid's rank. The density at the quantile level \eqn{u} is \eqn{1 / L'(u)}, and
#' the model gives that derivative without any smoothing. The density is jagged,
#' and noisy at the lowest levels (the highest, in procurement).
#'
#' By default, intervals for the quantiles and the distribution function are
#' asymptotic. They follow the paper's Proposition 3, with a correction to its
#' covariance that `vignette("games")` explains. Other intervals come from the
#' bootstrap. These fits can't be used with [pool_bidders()],
#' [test_equal_values()] or [test_monotone()].
#'
#' @inheritParams fpa_iq
#' @param bidders The number of bidders, at least 3: a whole number, a one-sided
#'   formula such as `~n`, or a vector with an entry per bid. The default is the
#'   number of rows in each auction.
#' @param homogenize `"pooled"` or `"by_bidders"`; see [fpa_iq()].
#' @param trim The share of bids in each tail that get no estimate: one number,
#'   or two for the lower and the upper tail. Those bids are still used to
#'   estimate the values of the others.
#' @param cara The bidders' constant absolute risk aversion, a number from 0.
#' @return An object of class `c("third_price", "auction_fit")`, to be read like
#'   one from [fpa_iq()].
#' @references
#' Enache, A. and Florens, J.-P. (2024). Quantile analysis of "hazard-rate" game
#' models. *Journal of Econometrics*. The package follows the authors' version
#' of June 2020.
#' @seealso [simulate_game()], [adverse_selection()] and [hazard_game()].
#' @examples
#' set.seed(1)
#' sales <- simulate_game(200, "third_price", bidders = 5, quantile = sqrt,
#'                        cara = 1)
#' fit <- third_price(bid ~ 1, sales, ~auction, cara = 1)
#' fit
#' value_quantile(fit, c(0.25, 0.64), level = 0.95)
#' value_density(fit, at = c(0.5, 0.8))
#' @export
third_price <- function(x, data = NULL, auction = NULL, bidders = NULL,
                        type = c("sale", "procurement"),
                        homogenize = c("pooled", "by_bidders"), by = NULL,
                        subset = NULL, trim = 0, support = NULL, cara = 0,
                        ..., firm = NULL) {
  check_no_dots(...)
  call <- environment()
  check_cara(cara, call)
  if (is_number(bidders) && bidders < 3) {
    stop_few_bidders("{.arg bidders} must be at least 3.", call)
  }
  fit <- begin_game(
    "third_price", match.call(), rlang::enquo(subset), call,
    format = "third_price", counted = TRUE,
    cara = as.double(cara)
  )
  if (cara > 0 && fit$sample$logged && has_covariates(fit)) {
    stop_unpreserved(
      fit, "with {.arg cara} above 0, bids do not scale with values.",
      "Put the bid itself on the formula's left, or use {.arg by}.", call
    )
  }
  finish_fit(fit, call, function(fit) {
    pairs <- which(fit$sample$keys$bidders < 3)
    if (length(pairs) > 0) {
      bids <- count_of(sum(row_cells(fit$sample) %in% pairs), "bid")
      stop_few_bidders(c(
        paste("There are", bids, "in auctions with 2 bidders."),
        i = "Leave them out with {.code subset = .bidders >= 3}."
      ), call, pairs)
    }
    with_curves(fit)
  })
}

check_cara <- function(cara, call) {
  if (!is_number(cara) || cara < 0) {
    stop_argument(cara, "a number from 0 up", "cara", call)
  }
}

stop_few_bidders <- function(problem, call, cells = NULL) {
  reason <- "A third-price auction needs three bids to set its price."
  stop_cells(cells, call, problem[1], x = reason, problem[-1])
}

#' @export
refit.third_price <- function(fit, bids) { # nolint: object_name_linter.
  game_curves(fit, bids, function(sorted, bidders) {
    closed_form_path(sorted, bidders - 2, fit$cara)
  })
}
