# A fit's own auctions, and their bids in order of strength.

# Each auction has its first input `row`, `cell` and number of `bidders`, and
# the `size` of its record. It has the effect `shift` of its covariates, those
# `x` of its spread, and any `reserve` of its own. The bids are in the input
# `rows`, each with the number of its `auction`. An auction that spans `by`
# groups counts once in each, and a bid with no auction stands alone.
own_auctions <- function(fit) {
  sample <- fit$sample
  rows <- used_rows(sample)
  rows <- if (is.null(sample$copies)) rows else setdiff(rows, sample$copies)
  cell <- row_cells(sample)
  label <- sample$auction[rows] %||% rows
  label <- label_rows(list(label, cell_mixes(sample)[cell[rows]]))
  first <- !duplicated(label)
  auction <- replace(integer(max(label)), label[first], seq_len(sum(first)))
  auction <- auction[label]
  c(auctions_of_rows(fit, rows[first], cell[rows[first]]), list(
    size = tabulate(auction), rows = rows, auction = auction
  ))
}

auctions_of_rows <- function(fit, row, cell) {
  sample <- fit$sample
  list(
    row = row, cell = cell,
    bidders = sample$bidders[pmin(row, length(sample$bidders))],
    shift = sample$homogenization$shift[row] %||% numeric(length(row)),
    reserve = if (is_joint(fit)) sample$reserve[row],
    x = take_rows(fit$spread$x, row)
  )
}

auction_fields <- c("row", "cell", "bidders", "shift", "reserve", "x", "size")

# The auctions for which `kept` is TRUE, with their bids.
kept_auctions <- function(auctions, kept) {
  stays <- kept[auctions$auction]
  c(lapply(auctions[auction_fields], take_rows, which(kept)), list(
    rows = auctions$rows[stays], auction = cumsum(kept)[auctions$auction[stays]]
  ))
}

# The fit's auctions, less any with a gross error.
sound_auctions <- function(fit) {
  auctions <- own_auctions(fit)
  flawed <- auctions$auction[auctions$rows %in% fit$gross]
  kept_auctions(auctions, !seq_along(auctions$row) %in% flawed)
}

# Whether the record of each of the `auctions` has its price. Some of an
# auction's bids, taken at random, may not.
has_price <- function(fit, auctions) {
  sees_best(fit) | !is.null(fit$sample$reserve) |
    auctions$size >= auctions$bidders
}

# The homogenized bids, less any that the fit took for gross errors.
sound_bids <- function(fit) {
  replace(homogenized_bids(fit$sample), fit$gross, NA)
}

# Amounts on the scale of the formula, or in logs if they are to be `logged`.
on_formula_scale <- function(x, logged) {
  if (logged) log(pmax(x, 1e-300)) else x
}

# Some bids, auction by auction and the strongest first. Each has its `auction`,
# `cell` and `place`; its `amount` on the scale of the formula; and its signed
# `score`, after any preference. `order` says where each came from.
ranked_bids <- function(fit, auction, bid, cell, logged = fit$sample$logged) {
  score <- bid * (fit$score_multiplier[cell] %||% 1)
  score <- type_sign(fit$type) * on_formula_scale(score, logged)
  order <- order(auction, -score, na.last = NA)
  auction <- auction[order]
  list(
    auction = auction, cell = cell[order], place = sequence(tabulate(auction)),
    amount = on_formula_scale(bid[order], logged), score = score[order],
    order = order
  )
}

# ranked_bids() for some of the fit's own `auctions`, once homogenized. In an
# ascending auction those are the price and any bid below it.
own_record <- function(fit, auctions) {
  sample <- fit$sample
  rows <- auctions$rows
  bid <- c(sample$bid[rows], sample$third[rows])
  twice <- function(x) rep_len(x, length(bid))
  shift <- sample$homogenization$shift[rows] %||% 0
  ranked_bids(
    fit, twice(auctions$auction), apply_shift(bid, -shift, sample$logged),
    twice(row_cells(sample)[rows])
  )
}

# How far each bid in the `place` of a `record` is behind the one before it.
gaps_before <- function(record, place = 2) {
  own <- which(record$place == place)
  record$score[own - 1] - record$score[own]
}
