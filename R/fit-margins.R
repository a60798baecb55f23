# Whether auctions are won narrowly as often as competition implies.

# The fewest auctions that a test of competition takes.
least_contests <- 20

# For each `by` group of a fit: the `margin` of each auction with two bids, and
# the `test` of those, if they are enough. Bids were rounded to multiples of
# `unit`, which has an entry for each input row, or is to be found.
margin_tests <- function(fit, unit = NULL, level = 0.95) {
  auctions <- own_auctions(fit)
  auctions <- kept_auctions(auctions, auctions$size > 1)
  if (length(auctions$row) < least_contests) {
    return(list())
  }
  bid <- fit$sample$bid[auctions$rows]
  unit <- unit[auctions$rows] %||% rounding_units(bid, auctions$auction)
  logged <- all(bid > unit / 2)
  cell <- row_cells(fit$sample)[auctions$rows]
  margins <- function(bid) {
    gaps_before(ranked_bids(fit, auctions$auction, bid, cell, logged))
  }
  exact <- margins(bid)
  # Coarse rounding makes the p-value random, so it is the median of several.
  narrow <- stats::quantile(exact, 0.1, names = FALSE) / 30
  coarse <- mean(unit / (if (logged) bid else 1) > narrow) > 0.01
  drawn <- lapply(seq_len(if (coarse) 9 else 1), function(stream) {
    margins(unrounded(bid, auctions$auction, unit, stream))
  })
  by <- cell_sets(fit)[auctions$cell]
  lapply(split(seq_along(by), by), function(own) {
    tests <- lapply(drawn, function(margin) margin_test(margin[own], level))
    middle <- order(vapply(tests, `[[`, 1, "p.value"))[(length(tests) + 1) / 2]
    c(tests[[middle]], list(
      margin = drawn[[middle]][own], logged = logged,
      cell = auctions$cell[own[1]]
    ))
  })
}

# If the density of margins never rises, the first third of any window from zero
# has at least a third of those inside it. The `statistic` is that part, in the
# `window` where it is least likely. At least a `share` of auctions depart.
margin_test <- function(margin, level) {
  size <- length(margin)
  if (size < least_contests) {
    return(list(auctions = size, p.value = NA_real_))
  }
  margin <- sort(margin)
  window <- margin[ceiling(c(0.1, 0.25, 0.5, 0.75) * size)]
  count <- function(end) findInterval(end, margin, left.open = TRUE)
  inside <- count(window)
  close <- count(window / 3)
  chance <- stats::pbinom(close, inside, 1 / 3)
  most <- stats::qbeta(1 - (1 - level) / 4, close + 1, inside - close)
  worst <- which.min(chance)
  list(
    auctions = size, statistic = close[worst] / max(inside[worst], 1),
    p.value = min(4 * chance[worst], 1), window = window[worst],
    share = max(inside / size * (1 - 3 * most), 0)
  )
}

# For each bid, the largest of ..., 0.5, 1, 5, 10, ... that divides all bids in
# its `auction`, up to a tenth of the smallest. It is 0 if there is none.
rounding_units <- function(bid, auction) {
  least <- cpp_group_ranges(abs(bid), auction, max(auction))[, 1]
  unit <- numeric(length(least))
  step <- 10^(floor(log10(least)) - 5)
  rows <- which(least[auction] > 0)
  for (rise in rep(c(5, 2), 5)) {
    times <- bid[rows] / step[auction[rows]]
    stops <- step > least / 10
    stops[auction[rows][abs(times - round(times)) > 1e-6]] <- TRUE
    rows <- rows[!stops[auction[rows]]]
    unit[auction[rows]] <- step[auction[rows]]
    step <- step * rise
  }
  unit[auction]
}

# Each bid moved to an even draw from the amounts that round to it. The draws
# come from a fixed `stream`, and do not depend on the order of the rows.
unrounded <- function(bid, auction, unit = rounding_units(bid, auction),
                      stream = 1) {
  rows <- which(unit > 0)
  # Auctions with the same sum of these have the same bids.
  scaled <- bid[rows] / max(abs(bid))
  label <- match(auction[rows], unique(auction[rows]))
  key <- rowsum(sin(scaled), label)[label]
  rows <- rows[order(round(key, 10), auction[rows], bid[rows])]
  move <- cpp_uniforms(length(rows), stream) - 0.5
  replace(bid, rows, bid[rows] + unit[rows] * move)
}

has_margins <- function(fit) {
  !is.null(fit$sample$auction) && supports(fit, "competition")
}

margin_note <- function(fit) {
  tests <- if (has_margins(fit)) margin_tests(fit)
  p_value <- stats::p.adjust(vapply(tests, `[[`, 1, "p.value"), "holm")
  if (any(p_value < 0.05, na.rm = TRUE)) {
    paste0(
      "Close finishes are rarer than competition implies (",
      p_text(min(p_value, na.rm = TRUE)), "). ", ring_caution(fit),
      " See `test_competition()`."
    )
  }
}

ring_caution <- function(fit) {
  paste0(
    "Collusion is one possible cause. The model reads a cartel's prices as ",
    if (fit$type == "sale") "low values" else "high costs",
    ", so its markups would then be too small."
  )
}
