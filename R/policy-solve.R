# The two solvers, which are the only fork in a counterfactual. Symmetric
# bidders have `exact` sums over their distribution. A `game` between bidders
# who differ is solved by Newton's method, on tables of their values or on a
# likelihood's `model`. Answers have a row for each distribution of values that
# is tried, and the columns of scenario_answers().

# The answers under the fit itself.
solve_scenario <- function(scenario) UseMethod("solve_scenario")

#' @export
solve_scenario.default <- function(scenario) {
  solve_under(scenario, function(target) target$distribution)
}

#' @export
solve_scenario.model_scenario <- function(scenario) {
  solve_model(scenario, scenario$targets[[1]]$curve$model)
}

is_game <- function(scenario) {
  inherits(scenario, "game_scenario")
}

# The answers if each target had the `distribution(target)`, and `drift` were
# added to the effect of its covariates.
solve_under <- function(scenario, distribution, drift = 0) {
  solve_tables(scenario, lapply(asked_targets(scenario), function(target) {
    rbind(answer_policy(distribution(target), target$policy, drift))
  }))
}

# The same under another `model` of a likelihood.
solve_model <- function(scenario, model, drift = 0) UseMethod("solve_model")

#' @export
solve_model.exact_scenario <- function(scenario, model, drift = 0) {
  curve <- ml_curve(model, scenario$targets[[1]]$curve)
  distribution <- ml_distribution(curve, scenario$sees)
  solve_under(scenario, function(target) distribution, drift)
}

#' @export
solve_model.game_scenario <- function(scenario, model, drift = 0) {
  solve_game(scenario, model_populations(scenario, model, drift = drift))
}

# The targets, each with the `policy` that the solver needs its distribution to
# answer.
asked_targets <- function(scenario) UseMethod("asked_targets")

#' @export
asked_targets.game_scenario <- function(scenario) {
  lapply(scenario$targets, with_policy, type_ranks, "type")
}

# One policy serves the observed rules too, unless they had other bidders.
#' @export
asked_targets.exact_scenario <- function(scenario) {
  target <- scenario$targets[[1]]
  points <- lapply(scenario$lineups, function(x) scenario$sign * x$reserves)
  bidders <- vapply(scenario$lineups, function(x) sum(x$count), 1)
  if (length(scenario$at) > 0) {
    return(list(
      with_policy(target, scenario$at, "estimate", 0, points[[1]], bidders[1])
    ))
  }
  if (is.null(target$reserves)) {
    # The core takes no reserve for the one in force, also in a resample.
    points[[2]] <- -scenario$sign * Inf
  }
  outside <- scenario$sign * scenario$lineups[[1]]$outside
  lapply(unique(bidders), function(count) {
    own <- unlist(points[bidders %in% count])
    with_policy(target, own, exact_columns, outside, bidders = max(count, 1))
  })
}

exact_columns <-
  c("auctioneer_surplus", "prob_award", "payment", "bidder_surplus")

# From `tables` of the answers to those policies, with a row for each
# distribution.
solve_tables <- function(scenario, tables) UseMethod("solve_tables")

#' @export
solve_tables.game_scenario <- function(scenario, tables) {
  runs <- in_runs(seq_len(nrow(tables[[1]])), 100)
  each <- lapply(cli::cli_progress_along(runs, "Resamples"), function(i) {
    solve_game(scenario, lapply(runs[[i]], function(row) {
      tabled_population(scenario, lapply(tables, function(x) x[row, ]))
    }))
  })
  if (length(each) == 1) each[[1]] else do.call(rbind, each)
}

# Each entity has its bidders' share of the outcomes, and nothing is
# misallocated.
#' @export
solve_tables.exact_scenario <- function(scenario, tables) {
  lineups <- scenario$lineups
  entities <- length(lineups[[1]]$count)
  answered <- if (has_answers(scenario)) 1 else NA
  if (length(scenario$at) > 0) {
    return(answered * do.call(cbind, rep(tables, entities)))
  }
  whole <- lapply(seq_along(exact_columns), function(j) {
    do.call(rbind, lapply(tables, function(x) {
      t(x[, (j - 1) * ncol(x) / 4 + seq_len(ncol(x) / 4), drop = FALSE])
    }))
  })
  known <- answered * ifelse(is.finite(whole[[3]]), 1, NA)
  whole <- Map(`*`, whole, list(known, known, scenario$sign * known, known))
  lineup <- rep(1:2, lengths(lapply(lineups, `[[`, "reserves")))
  shares <- vapply(lineups, function(x) prop.table(x$count), numeric(entities))
  each <- lapply(seq_len(entities), function(entity) {
    lapply(whole[-1], `*`, if (entities > 1) shares[entity, lineup] else 1)
  })
  parts <- c(whole[1], list(0 * known), unlist(each, recursive = FALSE))
  raw <- matrix(do.call(rbind, lapply(parts, c)), ncol = ncol(known))
  scenario_answers(scenario, raw)
}

# The answers for each of the core's `populations`, which are quicker to solve
# if they are the first one `nudged`. An attribute says if any `failed`.
solve_game <- function(scenario, populations, nudged = FALSE) {
  UseMethod("solve_game")
}

#' @export
solve_game.game_scenario <- function(scenario, populations, nudged = FALSE) {
  lineups <- scenario$lineups
  at <- scenario$at
  # The last is the observed rules, which bids are not set against.
  asked <- c(has_answers(scenario), length(at) == 0)
  # The observed rules are often among those that are asked about.
  same <- vapply(lineups, identical, NA, lineups[[length(lineups)]])
  twin <- if (last(asked)) utils::head(which(same & asked), -1)
  asked[twin] <- FALSE
  found <- cpp_games(
    populations, lineups[asked], scenario$sign * at, thread_count(NULL), nudged
  )
  entities <- length(lineups[[1]]$count)
  size <- lengths(lapply(lineups, `[[`, "reserves")) *
    if (length(at) > 0) entities * length(at) else 2 + 3 * entities
  owner <- rep(seq_along(size), size)
  raw <- matrix(NA_real_, length(owner), length(populations))
  raw[asked[owner], ] <- found$answers
  for (i in twin) {
    raw[owner == i, ] <- raw[owner == length(size), ]
  }
  answers <- if (length(at) > 0) {
    scenario$sign * t(raw[owner < length(size), , drop = FALSE])
  } else {
    scenario_answers(scenario, raw)
  }
  structure(answers, failed = found$failed > 0)
}
