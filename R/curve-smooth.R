# The kernel-smoothed quantile function: Luo and Wan's equation (4), corrected
# near the ends. It has the fields of its step curve, and its `smoother`, which
# is as in the C++ Smoother. The plug-in rule leaves its `pilot` too.

kernel_powers <- c(triweight = 3L, epanechnikov = 1L, biweight = 2L)

# `bw` and `kernel` as a user gives them, checked.
smoothing_options <- function(bw, kernel, call) {
  rule <- rlang::is_string(bw) && bw %in% c("plugin", "paper")
  if (!rule && !(is_number(bw) && bw > 0)) {
    stop_argument(bw, 'a positive number, "plugin" or "paper"', "bw", call)
  }
  kernel <- rlang::arg_match(kernel, names(kernel_powers), error_call = call)
  list(bw = bw, power = kernel_powers[[kernel]])
}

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
    cpp_plugin_smoother(core, pilot, options$power)
  } else if (identical(options$bw, "paper")) {
    cpp_fixed_smoother(core, 1.06 * sqrt(1 / 12) * curve$n^(-1 / 5))
  } else {
    cpp_fixed_smoother(core, options$bw)
  }
  curve$pilot <- pilot
  settings <- list(power = options$power, debiased = FALSE, fences = fences)
  with_smoother(curve, c(plan, settings))
}

with_smoother <- function(curve, smoother) {
  curve$smoother <- smoother
  class(curve) <- c("smooth_curve", class(curve))
  curve
}

# nolint start: object_name_linter.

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
