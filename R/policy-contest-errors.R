# The errors of a counterfactual for groups, from those of a likelihood.

# For each contest, matrices of errors in its `measure` under one of the
# `models`. Each is named by a stream of random numbers, which is the same for
# errors that contests share.
streamed_errors <- function(fit, contests, models, measure) {
  sampling <- slope_error(fit, resampling_units(fit$sample))
  markets <- sample_markets(fit$sample)
  lapply(cli::cli_progress_along(contests, "Standard errors"), function(i) {
    contest <- contests[[i]]
    case <- contest$cases[[1]]
    model <- models[[i]]
    own <- contest_errors(contest, model, factor_errors(fit, model), measure)
    lever <- c(lever_columns(sampling, case))
    errors <- if (sampling$joint) {
      cbind(0, with_slope_errors(own$errors, own$on_shift %o% lever, sampling))
    } else {
      cbind(own$on_shift * lever, own$errors)
    }
    shared <- seq_len(ncol(errors)) <= model$shared + 1
    seen <- if (isTRUE(contest$centred)) any_mix_model(model) else model
    parts <- list(
      errors[, shared, drop = FALSE], errors[, !shared, drop = FALSE],
      own$on_shift %o% mean_errors(contest, seen)
    )
    streams <- c(model$set, markets[case$group], model$set)
    stats::setNames(parts, 3 + streams + length(markets) * 0:2)
  })
}

# Draws of the mean of some contests' streamed `errors`, with these `weight`s.
# `normals` is as unit_normals().
streamed_draws <- function(errors, weight, normals) {
  parts <- unlist(Map(lapply, errors, list(`*`), weight), recursive = FALSE)
  draws <- lapply(split(parts, names(parts)), function(own) {
    sum <- Reduce(`+`, own)
    tcrossprod(normals(ncol(sum), as.double(names(own)[1])), sum)
  })
  Reduce(`+`, draws)
}

# The `errors` of a contest's `measure`, and its change `on_shift`, as from
# model_errors(). It is nudged along each of the `model`'s parameters, and along
# the `errors` of its factor.
contest_errors <- function(contest, model, errors, measure) {
  model <- with_fewer_nodes(model)
  populations <- function(model, ...) model_populations(contest, model, ...)
  size <- length(model$par)
  directions <- factor_directions(contest, model, errors)
  factors <- lapply(seq_len(ncol(directions)), function(j) {
    move <- nudge * directions[, j]
    model$factor <- nudged_factor(model_factor(model), errors, move)
    populations(model)[[1]]
  })
  step <- nudge * model$unit
  answers <- measure(contest, nudged = TRUE, c(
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
# factor do not move the contest's outcomes. With no reserve, only a few means
# of the factors matter.
factor_directions <- function(contest, model, errors) {
  if (is.null(errors)) {
    return(matrix(0, 0, 0))
  }
  means <- !is.null(errors$centre) && is.null(model$covariates) &&
    length(contest$at) == 0 && !has_reserves(contest)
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
  cells <- cbind(points$shift, exp(sign(model$bend) * points$shift))
  rbind(
    crossprod(
      matrix(apply(by_node, 2, centred, weight), ncol = 3), errors$weight
    ),
    crossprod(apply(cells, 2, centred, points$prob), errors$prob),
    centred(points$shift, model$factor$prob) %*% errors$prob,
    errors$lift, errors$pivot
  )
}
