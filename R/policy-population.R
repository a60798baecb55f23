# The values of a contest's bidders as the core's Population: for the estimate,
# and for the draws that intervals come from.

# The ranks at which values are tabulated, which crowd towards both ends.
type_ranks <- local({
  below <- stats::pnorm(seq(-4.2, 4.2, length.out = 121))
  (below - below[1]) / (below[121] - below[1])
})

# `values` has a column for each kind at each node, at all but the first of
# those ranks among the types that a reserve of `least` does not keep out. They
# are a share `screened` of all.
new_population <- function(values, screened = 0, least = -Inf) {
  levels <- log(screened + (1 - screened) * type_ranks[-1])
  if (isTRUE(screened > 0)) {
    levels <- c(log(screened), levels)
    values <- rbind(least - 1e-9 * (max(values) - least), pmax(values, least))
  }
  list(
    levels = levels, values = c(values), weight = 1, shift = 0, prob = 1,
    lift = numeric()
  )
}

with_types <- function(case) {
  with_policy(case, type_ranks, "type")
}

# From the answers to with_types() for each of a contest's cases.
tabled_population <- function(contest, tables) {
  tables <- matrix(unlist(tables), length(type_ranks))
  new_population(tables[-1, , drop = FALSE], tables[1], contest_floor(contest))
}

market_population <- function(contest, market = function(case) case$market) {
  tabled_population(contest, lapply(contest$cases, function(case) {
    answer_policy(market(case), with_types(case)$policy)
  }))
}

# From a likelihood's `model`, with `drift` added to the covariates' effect.
# Bids are those of an auction at the centre of the factors.
model_population <- function(contest, model, drift = 0) {
  case <- contest$cases[[1]]
  curve <- with_fields(case$curve["auction"], list(model = model))
  central <- length(contest$at) > 0 || is.null(model$factor)
  paths <- lapply(seq_len(model_kinds(model)), function(kind) {
    curve$model <- kind_model(model, kind, central || isTRUE(contest$centred))
    if (central) {
      model_paths(curve$model, curve$auction)
    } else {
      node_paths(curve)$paths
    }
  })
  screened <- 0
  if (!is.null(model$reserve)) {
    reserve <- apply_shift(model$reserve, -drift, case$logged)
    screened <- under_reserve(curve$auction, paths[[1]][[1]], reserve)$screened
  }
  ranks <- screened + (1 - screened) * type_ranks[-1]
  ranks <- abs(curve$auction$anchor - ranks)
  values <- vapply(do.call(rbind, paths), function(path) {
    clamp(interpolate(path$level, path$value, ranks), case$curve$support)
  }, ranks)
  shift <- (case$shift %||% 0) + drift
  population <- new_population(
    contest$sign * apply_shift(values, shift, case$logged), screened,
    contest_floor(contest)
  )
  if (central) population else with_factors(population, curve, contest)
}

with_factors <- function(population, curve, contest) {
  factor <- curve$model$factor
  population$weight <- factor$weight
  population$multiplied <- is_multiplied(curve)
  facing <- if (population$multiplied) 1 else contest$sign
  sees <- isTRUE(contest$cases[[1]]$curve$sees_factor)
  reserves <- unlist(lapply(contest$lineups, `[[`, "reserves"))
  if (sees) {
    lift <- contest$sign * factor$unit * factor$lift * factor$node
    population$lift <- facing * lift
  }
  points <- if (!sees && any(reserves > -Inf)) {
    coarse_points(curve)
  } else {
    list(shift = log(mean_multiplier(curve)), prob = 1)
  }
  points$shift <- facing * points$shift
  with_fields(population, points)
}

contest_population <- function(contest) {
  curve <- contest$cases[[1]]$curve
  if (inherits(curve, "ml_curve")) {
    model_population(contest, curve$model)
  } else {
    market_population(contest)
  }
}

