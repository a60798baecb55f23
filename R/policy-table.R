# The table of a counterfactual. Every safeguard and note is applied here, once,
# whichever solver gave the answers.

# The answers to a `question` about its own reserves, or their multiples.
policy_table <- function(question) {
  given <- question[["reserve"]] %||% question$multiple
  points <- max(length(question[["at"]] %||% given), 1)
  scenarios <- lapply(policy_scenarios(question, points), function(scenario) {
    scenario <- with_reserves(
      scenario, list(question[["reserve"]]), list(question$multiple)
    )
    check_laxness(scenario$targets[[1]], scenario$reserves, question$call)
    scenario
  })
  policy_frame(unit_tables(question, scenario_units(question, scenarios)))
}

# The `tables` of some units as one. A rate follows all other columns but
# those of entry.
policy_frame <- function(tables) {
  table <- bind_targets(tables)
  table$.setting <- NULL
  table <- with_equilibria(table)
  entry <- grepl(
    "^(entrants|entry_spending|gain_(fixed|least|most))", names(table)
  )
  table[order(startsWith(names(table), "gain_rate") + 2 * entry)]
}

# A table for each of the `units`, whose column `.setting` numbers the settings.
unit_tables <- function(question, units, draws = unit_draws(question, units)) {
  fit <- question$fit
  scenarios <- unlist(units, recursive = FALSE)
  grid <- answer_grid(question, scenarios[[1]])
  each <- lapply(cli::cli_progress_along(scenarios, "Solving"), function(i) {
    checked_answers(fit, scenarios[[i]], grid)
  })
  owner <- rep(seq_along(units), lengths(units))
  means <- Map(mean_answers, split(each, owner), lapply(units, unit_weights))
  failed <- vapply(each, `[[`, NA, "failed")
  emit(list(
    note(reserve_notes(question, scenarios)),
    note(withheld_notes(fit, scenarios, each)),
    note(tails_note(question, units, lapply(means, `[[`, "unknown"))),
    unsolved_note(scenarios[failed])
  ))
  Map(function(unit, answers, draws) {
    answers <- with_gain_rate(c(answers, draws))
    keys <- unit_keys(question, unit, grid)
    table <- new_frame(c(keys$columns, as.data.frame(answers$estimate)))
    if (!is.null(draws)) {
      table <- with_limits(table, answers, question$request)
    }
    table$.setting <- grid$setting
    some_rows(table, which(keys$shown))
  }, units, unname(means), draws)
}

# A scenario's `estimate`, with a row for each point of the `grid`; whether its
# solver `failed`; what was withheld; and its tail_sensitivity().
checked_answers <- function(fit, scenario, grid) {
  shaped <- function(x) {
    matrix(x, length(grid$at), dimnames = list(NULL, scenario$columns))
  }
  answers <- solve_scenario(scenario)
  withheld <- withheld_results(fit, scenario, scenario$reserves[grid$reserve])
  estimate <- shaped(answers)
  estimate[withheld$lax, ] <- NA
  estimate[, scenario$columns %in% surplus_columns & withheld$vague] <- NA
  c(
    list(estimate = estimate, failed = isTRUE(attr(answers, "failed"))),
    withheld, tail_sensitivity(scenario, grid, shaped)
  )
}

# The mean of those over a unit. An answer is `unknown` if its tails matter more
# than sampling error commonly does.
mean_answers <- function(each, weight) {
  mean <- function(name, f = identity, by = weight) {
    weighted_sum(lapply(each, function(x) f(x[[name]] %||% 0)), by)
  }
  estimate <- mean("estimate")
  zero <- replace(estimate, TRUE, 0)
  margin <- zero + mean("margin")
  least <- zero + mean("least")
  chance <- colnames(zero)[col(zero)] %in% chance_columns
  noise <- sqrt(mean("noise", function(x) x^2, weight^2))
  unknown <- margin + least * chance > noise | mean("hidden") > 0
  # A strict reserve leaves so little surplus that a small change is most of it.
  kept <- colnames(zero) == "bidder_surplus"
  unknown[, kept] <- unknown[, kept] | margin[, kept] > estimate[, kept] / 2
  unknown[, colnames(zero) == "base"] <- FALSE
  list(
    estimate = estimate, margin = margin, least = least,
    unknown = unknown & !is.na(estimate)
  )
}

