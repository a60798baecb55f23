# A fitted value distribution on the homogenized scale. Every curve answers the
# generics below, with NA at ranks and values that trimming removed.

curve_quantile <- function(curve, probs) UseMethod("curve_quantile")
curve_cdf <- function(curve, at) UseMethod("curve_cdf")
curve_bid <- function(curve, at) UseMethod("curve_bid")

# The values behind `bids`, which have the shares `ranks` of the fitted bids at
# or below them.
curve_values <- function(curve, bids, ranks) UseMethod("curve_values")

# What bidders with `values` gain by winning with `bids`.
curve_markup <- function(curve, bids, values) UseMethod("curve_markup")

# The curve that `shape` would be, with the same bandwidths, had it been made
# from the step curve `steps`.
reshape_curve <- function(shape, steps) UseMethod("reshape_curve")

# The version of a curve with less bias, on which intervals are centred.
debias_curve <- function(curve) UseMethod("debias_curve")

curve_fields <- c(
  # Step i of a left-continuous function of the `rank` holds the sorted bids
  # after `edge[i]` up to `edge[i + 1]`, of `n` in all, which run from `bid_low`
  # to `bid_high`. `raw` is `value` before clipping to `support`. `sketch` has
  # evenly spaced order statistics, from which bid quantiles are read. For
  # `auction`, see curve-auction.R.
  "n", "edge", "rank", "value", "raw", "bid_low", "bid_high", "sketch",
  "auction", "support",
  # A curve may be `pooled`, and its errors may have to be `resampled`. It may
  # follow a `path`, come from a `model`, and rest on another `size` of sample.
  "pooled", "resampled", "path", "model", "size", "clipped", "cost",
  # Those of curve-kernel.R and of the fitters that use it.
  "pseudo", "untrimmed", "as_published", "sorted", "bandwidth", "power",
  "by_rule", "weights", "divergence"
)

# Every curve starts as these steps.
step_curve <- function(steps, auction, support, class = NULL,
                       share = steps$edge / steps$n) {
  curve <- c(steps, list(
    rank = value_rank(auction, share), raw = steps$value,
    auction = auction, support = support
  ))
  extent <- cpp_extent(steps$value)
  if (extent[1] < support[1] || extent[2] > support[2]) {
    curve$value <- clamp(steps$value, support)
  }
  class(curve) <- c(class, "step_curve")
  curve
}

#' @export
reshape_curve.step_curve <- function(shape, steps) steps

#' @export
debias_curve.step_curve <- function(curve) curve

#' @export
curve_markup.step_curve <- function(curve, bids, values) {
  markup_sign(curve$auction) * (values - bids)
}

# Levels such as seq(0, 1, 0.1)[4] miss 3/10 by a rounding error, which must not
# carry them over the edge of a step.
rank_fuzz <- 4 * .Machine$double.eps

outside_ranks <- function(curve, probs) {
  probs < curve$rank[1] - rank_fuzz | probs > last(curve$rank) + rank_fuzz
}

step_at <- function(curve, probs) {
  findInterval(probs - rank_fuzz, curve$rank, all.inside = TRUE)
}

#' @export
curve_quantile.step_curve <- function(curve, probs) {
  cpp_answer(curve, "quantile", as.double(probs))
}

#' @export
curve_cdf.step_curve <- function(curve, at) {
  cpp_answer(curve, "cdf", as.double(at))
}

# Whether `at` lies beyond the fitted `range` on a side where trimming or a
# reserve price hides the rest.
in_trimmed_tail <- function(curve, at, range) {
  side <- curve$auction$anchor + 1
  if (ends(curve$edge)[side] == c(0, curve$n)[side]) {
    range[side] <- curve$auction$reserve %||% range[side]
  }
  (at < range[1] & curve$rank[1] > 0) | (at > range[2] & last(curve$rank) < 1)
}

#' @export
curve_bid.step_curve <- function(curve, at) {
  cpp_answer(curve, "bid", as.double(at))
}

# Smoothing or pooling can carry a value past its own bid, where the markup is
# tiny. It then stops at the bid.
at_least_bid <- function(value, bids, curve) {
  sign <- markup_sign(curve$auction)
  clamp(sign * pmax.int(sign * value, sign * bids), curve$support)
}

#' @export
curve_values.step_curve <- function(curve, bids, ranks) {
  value <- cpp_step_values(
    curve$bid_low[1], curve$bid_high, curve$value, as.double(bids)
  )
  if (isTRUE(curve$pooled)) at_least_bid(value, bids, curve) else value
}

# The bid quantile function, linear between order statistics.
bid_quantile <- function(curve, probs) {
  sketch <- curve$sketch
  share <- sample_rank(curve$auction, probs)
  interpolate((sketch$position - 0.5) / curve$n, sketch$bid, share)
}

# The ranks of the bids that have `shares` of the kept bids below them.
kept_ranks <- function(curve, shares) {
  count <- curve$edge[1] + shares * count_kept(curve)
  value_rank(curve$auction, count / curve$n)
}

bid_range <- function(curve) {
  c(curve$bid_low[1], last(curve$bid_high))
}

count_kept <- function(curve) {
  diff(ends(curve$edge))
}

# Bids raised to the lower bound of the support, and lowered to the upper one.
count_clipped <- function(curve) {
  if (!is.null(curve$clipped)) {
    return(curve$clipped)
  }
  low <- findInterval(curve$support[1], curve$raw, left.open = TRUE)
  high <- findInterval(curve$support[2], curve$raw)
  round(abs(curve$edge[c(low, high) + 1] - ends(curve$edge)))
}

step_mean <- function(curve) {
  stats::weighted.mean(curve$value, diff(curve$edge))
}

# Bids beyond these are extreme: further from the middle 90% of bids than three
# times its width.
bid_fences <- function(curve) {
  middle <- bid_quantile(curve, kept_ranks(curve, c(0.05, 0.95)))
  middle + c(-3, 3) * diff(middle)
}

# The curve without the steps that hold extreme bids.
core_steps <- function(curve, fences = bid_fences(curve)) {
  with_fields(curve, cpp_core_steps(curve, fences))
}
