# A curve that is linear between the bid and value quantiles at some levels.
# Sorting them undoes any crossing. Fine steps serve whatever works on steps.

path_curve <- function(levels, bid, value, like) {
  path <- list(
    level = levels, bid = sort.int(bid, method = "quick"),
    value = sort.int(value, method = "quick")
  )
  rank <- seq(levels[1], last(levels), length.out = 401)
  edge <- sample_rank(like$auction, rank) * like$n
  bids <- interpolate(levels, path$bid, rank)
  steps <- list(
    n = like$n, edge = edge,
    value = interpolate(levels, path$value, midpoints(rank)),
    bid_low = bids[-401], bid_high = bids[-1],
    sketch = list(position = edge + 0.5, bid = bids)
  )
  curve <- step_curve(steps, like$auction, like$support, "path_curve")
  curve$rank <- rank
  curve$path <- path
  curve$size <- like$n
  curve
}

# nolint start: object_name_linter.

#' @export
curve_values.path_curve <- function(curve, bids, ranks) {
  path <- curve$path
  at_least_bid(interpolate(path$bid, path$value, bids), bids, curve)
}

# nolint end

path_density <- function(path, at) {
  value <- path$value
  rise <- diff(value)
  density <- interpolate(
    (value[-1] - rise / 2)[rise > 0], (diff(path$level) / rise)[rise > 0], at
  )
  replace(density, at < value[1] | at > last(value), 0)
}

# A step is right to first order only, and its square would swamp the error of
# a well-determined answer. So answers are linear in it: they take this part of
# the step, and full_step() scales the change up.
nudge <- 1e-3

full_step <- function(own, nudged) {
  own + (nudged - own) / nudge
}
