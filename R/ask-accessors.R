#' Quantiles, distribution, density and bid function
#'
#' Read the fitted distribution of values (costs, in procurement) for each
#' bidder count and `by` group, and the bids that go with them.
#'
#' @section The estimates:
#' * `value_quantile()` is the left-continuous step function \eqn{\hat Q}{Q} of
#'   the fit. With `smooth = TRUE` it is
#'   \deqn{\hat q(a) = \int_0^1 \frac{1}{h} K\left(\frac{a-u}{h}\right)
#'     \hat Q(u) du,}{q(a) = int_0^1 K((a - u) / h) Q(u) du / h,}
#'   which is more accurate. Where the window would leave \eqn{[0, 1]}, it
#'   shrinks (at the end that never wins) or gives way to the straight line with
#'   the right mean (at the other). So \eqn{\hat q}{q} never decreases, and is
#'   consistent at both ends.
#' * `value_cdf()` inverts either one.
#' * `value_density()` is the kernel density of the pseudo-values. Near the ends
#'   of the support it uses a local linear correction. It is non-negative and
#'   integrates to one, or with `trim` to the share of bids kept.
#' * `bid_function()` is the bid quantile at the rank of each value. A type too
#'   weak to win bids its own value.
#'
#' Levels and values give `NA` in a tail that was trimmed, or beyond a reserve
#' price. The exception is the density of a trimmed kernel estimator with a
#' fixed bandwidth, which is the plain one of its paper.
#'
#' With winning bids only, the weakest types are seldom seen: 500 auctions with
#' six bidders have about 10 winners among the weakest 52%. Estimates among
#' types that won fewer than 10 auctions get a message and no interval. The
#' density is `NA` beyond the two weakest winners, and integrates to the share
#' of the other types.
#'
#' Fits from [fpa_ml()], [ascending()] and [fpa_interdependent()], and those of
#' hazard-rate games, are smooth already. `smooth` and the bandwidths have no
#' effect on them.
#'
#' @section Bandwidths:
#' A number is the half-width of the kernel: in homogenized values for the
#' density, and in ranks (at most 0.5 is used) for the others. For the Gaussian
#' kernel it is the standard deviation.
#'
#' `"plugin"` chooses it level by level, to minimize the mean squared error
#' under a smooth pilot fit. It does not depend on the units of the bids. It
#' leaves extreme bids out of the smoothing: those further from the middle 90%
#' than three times its width.
#'
#' `"paper"` is Luo and Wan's rule for the density,
#' \eqn{1.06 \hat\sigma n^{-1/7}}{1.06 sd n^(-1/7)} with the standard deviation
#' of the pseudo-values. They give none for the quantile, where it means
#' \eqn{1.06 \hat\sigma n^{-1/5}}{1.06 sd n^(-1/5)} with that of the ranks.
#'
#' @section Intervals:
#' `level` adds standard errors and confidence intervals. They treat whole
#' auctions as the independent units and allow for the error in homogenization.
#'
#' * `"asymptotic"` uses a limit distribution and no resamples, so it needs no
#'   seed. It is what `"auto"` picks wherever it exists. For [fpa_ml()] and
#'   [ascending()] it is the delta method, with sandwich errors. For [fpa_iq()]
#'   and [fpa_local()], the limit is Chernoff's distribution for the step
#'   estimate and the normal for a smoothed one; [fpa_iq()] must have no reserve
#'   and a known number of rivals. It also exists for [fpa_aqr()], apart from
#'   its density and `smooth = TRUE`, and for the quantile and distribution
#'   function of a hazard-rate game.
#' * `"bootstrap"` redraws auctions within groups. It is refused for the step
#'   estimator, where it is not valid.
#' * `"subsample"` draws fewer auctions without replacement, and rescales.
#'
#' Resamples of [fpa_iq()] and [fpa_asymmetric()], pooled or not, run on
#' `getOption("iqauction.threads", 2)` threads. Those of the other estimators
#' run on your `future::plan()`. [set.seed()] fixes the result in either case.
#'
#' A smoothed estimate is biased, so its interval is built around a version with
#' less bias and has that version's width. It is not symmetric about `estimate`,
#' and is wider than `std.error`, which belongs to `estimate`, would suggest.
#' `std.error` takes the bandwidth as given, so it runs a little low for a
#' density with a plug-in one. Report the interval. For [fpa_ms()], the
#' density's interval is built for its reciprocal, and can have no upper limit.
#' For a likelihood, the interval is widened to include that of a less smooth
#' fit.
#'
#' Groups with fewer than 10 auctions, and ranks among extreme bids, get no
#' interval. No interval should be trusted in the last few percent of ranks at
#' the spiking end. `vignette("accuracy")` has the measured coverage.
#'
#' @section Limits:
#' Over all groups and rows of `newdata`, one call gives at most 100 million
#' estimates or 100,000 intervals, and intervals times `reps` can't pass 100
#' million. A `uniform` band has at most 2,000 points.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @param probs A numeric vector of up to 100 million levels between 0 and 1.
#' @param at A numeric vector of up to 100 million values. The default is a grid
#'   over the fitted ones.
#' @param smooth `TRUE` for the kernel-smoothed estimate, `FALSE` for the
#'   estimator's own.
#' @param newdata A data frame of auctions with the formula's covariates.
#'   Results are then on the scale of each of these auctions, for every bidder
#'   count, and for its own `by` group if it has that column. With `NULL` they
#'   are on the homogenized scale.
#' @param level The confidence level, a number between 0 and 1; or `NULL` for no
#'   intervals.
#' @param interval `"auto"`, `"asymptotic"`, `"subsample"` or `"bootstrap"`.
#' @param reps The number of resamples, a whole number up to a million.
#' @param uniform `TRUE` for intervals that hold jointly over all `probs` or
#'   `at`, within each group and row of `newdata`. On a fine grid they form a
#'   uniform band.
#' @param bw The bandwidth: a positive number, `"plugin"` or `"paper"`. `NULL`
#'   is `"plugin"`, unless the fit itself was made with `"paper"`.
#' @param kernel `"triweight"`, `"epanechnikov"` or `"biweight"`, or for a
#'   density `"gaussian"`. `NULL` is the fit's own where that applies, or else
#'   the triweight.
#' @param ... Must be empty. It catches misspelt arguments.
#' @return A data frame with columns `.row` (the row of `newdata`, if given),
#'   `bidders`, any `by` columns, `prob` or `at`, and `estimate`. With `level`
#'   it also has `std.error`, `conf.low` and `conf.high`.
#' @inherit fpa_iq references
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders %in% 3:4)
#' value_quantile(fit, c(0.25, 0.5, 0.75), smooth = TRUE, level = 0.95)
#' value_cdf(fit, at = c(450, 600), smooth = TRUE)
#' value_density(fit, at = c(450, 600))
#'
#' # What firms with these costs would bid for a larger project
#' bid_function(fit, at = c(1500, 2000),
#'              newdata = data.frame(estimate = 2000, days = 120))
#' @export
value_quantile <- function(fit, probs = 1:9 / 10, smooth = FALSE,
                           newdata = NULL, level = NULL, interval = "auto",
                           reps = 999, uniform = FALSE, bw = NULL,
                           kernel = NULL, ...) {
  check_no_dots(...)
  ask_as_told("quantile", probs, smooth, environment())
}

