# The kernel-smoothed quantile function: Luo and Wan's equation (4), corrected
# near the ends. It has the fields of its step curve, and `core`, the steps that
# are smoothed; any others hold extreme bids, and stay as they are.

smooth_curve <- function(curve, options) UseMethod("smooth_curve")

plugin_curve <- function(curve, power = 3L) {
  smooth_curve(curve, list(bw = "plugin", power = power))
}

#' @export
smooth_curve.step_curve <- function(curve, options) {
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
  curve$core <- coarsen_steps(core_steps(curve, smoother$fences))
  curve$smoother <- smoother
  class(curve) <- c("smooth_curve", class(curve))
  curve
}

# An estimator with a step for every bid would make smoothing quadratic in their
# number. Beyond 10,000 steps, neighbours are averaged in runs.
coarsen_steps <- function(curve) {
  count <- length(curve$value)
  if (count <= 10000) {
    return(curve)
  }
  # Runs are shortest at the ends, where values change fastest.
  edge <- unique(round(count * (1 - cospi(0:4000 / 4000)) / 2)) + 1
  run <- rep.int(seq_len(length(edge) - 1), diff(edge))
  mass <- diff(curve$rank)
  for (name in c("value", "raw")) {
    mean <- c(rowsum(mass * curve[[name]], run)) / diff(curve$rank[edge])
    curve[[name]] <- cummax(mean)
  }
  curve$bid_low <- curve$bid_low[edge[-length(edge)]]
  curve$bid_high <- curve$bid_high[edge[-1] - 1]
  curve$edge <- curve$edge[edge]
  curve$rank <- curve$rank[edge]
  curve
}

# Bounds that keep the smoothed core between the steps on either side of it.
core_bounds <- function(curve) {
  beside <- findInterval(ends(curve$core$edge), curve$edge) - 1:0
  inside <- beside >= 1 & beside <= length(curve$value)
  replace(curve$support, inside, curve$value[beside[inside]])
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
  ranks <- value_rank(curve$auction, ranks[kept])
  value <- curve_quantile(curve, clamp(ranks, ends(curve$rank)))
  replace(step, kept, at_least_bid(value, bids[kept], curve))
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
