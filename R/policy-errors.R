# The errors of a counterfactual, from those of a likelihood.

# The streams of each scenario's answers under its one of the `models`.
scenario_errors <- function(fit, scenarios, models, units) {
  sampling <- slope_error(fit, units)
  mix_ids <- cell_mixes(fit$sample)
  lapply(cli::cli_progress_along(scenarios, "Standard errors"), function(i) {
    scenario <- scenarios[[i]]
    target <- scenario$targets[[1]]
    model <- models[[i]]
    solver <- if (is_game(scenario)) game_errors else exact_errors
    own <- solver(fit, scenario, model)
    lever <- c(lever_columns(sampling, target))
    errors <- with_slope_errors(own$errors, own$on_shift %o% lever, sampling)
    # Means also have the error in the level of the auctions that they are over.
    seen <- if (isTRUE(scenario$centred)) any_mix_model(model) else model
    level <- model$unit * (seen$factor$seen$errors %||% 0) *
      (length(scenario$at) == 0)
    if (scenario$alone && !is_game(scenario)) {
      return(list(`3` = cbind(errors, own$on_shift * sqrt(sum(level^2)))))
    }
    shared <- seq_len(ncol(own$errors)) <= model$shared
    slopes <- if (sampling$joint) 0 else errors[, ncol(errors)]
    parts <- list(
      cbind(slopes, errors[, which(shared), drop = FALSE]),
      errors[, which(!shared), drop = FALSE], own$on_shift %o% level
    )
    streams <- c(model$set, mix_ids[target$cell], model$set)
    parts <- stats::setNames(parts, 3 + streams + length(mix_ids) * 0:2)
    parts$`2` <- if (!is.null(scenario$entry)) entry_errors(scenario, model)
    parts
  })
}

# model_errors() of a scenario's answers.
exact_errors <- function(fit, scenario, model) {
  curve <- ml_curve(model, scenario$targets[[1]]$curve)
  model_errors(fit, curve, function(curve) {
    distribution <- ml_distribution(curve, scenario$sees)
    solve_under(scenario, function(target) distribution)
  })
}

# The same for a game, in which each nudge costs an equilibrium. It is nudged
# along each of the `model`'s parameters, and along the errors of its factor.
game_errors <- function(fit, scenario, model) {
  errors <- scenario$entry$values$errors %||% fit$factors[[model$set]]$errors
  model <- with_fewer_nodes(model)
  populations <- function(model, ...) model_populations(scenario, model, ...)
  size <- length(model$par)
  directions <- factor_directions(scenario, model, errors)
  factors <- lapply(seq_len(ncol(directions)), function(j) {
    move <- nudge * directions[, j]
    model$factor <- nudged_factor(model$factor, errors, move)
    populations(model)[[1]]
  })
  step <- nudge * model$unit
  answers <- solve_game(scenario, nudged = TRUE, c(
    populations(model, model$par + cbind(0, diag(nudge, size))), factors,
    populations(model, drift = step)
  ))
  change <- t(answers[-1, , drop = FALSE]) - answers[1, ]
  total <- change[, seq_len(size), drop = FALSE] %*% model$root
  shared <- seq_len(nrow(directions))
  total[, shared] <- total[, shared] +
    tcrossprod(change[, size + seq_along(factors), drop = FALSE], directions)
  list(errors = total / nudge, on_shift = change[, ncol(change)] / step)
}

# Orthogonal directions among the shared errors, outside which those of the
# factor do not move the scenario's outcomes. With no reserve, only a few means
# of the factors matter.
factor_directions <- function(scenario, model, errors) {
  if (is.null(errors)) {
    return(matrix(0, 0, 0))
  }
  means <- !is.null(errors$centre) && is.null(model$covariates) &&
    length(scenario$at) == 0 && !has_reserves(scenario)
  moves <- if (means) mean_moves(model, errors) else do.call(rbind, errors)
  parts <- svd(moves / pmax(sqrt(rowSums(moves^2)), 1e-300), nu = 0)
  parts$v[, parts$d > 1e-7 * parts$d[1], drop = FALSE]
}

mean_moves <- function(model, errors) {
  spread <- model$factor$spread
  node <- spread$node
  weight <- model$factor$seen$weight
  centred <- function(x, prob) prob * (x - sum(prob * x))
  by_node <- cbind(node, exp(node), exp(2 * node))
  points <- factor_points(model)
  bins <- cbind(points$shift, exp(sign(model$bend) * points$shift))
  rbind(
    crossprod(
      matrix(apply(by_node, 2, centred, weight), ncol = 3), errors$weight
    ),
    crossprod(apply(bins, 2, centred, points$prob), errors$prob),
    centred(points$shift, model$factor$prob) %*% errors$prob,
    errors$lift, errors$pivot
  )
}
