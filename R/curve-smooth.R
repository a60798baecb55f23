# The kernel-smoothed quantile function: Luo and Wan's equation (4), corrected
# near the ends. It has the fields of its step curve, and `core`, the steps that
# are smoothed; any others hold extreme bids, and stay as they are.

smooth_curve <- function(curve, options) {
  plugin <- identical(options$bw, "plugin")
  fences <- if (plugin) bid_fences(curve) else c(-Inf, Inf)
  core <- core_steps(curve, fences)
  pilot <- if (plugin) pilot_curve(core)
  plan <- if (plugin) {
    plugin_rank_bandwidth(core, pilot, options$power)
  } else if (identical(options$bw, "paper")) {
    fixed_rank_bandwidth(core, 1.06 * sqrt(1 / 12) * curve$n^(-1 / 5))
  } else {
    fixed_rank_bandwidth(core, options$bw)
  }
  curve$pilot <- pilot
  settings <- list(power = options$power, debiased = FALSE, fences = fences)
  with_smoother(curve, c(plan, settings))
}

with_smoother <- function(curve, smoother) {
  curve$core <- core_steps(curve, smoother$fences)
  curve$smoother <- smoother
  class(curve) <- c("smooth_curve", class(curve))
  curve
}

# Bounds that keep the smoothed core between the steps on either side of it.
core_bounds <- function(curve) {
  at <- match(ends(curve$core$edge), curve$edge)
  c(curve$support[1], curve$value, curve$support[2])[at + 0:1]
}

core_quantile <- function(curve, probs) {
  probs <- clamp(probs, ends(curve$core$rank))
  value <- cpp_smooth_quantile(curve$core, curve$smoother, probs)
  clamp(value, core_bounds(curve))
}

# nolint start: object_name_linter.

#' @export
curve_quantile.smooth_curve <- function(curve, probs) {
  value <- NextMethod()
  inside <- which(!outside_ranks(curve$core, probs))
  replace(value, inside, core_quantile(curve, probs[inside]))
}

#' @export
curve_cdf.smooth_curve <- function(curve, at) {
  bounds <- core_bounds(curve)
  level <- curve$rank[findInterval(at, curve$value) + 1]
  inside <- which(at >= bounds[1] & at < bounds[2])
  level[inside] <- cpp_smooth_cdf(curve$core, curve$smoother, at[inside])
  range <- curve_quantile(curve, ends(curve$rank))
  replace(level, in_trimmed_tail(curve, at, range), NA)
}

#' @export
curve_bid.smooth_curve <- function(curve, at) {
  level <- curve_cdf(curve, at)
  bid <- without_loss(bid_quantile(curve, level), at, curve$auction)
  weakest <- curve_quantile(curve, ends(curve$rank))[curve$auction$anchor + 1]
  hopeless <- markup_sign(curve$auction) * (at - weakest) < 0 & !is.na(level)
  ifelse(hopeless, at, bid)
}

#' @export
curve_values.smooth_curve <- function(curve, bids, ranks) {
  step <- NextMethod()
  kept <- which(!is.na(step))
  value <- curve_quantile(curve, clamp(ranks[kept], ends(curve$rank)))
  # Smoothing can carry a value past its own bid, where the markup is tiny.
  value <- -without_loss(-value, -bids[kept], curve$auction)
  replace(step, kept, clamp(value, curve$support))
}

#' @export
reshape_curve.smooth_curve <- function(shape, steps) {
  with_smoother(steps, shape$smoother)
}

#' @export
debias_curve.smooth_curve <- function(curve) {
  curve$smoother$debiased <- TRUE
  curve
}

# nolint end
