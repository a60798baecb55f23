# The answers of a scenario with entry, and their errors; see policy-entry.R.

# A row of a scenario's answers in these `markets`. The parameters of entry take
# a further `move`, and the weights of the auctions a `tilt`.
entry_answers <- function(scenario, population, markets, move = 0, tilt = 1) {
  entry <- scenario$entry
  groups <- ncol(entry$z)
  size <- length(unlist(markets, recursive = FALSE)) - 1
  base <- last(markets)[[1]][[1]]
  if (is.null(base)) {
    size <- size * length(scenario$columns) * groups^scenario$by_group
    return(structure(matrix(NA_real_, 1, size), failed = TRUE))
  }
  costs <- entry_costs_at(
    moved_entry(entry, refitted_entry(entry, base), move), entry$x
  )
  fitted <- entry_equilibrium(base, entry$potential, costs, entry$z)$z
  firms <- scenario$potential
  state <- list(
    costs = costs, weight = prop.table(tilt * entry_weights(entry, fitted)),
    z = entry_equilibrium(base, firms$observed, costs, fitted)$z,
    outside = mean_amount(population, scenario$lineups[[1]]$outside)
  )
  fees <- rep(lapply(scenario$lineups, `[[`, "fee"), lengths(markets))
  potential <- rep(firms[c("asked", "observed")], c(size, 1))
  each <- Map(
    entry_outcomes, unlist(markets, recursive = FALSE), potential, fees,
    list(state), list(scenario)
  )
  found <- named_outcomes(
    cbind(unlist(lapply(each, `[[`, "raw"))), 2 + 3 * groups, scenario
  )
  part <- function(name) {
    rbind(unlist(lapply(utils::head(each, -1), `[[`, name)))
  }
  for (name in setdiff(scenario$columns, names(found))) {
    found[[name]] <- part(name) - startsWith(
      name, "gain_"
    ) * each[[size + 1]]$raw[1]
  }
  answers <- do.call(cbind, found[scenario$columns])
  structure(answers, failed = anyNA(part("raw")))
}

# The mean outcomes in a `market` with these `potential` bidders and this `fee`:
# `raw` as a game has them, and any other columns of the `scenario`. `state` has
# the entry `costs`, the `weight` and the observed thresholds `z` of each kind
# of auction, and the mean `outside` value.
entry_outcomes <- function(market, potential, fee, state, scenario) {
  groups <- seq_len(ncol(potential))
  means <- function(z) {
    if (is.null(market) || anyNA(z)) {
      return(rep(NA_real_, 2 + 3 * length(groups)))
    }
    own <- cpp_entry_outcomes(market, potential, z, thread_count(NULL))
    own <- c(state$weight %*% own)[seq_len(1 + 3 * length(groups))]
    fees <- sum(fee * state$weight %*% (potential * stats::pnorm(z)))
    c(sum(own[3 * groups] - state$outside * own[3 * groups - 1]) + fees, own)
  }
  found <- if (!is.null(market)) {
    entry_equilibrium(market, potential, state$costs, state$z, fee)
  }
  z <- if (isTRUE(found$converged)) found$z else NA * state$z
  own <- c(list(raw = means(z)), entry_means(potential, z, state, scenario))
  if ("gain_fixed" %in% scenario$columns) {
    own$gain_fixed <- means(state$z)[1]
  }
  if ("gain_least" %in% scenario$columns) {
    extremes <- if (!anyNA(z)) extreme_equilibria(
      market, potential, state$costs, fee
    )
    several <- !anyNA(z) && any(has_several(extremes, potential))
    ends <- if (several) range(
      vapply(extremes, function(z) means(z)[1], 1)
    ) else NA
    own[c("gain_least", "gain_most")] <- as.list(rep_len(as.double(ends), 2))
  }
  own
}

# The means that describe entry at the thresholds `z`, for each group or in all.
entry_means <- function(potential, z, state, scenario) {
  costs <- state$costs
  entrants <- potential * stats::pnorm(z)
  spent <- potential * exp(
    costs$m + costs$dispersion^2 / 2 +
      stats::pnorm(z - costs$dispersion, log.p = TRUE)
  )
  mean <- function(x) c(state$weight %*% x)
  total <- if (scenario$by_group) mean else function(x) sum(mean(x))
  per <- scenario$per %||% 1
  known <- !is.na(per)
  each_entrant <- function(x) {
    mean(replace(per, !known, 0) * x) / mean(known * entrants)
  }
  list(
    entrants = total(entrants), entry_spending = total(spent),
    rate = mean(entrants) / mean(potential), paid = each_entrant(spent),
    marginal = each_entrant(entrants * exp(costs$m + costs$dispersion * z)),
    dispersion = rep(costs$dispersion, ncol(z))
  )
}

# The errors of a scenario's answers that do not come from the bids: those of
# the entry costs, of the lone bidder's reserve, and of the auctions themselves.
entry_errors <- function(scenario, model) {
  entry <- scenario$entry
  population <- model_populations(scenario, model)
  markets <- scenario_markets(scenario, population)[[1]]
  answer <- function(...) {
    c(entry_answers(scenario, population[[1]], markets, ...))
  }
  own <- answer()
  slopes <- lapply(
    asplit(nudge * entry$root, 2), function(x) answer(move = c(x))
  )
  # Random signs, a few for each auction, stand for drawing the auctions again.
  signs <- matrix(
    sign(cpp_uniforms(16 * length(entry$kind), 1) - 0.5), ncol = 16
  )
  signs <- rowsum(signs, entry$kind) / tabulate(entry$kind) / 4
  drawn <- lapply(asplit(1 + nudge * signs, 2), function(x) answer(tilt = c(x)))
  scenario$entry$lone <- entry$lone + nudge * entry$lone_error
  lone <- if (entry$lone_error > 0) c(solve_game(scenario, population))
  (do.call(cbind, c(slopes, drawn, list(lone))) - own) / nudge
}

# A table whose gain has no `gain_least` unless there are several equilibria.
with_equilibria <- function(table) {
  several <- !is.na(table[["gain_least"]])
  ends <- grep("^gain_(least|most)", names(table))
  if (!any(several)) {
    return(table[!seq_along(table) %in% ends])
  }
  warn(c(
    "Entry has several equilibria under the rules in
     {count_of(sum(several), 'row')}. The results are for the one that firms
     reach from the fitted one.",
    i = "`gain_least` and `gain_most` are for the two extreme equilibria."
  ), "equilibria")
  table[!seq_along(table) %in% ends[-(1:2)]]
}
