# What a fitted distribution of values would bring under other rules.
#
# A market is a step distribution turned to face as in a sale: `value` rises,
# and is the cost's negative in procurement; step i covers the `distance`s i to
# i + 1 from the rank that never wins. All integrals are exact over the steps.
# `entry` says which types a reserve price keeps out.

as_market <- function(curve, bids, smoother = NULL) {
  sign <- markup_sign(curve$auction)
  face <- if (sign > 0) identity else rev
  steps <- whole_steps(curve, bids)
  market <- list(
    sign = sign, auction = curve$auction, value = sign * face(steps$value),
    distance = face(abs(steps$rank - curve$auction$anchor))
  )
  # Each step is a vertical line in the plot of ranks against values.
  entry <- list(
    value = rep(steps$value, each = 2),
    rank = rep(steps$rank, each = 2)[-c(1, 2 * length(steps$rank))]
  )
  if (!is.null(smoother)) {
    entry <- smooth_entry(entry, with_smoother(curve, smoother))
  }
  market$entry <- list(
    value = cummax(sign * face(entry$value)),
    distance = face(abs(entry$rank - curve$auction$anchor))
  )
  market
}

# Steps for all the types that bid. Tails that a kernel estimator trimmed are
# filled in from the integrated quantile; those that `trim` removed are held at
# the nearest value.
whole_steps <- function(curve, bids) {
  rank <- curve$rank
  value <- curve$value
  if (!is.null(curve$untrimmed)) {
    tails <- minorant_steps(bids, curve, curve$untrimmed)
    fill <- clamp(tails$value, curve$support)
    low <- which(tails$rank[-length(tails$rank)] < rank[1])
    high <- which(tails$rank[-1] > last(rank))
    rank <- c(tails$rank[low], rank, tails$rank[high + 1])
    value <- c(pmin(fill[low], value[1]), value, pmax(fill[high], last(value)))
  }
  rank[ends(seq_along(rank))] <- value_rank(curve$auction, 0:1)
  list(rank = rank, value = value)
}

smooth_entry <- function(entry, curve) {
  core <- ends(curve$core$rank)
  rank <- seq(core[1], core[2], length.out = 401)
  value <- core_quantile(curve, rank)
  # The first and last points stay, in case the ends were trimmed.
  low <- c(1, which(entry$rank < core[1]))
  high <- c(which(entry$rank > core[2]), length(entry$rank))
  below <- entry$value[low] < curve$core$value[1]
  above <- entry$value[high] > last(curve$core$value)
  list(
    rank = c(entry$rank[low], rank, entry$rank[high]),
    value = c(
      ifelse(below, entry$value[low], value[1]), value,
      ifelse(above, entry$value[high], last(value))
    )
  )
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

# The market's rules with `bidders` bidders, or its own if that is NA.
rules_for <- function(market, bidders) {
  auction <- market$auction
  if (is.na(bidders)) auction else auction_model("sale", bidders, auction$crra)
}

# The chance that no bidder is further than `distance` from never winning, and
# its derivative.
all_below <- function(auction, distance, slope = FALSE) {
  if (length(auction$beliefs) == 0) {
    count <- auction$bidders
    return(if (slope) count * distance^(count - 1) else distance^count)
  }
  # Bidders meet large auctions more often than these occur.
  count <- auction$fewest + seq_along(auction$beliefs)
  chance <- prop.table(auction$beliefs / count)
  distance^(count[1] - slope) * horner(chance * count^slope, distance)
}

# What the winner can expect to keep of a unit jump in values at `distance`.
rent <- function(auction, distance) {
  if (length(auction$beliefs) > 0) {
    rule <- gauss_rule(0:16 / 16)
    from <- pmax(distance, 1e-300)
    at <- outer(from, rule$at, `^`)
    kept <- all_below(auction, at, slope = TRUE) *
      exp(log_win(auction, from) - log_win(auction, at))
    return(-log(from) * drop((kept * at) %*% rule$weight) * (distance > 0))
  }
  count <- auction$bidders
  k <- auction$rivals
  if (abs(count - k) < 1e-6) {
    return(-count * distance^k * log(pmax(distance, 1e-300)))
  }
  count * (distance^k - distance^count) / (count - k)
}

# Outcomes for each `reserve`, a row each; all amounts face as in a sale.
market_outcomes <- function(market, auction, reserve, outside) {
  edge <- market$distance
  value <- market$value
  steps <- length(value)
  out <- kept_out(market, reserve)
  i <- findInterval(out, edge, all.inside = TRUE)
  from_top <- function(x) c(rev(cumsum(rev(x))), 0)

  below <- all_below(auction, edge)
  unsold <- all_below(auction, out)
  welfare <- value[i] * (below[i + 1] - unsold) +
    from_top(value * diff(below))[i + 1]
  first <- rent(auction, out)
  surplus <- from_top(diff(value) * rent(auction, edge[-c(1, steps + 1)]))[i] +
    ifelse(first > 0, (value[i] - reserve) * first, 0)
  payment <- welfare - surplus
  cbind(
    prob_award = 1 - unsold, payment = payment, bidder_surplus = surplus,
    auctioneer_surplus = payment - outside * (1 - unsold)
  )
}

# The bid of each type `at`, which is NA for those that the reserve keeps out.
market_bids <- function(market, auction, reserve, at) {
  out <- kept_out(market, reserve)
  later <- market$distance > out
  edge <- c(out, market$distance[later])
  value <- market$value[later[-1]]
  if (length(value) == 0) {
    return(ifelse(at >= reserve, reserve, NA))
  }
  first <- if (out > 0 || auction$rivals == 0) reserve else value[1]
  start <- edge_bids(edge, value, first, auction)
  distance <- pmax(kept_out(market, at), out)
  i <- findInterval(distance, edge, all.inside = TRUE)
  bid <- step_bids(distance, edge[i], start[i], value[i], auction)
  ifelse(at >= reserve, pmax(pmin(bid, at), reserve), NA)
}

# The lowest reserve that the data can speak to.
least_reserve <- function(market) {
  market$sign * (market$auction$reserve %||% (-market$sign * Inf))
}

# The reserve that is best for the auctioneer, and whether it is a corner.
best_reserve <- function(market, auction, outside) {
  least <- least_reserve(market)
  surplus <- function(reserve) {
    market_outcomes(market, auction, reserve, outside)[, "auctioneer_surplus"]
  }
  reserves <- c(least[is.finite(least)], market$entry$value)
  reserves <- unique(pmax(reserves, least))
  bounds <- ends(reserves)
  for (round in 1:3) {
    best <- which.max(surplus(reserves))
    reserve <- reserves[best]
    around <- reserves[clamp(best + c(-1, 1), ends(seq_along(reserves)))]
    reserves <- sort(c(reserve, seq(around[1], around[2], length.out = 20)))
  }
  if (surplus(reserve) <= 0 && outside >= bounds[1]) {
    return(list(reserve = max(outside, bounds[2]), corner = TRUE))
  }
  list(reserve = reserve, corner = reserve %in% bounds)
}
