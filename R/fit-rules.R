# The auction model of each cell, with the parts that the data must supply.

cell_auctions <- function(fit, bids) {
  sample <- fit$sample
  needs_rows <- sample$any_count || !is.null(sample$reserve)
  own <- if (needs_rows) split_cells(seq_along(bids$bid), bids)
  recorded <- if (needs_rows) records_empty(sample)
  lapply(seq_len(nrow(sample$keys)), function(g) {
    auction <- fitted_auction(fit, sample$keys$bidders[g])
    rows <- bids$rows[own[[g]]]
    if (length(rows) == 0) {
      return(auction)
    }
    if (sample$any_count) {
      counts <- rep_len(sample$bidders, length(sample$bid))[rows]
      if (lists_best(fit)) {
        # Each auction counts once for each of its bidders, listed or not.
        counts <- counts[!duplicated(bids$auction[own[[g]]])]
        counts <- rep(counts, counts)
      }
      return(with_beliefs(auction, counts))
    }
    first <- !duplicated(bids$auction[own[[g]]] %||% seq_along(rows))
    auction$reserve <- sample$threshold[g]
    auction$screened <- cpp_screened_share(
      auction, sum(first), sum(sample$entered[rows[first]]),
      empty = if (recorded[g]) bids$empty[g] %||% 0 else NA
    )
    auction
  })
}

# The auction among this many `bidders`, before any reserve or beliefs.
fitted_auction <- function(fit, bidders) {
  power <- if (fit$assumptions$observed %in% c("all", "best")) 1 else bidders
  auction_model(fit$type, bidders, fit$crra, power)
}

# Whether the auctions of each cell that drew no bid are all in the data.
records_empty <- function(sample) {
  sample$empty > 0 | isTRUE(sample$recorded)
}

check_participation <- function(fit, call) {
  sample <- fit$sample
  # The share of prices that are at the reserve shows how many it keeps out.
  if (is.null(sample$reserve) || is_ascending(fit)) {
    return(invisible())
  }
  busiest <- vapply(split_cells(sample$entered, sample), max, numeric(1))
  unseen <- !records_empty(sample) & busiest == 1
  unseen <- if (any(unseen)) unseen_entry(fit, unseen) else unseen
  if (any(unseen)) {
    stop_cells(which(unseen), call,
      "Can't tell how many potential bidders {.arg reserve} keeps out, with
       {name_cells(fit, unseen)}: every auction has just one recorded bid.",
      i = "Add a row with a missing bid for each auction that drew none. If
           none did, say so with {.code all_awarded = TRUE}."
    )
  }
}

# Which of the `unseen` cells have nothing else to show their entry.
unseen_entry <- function(fit, unseen) {
  UseMethod("unseen_entry", fit$assumptions)
}

#' @export
unseen_entry.default <- function(fit, unseen) {
  sample <- fit$sample
  bids <- split_cells(homogenized_bids(sample), sample)
  slack <- mapply(is_slack, bids, sample$threshold)
  unseen & !(slack & fit$assumptions$observed == "winning")
}

# Others in a set may show it, and so does the way that bids rise with the
# reserve.
#' @export
unseen_entry.joint <- function(fit, unseen) {
  sample <- fit$sample
  shift <- sample$homogenization$shift %||% numeric(length(sample$bid))
  rows <- split_cells(seq_along(sample$bid), sample)
  for (set in likelihood_sets(fit)) {
    own <- unlist(rows[set])
    signed <- function(x) signed_amounts(fit, x[own], shift[own])
    bids <- signed(sample$bid)
    reserves <- signed(sample$reserve)
    unseen[set] <- all(unseen[set]) && !is_slack(bids, reserves) &&
      stats::sd(reserves) < stats::sd(bids) / 4
  }
  unseen
}

# Winning bids pile up at a reserve that leaves some auctions with no bid. The
# nearest would then be further from it than from the tenth with a chance of 1
# in 60,000.
is_slack <- function(bids, reserve) {
  distance <- sort(abs(bids - reserve))
  length(distance) >= 10 && 2 * distance[1] > distance[10]
}

# How the fit's rules differ from the textbook's, for its header.
rules_header <- function(fit) {
  rules <- c(
    if (has_heterogeneity(fit)) {
      way <- if (fit$sample$logged) "multiplicative" else "additive"
      paste(way, "unobserved heterogeneity")
    },
    record_word(fit, "header"),
    if (reserves_differ(fit)) {
      "reserves that differ by auction"
    } else if (!is.null(fit$sample$reserve)) {
      "a binding reserve"
    },
    if (fit$assumptions$rivals == "unknown") "the number of rivals unknown",
    if (isTRUE(fit$crra != 0)) paste("risk aversion", signif(fit$crra, 3)),
    if (isTRUE(fit$cara > 0)) {
      paste("absolute risk aversion", signif(fit$cara, 3))
    },
    sprintf(
      "a preference of %s for group %s", percent(fit$preference),
      names(fit$preference)
    ),
    if (!is.null(fit$delta)) {
      paste("a weight on profits of", signif(fit$delta, 3))
    }
  )
  if (length(rules) > 0) paste("With", some_of(rules))
}

# The reserves that curves are cut at, as text.
laxest_reserves <- function(fit) {
  least <- per_cell(fit, function(curve) curve$auction$reserve)
  paste(unique(amount(range(least))), collapse = " to ")
}

reserve_note <- function(fit) {
  if (is.null(fit$sample$reserve)) {
    return(NULL)
  }
  share <- per_cell(fit, function(curve) curve$auction$screened)
  empty <- sum(fit$sample$empty)
  differ <- reserves_differ(fit)
  paste0(
    if (differ) {
      paste0(
        "The most lenient ", if (has_covariates(fit)) "homogenized ",
        "reserve, ",
        laxest_reserves(fit), ","
      )
    } else {
      "The reserve"
    },
    " keeps out an estimated ",
    paste(unique(percent(round(range(share), 2))), collapse = " to "),
    " of the potential bidders",
    if (has_heterogeneity(fit)) " in a typical auction",
    if (!fit$sample$stated) ", counted as the most in any auction", ". ",
    if (empty > 0) {
      paste0(count_of(empty, "auction"), " drew no bid.")
    } else if (isTRUE(fit$sample$recorded) ||
                 all(c("winning", "common") %in% fit$assumptions)) {
      "Every auction is taken to have drawn a bid."
    } else {
      paste0("Auctions with no bid are taken to be unrecorded", unrecorded(fit))
    },
    if (differ) record_word(fit, "laxest")
  )
}

# The end of that sentence. With a factor, they can be many.
unrecorded <- function(fit) {
  weights <- if (has_heterogeneity(fit)) {
    unlist(Map(offered_weights, list(fit), fit$curves, cell_reserves(fit)))
  }
  share <- 1 - 1 / mean(weights %||% 1)
  if (share < 0.01) {
    return(".")
  }
  paste0(", and are put at ", rough_percent(share), " of all.")
}
