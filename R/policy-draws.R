# The draws that the intervals of a counterfactual come from.

# For each of the `units` of scenarios, its mean answers' `centre` on the curves
# that intervals are centred on, and their `deviation`s, with a row for each
# draw. They are NULL if no intervals are asked for.
unit_draws <- function(question, units) {
  if (is.null(question$request)) {
    return(vector("list", length(units)))
  }
  fit <- question$fit
  sampled <- resampling_units(fit$sample)
  scenarios <- unlist(lapply(units, function(unit) {
    lapply(unit, `[[<-`, "alone", length(unit) == 1)
  }), recursive = FALSE)
  each <- scenario_draws(fit, scenarios, question$request, sampled)
  normals <- remembered(unit_normals)
  thin <- thin_units(fit, units, units_behind(fit, sampled))
  Map(function(own, weight, thin) {
    draws <- mean_draws(lapply(own, `[[`, "draws"), weight)
    list(
      centre = c(weighted_sum(lapply(own, `[[`, "centre"), weight)),
      deviation = replace(deviations(draws, normals), thin, NA)
    )
  }, split(each, rep(seq_along(units), lengths(units))),
  lapply(units, unit_weights), thin)
}

# Whether each unit has too few auctions `behind` its cells for intervals. A
# likelihood's cells share their strength. Those of any other fit are biased if
# they are thin, which a mean does not remove.
thin_units <- function(fit, units, behind) {
  shares <- is_likelihood(fit)
  thin <- vapply(units, function(unit) {
    own <- vapply(unit, function(scenario) {
      min(behind[vapply(scenario$targets, `[[`, 1L, "cell")])
    }, 1)
    few <- (if (shares) sum(own) else own) < least_units
    sum(unit_weights(unit) * few) > 0.1
  }, NA)
  inform(if (any(thin)) {
    paste0(
      "No intervals with fewer than ", least_units, " auctions.",
      if (!shares && !is_pooled(fit) && length(fit$curves) > 1) {
        " See `pool_bidders()` and `fpa_ml()`."
      }
    )
  })
  thin
}

# The `centre` and `draws` of each scenario's answers.
scenario_draws <- function(fit, scenarios, request, units) {
  UseMethod("scenario_draws", fit$assumptions)
}

#' @export
scenario_draws.likelihood <- function(fit, scenarios, request, units) {
  targets <- lapply(scenarios, function(x) x$targets[[1]])
  models <- lapply(targets, function(target) target$curve$model)
  if (request$interval == "asymptotic" || is_game(scenarios[[1]])) {
    models <- lapply(models, rough_model)
  }
  centres <- Map(solve_model, scenarios, models)
  drifting <- lapply(targets, drifting_rows, fit$sample)
  Map(list, centre = centres, draws = answer_draws(fit, list(
    sizes = lengths(centres),
    measure = with_arguments(measure_models, scenarios, centres, drifting),
    errors = function() scenario_errors(fit, scenarios, models, units)
  ), request, units))
}

measure_models <- function(replicate, scenarios, centres, drifting) {
  Map(function(scenario, centre, rows) {
    model <- target_curve(replicate$curves, scenario$targets[[1]])$model
    drift <- covariate_drift(rows, replicate$slopes) %||% 0
    if (is.null(model)) NA * centre else solve_model(scenario, model, drift)
  }, scenarios, centres, drifting)
}

# Each distribution of a replicate answers its policies, and the solver comes
# after.
#' @export
scenario_draws.inversion <- function(fit, scenarios, request, units) {
  asked <- lapply(scenarios, asked_targets)
  targets <- unlist(asked, recursive = FALSE)
  # All games ask a target the same.
  name <- vapply(targets, function(x) target_name(x$cell, x$rows), "")
  first <- if (is_game(scenarios[[1]])) match(name, name) else seq_along(name)
  number <- vapply(targets, `[[`, 1, "number")
  sets <- unname(split(unique(first), number[unique(first)]))
  estimands <- lapply(sets, function(i) policy_estimand(targets[i], fit$sample))
  centre <- centre_fit(fit) %||% fit
  middle <- measure_policies(own_replicate(centre), estimands)
  draws <- answer_draws(centre, list(
    sizes = lengths(middle),
    core = structure(estimands, class = "policy_estimands"),
    measure = with_arguments(measure_policies, estimands)
  ), request, units)
  place <- match(first, unlist(sets))
  Map(function(scenario, own) {
    list(
      centre = solve_tables(scenario, lapply(middle[own], rbind)),
      draws = solve_tables(scenario, draws[own])
    )
  }, scenarios, split(place, rep(seq_along(asked), lengths(asked))))
}

# What a replicate needs of `targets` that share a distribution, as in the C++
# PolicyEstimand.
policy_estimand <- function(targets, sample) {
  first <- targets[[1]]
  list(
    cell = first$cell, design = first[["design"]], unseen = first$unseen,
    smoother = first$narrow, policies = lapply(targets, function(target) {
      c(target$policy, list(drifting = drifting_rows(target, sample)))
    })
  )
}

measure_policies <- function(replicate, estimands) {
  # Only the distributions of kernel estimators read the bids.
  delayedAssign("bids", split_cells(replicate$bids$bid, replicate$bids))
  unlist(recursive = FALSE, lapply(estimands, function(estimand) {
    curve <- target_curve(replicate$curves, estimand)
    distribution <- if (!is.null(curve)) {
      as_distribution(
        curve, bids[[estimand$cell]], estimand$smoother, estimand$unseen
      )
    }
    lapply(estimand$policies, function(policy) {
      if (is.null(distribution)) {
        return(rep(NA_real_, length(policy$points) * length(policy$columns)))
      }
      drift <- covariate_drift(policy$drifting, replicate$slopes)
      answer_policy(distribution, policy, drift %||% 0)
    })
  }))
}