# For each contest, `measure(contest, populations)` on the curves that intervals
# are centred on, and its `deviation`s from draw to draw, a row each. The
# measure is a matrix with a row for each population.
contest_draws <- function(fit, contests, request, measure) {
  if (!is_likelihood(fit)) {
    return(resampled_draws(fit, contests, request$reps, measure))
  }
  rough <- lapply(contests, function(x) debias_curve(x$cases[[1]]$curve))
  centres <- Map(function(contest, curve) {
    measure(contest, list(model_population(contest, curve$model)))
  }, contests, rough)
  deviations <- if (request$interval == "bootstrap") {
    refitted_deviations(fit, contests, centres, request$reps, measure)
  } else {
    curvature_deviations(fit, contests, rough, centres, measure)
  }
  Map(list, centre = centres, deviation = deviations)
}

resampled_draws <- function(fit, contests, reps, measure) {
  # Symmetric cases of one curve can differ in the number of bidders alone.
  cases <- unlist(lapply(contests, `[[`, "cases"), recursive = FALSE)
  names <- vapply(cases, case_name, "")
  cases <- lapply(cases[!duplicated(names)], function(case) {
    with_types(with_fields(case, list(first = TRUE)))
  })
  check_limit(
    length(cases) * length(type_ranks) * reps, 2e8,
    "tabulated values times `reps`", NULL
  )
  tables <- resampled_policies(fit, cases, reps, resampling_units(fit$sample))
  names(tables) <- unique(names)
  cli::cli_progress_bar("Solving resamples", total = length(contests) * reps)
  bar <- environment()
  lapply(contests, function(contest) {
    own <- tables[vapply(contest$cases, case_name, "")]
    draws <- lapply(in_runs(seq_len(reps), 100), function(run) {
      cli::cli_progress_update(length(run), .envir = bar)
      measure(contest, lapply(run, function(r) {
        tabled_population(contest, lapply(own, function(x) x$draws[r, ]))
      }))
    })
    centre <- tabled_population(contest, lapply(own, `[[`, "centre"))
    list(
      centre = measure(contest, list(centre)),
      deviation = deviations(do.call(rbind, draws))
    )
  })
}

# Errors that contests share get the same normal draws.
curvature_deviations <- function(fit, contests, curves, centres, measure) {
  sampling <- slope_error(fit, resampling_units(fit$sample))
  markets <- sample_markets(fit$sample)
  lapply(cli::cli_progress_along(contests, "Standard errors"), function(i) {
    contest <- contests[[i]]
    case <- contest$cases[[1]]
    model <- curves[[i]]$model
    models <- nudged_models(model, factor_errors(fit, curves[[i]]))
    lever <- c(lever_columns(sampling, case))
    size <- sqrt(sum(lever^2))
    answers <- measure(contest, c(
      list(model_population(contest, model, nudge * size)),
      lapply(models, model_population, contest = contest)
    ))
    errors <- (t(answers) - c(centres[[i]])) / nudge
    if (sampling$joint && size > 0) {
      through <- errors[, 1] %o% (lever / size)
      errors <- errors[, -1, drop = FALSE]
      errors <- cbind(0, with_slope_errors(errors, through, sampling))
    }
    shared <- seq_len(ncol(errors)) <= model$shared + 1
    own <- length(markets) + markets[case$group]
    normal_draws(errors[, shared, drop = FALSE], 3 + model$set) +
      normal_draws(errors[, !shared, drop = FALSE], 3 + own)
  })
}

refitted_deviations <- function(fit, contests, centres, reps, measure) {
  contests <- lapply(contests, function(contest) {
    c(contest, list(drifting = drifting_rows(contest$cases[[1]], fit$sample)))
  })
  plan <- resample_plan(resampling_units(fit$sample))
  statistic <- with_arguments(measure_contests, contests, centres, measure)
  draws <- deviations(replicate_statistic(fit, plan, reps, statistic))
  owner <- rep(seq_along(contests), lengths(centres))
  lapply(seq_along(contests), function(i) draws[, owner == i, drop = FALSE])
}

measure_contests <- function(replicate, contests, centres, measure) {
  unlist(Map(function(contest, centre) {
    model <- replicate$curves[[contest$cases[[1]]$group]]$model
    if (is.null(model)) {
      return(NA * centre)
    }
    drift <- covariate_drift(contest$drifting, replicate$slopes) %||% 0
    measure(contest, list(model_population(contest, model, drift)))
  }, contests, centres))
}
