# The closing prices of ascending auctions, from a row each or from their bids.

# Adds the rows that `set` a price, or would if they were not left out, and the
# bidders who `entered`, as in the core's Lots. The rows `again` are not their
# firm's best. Entrants are counted only if `counted`.
with_prices <- function(sample, again, type, counted) {
  n <- length(sample$bid)
  if (is.null(again)) {
    sample$set <- seq_len(n)
    if (!is.null(sample$reserve)) {
      sole <- which(at_reserve(sample$bid, sample$reserve))
      sample$entered[setdiff(which(sample$entered > 0), sole)] <- NA
    }
    return(sample)
  }
  best <- setdiff(which(!is.na(sample$bid) & !is.na(sample$auction)), again)
  best <- best[order(sample$auction[best], -type_sign(type) * sample$bid[best])]
  place <- sequence(rle(sample$auction[best])$lengths)
  sample$set <- best[place == 2]
  if (!is.null(sample$reserve)) {
    sole <- best[sample$entered[best] == 1]
    sample$set <- c(sample$set, sole)
    sample$bid[sole] <- sample$reserve[sole]
    sample$entered[which(sample$entered > 1 & !counted)] <- NA
  }
  sample
}

# `out` with the rows that set no price.
unpriced_bids <- function(out, sample) {
  rows <- setdiff(seq_along(sample$bid), sample$set)
  priced <- sample$auction[rows] %in% sample$auction[sample$set]
  again <- out$repeated
  out$repeated <- NULL
  out <- leave_out(out, "outbid", c(again, setdiff(rows[priced], again)))
  leave_out(out, "unopposed", rows[!priced])
}

check_one_price <- function(input, label, ignored, call) {
  again <- anyDuplicated(replace(label, ignored, NA), incomparables = NA)
  if (again > 0) {
    cli::cli_abort(
      c(
        "An auction must have one row, with its closing price.",
        x = "{locate_bid(input, again)} is a second one.",
        i = "If the rows are bids, say whose they are with {.arg firm}."
      ),
      call = call
    )
  }
}
