# Counterfactuals for the equilibrium likelihood. With heterogeneity, outcomes
# are means over the unobserved factors, which the auctioneer may not see.

# `fit` with its curves told whether the auctioneer sees the factors.
with_sight <- function(fit, sees_factor, call, quiet = FALSE) {
  check_fit(fit, "fit", call)
  if (!is.null(sees_factor)) {
    check_flag(sees_factor, call = call)
    check_heterogeneous(fit, call)
  }
  if (!isTRUE(fit$heterogeneous)) {
    return(fit)
  }
  if (is.null(sees_factor) && quiet) {
    return(fit)
  }
  if (is.null(sees_factor)) {
    inform(paste(
      "The auctioneer is taken not to see the unobserved factor, so a reserve",
      "is one amount for all such auctions. For one that moves with the",
      "factor, use `sees_factor = TRUE`."
    ))
  }
  fit$sees_factor <- isTRUE(sees_factor)
  fit$curves <- lapply(fit$curves, `[[<-`, "sees_factor", fit$sees_factor)
  fit
}

# A market with fine steps along a `path`.
path_market <- function(path, curve) {
  size <- length(path$level)
  rank <- interpolate(seq_len(size), path$level, seq(1, size, by = 0.25))
  value <- clamp(interpolate(path$level, path$value, rank), curve$support)
  types <- cpp_types_along(list(rank = rank, value = value), curve$auction)
  with_rules(types, curve$auction)
}

# The market at the centre of the factors. With heterogeneity it has `nodes`, a
# market for each spread with its `weight`, and the faced `shift`s of each with
# their chances `prob`. If the auctioneer sees the factor, `lift` is how it
# moves a reserve at each node; if not, `entry` is for all auctions together.
ml_market <- function(curve) {
  market <- path_market(curve$path, curve)
  factor <- curve$model$factor
  if (is.null(factor)) {
    return(market)
  }
  nodes <- node_paths(curve)
  market$centre <- market
  market$nodes <- lapply(nodes$paths, path_market, curve)
  market$weight <- nodes$weight
  market$multiplied <- is_multiplied(curve)
  facing <- if (market$multiplied) 1 else market$sign
  if (isTRUE(curve$sees_factor)) {
    lift <- market$sign * factor$unit * factor$lift
    market$lift <- facing * lift * factor$node
    market$multiplier <- mean_multiplier(curve)
    return(market)
  }
  points <- coarse_points(curve)
  market$shift <- facing * points$shift
  market$prob <- points$prob
  market
}

# Runs of points of the factor as one, with the same mean effect. The winning
# bid of many bidders varies so little that it needs every point.
coarse_points <- function(curve) {
  points <- factor_points(curve)
  run <- if (curve$auction$bidders > 10) 1 else 4
  effect <- if (is_multiplied(curve)) exp(points$shift) else points$shift
  prob <- colSums(matrix(points$prob, run))
  mean <- colSums(matrix(points$prob * effect, run)) / prob
  kept <- which(prob > 1e-9)
  list(
    shift = if (is_multiplied(curve)) log(mean[kept]) else mean[kept],
    prob = prop.table(prob[kept])
  )
}

# `market` with the `entry` of all its auctions together.
with_mixed_entry <- function(market) {
  if (is.null(market$shift)) {
    return(market)
  }
  centre <- market$centre$entry
  ranks <- stats::pnorm(seq(-4, 4, length.out = 201))
  order <- order(market$sign^market$multiplied * market$shift)
  below <- cumsum(market$prob[order]) - market$prob[order] / 2
  value <- apply_shift(
    interpolate(centre$distance, centre$value, ranks),
    interpolate(below, market$shift[order], ranks), market$multiplied
  )
  shift <- rep(market$shift, each = length(value))
  own <- apply_shift(rep_len(value, length(shift)), -shift, market$multiplied)
  each <- vapply(market$nodes, kept_out, own, own) %*% market$weight
  distance <- matrix(each, length(value)) %*% market$prob
  market$entry <- list(value = cummax(value), distance = cummax(c(distance)))
  market$entry$distance[c(1, length(value))] <- 0:1
  market
}

# policy_draws(), from the curvature of the likelihood.
likelihood_draws <- function(fit, cases) {
  units <- resampling_units(fit$sample)
  sampling <- slope_error(fit, units)
  few <- note_few_units(fit, cases, units)
  lapply(cli::cli_progress_along(cases, "Standard errors"), function(i) {
    case <- cases[[i]]
    curve <- debias_curve(case$curve)
    answer <- function(curve) answer_policy(ml_market(curve), case$policy)
    deviation <- normal_draws(answer_errors(fit, curve, case, sampling, answer))
    deviation[few[case$group]] <- NA
    list(centre = answer(curve), deviation = deviation)
  })
}
