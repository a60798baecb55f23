# The closing prices of ascending auctions, from a row each or from their bids.

# The bids with no firm's name. Those of one auction are taken for one firm's.
unnamed_rows <- function(input, label, seats) {
  which(is.na(seats) & !is.na(label) & !is.na(input$bid))
}

# That rule is for a few stray rows.
check_unnamed <- function(input, unnamed, outside, call) {
  size <- length(input$bid) - length(outside)
  refuse_if(length(unnamed) > max(stray_share * size, 1), call,
    "{.arg firm} must name the bidder behind nearly every bid.",
    x = "{big(length(unnamed))} rows have none. {locate_bid(input, unnamed[1])}
         is the first.",
    i = "Name them, or leave their auctions out."
  )
}

# A price is only known from all the bids of its auction.
check_history <- function(input, label, outside, call) {
  inside <- stats::na.omit(replace(label, outside, NA))
  for (row in outside[label[outside] %in% inside]) {
    refuse(call,
      "With {.arg firm}, {.arg subset} must keep or drop whole auctions.",
      x = "{locate_bid(input, row)} is dropped, and its rivals are not.",
      i = "Remove rows that are not bids from the data."
    )
  }
}

# How far a price is from its reserve, as a ratio if they are `logged`.
price_gap <- function(price, reserve, logged) {
  abs(if (logged) log(abs(price / reserve)) else price - reserve)
}

# Whether each price is the reserve, give or take the sample's `slack`.
is_unopposed <- function(price, reserve, sample) {
  at_reserve(price, reserve) |
    price_gap(price, reserve, sample$logged) <= sample$slack
}

# Adds the rows that `set` a price, or would if they were not left `out`, and
# the bidders who `entered`, as in the core's Auctions. The rows `again` are not
# their firm's best. Entrants are counted unless bidders are stated. A history
# also gives each price the `third` best bid.
with_prices <- function(sample, again, out, type) {
  reserved <- !is.null(sample$reserve)
  sample$slack <- 0
  if (is.null(again)) {
    sample$set <- seq_along(sample$bid)
    if (reserved) {
      # Files round the two columns apart, or add a cent to the reserve.
      rows <- setdiff(sample$set, all_rows(out))
      gap <- price_gap(sample$bid[rows], sample$reserve[rows], sample$logged)
      sample$slack <- max(0, stats::median(gap) / 1000, na.rm = TRUE)
      sole <- rows[is_unopposed(sample$bid[rows], sample$reserve[rows], sample)]
      sample$entered[setdiff(which(sample$entered > 0), sole)] <- NA
    }
    return(sample)
  }
  best <- setdiff(which(!is.na(sample$auction)), again)
  missing <- is.na(sample$bid[best]) | best %in% out$beyond
  # With no reserve to keep a firm out, a missing bid might have set the price.
  unknown <- if (!reserved) sample$auction[best[missing]]
  best <- best[!missing & !sample$auction[best] %in% unknown]
  losing <- losing_bids(sample$bid, sample$auction, best, type)
  sample[c("set", "third")] <- losing
  if (reserved) {
    sole <- best[sample$entered[best] == 1]
    sample$set <- c(sample$set, sole)
    sample$bid[sole] <- sample$reserve[sole]
    sample$entered[which(sample$entered > 1 & sample$stated)] <- NA
  }
  sample
}

# Among some `rows`, those that are `second` in their auctions; and for each of
# those, the `third` bid.
losing_bids <- function(bid, label, rows, type) {
  rows <- rows[order(label[rows], -type_sign(type) * bid[rows])]
  place <- sequence(rle(label[rows])$lengths)
  third <- replace(NA * bid, rows[which(place == 3) - 1], bid[rows[place == 3]])
  list(second = rows[place == 2], third = third)
}

# `out` with the rows that set no price.
unpriced_bids <- function(out, sample) {
  rows <- setdiff(seq_along(sample$bid), sample$set)
  priced <- sample$auction[rows] %in% sample$auction[sample$set]
  again <- out$repeated
  out$repeated <- NULL
  out <- leave_out(out, "outbid", c(again, setdiff(rows[priced], again)))
  leave_out(out, "incomplete", rows[!priced])
}

# Which auctions with so many bidders who `entered` have the reserve as their
# price, which says only that one bidder met it.
unopposed <- function(fit, entered = fit$sample$entered) {
  if (is_ascending(fit)) which(entered == 1)
}
