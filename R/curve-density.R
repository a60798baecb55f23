# The density of values: a kernel estimate from the pseudo-values, corrected at
# the ends of the support. It is a smooth curve with a `window`, which is as in
# the C++ DensityPlan.

density_curve <- function(curve, options) UseMethod("density_curve")
curve_density <- function(curve, at) UseMethod("curve_density")

#' @export
density_curve.step_curve <- function(curve, options) {
  # The weakest winner stands for all the types below it, which are no atom.
  curve$unseen <- curve$unseen %||% weak_share(curve, unseen_winners)
  curve <- plugin_curve(without_weakest(curve, curve$unseen), options$power)
  window <- if (identical(options$bw, "plugin") && has_body(curve)) {
    density_bandwidths(curve, options$power, debiased = FALSE)
  } else {
    list(
      at = 0, bandwidth = fixed_value_bandwidth(curve, options$bw),
      fixed = TRUE, plain = isTRUE(curve$as_published)
    )
  }
  window$gaussian <- is_gaussian(options$power)
  with_window(curve, c(window, mass = 0), exact = TRUE)
}

# The plug-in bandwidths for the kernel of this `power`. The `debiased` ones
# start from those that the curve has.
density_bandwidths <- function(curve, power, debiased) {
  if (debiased) {
    curve$window$bandwidth <- curve$window$bandwidth * compact_ratio(power)
  }
  window <- cpp_density_bandwidths(curve, debiased)
  # A quantile regression has flattened the peaks that the pilot should find, so
  # its window would leave too much bias for an interval.
  narrowing <- if (debiased && inherits(curve, "aqr_curve")) 2 else 1
  window$bandwidth <- window$bandwidth / compact_ratio(power) / narrowing
  window
}

with_window <- function(curve, window, exact) {
  curve$window <- window
  class(curve) <- c("density_curve", class(curve))
  curve$window$mass <- cpp_density_mass(curve, exact)
  curve
}

fixed_value_bandwidth <- function(curve, bw) {
  if (!is.numeric(bw)) {
    mass <- diff(curve$rank) / diff(ends(curve$rank))
    squares <- sum(mass * (curve$value - sum(mass * curve$value))^2)
    spread <- sqrt(squares / (1 - 1 / count_kept(curve)))
    bw <- 1.06 * max(spread, 1e-3 * diff(bid_range(curve))) * curve$n^(-1 / 7)
  }
  if (bw > 1e6 * diff(bid_range(curve))) {
    refuse(NULL, "{.arg bw} is over a million times the range of the bids.")
  }
  as.double(bw)
}

# nolint start: object_name_linter.

#' @export
reshape_curve.density_curve <- function(shape, steps) {
  steps$unseen <- shape$unseen
  steps <- with_smoother(without_weakest(steps, shape$unseen), shape$smoother)
  with_window(steps, shape$window, exact = FALSE)
}

#' @export
debias_curve.density_curve <- function(curve) {
  if (has_body(curve)) {
    gaussian <- curve$window$gaussian
    power <- if (gaussian) kernel_powers[["gaussian"]] else curve$smoother$power
    curve$window <- c(
      density_bandwidths(curve, power, debiased = TRUE),
      debiased = TRUE, mass = 0, gaussian = gaussian
    )
  }
  curve
}

# nolint end

#' @export
curve_density.density_curve <- function(curve, at) {
  cpp_answer(curve, "density", as.double(at))
}

# Whether some steps of a smooth curve form a continuous distribution.
has_body <- function(curve) {
  inherits(curve, "smooth_curve") && length(cpp_density_ends(curve)) > 0
}

density_ends <- function(curve) {
  if (has_body(curve)) cpp_density_ends(curve) else ends(curve$value)
}

# These kernels are symmetric beta densities stretched over [-1, 1].
kernel_density <- function(t, power) {
  stats::dbeta((t + 1) / 2, power + 1, power + 1) / 2
}
