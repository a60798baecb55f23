# What a fitted distribution of values would bring under other rules.
#
# A market is a step distribution turned to face as in a sale: `value` rises,
# and is the cost's negative in procurement; step i covers the `distance`s i to
# i + 1 from the rank that never wins. All integrals are exact over the steps.
# `entry` says which types a reserve price keeps out. A smoothed market has fine
# steps along the smooth curve, and keeps the estimator's own as `raw`.

as_market <- function(curve, bids, smoother = NULL, unseen = 0, steep = NULL) {
  if (inherits(curve, "ml_curve")) {
    return(ml_market(curve))
  }
  steps <- whole_steps(curve, bids, unseen, steep)
  # Each step is a vertical line in the plot of ranks against values.
  entry <- list(
    value = rep(steps$value, each = 2),
    rank = rep(steps$rank, each = 2)[-c(1, 2 * length(steps$rank))]
  )
  raw <- faced_market(steps, entry, curve$auction)
  if (is.null(smoother)) {
    return(raw)
  }
  smooth <- with_smoother(without_weakest(curve, unseen), smoother)
  entry <- ramp_entry(smooth_entry(entry, smooth), smooth)
  wide <- which(diff(entry$rank) > 0)
  steps <- list(
    rank = c(entry$rank[1], entry$rank[wide + 1]),
    value = (entry$value[wide] + entry$value[wide + 1]) / 2
  )
  c(faced_market(steps, entry, curve$auction), list(raw = raw))
}

faced_market <- function(steps, entry, auction) {
  sign <- markup_sign(auction)
  face <- if (sign > 0) identity else rev
  faced <- function(x) {
    list(
      value = cummax(sign * face(x$value)),
      distance = face(abs(x$rank - auction$anchor))
    )
  }
  c(faced(steps), list(sign = sign, auction = auction, entry = faced(entry)))
}

# Steps for all the types that bid. Tails that a kernel estimator trimmed come
# from the integrated quantile, and any others from fill_tails().
whole_steps <- function(curve, bids, unseen, steep) {
  if (inherits(curve, "ms_curve")) {
    curve <- clear_of_ends(curve)
  }
  rank <- curve$rank
  value <- curve$value
  outer_bids <- bid_range(curve)
  if (!is.null(curve$untrimmed)) {
    tails <- minorant_steps(bids, curve, curve$untrimmed)
    fill <- clamp(tails$value, curve$support)
    low <- which(tails$rank[-length(tails$rank)] < rank[1])
    high <- which(tails$rank[-1] > last(rank))
    rank <- c(tails$rank[low], rank, tails$rank[high + 1])
    value <- c(pmin(fill[low], value[1]), value, pmax(fill[high], last(value)))
    outer_bids <- bid_range(tails)
  }
  anchor <- curve$auction$anchor
  sign <- markup_sign(curve$auction)
  face <- if (sign > 0) identity else rev
  steps <- list(distance = face(abs(rank - anchor)), value = sign * face(value))
  steps <- fill_tails(steps, sign * face(outer_bids)[1], curve, unseen, steep)
  list(
    rank = face(abs(anchor - steps$distance)), value = sign * face(steps$value)
  )
}

# Within a bandwidth of the extreme bids, an uncorrected kernel density is up to
# half too low and the markups twice too high. Those steps count as lost.
clear_of_ends <- function(curve) {
  clear <- ends(curve$sorted) + c(1, -1) * curve$bandwidth
  keep <- which(curve$bid_low >= clear[1] & curve$bid_high <= clear[2])
  if (length(keep) < 2) {
    return(curve)
  }
  curve$untrimmed <- ends(curve$edge)
  some_steps(curve, keep)
}

smooth_entry <- function(entry, curve) {
  core <- ends(curve$core$rank)
  knots <- seq(core[1], core[2], length.out = 401)
  rank <- seq(core[1], core[2], length.out = 1201)
  rank[1201] <- core[2]
  # Debiasing can overshoot at an end of a small sample. Sorting moves that to
  # where it belongs; a running maximum would hand it to all stronger types.
  value <- interpolate(knots, sort(core_quantile(curve, knots)), rank)
  # The first and last points stay, in case the ends were trimmed.
  low <- c(1, which(entry$rank < core[1] + rank_fuzz))
  high <- c(which(entry$rank > core[2] - rank_fuzz), length(entry$rank))
  below <- entry$value[low] < curve$core$value[1]
  above <- entry$value[high] > last(curve$core$value)
  list(
    rank = c(
      pmin(entry$rank[low], core[1]), rank, pmax(entry$rank[high], core[2])
    ),
    value = c(
      ifelse(below, entry$value[low], value[1]), value,
      ifelse(above, entry$value[high], last(value))
    )
  )
}

# Weak types that were filled in rise straight to the smooth curve. Any jump
# among them would pass for a best reserve.
ramp_entry <- function(entry, curve) {
  anchor <- curve$auction$anchor
  distance <- abs(entry$rank - anchor)
  from <- min(abs(ends(curve$rank) - anchor))
  filled <- which(distance < from + rank_fuzz)
  if (from > min(distance) + rank_fuzz) {
    line <- if (anchor == 0) ends(filled) else rev(ends(filled))
    entry$value[filled] <- interpolate(
      distance[line], entry$value[line], distance[filled]
    )
  }
  entry
}

# A reserve price's effect rests on the density, which needs a wider window than
# the quantile. The debiased smoother can take one: its best bandwidth shrinks
# as n^(-1/9) in place of n^(-1/5).
reserve_smoother <- function(curve) {
  smoother <- curve$smoother
  smoother$debiased <- TRUE
  knot <- smoother$knot
  h <- smoother$bandwidth
  room <- pmin(knot - (knot - h)[1], last(knot + h) - knot)
  wide <- max(1, 0.85 * curve$n^(4 / 45)) * h
  smoother$bandwidth <- limit_change(knot, pmin(wide, room), 1)
  smoother
}

# The share of types whose values are below each `reserve`.
kept_out <- function(market, reserve) {
  entry <- market$entry
  size <- length(entry$value)
  i <- findInterval(reserve, entry$value, left.open = TRUE)
  j <- clamp(i, c(1, size - 1))
  along <- (reserve - entry$value[j]) / (entry$value[j + 1] - entry$value[j])
  along[i == 0] <- 0
  along[i == size] <- 1
  entry$distance[j] + along * (entry$distance[j + 1] - entry$distance[j])
}
