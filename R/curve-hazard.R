# The curve of a hazard-rate game. It has a step for each bid, and answers from
# its `path`, which curve-hazard-path.R describes. With a `cost` function the
# path holds marginal costs, and the rest holds types.

# `path` is signed as in a sale.
hazard_curve <- function(sorted, path, auction, fit) {
  value <- if (markup_sign(auction) > 0) path$value else cpp_mirror(path$value)
  path$value <- NULL
  poll()
  kept <- cpp_kept_bids(sorted, fit$trim)
  own <- function(x) some_rows(x, kept[1]:kept[2])
  bids <- own(sorted)
  steps <- list(
    n = length(sorted), edge = as.double((kept[1] - 1):kept[2]),
    value = own(value), bid_low = bids, bid_high = bids,
    sketch = cpp_sketch(sorted, kept[1], kept[2]), cost = fit[["cost"]]
  )
  steps$value <- cost_types(steps$cost, steps$value)
  poll()
  levels <- cpp_even_levels(steps$n)
  poll()
  share <- some_rows(levels, kept[1]:(kept[2] + 1))
  curve <- step_curve(steps, auction, fit$support, "hazard_curve", share)
  poll()
  path$rank <- path$rank %||% levels
  curve$path <- path
  curve
}

# The `level` and `density` at the types `at`.
hazard_at <- function(curve, at, before) {
  signed <- markup_sign(curve$auction) * marginal_costs(curve$cost, at)
  point <- path_at_type(curve$path, signed, before)
  point$level <- abs(curve$auction$anchor - point$level)
  point$hidden <- in_trimmed_tail(curve, at, hazard_range(curve))
  point
}

hazard_range <- function(curve) {
  curve_quantile(curve, ends(curve$rank))
}

# nolint start: object_name_linter.

#' @export
curve_quantile.hazard_curve <- function(curve, probs) {
  point <- path_at_level(curve$path, abs(probs - curve$auction$anchor))
  type <- cost_types(curve$cost, markup_sign(curve$auction) * point$type)
  replace(clamp(type, curve$support), outside_ranks(curve, probs), NA)
}

#' @export
curve_cdf.hazard_curve <- function(curve, at) {
  point <- hazard_at(curve, at, before = markup_sign(curve$auction) < 0)
  point$level[at < curve$support[1]] <- 0
  point$level[at >= curve$support[2]] <- 1
  replace(point$level, point$hidden, NA)
}

#' @export
curve_density.hazard_curve <- function(curve, at) {
  point <- hazard_at(curve, at, before = TRUE)
  density <- point$density * (at >= curve$support[1] & at <= curve$support[2])
  inside <- which(density > 0)
  density[inside] <- density[inside] * cost_slopes(curve$cost, at[inside])
  replace(density, point$hidden, NA)
}

#' @export
curve_bid.hazard_curve <- function(curve, at) {
  range <- hazard_range(curve)
  bid <- curve$bid_low[step_at(curve, hazard_at(curve, at, TRUE)$level)]
  replace(bid, at < range[1] | at > range[2], NA)
}

#' @export
curve_markup.hazard_curve <- function(curve, bids, values) {
  curve$auction$markup_sign * (marginal_costs(curve$cost, values) - bids)
}

# The estimate is continuous as it stands, and its density has no bandwidth.
#' @export
smooth_curve.hazard_curve <- function(curve, options) curve

#' @export
density_curve.hazard_curve <- function(curve, options) curve

# nolint end
