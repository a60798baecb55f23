# The kernel-smoothed quantile function: Luo and Wan's equation (4), corrected
# near the ends. It has the fields of its step curve, and its `smoother`, which
# is as in the C++ Smoother. The plug-in rule leaves its `pilot` too.

# As the core's Kernel takes them.
kernel_powers <- c(
  triweight = 3L, epanechnikov = 1L, biweight = 2L, gaussian = -1L
)

is_gaussian <- function(power) power < 0

# Rules for a bandwidth take the triweight in place of the Gaussian kernel. Its
# half-width is this many times the standard deviation that smooths as much
# (Marron and Nolan 1988).
compact_power <- function(power) if (is_gaussian(power)) 3L else power
compact_ratio <- function(power) if (is_gaussian(power)) 2.978 else 1

# `bw` and `kernel` as a user gives them, checked. The Gaussian kernel is for
# amounts of money, and is refused for whatever else is `smoothed`.
smoothing_options <- function(bw, kernel, call, smoothed = NULL) {
  rule <- rlang::is_string(bw) && bw %in% c("plugin", "paper")
  if (!rule && !(is_number(bw) && bw > 0)) {
    stop_argument(bw, 'a positive number, "plugin" or "paper"', "bw", call)
  }
  kernel <- rlang::arg_match(kernel, names(kernel_powers), error_call = call)
  refuse_if(kernel == "gaussian" && !is.null(smoothed), call,
    "The Gaussian {.arg kernel} is for densities of bids and values. This call
     smooths over {smoothed}.",
    i = "Use {.or {.val {utils::head(names(kernel_powers), -1)}}}."
  )
  list(bw = bw, power = kernel_powers[[kernel]])
}

smooth_curve <- function(curve, options) UseMethod("smooth_curve")

plugin_curve <- function(curve, power = 3L) {
  smooth_curve(curve, list(bw = "plugin", power = power))
}

#' @export
smooth_curve.step_curve <- function(curve, options) {
  plugin <- identical(options$bw, "plugin")
  power <- compact_power(options$power)
  fences <- if (plugin) bid_fences(curve) else c(-Inf, Inf)
  core <- core_steps(curve, fences)
  pilot <- if (plugin) pilot_curve(core)
  plan <- if (plugin) {
    cpp_plugin_smoother(core, pilot, power)
  } else if (identical(options$bw, "paper")) {
    cpp_fixed_smoother(core, 1.06 * sqrt(1 / 12) * curve$n^(-1 / 5))
  } else {
    cpp_fixed_smoother(core, options$bw)
  }
  curve$pilot <- pilot
  settings <- list(power = power, debiased = FALSE, fences = fences)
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
