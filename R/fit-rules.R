# The auction model of each group, with the parts that the data must supply.

group_auctions <- function(fit, bids) {
  sample <- fit$sample
  needs_rows <- sample$pooled || !is.null(sample$reserve)
  own <- if (needs_rows) split_groups(seq_along(bids$bid), bids)
  lapply(seq_len(nrow(sample$keys)), function(g) {
    bidders <- sample$keys$bidders[g]
    power <- if (fit$observed == "winning") bidders else 1
    auction <- auction_model(fit$type, bidders, fit$crra, power)
    rows <- bids$rows[own[[g]]]
    if (length(rows) == 0) {
      return(auction)
    }
    if (sample$pooled) {
      counts <- rep_len(sample$bidders, length(sample$bid))[rows]
      return(with_beliefs(auction, counts))
    }
    first <- !duplicated(bids$auction[own[[g]]] %||% seq_along(rows))
    auction$reserve <- sample$threshold[g]
    auction$screened <- screened_share(
      auction, sample$entered[rows[first]],
      empty = if (records_empty(sample)[g]) bids$empty[g]
    )
    auction
  })
}

# Whether the auctions of each group that drew no bid are all in the data.
records_empty <- function(sample) {
  sample$empty > 0 | isTRUE(sample$recorded)
}

# The share of types beyond the reserve, by maximum likelihood, from the numbers
# of bids `entered` and the number of auctions with none (NULL if unrecorded).
screened_share <- function(auction, entered, empty) {
  bidders <- auction$bidders
  most <- 1 - 1e-9
  if (auction$power > 1) {
    return((sum(empty) / (length(entered) + sum(empty)))^(1 / bidders))
  }
  if (!is.null(empty)) {
    return(max(1 - sum(entered) / (bidders * (length(entered) + empty)), 0))
  }
  # The binomial's mean, given that it is not zero.
  excess <- function(share) {
    bidders * (1 - share) / (1 - share^bidders) - mean(entered)
  }
  if (excess(0) <= 0 || excess(most) >= 0) {
    return(if (excess(0) <= 0) 0 else most)
  }
  stats::uniroot(excess, c(0, most), tol = 1e-12)$root
}

check_participation <- function(fit, call) {
  sample <- fit$sample
  if (is.null(sample$reserve)) {
    return(invisible())
  }
  busiest <- vapply(split_groups(sample$entered, sample), max, numeric(1))
  blind <- !records_empty(sample) & busiest == 1
  if (fit$observed == "winning") {
    bids <- split_groups(homogenized_bids(sample), sample)
    blind[blind] <- !as.logical(Map(is_slack, bids, sample$threshold)[blind])
  }
  if (any(blind)) {
    stop_groups(
      c(
        "Can't tell how many potential bidders {.arg reserve} keeps out, with
         {name_groups(fit, blind)}: every auction has just one recorded bid.",
        i = "Add a row with a missing bid for each auction that drew none. If
             none did, say so with {.code all_awarded = TRUE}."
      ),
      which(blind), call
    )
  }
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
    likelihood_header(fit),
    if (identical(fit$observed, "winning")) "winning bids only",
    if (!is.null(fit$sample$reserve)) "a binding reserve",
    if (identical(fit$rivals, "unknown")) "the number of rivals unknown",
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

reserve_note <- function(fit) {
  if (is.null(fit$sample$reserve)) {
    return(NULL)
  }
  share <- per_group(fit, function(curve) curve$auction$screened)
  empty <- sum(fit$sample$empty)
  paste0(
    "The reserve keeps out an estimated ",
    paste(unique(percent(round(range(share), 2))), collapse = " to "),
    " of the potential bidders",
    if (is.null(fit$call$bidders)) ", counted as the most in any auction", ". ",
    if (empty > 0) {
      paste0(count_of(empty, "auction"), " drew no bid.")
    } else if (isTRUE(fit$sample$recorded) || fit$observed == "winning") {
      "Every auction is taken to have drawn a bid."
    } else {
      "Auctions with no bid are taken to be unrecorded."
    }
  )
}
