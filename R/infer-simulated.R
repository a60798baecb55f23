# Records that are drawn from a fit, to set against its own.

# ranked_bids() for so many `copies` of some of the fit's own `auctions`. Each
# shows as much as its original does, and has a bid as that one had. `origin`
# says which auction each is a copy of. The random numbers are always the same.
simulated_record <- function(fit, auctions, copies) {
  size <- length(auctions$row)
  drawn <- with_seed(1, joined(lapply(own_cases(fit, auctions), function(case) {
    poll()
    which <- rep(seq_along(case$auction), copies)
    number <- case$auction[which] + size * rep(1:copies - 1, each = max(which))
    own <- draw_awarded(case_law(fit, case), case, which)
    c(
      own,
      list(auction = number[own$index], luck = stats::runif(length(own$bid)))
    )
  })))
  origin <- rep(seq_len(size), copies)
  shown <- if (is_ascending(fit)) {
    shown_prices(fit, drawn, homogenized_reserves(auctions, fit$sample)[origin])
  } else {
    shown_bids(fit, drawn, recorded_sizes(fit, auctions)[origin])
  }
  record <- ranked_bids(fit, shown$auction, shown$bid, shown$cell)
  c(record, list(origin = origin))
}

# draw_bidders(), less those who stay out. An auction with no bid is drawn
# again, up to a hundred times.
draw_awarded <- function(law, case, which) {
  each <- list()
  left <- seq_along(which)
  while (length(left) > 0 && length(each) < 100) {
    own <- draw_bidders(law, case, which[left])
    own$index <- left[own$index]
    own <- lapply(own, some_rows, which(!is.na(own$bid)))
    left <- left[tabulate(own$index, length(which))[left] == 0]
    each <- c(each, list(own))
  }
  joined(each)
}

# The most bids that the record of each of the `auctions` could have had.
recorded_sizes <- function(fit, auctions) {
  if (is.null(fit$sample$reserve)) {
    auctions$size
  } else {
    most <- max(auctions$size, if (!sees_best(fit)) auctions$bidders)
    rep(most, length(auctions$size))
  }
}

# So many of the `drawn` bids in each auction, at `most`: the best, or any.
shown_bids <- function(fit, drawn, most) {
  key <- if (sees_best(fit)) -type_sign(fit$type) * drawn$bid else drawn$luck
  order <- order(drawn$auction, key)
  place <- sequence(tabulate(drawn$auction))
  lapply(drawn, `[`, order[place <= most[drawn$auction[order]]])
}

# Their prices, and the next bids if the fit's record has those.
shown_prices <- function(fit, drawn, reserve) {
  ranked <- ranked_bids(fit, drawn$auction, drawn$bid, drawn$cell, FALSE)
  first <- ranked$place == 1
  ranked$amount[first] <- closing_prices(ranked, reserve[ranked$auction[first]])
  kept <- first | (ranked$place == 3 & !is.null(fit$sample$third))
  list(
    auction = ranked$auction[kept], bid = ranked$amount[kept],
    cell = ranked$cell[kept]
  )
}

# The second amount of each auction in a `ranked` record, or else its `reserve`.
closing_prices <- function(ranked, reserve) {
  first <- which(ranked$place == 1)
  opposed <- ranked$place[first + 1] %in% 2
  ifelse(opposed, ranked$amount[first + 1], reserve %||% NA)
}

# The `observed` and `simulated` records of the fit's sound `auctions` in the
# `cells`, with about so `many` simulated auctions.
paired_records <- function(fit, many, cells = seq_along(fit$curves)) {
  auctions <- sound_auctions(fit)
  auctions <- kept_auctions(auctions, auctions$cell %in% cells)
  size <- length(auctions$row)
  # Auctions of very many bidders would take long, and say little more.
  copies <- min(many / size, 10 * many / sum(auctions$bidders))
  # Rounding makes ties, which no model has.
  rows <- auctions$rows
  if (!is_ascending(fit) && is.null(fit$sample$reserve)) {
    bid <- fit$sample$bid[rows]
    unit <- rounding_units(bid, auctions$auction)
    unit <- unit * (auctions$size[auctions$auction] > 1)
    fit$sample$bid[rows] <- unrounded(bid, auctions$auction, unit)
  }
  observed <- own_record(fit, auctions)
  list(
    auctions = auctions, observed = c(observed, list(origin = seq_len(size))),
    simulated = simulated_record(fit, auctions, max(ceiling(copies), 2))
  )
}
