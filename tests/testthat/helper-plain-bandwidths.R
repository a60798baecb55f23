# The search for the quantile's bandwidths in plain R, with the weights of every
# window on every cell.

anchored_ends <- function(curve) {
  abs(ends(curve$edge) / curve$n - curve$auction$anchor) < 0.01 &
    0:1 == curve$auction$anchor
}

rank_window_error <- function(curve, pilot, windows, power) {
  weights <- cpp_rank_weights(pilot$rank, windows, power, FALSE)
  cell_value <- (pilot$value[-1] + pilot$value[-length(pilot$value)]) / 2
  truth <- interpolate(pilot$rank, pilot$value, windows[, 1])
  list(
    bias = drop(crossprod(weights, cell_value)) - truth,
    variance = cpp_influence(pilot, weights)$variance / curve$n
  )
}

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

limit_change <- function(x, h, rate) {
  pmin.int(
    cummin(h - rate * x) + rate * x,
    rev(cummin(rev(h + rate * x))) - rate * x
  )
}

# nolint start: object_usage_linter.
plain_bandwidths <- function(curve, pilot, power) {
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
# nolint end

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

end_on_window <- function(plan, centre, reach, side) {
  distance <- c(1, -1)[side] * (plan$knot - centre)
  keep <- distance > 1e-9
  h <- pmax.int(pmin.int(plan$bandwidth, reach + distance), reach - distance)
  knot <- c(plan$knot[keep], centre)
  list(knot = sort(knot), bandwidth = c(h[keep], reach)[order(knot)])
}
