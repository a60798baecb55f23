# Simulated auctions that firms choose whether to enter.

# The rows of simulate_auctions() for `size` auctions, before any factor.
entered_auctions <- function(size, potential, quantile, rules, entry, call) {
  entry <- checked_entry(entry, size, rules, call)
  if (!is.function(quantile)) {
    stop_argument(quantile, "a function", "quantile", call)
  }
  check_limit(max(potential), max_mix_size, "potential bidders", call)
  sign <- type_sign(rules$type)
  firms <- rep_len(as.double(potential), size)
  level <- stats::pnorm(sign * entry_scores)
  market <- selection_market(
    cbind(sign * call_quantile(quantile, level, call)), list(weight = 1), -Inf,
    sign * entry$lone, entry$selection, max(firms)
  )
  costs <- list(
    m = rep_len(log(entry$cost), size), dispersion = entry$dispersion
  )
  z <- c(entry_equilibrium(market, cbind(firms), costs, 0 * firms)$z)
  bidders <- stats::rbinom(size, firms, stats::pnorm(z))
  auction <- rep(seq_len(size), pmax(bidders, 1))
  rank <- stats::runif(length(auction))
  data <- data.frame(
    auction, bidders = bidders[auction], value = NA_real_, bid = NA_real_,
    potential = as.integer(firms)[auction]
  )
  # With selection, entrants' values depend on how many enter.
  kind <- label_rows(list(z * (entry$selection > 0)))
  check_limit(
    length(unique(kind)), 1000, "distinct entry costs with selection", call
  )
  entrants <- which(data$bidders > 0)
  for (rows in split(entrants, kind[auction[entrants]])) {
    own <- entrants_quantile(
      quantile, z[auction[rows[1]]], entry$selection, sign
    )
    data$value[rows] <- call_quantile(own, rank[rows], call)
    rows <- rows[data$bidders[rows] > 1]
    if (length(rows) > 0) {
      data$bid[rows] <- ruled_bids(
        rank[rows], data$value[rows], data$bidders[rows], own, rules, call
      )
    }
  }
  data$bid[which(
    data$bidders == 1 & sign * (data$value - entry$lone) >= 0
  )] <- entry$lone
  data
}

# The quantile function of the values of those who enter at the threshold `z`.
entrants_quantile <- function(quantile, z, selection, sign) {
  if (selection == 0) {
    return(quantile)
  }
  anchor <- (1 - sign) / 2
  ranks <- entrant_ranks(z, 1, selection)
  # No entrant is among the weakest firms, if selection is strong.
  kept <- seq(max(which(ranks < 1e-9)), length(ranks))
  function(probs) {
    score <- interpolate(ranks[kept], entry_scores[kept], abs(probs - anchor))
    quantile(stats::pnorm(sign * score))
  }
}

checked_entry <- function(entry, size, rules, call) {
  plain <- list(
    observed = "all", rivals = "known", format = "first_price", crra = 0
  )
  refuse_if(!is.null(rules$reserve) || any(
    unlist(rules[names(plain)]) != plain
  ), call,
    "{.arg entry} takes all bids of first-price auctions, with known rivals and
     no {.arg reserve} or {.arg crra}."
  )
  known <- c("cost", "lone", "dispersion", "selection")
  if (!is.list(entry) || sum(known %in% names(entry)) != length(entry)) {
    expected <- "a list of `cost`, `lone`, and any `dispersion` and `selection`"
    stop_argument(entry, expected, "entry", call)
  }
  entry <- with_fields(list(dispersion = 0, selection = 0), entry)
  cost <- entry[["cost"]]
  if (!is.numeric(cost) || !length(cost) %in% c(1, size) ||
        !all(is.finite(cost) & cost > 0)) {
    expected <- "one positive number, or one for each auction"
    stop_argument(cost, expected, "entry$cost", call)
  }
  if (!is_number(entry[["lone"]])) {
    stop_argument(entry[["lone"]], "a number", "entry$lone", call)
  }
  check_between(entry$dispersion, 0, 10, "entry$dispersion", call)
  check_between(entry$selection, 0, 1, "entry$selection", call)
  entry
}
