# The unobserved factors of a likelihood's model. All amounts are signed as in a
# sale.
#
# A model's `factor` is the core's Factor, with some fields of its FactorFit:
# the `mean`, and in its `spread` the `centre`, `sd`, `shown`, `typical` and
# `scatter`. Means are taken over the auctions as they were `seen` in the
# model's own cell. That is the core's Seen, with the `errors` of its level. A
# mix also has it for all mixes `overall`. A model of a new auction has the
# `covariates` of its spread.

is_multiplied <- function(model) {
  model$bend != 0
}

# The terms of each group at each log spread `at`, with levels that are higher
# by `lift`. They follow in turn for each column of the `model`'s parameters.
spread_terms <- function(model, spread, at, lift, centre = FALSE) {
  terms <- matrix(curve_terms(model, centre), ncol = NCOL(model$par))
  per_group <- nrow(terms) / model_groups(model)
  is_level <- (seq_len(nrow(terms)) - 1) %% per_group == 0
  terms <- terms[, rep(seq_len(ncol(terms)), each = length(at)), drop = FALSE]
  levels <- t(terms[is_level, , drop = FALSE])
  gaps <- spread$gaps * expm1(at) * (levels - rowMeans(levels))
  terms[is_level, ] <- t(levels + lift + gaps)
  terms[!is_level, ] <- terms[!is_level, ] + rep(at, each = sum(!is_level))
  terms
}

spread_lift <- function(spread, at) {
  spread$lift * at + spread$pivot * expm1(at)
}

# The log spread of an auction at the centre, given any covariates, and what it
# and they add to the level.
central_node <- function(model, spread) {
  at <- spread$centre + sum(spread$slopes * model$covariates)
  shift <- sum(spread$shifts * model$covariates)
  list(at = at, lift = spread_lift(spread, at) + shift)
}

# The terms of such an auction.
central_terms <- function(model) {
  spread <- model$factor$spread
  if (is.null(spread)) {
    return(curve_terms(model, centre = TRUE))
  }
  node <- central_node(model, spread)
  c(spread_terms(model, spread, node$at, node$lift, centre = TRUE))
}

# The nodes of the spread that the data show: where they are `at`, their
# `weight`s, `terms` and `unseen` types, and the `lift` of their values, or
# their logs, over those at the centre. If they are as `seen`, that includes the
# mean of the factor. Nodes with one number in any `model$runs` are merged.
spread_nodes <- function(model, seen = TRUE) {
  factor <- model$factor
  spread <- factor$spread
  x <- model$covariates
  weight <- if (is.null(x)) {
    factor$seen$weight
  } else {
    spread$shown * cpp_ml_spread_weights(spread, x)
  }
  lift <- spread_lift(spread, spread$node) +
    c((x %||% spread$typical) %*% spread$shifts) +
    factor_points(model, seen)$mean / model$unit
  nodes <- cbind(weight, at = spread$node, lift, unseen = spread$unseen)
  nodes <- nodes[spread$shown > 0, , drop = FALSE]
  if (!is.null(model$runs)) {
    nodes[, "at"] <- exp(nodes[, "at"])
    sums <- rowsum(cbind(1, nodes[, -1, drop = FALSE]) * nodes[, 1], model$runs)
    nodes <- cbind(weight = sums[, 1], sums[, -1, drop = FALSE] / sums[, 1])
    nodes[, "at"] <- log(nodes[, "at"])
  }
  own <- function(name) unname(nodes[, name])
  list(
    weight = prop.table(own("weight")), at = own("at"), unseen = own("unseen"),
    lift = model$unit * (own("lift") - central_node(model, spread)$lift),
    terms = spread_terms(model, spread, own("at"), own("lift"))
  )
}

# In a mix each node costs an equilibrium. For the many nudges behind a standard
# error three will do, which each have a third of the mean spread.
with_fewer_nodes <- function(model) {
  many <- is.null(model$runs) && length(model$factor$spread$node) > 5
  if (!is.null(model$mix) && many) {
    nodes <- spread_nodes(model)
    share <- prop.table(nodes$weight * exp(nodes$at))
    model$runs <- findInterval(cumsum(share) - share / 2, 1:2 / 3)
  }
  model
}

# The distribution of the factor, as it was `seen` or as the model has it: its
# `mean`, and each `shift` from that with its chance `prob`. They are added to
# values or to their logs. Unless the spread's covariates are given, it includes
# what they add to the level.
factor_points <- function(model, seen = TRUE) {
  factor <- model$factor
  if (is.null(factor)) {
    return(list(mean = 0, shift = 0, prob = 1))
  }
  bins <- factor$unit * factor$step * seq_along(factor$prob)
  scatter <- is.null(model$covariates) * factor$spread$scatter / factor$step
  prob <- factor$prob * if (seen) factor$seen$ratio else 1
  prob <- prop.table(blurred(prob, scatter))
  # A nudge to the chances moves their mean, which the level has taken over.
  centre <- sum(prop.table(factor$prob) * bins)
  mean <- sum(prob * bins)
  level <- factor$mean + seen * factor$seen$level
  list(
    mean = mean - centre + factor$unit * level,
    shift = bins - mean, prob = prob
  )
}

# The mean of what those shifts multiply amounts by.
mean_multiplier <- function(model) {
  points <- factor_points(model)
  sum(points$prob * exp(sign(model$bend) * points$shift))
}

# `model` for any auction, in place of those of its own mix.
any_mix_model <- function(model) {
  if (!is.null(model$mix)) {
    model$par <- cbind(model$par)
    model$par[nrow(model$par) - 0:1, ] <- 0
    model$factor$seen <- model$factor$overall
  }
  model
}

# `factor` after a `move` along its `errors`, as in the core's FactorErrors.
nudged_factor <- function(factor, errors, move) {
  change <- lapply(errors, function(x) c(x %*% move))
  factor$prob <- factor$prob * (1 + change$prob)
  for (name in intersect(c("seen", "overall"), names(factor))) {
    factor[[name]]$weight <- factor[[name]]$weight * (1 + change$weight)
  }
  own <- setdiff(names(change), c("prob", "weight"))
  factor$spread[own] <- Map(`+`, factor$spread[own], change[own])
  factor
}
