# The density of values: a kernel estimate from the pseudo-values, corrected at
# the ends of the support. Those ends come from the smoothed quantile, since the
# most extreme pseudo-value is not consistent.

density_curve <- function(curve, options) UseMethod("density_curve")
curve_density <- function(curve, at) UseMethod("curve_density")

#' @export
density_curve.step_curve <- function(curve, options) {
  # The weakest winner stands for all the types below it, which are no atom.
  curve$unseen <- curve$unseen %||% weak_share(curve, unseen_winners)
  curve <- without_weakest(curve, curve$unseen)
  curve <- with_body(plugin_curve(curve, options$power))
  curve$window <- value_bandwidth(curve, options$bw)
  curve$window$debiased <- FALSE
  curve$window$plain <- curve$window$fixed && isTRUE(curve$as_published)
  corrected <- has_body(curve) && !curve$window$plain
  curve$window$mass <- if (corrected) mass_correction(curve) else 0
  curve
}

with_body <- function(curve) {
  curve$body <- density_body(curve)
  curve$ends <- core_quantile(curve, ends(curve$core$rank))
  class(curve) <- c("density_curve", class(curve))
  curve
}

# nolint start: object_name_linter.

#' @export
reshape_curve.density_curve <- function(shape, steps) {
  steps <- without_weakest(steps, shape$unseen)
  curve <- with_body(reshape_curve.smooth_curve(shape, steps))
  curve$window <- shape$window
  if (is_rescaled(curve)) {
    rule <- mass_rule(curve)
    mass <- sum(rule$weight * body_density(curve, rule$at))
    curve$window$mass <- log(diff(ends(curve$body$rank)) / max(mass, 1e-300))
  }
  curve
}

#' @export
debias_curve.density_curve <- function(curve) {
  if (has_body(curve) && !is.null(curve$pilot)) {
    curve$window <- c(debiased_bandwidth(curve), debiased = TRUE, mass = 0)
  }
  curve
}

# nolint end

# The steps that form a continuous distribution: neither extreme nor clipped.
density_body <- function(curve) {
  keep <- which(
    curve$core$raw >= curve$support[1] & curve$core$raw <= curve$support[2]
  )
  if (length(keep) > 0) some_steps(curve$core, keep)
}

has_body <- function(curve) {
  !is.null(curve$body) && curve$ends[1] < curve$ends[2]
}

density_windows <- function(curve, at) {
  cbind(at, interpolate(curve$window$at, curve$window$bandwidth, at))
}

body_density <- function(curve, at) {
  cpp_density(
    curve$body, curve$ends, density_windows(curve, at), curve$smoother$power,
    curve$window$debiased
  )
}

# Where mass is added or taken so that the density integrates to one. With one
# bandwidth only the ends are off, and the rest stays the paper's estimator.
mass_taper <- function(curve, at) {
  if (!curve$window$fixed) {
    return(rep(1, length(at)))
  }
  h <- curve$window$bandwidth[1]
  pmax.int(1 - pmin.int(at - curve$ends[1], curve$ends[2] - at) / h, 0)^2
}

# The c for which density * exp(c * taper) has the mass of the body.
mass_correction <- function(curve) {
  window <- curve$window
  h <- window$bandwidth[1]
  zones <- outer(c(1, -1), h * 0:16 / 16) + curve$ends
  breaks <- c(seq(curve$ends[1], curve$ends[2], length.out = 65), zones)
  breaks <- clamp(c(breaks, if (!window$fixed) window$at), curve$ends)
  rule <- gauss_rule(sort(unique(breaks)))
  taper <- mass_taper(curve, rule$at)
  mass <- (rule$weight * body_density(curve, rule$at))[taper > 0]
  taper <- taper[taper > 0]
  target <- diff(ends(curve$body$rank)) - interior_mass(curve)
  if (sum(mass) <= 0 || target <= 0) {
    return(0)
  }
  gap <- function(c) log(sum(mass * exp(c * taper)) / target)
  stats::uniroot(gap, c(-1, 1), extendInt = "upX", tol = 1e-10)$root
}

# Whether that correction scales the whole density. It then belongs in the
# standard error: under a wide window, it can be most of the noise.
is_rescaled <- function(curve) {
  has_body(curve) && !curve$window$fixed && !curve$window$debiased
}

# A rough quadrature, which is enough to show how the mass varies.
mass_rule <- function(curve) {
  breaks <- unique(sort(clamp(c(curve$ends, curve$window$at), curve$ends)))
  list(at = midpoints(breaks), weight = diff(breaks))
}

# The exact mass of the plain kernel estimate where the taper is zero.
interior_mass <- function(curve) {
  h <- curve$window$bandwidth[1]
  zone <- curve$ends + c(h, -h)
  if (!curve$window$fixed || zone[1] >= zone[2]) {
    return(0)
  }
  value <- clamp(curve$body$value, curve$ends)
  below <- function(x) kernel_cdf((x - value) / h, curve$smoother$power)
  sum(diff(curve$body$rank) * (below(zone[2]) - below(zone[1])))
}

# These kernels are symmetric beta densities stretched over [-1, 1].
kernel_cdf <- function(t, power) {
  stats::pbeta((t + 1) / 2, power + 1, power + 1)
}

kernel_density <- function(t, power) {
  stats::dbeta((t + 1) / 2, power + 1, power + 1) / 2
}

# Three-point Gauss quadrature on each interval between `breaks`.
gauss_rule <- function(breaks) {
  half <- rep(diff(breaks) / 2, each = 3)
  list(
    at = rep(breaks[-1], each = 3) - half + half * sqrt(0.6) * c(-1, 0, 1),
    weight = half * c(5, 8, 5) / 9
  )
}

# Steps outside the body each get a plain kernel, cut off at `bounds` and scaled
# to keep its mass.
stray_density <- function(curve, at, bounds) {
  body <- if (has_body(curve)) ends(curve$body$edge) else c(0, 0)
  stray <- which(curve$edge[-1] <= body[1] | curve$edge[-1] > body[2])
  power <- curve$smoother$power
  density <- numeric(length(at))
  values <- clamp(curve$value[stray], bounds)
  masses <- rowsum(diff(curve$rank)[stray], match(values, unique(values)))
  for (i in seq_along(masses)) {
    value <- unique(values)[i]
    h <- density_windows(curve, value)[, 2]
    inside <- diff(kernel_cdf((bounds - value) / h, power))
    density <- density + kernel_density((at - value) / h, power) *
      masses[i] / (h * inside)
  }
  density * (at >= bounds[1] & at <= bounds[2])
}

#' @export
curve_density.density_curve <- function(curve, at) {
  if (isTRUE(curve$window$plain)) {
    windows <- density_windows(curve, clamp(at, c(-1e300, 1e300)))
    power <- curve$smoother$power
    return(cpp_density(curve, c(-Inf, Inf), windows, power, FALSE))
  }
  range <- curve_quantile(curve, ends(curve$rank))
  trimmed <- ends(curve$rank) != 0:1 & range[1] < range[2]
  density <- stray_density(curve, at, ifelse(trimmed, range, curve$support))
  if (has_body(curve)) {
    body <- body_density(curve, at)
    inside <- which(body != 0)
    body[inside] <- body[inside] *
      exp(curve$window$mass * mass_taper(curve, at[inside]))
    density <- density + body
  }
  replace(density, in_trimmed_tail(curve, at, range), NA)
}

density_ends <- function(curve) {
  if (has_body(curve)) curve$ends else ends(curve$value)
}
