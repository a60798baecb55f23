# The values of a scenario's bidders as the core's Population.

# The ranks at which values are tabulated, which crowd towards both ends.
type_ranks <- local({
  below <- stats::pnorm(seq(-4.2, 4.2, length.out = 121))
  (below - below[1]) / (below[121] - below[1])
})

# `values` has a column for each group at each node, at all but the first of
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

# From the values of each of a scenario's targets at those ranks.
tabled_population <- function(scenario, tables) {
  tables <- matrix(unlist(tables), length(type_ranks))
  least <- scenario$sign * own_reserve(scenario$targets[[1]])
  new_population(tables[-1, , drop = FALSE], tables[1], least)
}

# From a likelihood's `model`, one for each column of `par`, with `drift` added
# to the covariates' effect. Bids are those of an auction at the centre of the
# factors.
model_populations <- function(scenario, model, par = model$par, drift = 0) {
  target <- scenario$targets[[1]]
  auction <- target$curve$auction
  moved <- with_fields(model, list(par = par))
  if (isTRUE(scenario$centred)) {
    moved <- any_mix_model(moved)
  }
  central <- length(scenario$at) > 0 || is.null(model$factor)
  nodes <- if (central) {
    list(terms = central_terms(moved), unseen = model$unseen)
  } else {
    spread_nodes(moved)
  }
  # Each group's values alone need no equilibrium.
  found <- model_curves(
    with_fields(model, list(mix = NULL)), auction, nodes$terms,
    rep(nodes$unseen, NCOL(par), each = model_groups(model))
  )
  factors <- if (!central) {
    scenario_factors(scenario, list(model = moved, auction = auction), nodes)
  }
  least <- if (central) scenario$sign * own_reserve(target) else -Inf
  columns <- matrix(seq_len(ncol(found$value)), ncol = NCOL(par))
  lapply(seq_len(NCOL(par)), function(j) {
    values <- found$value[, columns[, j], drop = FALSE]
    screened <- 0
    if (central && !is.null(model$reserve)) {
      reserve <- apply_shift(model$reserve, -drift, target$logged)
      path <- list(level = found$level, value = values[, 1])
      screened <- under_reserve(auction, path, reserve)$screened
    }
    ranks <- abs(auction$anchor - screened - (1 - screened) * type_ranks[-1])
    values <- interpolate_rows(found$level, values, ranks)
    values[] <- clamp(values, target$curve$support)
    values <- apply_shift(values, (target$shift %||% 0) + drift, target$logged)
    population <- new_population(scenario$sign * values, screened, least)
    with_fields(population, factors)
  })
}

# With no reserve, or one that moves with the factor, only its mean matters.
scenario_factors <- function(scenario, curve, nodes) {
  sees <- scenario$sees
  effects <- factor_effects(curve, nodes, sees || !has_reserves(scenario))
  if (!is.null(effects$multiplier)) {
    effects$shift <- log(effects$multiplier)
    effects$lift <- if (sees) effects$lift
  }
  c(effects, nodes["weight"])
}

has_reserves <- function(scenario) {
  any(unlist(lapply(scenario$lineups, `[[`, "reserves")) > -Inf)
}

own_population <- function(scenario) {
  if (inherits(scenario, "model_scenario")) {
    return(model_populations(scenario, scenario$targets[[1]]$curve$model)[[1]])
  }
  tabled_population(scenario, lapply(asked_targets(scenario), function(target) {
    answer_policy(target$distribution, target$policy)
  }))
}
