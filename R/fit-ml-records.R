# The records of auctions as the core's lattice takes them.

# The `rows` of `bids` as a cell of the core's RivalBids. `bids` has the
# homogenized `bid` and the `auction` of each. It may have its `bidders`, its
# homogenized `reserve`, the covariates `x` of the spread, and for a price the
# `third` best bid. A row with no bid is an auction that had no amount on
# record, and has how many bidders `entered`.
rival_cell <- function(fit, bids, rows, rules) {
  fields <- c("bid", "auction", "bidders", "reserve", "x", "third", "entered")
  own <- lapply(Filter(length, bids[fields]), take_rows, rows)
  own$bidders <- own[["bidders"]] %||% rep(rules$bidders, length(rows))
  if (fit$assumptions$observed != "all" || !is.null(own$reserve)) {
    own <- with_unseen(fit, own)
  }
  signed <- function(x) signed_amounts(fit, as.double(x))
  list(
    bid = signed(own$bid), auction = as.integer(own$auction),
    rules = with_fields(rules, if (is_ascending(fit)) list(rivals = Inf)),
    covariates = as.double(own[["x"]]), reserve = signed(own$reserve),
    beaten = as.integer(own$beaten), outbid = as.integer(own$outbid),
    truncated = !is.null(own$reserve) && !fit$sample$recorded
  )
}

# Those rows, `own`, with the unseen bidders whom each has `beaten` or was
# `outbid` by. Rows are added at the end for third bids, and for reserves that
# are known to have kept the unseen bidders out. A bid whose auction has a
# negative label says nothing of its rivals.
with_unseen <- function(fit, own) {
  priced <- is_ascending(fit)
  own$outbid <- priced & (!is.na(own$bid) | (own$entered %||% 0) %in% 1)
  own <- with_copies(own, which(!is.na(own$third)), "third")
  first <- match(own$auction, own$auction)
  size <- tabulate(first[!is.na(own$bid)], length(first))[first]
  unseen <- pmax(own$bidders - size - own$outbid[first], 0, na.rm = TRUE) *
    (own$auction > 0 | priced)
  # A list that is not full has all the bids that met the reserve.
  full <- switch(fit$assumptions$observed,
    all = Inf, best = max(fit$sample$entered, 0, na.rm = TRUE), price = 2
  )
  out <- !is.null(own$reserve) & size > 0 & size < full & own$auction > 0
  order <- order(first, type_sign(fit$type) * own$bid)
  worst <- order[!duplicated(first[order])]
  own$beaten <- replace(0 * size, worst, unseen[worst] * !out[worst])
  kept_out <- worst[out[worst] & unseen[worst] > 0]
  own <- with_copies(own, kept_out, NULL)
  own$beaten[length(size) + seq_along(kept_out)] <- unseen[kept_out]
  own
}

# `own` with copies of its `rows`, whose bids are their `field`, or missing.
with_copies <- function(own, rows, field) {
  size <- length(own$bid)
  new <- size + seq_along(rows)
  own <- lapply(own, take_rows, c(seq_len(size), rows))
  own$bid[new] <- if (is.null(field)) NA else own[[field]][new]
  own$outbid[new] <- FALSE
  own
}

# The `auctions` of a joint sample as such `bids`, with the `cell` of each.
lattice_rows <- function(fit, auctions) {
  index <- rep(seq_along(auctions$size), pmax(auctions$size, 1))
  homogenized <- function(x) {
    if (length(x) > 0) apply_shift(x, -auctions$shift[index], fit$sample$logged)
  }
  bid <- rep(NA_real_, length(index))
  bid[auctions$size[index] > 0] <- auctions$bid
  list(
    bid = homogenized(bid), auction = index, cell = auctions$cell[index],
    reserve = homogenized(auctions$reserve[index]),
    third = homogenized(auctions$third[index]),
    entered = auctions$entered[index], x = take_rows(auctions[["x"]], index)
  )
}

# For a model of the best bids: each number of `bidders` and `size` of list that
# these rows of a cell have, and how many `auctions` have it.
listed_sizes <- function(auction, bidders) {
  first <- !duplicated(auction)
  size <- tabulate(match(auction, auction))[first]
  bidders <- pmax(rep_len(bidders, length(first))[first], size)
  label <- label_rows(list(bidders, size))
  kept <- !duplicated(label)
  list(
    bidders = bidders[kept], size = size[kept],
    auctions = tabulate(label)[label[kept]]
  )
}
