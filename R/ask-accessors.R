#' Quantiles, distribution, density and bid function
#'
#' These functions describe the fitted distribution of values (costs, in
#' procurement), and the bids that go with those values. Each gives its results
#' for every number of bidders and `by` group.
#'
#' @section The estimates:
#' * `value_quantile()` gives the quantiles of values. For [fpa_iq()] they form
#'   a left-continuous step function \eqn{\hat Q}{Q}. With `smooth = TRUE`, the
#'   steps are averaged with a kernel \eqn{K} and a bandwidth \eqn{h}:
#'   \deqn{\hat q(a) = \int_0^1 \frac{1}{h} K\left(\frac{a-u}{h}\right)
#'     \hat Q(u) du.}{q(a) = int_0^1 K((a - u) / h) Q(u) du / h.}
#'   That is more accurate. Near the weakest bidders, the bandwidth shrinks so
#'   that the window stays within \eqn{[0, 1]}. Near the strongest, the steps
#'   are replaced by a straight line with the same mean. So \eqn{\hat q}{q}
#'   never decreases, and is consistent at both ends.
#' * `value_cdf()` gives the distribution function, which is the inverse of the
#'   step or the smoothed quantile function.
#' * `value_density()` gives the kernel density of the estimated values. Near
#'   the ends of the support it uses a local linear correction. It is
#'   non-negative and integrates to one, or with `trim` to the share of bids
#'   kept.
#' * `bid_function()` gives the bid that goes with each value. A bidder too weak
#'   ever to win bids its own value.
#'
#' The result is `NA` in a tail that was trimmed, and for values that do not
#' meet a reserve price. The exception is the density of a trimmed kernel
#' estimator with a fixed bandwidth, which is computed as its paper defines it.
#'
#' If the data have only winning bids, the weakest bidders are seldom seen. In
#' 500 auctions with six bidders, about 10 winners come from the weakest 52% of
#' the distribution. Estimates for a tail that holds fewer than 10 winners get a
#' message and no interval. The density is `NA` beyond the two weakest winners,
#' so it integrates to less than one.
#'
#' Fits from [fpa_ml()], [ascending()] and [fpa_interdependent()], and those of
#' hazard-rate games, are smooth already. `smooth` and the bandwidths have no
#' effect on them.
#'
#' @section Bandwidths:
#' A numeric `bw` is the half-width of the kernel, or the standard deviation of
#' the Gaussian kernel. For the density it is in the units of the homogenized
#' values. For the other functions it is in quantile levels, and at most 0.5 is
#' used.
#'
#' `"plugin"` chooses a bandwidth at each quantile level. It minimizes the mean
#' squared error, as judged from a smooth preliminary fit, and does not depend
#' on the units of the bids. Extreme bids are left out of the smoothing. A bid
#' is extreme if its distance from the middle 90% of the bids is more than three
#' times the width of that range.
#'
#' `"paper"` is Luo and Wan's rule for the density,
#' \eqn{1.06 \hat\sigma n^{-1/7}}{1.06 sd n^(-1/7)}, where \eqn{n} is the number
#' of bids and \eqn{\hat\sigma}{sd} is the standard deviation of the estimated
#' values. They give no rule for the quantiles. There, `"paper"` means
#' \eqn{1.06 \hat\sigma n^{-1/5}}{1.06 sd n^(-1/5)}, with the standard deviation
#' of the ranks.
#'
#' @section Intervals:
#' Give a confidence level in `level` to get standard errors and confidence
#' intervals. They treat whole auctions as the independent units, and allow for
#' the sampling error in the homogenization. The argument `interval` chooses the
#' method.
#'
#' * `"auto"`, the default, is `"asymptotic"` wherever that exists. Otherwise it
#'   is `"bootstrap"` where that is valid, and else `"subsample"`.
#' * `"asymptotic"` uses a limit distribution and no resamples, so it needs no
#'   seed. For [fpa_ml()] and [ascending()] it is the delta method, with
#'   sandwich standard errors. For [fpa_iq()] and [fpa_local()], the limit is
#'   Chernoff's distribution for the step estimate and the normal distribution
#'   for a smoothed one. For [fpa_iq()], this method is not available with a
#'   reserve or with an unknown number of rivals. The method also exists for
#'   [fpa_aqr()], apart from its density and `smooth = TRUE`, and for the
#'   quantiles and distribution function of a hazard-rate game.
#' * `"bootstrap"` draws auctions with replacement, separately for each number
#'   of bidders and `by` group. It is not valid for the unsmoothed step
#'   estimate, and is refused there.
#' * `"subsample"` draws a smaller number of auctions without replacement, and
#'   rescales the variation that it finds.
#'
#' Resamples of [fpa_iq()] and [fpa_asymmetric()], pooled or not, run on
#' `getOption("iqauction.threads", 2)` threads. Those of the other estimators
#' run on your `future::plan()`. [set.seed()] fixes the result in either case.
#'
#' A smoothed estimate is biased, so its interval is built around a less smooth
#' estimate that has less bias and more variance. The interval is therefore not
#' symmetric about `estimate`, and is wider than `std.error` would suggest.
#' Report the interval rather than the standard error. The latter also takes the
#' bandwidth as given, so it is a little too low for a density with a plug-in
#' bandwidth.
#'
#' For [fpa_ml()] and [ascending()], the interval is widened to include that of
#' a less smooth fit. For [fpa_ms()], the density's interval is built for its
#' reciprocal, and can have no upper limit.
#'
#' An estimate gets no interval if it rests on fewer than 10 auctions, or lies
#' among extreme bids. No interval should be trusted for the strongest few
#' percent of bidders, who have the highest values or the lowest costs.
#' `vignette("accuracy")` has the measured coverage.
#'
#' @section Limits:
#' One call gives at most 100 million estimates or 100,000 intervals in all. The
#' number of intervals times `reps` can't exceed 100 million. A `uniform` band
#' has at most 2,000 points.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @param probs A numeric vector of up to 100 million quantile levels between 0
#'   and 1.
#' @param at A numeric vector of up to 100 million values. The default is a grid
#'   over the fitted ones.
#' @param smooth `TRUE` for the kernel-smoothed estimate, `FALSE` for the
#'   estimate as it was fitted.
#' @param newdata A data frame with a row of covariates for each auction to ask
#'   about. Results are then in the units of each of those auctions, and are
#'   given for every fitted number of bidders. If `newdata` has the `by`
#'   columns, each row gets the results of its own `by` group. With `NULL`,
#'   results are for the average auction to which the bids were homogenized.
#' @param level The confidence level, a number between 0 and 1; or `NULL` for no
#'   intervals.
#' @param interval `"auto"`, `"asymptotic"`, `"subsample"` or `"bootstrap"`; see
#'   "Intervals" in [value_quantile()].
#' @param reps The number of resamples, a whole number up to a million.
#' @param uniform `TRUE` for intervals that hold jointly over all `probs` or
#'   `at`, for each number of bidders, `by` group and row of `newdata`. On a
#'   fine grid they form a uniform band.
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
