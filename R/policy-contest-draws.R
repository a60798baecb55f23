# The draws that the intervals of a counterfactual for groups come from.

# For each of the `units` of contests, the mean of `measure(contest,
# populations)` by their auctions: its `centre` on the curves that intervals are
# centred on, and its `deviation`s from draw to draw, a row each. The measure is
# a matrix with a row for each population.
contest_draws <- function(fit, contests, request, measure,
                          units = as.list(seq_along(contests))) {
  curvature <- is_likelihood(fit) && request$interval != "bootstrap"
  each <- if (is_likelihood(fit)) {
    likelihood_contest_draws(fit, contests, request, measure)
  } else {
    resampled_draws(fit, contests, request$reps, measure)
  }
  normals <- remembered(unit_normals)
  lapply(units, function(own) {
    auctions <- vapply(contests[own], function(x) x$auctions %||% 1, 1)
    weight <- prop.table(auctions)
    mean <- function(x) Reduce(`+`, Map(`*`, x, weight))
    deviations <- lapply(each[own], `[[`, "deviation")
    list(
      centre = mean(lapply(each[own], `[[`, "centre")),
      deviation = if (curvature) {
        streamed_draws(deviations, weight, normals)
      } else {
        mean(deviations)
      }
    )
  })
}

likelihood_contest_draws <- function(fit, contests, request, measure) {
  rough <- lapply(contests, function(x) rough_model(x$cases[[1]]$curve$model))
  centres <- Map(function(contest, model) {
    measure(contest, model_populations(contest, model))
  }, contests, rough)
  deviations <- if (request$interval == "bootstrap") {
    refitted_deviations(fit, contests, centres, request$reps, measure)
  } else {
    streamed_errors(fit, contests, rough, measure)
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
    model <- target_curve(replicate$curves, contest$cases[[1]])$model
    if (is.null(model)) {
      return(NA * centre)
    }
    drift <- covariate_drift(contest$drifting, replicate$slopes) %||% 0
    measure(contest, model_populations(contest, model, drift = drift))
  }, contests, centres))
}
