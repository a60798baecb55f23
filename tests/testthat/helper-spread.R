# Exact equilibrium bids among 2 to 5 bidders, whose private parts are uniform
# over a width of 50 times each auction's `spread`. They are added to a `level`
# that all bidders see. Their surplus with n bidders is that width over n + 1.
spread_auctions <- function(spread, type = "procurement",
                            level = stats::rnorm(length(spread), 1000, 15),
                            bidders = sample(2:5, length(spread), TRUE)) {
  auction <- rep(seq_along(spread), bidders)
  own <- stats::runif(length(auction), -30, 20)
  place <- function(x) {
    level[auction] + (if (type == "sale") -1 else 1) * spread[auction] * x
  }
  data.frame(
    auction, bidders = bidders[auction], spread = spread[auction],
    value = place(own), bid = place(own + (20 - own) / bidders[auction])
  )
}

# The mean winning bid of each bidder count.
mean_prices <- function(data, type = "procurement") {
  best <- if (type == "sale") max else min
  won <- stats::aggregate(bid ~ auction + bidders, data, best)
  c(unname(tapply(won$bid, won$bidders, mean)))
}
