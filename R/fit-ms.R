#' The quantile estimator of Marmer and Shneyerov
#'
#' Estimates the quantiles of values directly, as
#' \deqn{\hat Q(a) = \hat B(a) + \frac{a}{(I-1) \hat g(\hat B(a))},}{
#'   Q(a) = B(a) + a / ((I - 1) g(B(a))),}
#' where \eqn{a} is the quantile level, \eqn{I} the number of bidders,
#' \eqn{\hat B}{B} the empirical quantile function of the bids and
#' \eqn{\hat g}{g} their kernel density. It is computed at the rank of each bid.
#' To make the result monotone, it is replaced by its running maximum above the
#' median, and by its running minimum below it. In procurement, \eqn{a - 1}
#' takes the place of the factor \eqn{a}.
#'
#' The density of values is the reciprocal of \eqn{Q'} at \eqn{a = \hat F(v)}{
#' a = F(v)}:
#' \deqn{\frac{1}{f(v)} = \frac{I}{(I-1) g} - \frac{a g'}{(I-1) g^3}.}{
#'   1 / f(v) = I / ((I - 1) g) - a g' / ((I - 1) g^3).}
#' This density need not integrate to one, and is `NA` where the right side is
#' not positive. The derivative \eqn{g'} has a bandwidth of its own, which `bw`
#' in [value_density()] sets. If the fit's `bw` was a number, that number is the
#' default. Otherwise the default is the fit's bandwidth, widened so that it
#' shrinks like \eqn{n^{-1/7}}{n^(-1/7)} and not \eqn{n^{-1/5}}{n^(-1/5)} in the
#' number of bids.
#'
#' Nothing is trimmed or corrected, so estimates within a bandwidth of the
#' highest bid, or the lowest in procurement, are biased.
#'
#' @inheritParams fpa_gpv
#' @param bw The bandwidth for the bids: a positive number, `"plugin"` or
#'   `"paper"`. The rules give the same bandwidths as in [fpa_gpv()].
#' @return An object of class `c("fpa_ms", "auction_fit")`, to be read like one
#'   from [fpa_iq()]. Its element `bandwidth` has a bandwidth for each number of
#'   bidders and `by` group.
#' @references
#' Marmer, V. and Shneyerov, A. (2012). Quantile-based nonparametric inference
#' for first-price auctions. *Journal of Econometrics*, 167(2), 345-357.
#' @examples
#' set.seed(1)
#' fit <- fpa_ms(bid ~ 1, simulate_auctions(1000, bidders = 4), ~auction)
#' value_quantile(fit, c(0.25, 0.5, 0.75))
#' value_density(fit, at = c(0.25, 0.5, 0.75))
#' @export
fpa_ms <- function(x, data = NULL, auction = NULL, bidders = NULL,
                   type = c("sale", "procurement"),
                   homogenize = c("pooled", "by_bidders"), by = NULL,
                   subset = NULL, trim = 0, support = NULL,
                   observed = c("all", "winning"), crra = 0, bw = "plugin",
                   kernel = "triweight", ..., firm = NULL, winner = NULL) {
  check_no_dots(...)
  call <- environment()
  smoothing_options(bw, kernel, call)
  fit <- begin_fit(
    "fpa_ms", "Marmer-Shneyerov", match.call(), rlang::enquo(subset), call
  )
  finish_fit(fit, call, function(fit) {
    fit <- with_bandwidths(fit, bw, kernel, trims = TRUE, call)
    with_kernel_curves(fit, ms_curves, call)
  })
}

ms_curves <- function(fit, bids) {
  curves <- kernel_curves(fit, bids, FALSE, function(x, at, auction, h) {
    list(
      density = cpp_bid_density(x, numeric(), fit$power, h, at, "density"),
      share = empirical_cdf(x, at), sorted = x, bandwidth = h,
      power = fit$power, by_rule = !is.numeric(fit$bw)
    )
  })
  lapply(curves, function(curve) {
    if (is.null(curve$pseudo)) {
      return(curve)
    }
    pseudo <- curve$pseudo
    middle <- clamp(ceiling(curve$n / 2) - curve$edge[1], c(1, length(pseudo)))
    curve$raw <- curve$pseudo <- c(
      rev(cummin(pseudo[middle:1])), cummax(pseudo[middle:length(pseudo)])[-1]
    )
    curve$value <- clamp(curve$raw, curve$support)
    class(curve) <- c("ms_curve", class(curve))
    curve
  })
}

# nolint start: object_name_linter.

#' @export
refit.fpa_ms <- function(fit, bids) without_failures(ms_curves(fit, bids))

#' @export
centre_fit.fpa_ms <- function(fit) undersmoothed(fit)

# The slope's bandwidth is kept as a multiple of the density's, so that it
# narrows along with it.
#' @export
density_curve.ms_curve <- function(curve, options) {
  curve$widening <- if (is.numeric(options$bw)) {
    options$bw / curve$bandwidth
  } else if (options$bw == "paper") {
    1.06 * stats::sd(curve$sorted) * curve$n^(-1 / 7) / curve$bandwidth
  } else {
    curve$n^(2 / 35 * curve$by_rule)
  }
  curve$slope_power <- options$power
  class(curve) <- c("ms_density", class(curve))
  curve
}

#' @export
reshape_curve.ms_density <- function(shape, steps) {
  steps[c("widening", "slope_power")] <- shape[c("widening", "slope_power")]
  structure(steps, class = class(shape))
}

#' @export
curve_density.ms_density <- function(curve, at) {
  order <- order(at)
  step <- pmax(findInterval(at[order], curve$value), 1)
  estimate <- function(what, power, h) {
    bids <- curve$bid_low[step]
    cpp_bid_density(curve$sorted, numeric(), power, h, bids, what)
  }
  g <- estimate("density", curve$power, curve$bandwidth)
  bend <- estimate("slope", curve$slope_power, curve$widening * curve$bandwidth)
  auction <- curve$auction
  gain <- (1 + 1 / sample_model(auction)$rivals) / g -
    sample_lever(auction, curve$edge[step + 1] / curve$n) * bend / g / g / g
  gain <- gain * sampling_rate(auction, curve$rank[step + 1])
  density <- at
  density[order] <- ifelse(gain > 0, 1 / gain, NA)
  density[at < curve$value[1] | at > last(curve$value)] <- 0
  replace(density, in_trimmed_tail(curve, at, ends(curve$value)), NA)
}

# nolint end
