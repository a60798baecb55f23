# The density's bandwidth, by the method of curve-bandwidth.R.

# The bandwidth, which is linear between the values `at`.
value_bandwidth <- function(curve, bw) {
  if (identical(bw, "plugin") && has_body(curve)) {
    return(value_plan(curve, plugin_value_bandwidth(curve)))
  }
  if (!is.numeric(bw)) {
    mass <- diff(curve$rank) / diff(ends(curve$rank))
    squares <- sum(mass * (curve$value - sum(mass * curve$value))^2)
    spread <- sqrt(squares / (1 - 1 / count_kept(curve)))
    bw <- 1.06 * max(spread, 1e-3 * diff(bid_range(curve))) * curve$n^(-1 / 7)
  }
  if (bw > 1e6 * diff(bid_range(curve))) {
    cli::cli_abort(
      "{.arg bw} is over a million times the range of the bids.",
      call = NULL
    )
  }
  list(at = c(0, 1), bandwidth = c(bw, bw), fixed = TRUE)
}

# What the density estimate at each row of `windows` (value, bandwidth) comes to
# if the quantile function is `grid`, and its weights on that function. These
# allow for the ends of the support being estimated by the quantile `smoother`,
# at the levels `end_levels`, where the density is `height`.
density_weights <- function(grid, smoother, windows, degree, end_levels,
                            height) {
  parts <- cpp_density_weights(
    grid$rank, grid$value, windows, smoother$power, degree
  )
  parts$weights <- parts$weights + rank_weights(grid, smoother, end_levels) %*%
    (c(1, -1) * height * parts$at_ends)
  parts
}

# The pilot's levels at which bandwidths are chosen.
density_knots <- function() {
  c(1, 3, seq(6, pilot_cells - 4, by = 5), pilot_cells + c(-1, 1))
}

# Bandwidths `h` at the knots as a plan over the curve's own values.
value_plan <- function(curve, h) {
  # Neighbouring levels share out the noise in the pilot's curvature.
  inner <- seq_along(h)[-ends(seq_along(h))]
  for (pass in 1:6) {
    h[inner] <- h[inner - 1]^0.25 * h[inner]^0.5 * h[inner + 1]^0.25
  }
  at <- cummax(core_quantile(curve, curve$pilot$rank[density_knots()]))
  distinct <- c(diff(at) > 0, TRUE)
  at <- at[distinct]
  h <- limit_change(at - at[1], h[distinct], 2)
  list(at = at, bandwidth = h, fixed = FALSE)
}

# Bias and variance under the pilot of the local fit of `degree`, for a matrix
# `h` with a column of bandwidths for each knot.
value_window_error <- function(curve, h, degree) {
  pilot <- curve$pilot
  value <- rep(pilot$value[density_knots()], each = nrow(h))
  height <- 1 / pilot_gain(pilot)
  parts <- density_weights(
    pilot, curve$smoother, cbind(value, c(h)), degree, ends(pilot$rank),
    ends(height)
  )
  list(
    bias = parts$expected - rep(height[density_knots()], each = nrow(h)),
    variance = cpp_influence(pilot, parts$weights)$variance /
      curve$n
  )
}

plugin_value_bandwidth <- function(curve) {
  pilot <- curve$pilot
  widest <- 0.6 * diff(ends(pilot$value))
  narrowest <- pmin.int(
    0.02 * diff(ends(pilot$rank)) * pilot_gain(pilot)[density_knots()],
    widest / 4
  )
  share <- seq(0, 1, length.out = 22)
  h <- exp(outer(1 - share, log(narrowest)) + share * log(widest))
  h[best_rows(window_risk(value_window_error(curve, h, 1L), nrow(h)))]
}

# Intervals are centred on a local quadratic fit. At the estimate's own
# bandwidth that has twice the noise, so it takes a wider window wherever its
# bias stays small beside its standard error.
debiased_bandwidth <- function(curve) {
  at <- core_quantile(curve, curve$pilot$rank[density_knots()])
  h <- outer(seq(0.75, 1.35, by = 0.1), density_windows(curve, at)[, 2])
  error <- value_window_error(curve, h, 2L)
  error$bias <- 5 * error$bias
  value_plan(curve, h[best_rows(window_risk(error, nrow(h)))])
}
