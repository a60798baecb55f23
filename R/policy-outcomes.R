# Equilibrium outcomes in a market, which policy-market.R describes.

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
#
# The smooth curve says best how outcomes change with the reserve, but with no
# new reserve the raw steps are free of its bias. Their difference there is
# added in proportion to the chance of an award.
market_outcomes <- function(market, auction, reserve, outside) {
  if (!is.null(market$nodes)) {
    return(mixed_outcomes(market, auction, reserve, outside))
  }
  if (is.null(market$raw)) {
    return(step_outcomes(market, auction, reserve, outside))
  }
  least <- least_reserve(market)
  result <- step_outcomes(market, auction, c(least, reserve), outside)
  gap <- step_outcomes(market$raw, auction, least, outside) - result[1, ]
  gap[!is.finite(gap)] <- 0
  take_rows(result, -1) + outer(result[-1, 1] / result[1, 1], drop(gap))
}

step_outcomes <- function(market, auction, reserve, outside) {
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
  market <- market$centre %||% market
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
  # With heterogeneity, values have no end for a reserve to stop at.
  idle <- !is.null(market$nodes) &&
    market_outcomes(market, auction, reserve, outside)[[1]] > 1 - 1e-6
  list(reserve = reserve, corner = reserve %in% bounds || idle)
}