#' @rdname value_quantile
#' @export
value_cdf <- function(fit, at = NULL, smooth = FALSE, newdata = NULL,
                      level = NULL, interval = "auto", reps = 999,
                      uniform = FALSE, bw = NULL, kernel = NULL, ...) {
  check_no_dots(...)
  ask_as_told("cdf", at, smooth, environment())
}

#' @rdname value_quantile
#' @export
value_density <- function(fit, at = NULL, newdata = NULL, level = NULL,
                          interval = "auto", reps = 999, uniform = FALSE,
                          bw = NULL, kernel = NULL, ...) {
  check_no_dots(...)
  ask_as_told("density", at, TRUE, environment())
}

#' @rdname value_quantile
#' @export
bid_function <- function(fit, at = NULL, smooth = FALSE, newdata = NULL,
                         level = NULL, interval = "auto", reps = 999,
                         uniform = FALSE, bw = NULL, kernel = NULL, ...) {
  check_no_dots(...)
  ask_as_told("bid", at, smooth, environment())
}

# Puts a question with the arguments that all four accessors have, which it
# reads from the accessor's `frame`.
ask_as_told <- function(name, points, smooth, frame) {
  given <- mget(
    c("fit", "newdata", "level", "interval", "reps", "uniform", "bw", "kernel"),
    frame
  )
  given$fit <- open_fit(given$fit, "fit", frame)
  smoothing <- smoothing_request(
    given$fit, smooth, given$bw, given$kernel, frame, name == "density"
  )
  request <- interval_request(
    given$level, given$interval, given$reps, given$uniform, frame
  )
  ask(given$fit, name, points, smoothing, given$newdata, frame, request)
}
