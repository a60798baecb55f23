# The types that a counterfactual needs and the data do not show: those that
# `trim` removed, and those too weak to appear among winning bids.
#
# `steps` here face as in a sale, with a `value` between each two `distance`s.
# `steep` scales the slope at which a tail continues; NULL is the estimate.

# `steps` over all the types that bid. `bid` is the bid at their first distance,
# and the weakest share `unseen` of types is not to be read from them.
fill_tails <- function(steps, bid, curve, unseen, steep) {
  auction <- curve$auction
  if (last(steps$distance) < 1 - rank_fuzz) {
    steps <- fill_strong(steps, steep %||% 0)
  }
  from <- max(steps$distance[1], unseen)
  hidden <- from > auction$screened + rank_fuzz && from < last(steps$distance)
  # Only a first-price bid says what the types below it are worth.
  if (hidden && !inherits(curve, "hazard_curve")) {
    steps <- fill_weak(steps, bid, from, curve, steep %||% 1)
  }
  steps$distance[ends(seq_along(steps$distance))] <- c(auction$screened, 1)
  steps
}

# The last step spikes, and must not stand for a whole tail. So the steps in the
# last 2% of ranks take their mean.
fill_strong <- function(steps, steep) {
  edge <- steps$distance
  width <- diff(ends(edge))
  near <- which(edge[-1] > last(edge) - 0.02 * width)
  # A lone step must keep its value exactly, or rounding would decide whether
  # smoothing takes the tail for an extreme one.
  top <- last(steps$value)
  level <- top + stats::weighted.mean(steps$value[near] - top, diff(edge)[near])
  slope <- mean_slope(steps, last(edge) - c(0.42, 0.02) * width)
  steps$value[near] <- level
  tail <- seq(last(edge), 1, length.out = if (steep > 0) 21 else 2)
  list(
    distance = c(edge, tail[-1]),
    value = c(steps$value, level + steep * slope * (midpoints(tail) - tail[1]))
  )
}

# A bid is a weighted mean of the values of weaker types. So the bid at `from`
# fixes the level of a line through those, and with it every later bid.
fill_weak <- function(steps, bid, from, curve, steep) {
  auction <- curve$auction
  sign <- markup_sign(auction)
  edge <- steps$distance
  lost <- which(edge < from)
  bid <- last(edge_bids(c(edge[lost], from), steps$value[lost], bid, auction))
  kept <- list(
    distance = c(from, edge[edge > from]), value = steps$value[edge[-1] > from]
  )
  tail <- seq(auction$screened, from, length.out = 21)
  win <- function(at) exp(log_win(auction, at) - log_win(auction, from))
  weight <- diff(win(tail))
  reserve <- sign * (auction$reserve %||% (-sign * Inf))
  level <- bid
  if (auction$screened > 0) {
    level <- reserve + (bid - reserve) / sum(weight)
    level <- min(level, max(kept$value[1], bid))
  }
  along <- midpoints(tail) - stats::weighted.mean(midpoints(tail), weight)
  lowest <- max(reserve, min(sign * curve$support))
  slope <- min(
    steep * mean_slope(kept, from + c(0, 0.5) * diff(ends(kept$distance))),
    max(level - lowest, 0) / -along[1]
  )
  list(
    distance = c(tail, kept$distance[-1]),
    value = join_rising(
      level + slope * along, kept$value, weight, diff(win(kept$distance))
    )
  )
}

# The slope between the mean values of the two halves of the distances `span`.
mean_slope <- function(steps, span) {
  area <- cumsum(c(0, (steps$value - steps$value[1]) * diff(steps$distance)))
  area <- interpolate(steps$distance, area, c(span[1], mean(span), span[2]))
  max(diff(area, differences = 2) / (diff(span) / 2)^2, 0)
}

# Two rising runs as one: where they overlap, they take their weighted mean.
join_rising <- function(low, high, low_weight, high_weight) {
  overlap <- last(low) - high[1]
  if (overlap <= 0) {
    return(c(low, high))
  }
  under <- which(high < last(low))
  weight <- pmin(high_weight[under], 1e100, na.rm = TRUE)
  excess <- function(share) {
    level <- share * overlap
    sum(low_weight * pmax(low - high[1] - level, 0)) -
      sum(weight * pmax(level - (high[under] - high[1]), 0))
  }
  level <- high[1] + overlap * stats::uniroot(excess, 0:1, tol = 1e-12)$root
  c(pmin(low, level), pmax(high, level))
}
