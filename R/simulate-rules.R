# Equilibrium bids under a reserve price, risk aversion, or an unknown number of
# rivals. Each comes down to equilibrium_bids().

ruled_bids <- function(ranks, value, bidders, quantile, rules, call) {
  if (rules$rivals == "unknown") {
    return(uncertain_bids(ranks, bidders, quantile, rules, call))
  }
  sign <- type_sign(rules$type)
  reserve <- rules$reserve
  faced <- if (is.null(reserve)) {
    quantile
  } else {
    function(probs) sign * pmax(sign * quantile(probs), sign * reserve)
  }
  poll()
  bid <- numeric(length(ranks))
  for (rows in split(seq_along(ranks), bidders)) {
    poll()
    rivals <- (bidders[rows[1]] - 1) / (1 - rules$crra)
    bid[rows] <- equilibrium_bids(ranks[rows], rivals, faced, rules$type, call)
  }
  if (is.null(reserve)) {
    return(bid)
  }
  bid <- sign * pmax(sign * bid, sign * reserve)
  replace(bid, sign * (value - reserve) < 0, NA)
}

# Ranks are relabelled so that the chance of winning is a power of the label, as
# it is against a known number of rivals.
uncertain_bids <- function(ranks, bidders, quantile, rules, call) {
  auction <- with_beliefs(auction_model(rules$type, NA, rules$crra), bidders)
  relabel <- function(distance) {
    distance * horner(auction$beliefs, distance)^(1 / auction$fewest)
  }
  relabelled <- function(probs) {
    label <- abs(probs - auction$anchor)
    # Relabelling shrinks a distance, and by a known factor at most.
    low <- label
    high <- pmin(1, label / auction$beliefs[1]^(1 / auction$fewest))
    for (halving in 1:60) {
      middle <- (low + high) / 2
      above <- relabel(middle) > label
      high[above] <- middle[above]
      low[!above] <- middle[!above]
    }
    quantile(abs(auction$anchor - low))
  }
  labels <- abs(auction$anchor - pmin(relabel(abs(ranks - auction$anchor)), 1))
  equilibrium_bids(
    labels, auction$fewest * auction$rivals, relabelled, rules$type, call
  )
}
