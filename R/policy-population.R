# The values of a contest's bidders as the core's Population.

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

# From a likelihood's `model`, one for each column of `par`, with `drift` added
# to the covariates' effect. Bids are those of an auction at the centre of the
# factors.
model_populations <- function(contest, model, par = model$par, drift = 0) {
  case <- contest$cases[[1]]
  auction <- case$curve$auction
  moved <- with_fields(model, list(par = par))
  if (isTRUE(contest$centred)) {
    moved <- any_mix_model(moved)
  }
  central <- length(contest$at) > 0 || is.null(model$factor)
  nodes <- if (central) {
    list(terms = central_terms(moved), unseen = model$unseen)
  } else {
    spread_nodes(moved)
  }
  # Each kind's values alone need no equilibrium.
  found <- model_curves(
    with_fields(model, list(mix = NULL)), auction, nodes$terms,
    rep(nodes$unseen, NCOL(par), each = model_kinds(model))
  )
  factors <- if (!central) {
    contest_factors(contest, list(model = moved, auction = auction), nodes)
  }
  least <- contest_floor(contest)
  columns <- matrix(seq_len(ncol(found$value)), ncol = NCOL(par))
  lapply(seq_len(NCOL(par)), function(j) {
    values <- found$value[, columns[, j], drop = FALSE]
    screened <- 0
    if (!is.null(model$reserve)) {
      reserve <- apply_shift(model$reserve, -drift, case$logged)
      path <- list(level = found$level, value = values[, 1])
      screened <- under_reserve(auction, path, reserve)$screened
    }
    ranks <- abs(auction$anchor - screened - (1 - screened) * type_ranks[-1])
    values <- interpolate_rows(found$level, values, ranks)
    values[] <- clamp(values, case$curve$support)
    values <- apply_shift(values, (case$shift %||% 0) + drift, case$logged)
    with_fields(new_population(contest$sign * values, screened, least), factors)
  })
}

# With no reserve, or one that moves with the factor, only its mean matters.
contest_factors <- function(contest, curve, nodes) {
  sees <- isTRUE(contest$cases[[1]]$curve$sees_factor)
  effects <- factor_effects(curve, nodes, sees || !has_reserves(contest))
  if (!is.null(effects$multiplier)) {
    effects$shift <- log(effects$multiplier)
    effects$lift <- if (sees) effects$lift
  }
  c(effects, nodes["weight"])
}

has_reserves <- function(contest) {
  any(unlist(lapply(contest$lineups, `[[`, "reserves")) > -Inf)
}

contest_population <- function(contest) {
  curve <- contest$cases[[1]]$curve
  if (inherits(curve, "ml_curve")) {
    model_populations(contest, curve$model)[[1]]
  } else {
    market_population(contest)
  }
}
