# Bandwidths. The plug-in rules minimize, level by level, the mean squared error
# that the smoother would have in a sample of this size if the pilot were true.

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

# Whether each end of the curve is (next to) the rank that never wins. There the
# step estimator is precise, and the window can shrink to nothing.
anchored_ends <- function(curve) {
  abs(ends(curve$edge) / curve$n - curve$auction$anchor) < 0.01 &
    0:1 == curve$auction$anchor
}

# The quantile's bandwidth `h` wherever it fits, as knots and bandwidths.
fixed_rank_bandwidth <- function(curve, h) {
  range <- ends(curve$rank)
  h <- min(h, diff(range) / 2)
  knot <- c(range[1], range[1] + h, max(range[1] + h, range[2] - h), range[2])
  anchored <- anchored_ends(curve)
  keep <- c(anchored[1], TRUE, TRUE, anchored[2])
  list(knot = knot[keep], bandwidth = c(0, h, h, 0)[keep])
}

# Squared bias and variance of the quantile smoother for each row of `windows`.
rank_window_error <- function(curve, pilot, windows, power) {
  weights <- cpp_rank_weights(pilot$rank, windows, power, FALSE)
  cell_value <- (pilot$value[-1] + pilot$value[-length(pilot$value)]) / 2
  truth <- interpolate(pilot$rank, pilot$value, windows[, 1])
  list(
    bias = drop(crossprod(weights, cell_value)) - truth,
    variance = cpp_influence(pilot, weights)$variance / curve$n
  )
}

# The risk of each bandwidth (a row each, increasing) at each level (a column).
# A wider window is never credited with less bias: that would be luck.
window_risk <- function(error, rows) {
  bias <- matrix(error$bias^2, rows)
  for (i in seq_len(rows)[-1]) {
    bias[i, ] <- pmax.int(bias[i, ], bias[i - 1, ])
  }
  bias + error$variance
}

best_rows <- function(risk) {
  cbind(max.col(-t(risk), "first"), seq_len(ncol(risk)))
}

# The largest function below `h` that changes by at most `rate` per unit of `x`.
limit_change <- function(x, h, rate) {
  pmin.int(
    cummin(h - rate * x) + rate * x,
    rev(cummin(rev(h + rate * x))) - rate * x
  )
}

plugin_rank_bandwidth <- function(curve, pilot, power) {
  range <- ends(curve$rank)
  width <- diff(range)
  anchored <- anchored_ends(curve)
  clear <- ifelse(
    anchored, range, kept_ranks(curve, 0:1 + c(1, -1) * end_margin(curve))
  )
  room <- function(level) {
    pmax.int(pmin.int(level - clear[1], clear[2] - level), 0)
  }
  level <- seq(range[1], range[2], length.out = 41)
  choices <- width * 0.5 * 1.2^(-21:0)
  h <- outer(choices, room(level), pmin.int)
  at <- rep(level, each = length(choices))
  risk <- window_risk(
    rank_window_error(curve, pilot, cbind(at, at, c(h)), power), nrow(h)
  )
  best <- best_rows(risk)
  h <- h[best]
  # The optimum soars where the curvature happens to vanish, so its neighbours
  # hold it down. Those that an end held down themselves have no say.
  h[h >= room(level)] <- width
  h <- pmin.int(limit_change(level, h, 0.5), room(level))

  plan <- list(knot = level, bandwidth = h)
  for (side in which(!anchored)) {
    reach <- choices[choices <= 0.2 * width]
    centre <- clear[side] + c(1, -1)[side] * reach
    near <- which(abs(level - range[side]) <= 0.21 * width)
    i <- end_window(curve, pilot, power, level[near], risk[best][near],
                        centre, reach, side)
    plan <- end_on_window(plan, centre[i], reach[i], side)
  }
  plan
}

# From which window the curve should run straight to its end `side`: the one
# with the least geometric mean risk over the levels near that end.
end_window <- function(curve, pilot, power, level, inner_risk, centre,
                           reach, side) {
  at <- rep(level, each = length(centre))
  windows <- cbind(at, centre, reach)
  error <- rank_window_error(curve, pilot, windows, power)
  risk <- window_risk(error, length(centre))
  inside <- c(1, -1)[side] * (at - centre) > 0
  risk[inside] <- rep(inner_risk, each = length(centre))[inside]
  which.min(rowSums(log(risk)))
}

# Ends a plan at `centre` with bandwidth `reach`. Neighbours give way so that
# the bandwidth never changes faster than the level.
end_on_window <- function(plan, centre, reach, side) {
  distance <- c(1, -1)[side] * (plan$knot - centre)
  keep <- distance > 1e-9
  h <- pmax.int(pmin.int(plan$bandwidth, reach + distance), reach - distance)
  knot <- c(plan$knot[keep], centre)
  list(knot = sort(knot), bandwidth = c(h[keep], reach)[order(knot)])
}

# The weights of the quantile `smoother` at each `level` on the pilot's cells.
rank_weights <- function(pilot, smoother, level) {
  centre <- clamp(level, ends(smoother$knot))
  h <- interpolate(smoother$knot, smoother$bandwidth, centre)
  cpp_rank_weights(
    pilot$rank, cbind(level, centre, h), smoother$power, smoother$debiased
  )
}
