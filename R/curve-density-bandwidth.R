# The density's bandwidth, by the method of curve-bandwidth.R.

# The bandwidth, which is linear between the values `at`.
value_bandwidth <- function(curve, bw) {
  if (identical(bw, "plugin") && has_body(curve)) {
    plan <- plugin_value_bandwidth(curve$core, curve$pilot, curve$smoother)
    at <- core_quantile(curve, plan$level)
    distinct <- c(diff(at) > 0, TRUE)
    at <- at[distinct]
    h <- limit_change(at - at[1], plan$bandwidth[distinct], 2)
    return(list(at = at, bandwidth = h, fixed = FALSE))
  }
  if (!is.numeric(bw)) {
    size <- diff(curve$edge)
    spread <- sqrt(
      sum(size * (curve$value - step_mean(curve))^2) / (sum(size) - 1)
    )
    bw <- 1.06 * max(spread, 1e-3 * diff(bid_range(curve))) * curve$n^(-1 / 7)
  }
  list(at = c(0, 1), bandwidth = c(bw, bw), fixed = TRUE)
}

# What the density estimate at each row of `windows` (value, bandwidth) comes to
# under the pilot, and its weights on the quantile function. These allow for the
# ends of the support being estimated, by the quantile `smoother`.
density_weights <- function(pilot, smoother, windows, degree) {
  parts <- cpp_density_weights(
    pilot$rank, pilot$value, windows, smoother$power, degree
  )
  on_ends <- rank_weights(pilot, smoother, ends(pilot$rank))
  height <- ends(diff(pilot$rank) / diff(pilot$value))
  parts$weights <- parts$weights +
    on_ends %*% (c(1, -1) * height * parts$at_ends)
  parts
}

# The density's bandwidth at some levels.
plugin_value_bandwidth <- function(curve, pilot, smoother) {
  index <- c(1, 3, seq(6, pilot_cells - 4, by = 5), pilot_cells + c(-1, 1))
  value <- pilot$value[index]
  height <- 1 / pilot_gain(pilot)[index]
  widest <- 0.6 * diff(ends(pilot$value))
  narrowest <- pmin.int(0.02 * diff(ends(pilot$rank)) / height, widest / 4)
  share <- seq(0, 1, length.out = 22)
  h <- exp(outer(1 - share, log(narrowest)) + share * log(widest))
  parts <- density_weights(
    pilot, smoother, cbind(rep(value, each = length(share)), c(h)), 1L
  )
  error <- list(
    bias = parts$expected - rep(height, each = length(share)),
    variance = cpp_influence(pilot, curve$auction, parts$weights)$variance /
      curve$n
  )
  h <- h[best_rows(window_risk(error, length(share)))]
  # Neighbouring levels share out the noise in the pilot's curvature.
  inner <- seq_along(h)[-ends(seq_along(h))]
  for (pass in 1:6) {
    h[inner] <- h[inner - 1]^0.25 * h[inner]^0.5 * h[inner + 1]^0.25
  }
  list(level = pilot$rank[index], bandwidth = h)
}