# `answers` with the rate of gain in place of the `base` that it is a share of.
with_gain_rate <- function(answers) {
  j <- match(c("gain", "base"), colnames(answers$estimate))
  if (anyNA(j)) {
    return(answers)
  }
  size <- nrow(answers$estimate)
  gain <- (j[1] - 1) * size + seq_len(size)
  own <- (j[2] - 1) * size + seq_len(size)
  base <- answers$estimate[own]
  base[base <= 0] <- NA
  for (name in c("estimate", "margin", "least")) {
    answers[[name]][own] <- answers[[name]][gain] / base
  }
  answers$unknown[own] <- answers$unknown[gain]
  colnames(answers$estimate)[j[2]] <- "gain_rate"
  if (!is.null(answers$centre)) {
    answers$centre[own] <- answers$centre[gain] / answers$centre[own]
    move <- t(answers$deviation)
    answers$deviation[, own] <-
      t((move[gain, ] - answers$centre[own] * move[own, ]) / base)
  }
  answers
}

# The `columns` that say what each row of a unit is about, and whether the row
# is `shown`: an entity is if it bids, or if it did and has a change to show.
unit_keys <- function(question, unit, grid) {
  first <- unit[[1]]
  keys <- first$keys
  if (question$average) {
    asked <- if (question$named) "mix" else "n_bidders"
    asked <- if (length(question$counts) > is.null(question$entry)) asked
    keys[setdiff(c("bidders", "mix", "n_bidders"), asked)] <- NULL
    keys <- c(auctions = round(sum(vapply(unit, `[[`, 1, "auctions"))), keys)
  }
  columns <- lapply(c(.row = first$rows, keys), rep, length(grid$at))
  for (name in names(question$settings[[1]]$keys)) {
    each <- lapply(question$settings, function(x) x$keys[[name]])
    columns[[name]] <- unlist(each, use.names = FALSE)[grid$setting]
  }
  if (length(first$at) == 0) {
    columns$multiple <- first$multiples[grid$reserve]
    columns$reserve <- first$reserves[grid$reserve]
  }
  shown <- is.na(grid$entity)
  if (!shown[1]) {
    columns$group <- entity_names(question)[grid$entity]
    counts <- Reduce(pmax, lapply(unit, function(scenario) {
      do.call(cbind, lapply(scenario$lineups, `[[`, "count"))
    }))
    counts[is.na(counts)] <- 1
    shown <- counts[cbind(grid$entity, grid$setting)] > 0 |
      (first$by_group & counts[grid$entity, ncol(counts)] > 0)
  }
  columns$at <- if (length(first$at) > 0) first$at[grid$at]
  list(columns = columns, shown = shown)
}

# `table` with limits for the columns of the `answers`.
with_limits <- function(table, answers, request) {
  size <- nrow(table)
  columns <- colnames(answers$estimate)
  for (j in seq_along(columns)) {
    name <- columns[j]
    own <- (j - 1) * size + seq_len(size)
    deviation <- answers$deviation[, own, drop = FALSE]
    half <- half_widths(deviation, list(seq_len(size)), request)
    half <- pmax(half, answers$least[own]) + answers$margin[own]
    half[answers$unknown[own]] <- NA
    bounds <- switch(name,
      prob_award = , prob_win = , rate = c(0, 1),
      bidder_surplus = , misallocation = , entrants = , entry_spending = ,
      marginal = , paid = , dispersion = c(0, Inf),
      c(-Inf, Inf)
    )
    low <- clamp(answers$centre[own] - half, bounds)
    high <- clamp(answers$centre[own] + half, bounds)
    table[[paste0(name, ".low")]] <- pmin(low, table[[name]])
    table[[paste0(name, ".high")]] <- pmax(high, table[[name]])
  }
  table
}

unsolved_note <- function(scenarios) {
  note(if (length(scenarios) > 0) {
    c(
      paste0(
        "Found no equilibrium with ", scenario_labels(scenarios), ", so those ",
        "results are NA."
      ),
      i = "In each solution, some bidder could gain by deviating. Wide gaps in a
           fitted distribution can cause this."
    )
  }, "warning", "convergence")
}
