# The best reserve for groups of bidders, and the gain from others.

# `size` reserves from the weakest types to the strongest, facing as in a sale,
# for the most common of `contests`.
contest_grid <- function(contests, size) {
  contest <- contests[[which.max(vapply(contests, `[[`, 1, "auctions"))]]
  # Any reserve makes the population show its factor.
  population <- contest_population(with_reserves(contest, list(1), 0, NULL))
  ranks <- exp(population$levels)
  share <- seq(0, 0.99, length.out = size)
  values <- apply(matrix(population$values, length(ranks)), 2, function(x) {
    interpolate(ranks, x, ranks[1] + (1 - ranks[1]) * share)
  })
  # The rarest spreads would stretch the grid over reserves of no interest.
  common <- population$weight >= max(population$weight) / 10
  values <- values[, rep(common, each = ncol(values) / length(common))]
  factors <- range(unlist(lapply(contest$lineups, `[[`, "factor")))
  scores <- cbind(values * factors[1], values * factors[2])
  grid <- (1 - share) * apply(scores, 1, min) + share * apply(scores, 1, max)
  multiplied <- isTRUE(population$multiplied)
  order <- order(contest$sign^multiplied * population$shift)
  below <- cumsum(population$prob[order]) - population$prob[order] / 2
  shift <- interpolate(below, population$shift[order], share)
  case <- contest$cases[[1]]
  most <- contest$sign * strictest_reserve(case$curve)
  most <- contest$sign * apply_shift(most, case$shift, case$logged)
  grid <- pmin(cummax(apply_shift(grid, shift, multiplied)), most)
  pmax(grid, contest_floor(contest))
}

best_contest_reserves <- function(fit, contests, rules, outside, request,
                                  call) {
  sign <- type_sign(fit$type)
  settings <- length(rules$settings)
  ask <- function(own, faced) {
    reserves <- lapply(faced, `*`, sign)
    lapply(contests[own], with_reserves, reserves, outside, call)
  }
  contests <- ask(TRUE, as.list(numeric(settings)))
  units <- contest_units(contests, rules)
  grids <- vector("list", length(units))
  for (u in cli::cli_progress_along(units, "Searching")) {
    grids[[u]] <- contest_grid(contests[units[[u]]], 41)
    best <- peak_reserves(grids[[u]], settings, function(faced) {
      mean_surplus(ask(units[[u]], faced))
    })
    check_search(contests[units[[u]]], attr(best, "failed") &
                   has_answers(contests[[units[[u]][1]]]), call)
    shown <- if (!is.null(request)) grids[[u]]
    asked <- lapply(best, function(x) c(shown, x))
    contests[units[[u]]] <- ask(units[[u]], asked)
  }
  columns <- contest_columns(contests[[1]], rules)
  parts <- contest_parts(
    fit, contests, rules, request, call, union(columns, "auctioneer_surplus")
  )
  result <- bind_targets(Map(function(part, grid) {
    peak_rows(part, sign * ends(grid), columns, fit, request)
  }, parts, grids))
  note_corners(result)
  result
}

check_search <- function(contests, failed, call) {
  if (any(failed)) {
    cli::cli_abort(
      c(
        "Found no equilibrium at some reserves with {contest_labels(contests)},
         so the best one is not known.",
        i = "Try the reserves of interest with {.fn counterfactual}."
      ),
      call = call
    )
  }
}

# A column for each setting, with a row for each reserve.
mean_surplus <- function(contests) {
  measure <- outcome_measure("auctioneer_surplus")
  each <- lapply(contests, function(contest) {
    contest$auctions * measure(contest, list(contest_population(contest)))
  })
  matrix(Reduce(`+`, each), ncol = length(contests[[1]]$reserves))
}

# For each of `count` settings, the best point of `grid` or of finer ones near
# it. `height` takes a list of each one's points.
peak_reserves <- function(grid, count, height) {
  points <- rep(list(grid), count)
  failed <- FALSE
  for (round in 1:4) {
    found <- height(points)
    failed <- failed | is.na(colSums(found))
    best <- apply(replace(found, is.na(found), -Inf), 2, which.max)
    peaks <- Map(`[`, points, best)
    points <- Map(function(x, i) {
      near <- x[clamp(i + -1:1, c(1, length(x)))]
      interpolate(0:2, near, 0:8 / 4)
    }, points, best)
  }
  structure(peaks, failed = failed)
}

# The rows of a part at its last reserve, which is the best. The others give
# that its limits.
peak_rows <- function(part, bounds, columns, fit, request) {
  grid <- part$grid
  rows <- which(grid$reserve == max(grid$reserve) & part$bids)
  table <- take_rows(part_table(part, request), rows)
  if (!"auctioneer_surplus" %in% columns) {
    table[startsWith(names(table), "auctioneer_surplus")] <- NULL
  }
  table$corner <- table$reserve %in% bounds |
    (isTRUE(fit$heterogeneous) & table$prob_award %||% 0 > 1 - 1e-6)
  if (is.null(request)) {
    return(table)
  }
  j <- match("auctioneer_surplus", colnames(part$estimate))
  spans <- vapply(seq_len(max(grid$setting)), function(setting) {
    own <- which(grid$setting == setting & grid$team == 1)
    draws <- list(
      centre = part$draws$centre[own, j],
      deviation = part$draws$deviation[, (j - 1) * nrow(grid) + own]
    )
    peak_span(part$table$reserve[own], draws, fit, request)$span
  }, numeric(2))
  table$reserve.low <- spans[1, grid$setting[rows]]
  table$reserve.high <- spans[2, grid$setting[rows]]
  table
}

# gain_table() for groups, on average over their mixes.
contest_gains <- function(fit, outside, request, call) {
  rules <- group_rules(fit, NULL, NULL, NULL, NULL, FALSE, TRUE, call)
  contests <- policy_contests(fit, rules, NULL, NULL, TRUE, call)
  grid <- type_sign(fit$type) * contest_grid(contests, 41)
  # A likelihood's weakest type is far beyond any bid.
  grid <- if (is_likelihood(fit)) grid[-1] else grid
  contests <- lapply(contests, with_reserves, grid, outside, call)
  parts <- contest_parts(fit, contests, rules, request, call, "gain")
  bind_targets(lapply(parts, part_table, request))
}
