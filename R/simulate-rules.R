# Equilibrium bids under a reserve price, risk aversion, or an unknown number of
# rivals. Each comes down to equilibrium_bids().

ruled_bids <- function(ranks, value, bidders, quantile, rules, call) {
  if (rules$rivals == "unknown") {
    return(uncertain_bids(ranks, bidders, quantile, rules, call))
  }
  sign <- type_sign(rules$type)
  reserve <- rules$reserve
  signed <- if (is.null(reserve)) {
    quantile
  } else {
    laxest <- min(sign * reserve)
    function(probs) sign * pmax(sign * quantile(probs), laxest)
  }
  poll()
  bid <- numeric(length(ranks))
  counts <- data.frame(bidders = unique(bidders))
  cells <- list(cell = match(bidders, counts$bidders), keys = counts)
  for (rows in split_cells(seq_along(ranks), cells)) {
    poll()
    rivals <- (bidders[rows[1]] - 1) / (1 - rules$crra)
    bids_at <- function(ranks) {
      equilibrium_bids(ranks, rivals, signed, rules$type, call)
    }
    bid[rows] <- bids_at(ranks[rows])
    poll()
    rows <- if (length(reserve) > 1) rows[sign * (value - reserve)[rows] >= 0]
    if (length(rows) > 0) {
      # A stricter reserve adds a part of what it adds to its weakest bidder.
      anchor <- (1 - sign) / 2
      own <- abs(ranks[rows] - anchor)
      out <- shares_kept_out(reserve[rows], quantile, sign)
      gap <- reserve[rows] - bids_at(abs(anchor - out))
      bid[rows] <- bid[rows] + gap * pmin(out / own, 1)^rivals
    }
  }
  if (is.null(reserve)) {
    return(bid)
  }
  bid <- sign * pmax(sign * bid, sign * reserve)
  replace(bid, sign * (value - reserve) < 0, NA)
}

# The share of types beyond each `reserve`, by bisection.
shares_kept_out <- function(reserve, quantile, sign) {
  distinct <- unique(reserve)
  share <- 0 * distinct
  for (step in 2^-(1:50)) {
    poll()
    value <- quantile(if (sign > 0) share + step else 1 - share - step)
    share <- share + step * (sign * value < sign * distinct)
  }
  pmax(share, 2^-50)[match(reserve, distinct)]
}

# Where each bidder in an ascending auction stops. `draws` are from
# draw_values().
last_bids <- function(draws, rules) {
  sign <- type_sign(rules$type)
  signed <- sign * draws$value
  reserve <- rep_len(sign * (rules$reserve %||% (-sign * Inf)), length(signed))
  order <- order(draws$auction, -sign * draws$rank)
  first <- which(!duplicated(draws$auction))
  winner <- order[first]
  price <- pmax(signed[order[first + 1]], reserve[winner])
  bid <- replace(signed, winner, price)
  sign * replace(bid, signed < reserve, NA)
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
