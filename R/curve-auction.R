# The rules under which a cell's bids were made, and what follows from them.
#
# The first-order condition is Q(a) = B(a) + lever(a) B'(a), with a lever of
# (a - anchor) / rivals. `anchor` is the rank that never wins: moving it from 0
# to 1 is the whole of the reflection from a sale to procurement. A rank's
# `distance` from it is the chance of beating one rival.
#
# * `crra` multiplies the rivals by 1 / (1 - crra).
# * `power` is the number of bidders if only winners are seen, and else 1.
# * `screened` is the share of types that a `reserve` price keeps out.
# * `beliefs`, if not empty, are the chances of facing `fewest`, `fewest` + 1,
#   ... rivals. `rivals` is then per rival.
auction_model <- function(type, bidders, crra = 0, power = 1) {
  list(
    bidders = bidders, crra = crra, rivals = (bidders - 1) / (1 - crra),
    anchor = if (type == "sale") 0 else 1, power = power, screened = 0,
    beliefs = numeric(), fewest = 1
  )
}

# `auction` for bidders who face each of the bidder `counts` as often as it is
# listed.
with_beliefs <- function(auction, counts) {
  auction$fewest <- min(counts) - 1
  auction$beliefs <- tabulate(counts - auction$fewest) / length(counts)
  auction$rivals <- 1 / (1 - auction$crra)
  auction
}

# Whether some of the rules were themselves estimated from the data.
has_estimated_rules <- function(auction) {
  !is.null(auction$reserve) || length(auction$beliefs) > 0
}

# 1 where values are above bids, and -1 where costs are below them.
markup_sign <- function(auction) {
  1 - 2 * auction$anchor
}

sees_all_types <- function(auction) {
  auction$power == 1 && auction$screened == 0
}

# The rank among all types of the bid that has `share` of observed bids below.
value_rank <- function(auction, share) {
  if (sees_all_types(auction)) {
    return(share)
  }
  hidden <- auction$screened^auction$power
  distance <- (hidden + (1 - hidden) * abs(share - auction$anchor))^
    (1 / auction$power)
  abs(auction$anchor - distance)
}

sample_rank <- function(auction, rank) {
  if (sees_all_types(auction)) {
    return(rank)
  }
  hidden <- auction$screened^auction$power
  share <- (abs(rank - auction$anchor)^auction$power - hidden) / (1 - hidden)
  abs(auction$anchor - pmax(share, 0))
}

# The derivative of sample_rank().
sampling_rate <- function(auction, rank) {
  auction$power * abs(rank - auction$anchor)^(auction$power - 1) /
    (1 - auction$screened^auction$power)
}

# The same first-order condition in the ranks of the observed bids, where it has
# the same form. This is what the C++ core takes.
sample_model <- function(auction) {
  hidden <- auction$screened^auction$power
  auction$anchor <- auction$anchor -
    markup_sign(auction) * hidden / (1 - hidden)
  auction$rivals <- auction$rivals / auction$power
  auction
}

rank_lever <- function(auction, rank) {
  lever <- (rank - auction$anchor) / auction$rivals
  if (length(auction$beliefs) == 0) {
    return(lever)
  }
  distance <- abs(rank - auction$anchor)
  rivals <- auction$fewest + seq_along(auction$beliefs) - 1
  lever * horner(auction$beliefs, distance) /
    horner(auction$beliefs * rivals, distance)
}

sample_lever <- function(auction, share) {
  rank_lever(sample_model(auction), share)
}

horner <- function(coef, x) {
  Reduce(function(sum, term) sum * x + term, rev(coef), 0)
}
