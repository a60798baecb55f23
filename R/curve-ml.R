# The curves of the equilibrium likelihood.
#
# A `model` has `par`, a level and the coefficients of the log slope of values,
# which face as in a sale and are in `unit`s from `origin`; and `root`, whose
# columns are independent errors of one standard deviation in them. The first
# `shared` columns are the same errors in all groups of a `set`. `bids` and
# `bend` name the family of curves, as in the core's Shape.
#
# With heterogeneity the model has the core's `factor`, and the `total` of bids
# in its set. Without, the curves are an `average` over priors. `rough` has the
# `par` under a loose prior, and its `root` if that is another.
#
# Where bidders differ, the model is of one `kind` in a `mix`. Its `par` then
# has the terms of each kind in turn, and last the means in that mix of what the
# factors add to the level and to the log slope.
#
# A curve stops at its model's `reserve`, and its bids are those under it. If
# auctions had others too, `reserves` has some `amount`s with their `weight`s.
# In a `truthful` model, types bid their values.

# `like` has the `auction`, `support` and number `n` of bids.
ml_curve <- function(model, like,
                     path = model_paths(model, like$auction)[[1]]) {
  if (!is.null(model$reserve)) {
    like$auction <- under_reserve(like$auction, path, model$reserve)
    path <- reserved_path(path, like$auction)
  }
  if (isTRUE(model$truthful)) {
    path$bid <- path$value
  }
  size <- length(path$level)
  edge <- sample_rank(like$auction, path$level) * like$n
  bids <- clamp(path$bid, like$support)
  # Plots and tables stay within the ranks that bids can speak to.
  reach <- min(0.5 / like$n, 0.001)
  shown <- path$level > reach & path$level < 1 - reach
  shown <- shown | sum(shown) < 2
  steps <- list(
    n = like$n, edge = edge, value = (path$value[-1] + path$value[-size]) / 2,
    bid_low = bids[-size], bid_high = bids[-1],
    sketch = list(position = edge[shown] + 0.5, bid = path$bid[shown])
  )
  curve <- step_curve(
    steps, like$auction, like$support, c("ml_curve", "path_curve")
  )
  curve$rank <- path$level
  curve$path <- path
  curve$model <- model
  curve$sees_factor <- like$sees_factor
  curve
}

# The mean of the values that are stronger than each of `at`.
mean_beyond <- function(curve, at) {
  sign <- markup_sign(curve$auction)
  face <- if (sign > 0) identity else rev
  value <- face(clamp(curve$path$value, curve$support))
  mass <- face(diff(curve$path$level))
  beyond <- function(x) rev(cumsum(rev(x)))
  mean <- c(beyond(mass * midpoints(value)) / beyond(mass), last(value))
  at_least_bid(interpolate(sign * value, mean, sign * at), at, curve)
}

# `par` with the means of a mix added to each kind's terms, or left out if it is
# for an auction at the `centre`.
curve_terms <- function(model, par = model$par, centre = FALSE) {
  if (is.null(model$mix)) {
    return(c(par))
  }
  par <- cbind(par)
  own <- seq_len(nrow(par) - 2)
  is_slope <- (own - 1) %% (length(own) / length(model$mix$count)) > 0
  c(par[own, ] + par[length(own) + 1 + is_slope, ] * !centre)
}

# The model of one kind's values alone, whose bids mean nothing.
kind_model <- function(model, kind, centre) {
  terms <- curve_terms(model, centre = centre)
  model$par <- matrix(terms, ncol = model_kinds(model))[, kind]
  model$mix <- NULL
  model
}

model_kinds <- function(model) {
  max(length(model$mix$count), 1)
}

# A path of `level`, `value` and `bid`, in the bids' own units, for each column
# of `terms`.
model_paths <- function(model, auction,
                        terms = curve_terms(model, centre = TRUE)) {
  found <- if (is.null(model$mix)) {
    cpp_ml_curves(model$bids, model$bend, auction$rivals, c(terms))
  } else {
    zero <- -model$origin / model$unit
    cpp_ml_mix_curves(model$bend, zero, model$mix, model$kind, c(terms))
  }
  if (!is.null(model$average)) {
    own <- cpp_ml_curves(model$bids, model$bend, auction$rivals, model$par)
    for (name in c("value", "bid")) {
      found[[name]] <- model$average[[name]] + (found[[name]] - c(own[[name]]))
    }
  }
  sign <- markup_sign(auction)
  face <- if (sign > 0) identity else rev
  amounts <- function(x) {
    x <- cummax(face(sign * (model$origin + model$unit * x)))
    if (model$bend == 0) x else exp(x)
  }
  level <- face(abs(auction$anchor - found$rank))
  lapply(seq_len(ncol(found$value)), function(j) {
    path <- list(
      level = level, value = amounts(found$value[, j]),
      bid = amounts(found$bid[, j])
    )
    path$solved <- found$solved
    path
  })
}

# The paths at each node of the spread factor, with their `weight`s. Without
# that factor there is one. Types so strong that not one bid is expected of them
# get the last value that has one: a mean must not rest on extrapolation.
node_paths <- function(curve) {
  model <- curve$model
  factor <- model$factor
  if (is.null(factor)) {
    return(list(paths = list(curve$path), weight = 1))
  }
  terms <- curve_terms(model)
  slopes <- length(terms) / model_kinds(model) - 1
  move <- rep_len(c(factor$lift, rep(factor$spread, slopes)), length(terms))
  paths <- model_paths(model, curve$auction, terms + move %o% factor$node)
  paths <- Map(function(path, weight) {
    unseen <- min(1 / (weight * model$total), 0.01)
    limits <- c(unseen, 1 - unseen)
    limits[curve$auction$anchor + 1] <- curve$auction$anchor
    path$value <- clamp(path$value, interpolate(path$level, path$value, limits))
    path
  }, paths, factor$weight)
  list(paths = paths, weight = factor$weight)
}

# The points of the factor, as a shift in values or their logs, and their
# chances.
factor_points <- function(curve) {
  factor <- curve$model$factor
  if (is.null(factor)) {
    return(list(shift = 0, prob = 1))
  }
  cells <- factor$first + factor$step * (seq_along(factor$prob) - 1)
  # A nudge to the chances moves their mean, which the level has taken over.
  cells <- cells - sum(factor$prob * cells)
  list(
    shift = markup_sign(curve$auction) * factor$unit * cells, prob = factor$prob
  )
}

is_multiplied <- function(curve) {
  curve$model$bend != 0
}

# The mean of what the factor multiplies amounts by.
mean_multiplier <- function(curve) {
  points <- factor_points(curve)
  if (is_multiplied(curve)) sum(points$prob * exp(points$shift)) else 1
}

# The mean of `f(path)`, which has a number a level, over the bids that are seen
# and the nodes of the spread. `among` picks some intervals between the levels.
path_mean <- function(curve, f, among = TRUE, nodes = node_paths(curve)) {
  mass <- diff(curve$edge) / curve$n * among
  sum(nodes$weight * vapply(nodes$paths, function(path) {
    x <- f(path)
    sum(mass * (x[-1] + x[-length(x)]) / 2)
  }, numeric(1)))
}

# The model's mean markup and markup rate.
model_markups <- function(curve, among = TRUE) {
  reserves <- curve$model$reserves
  if (!is.null(reserves) && isTRUE(among)) {
    free <- model_paths(curve$model, curve$auction)[[1]]
    each <- vapply(reserves$amount, function(reserve) {
      model_markups(with_one_reserve(curve, reserve, free))
    }, numeric(2))
    return(c(each %*% reserves$weight))
  }
  nodes <- node_paths(curve)
  markup <- function(path) abs(clamp(path$value, curve$support) - path$bid)
  rate <- function(path) markup(path) / pmax(path$bid, 1e-300)
  c(
    path_mean(curve, markup, among, nodes) * mean_multiplier(curve),
    path_mean(curve, rate, among, nodes)
  )
}

# The part of model_markups()[which] that the strongest 1% of bids make up.
tail_share <- function(curves, which) {
  sums <- rowSums(vapply(curves, function(curve) {
    share <- midpoints(curve$edge) / curve$n
    tail <- model_markups(curve, abs(share - curve$auction$anchor) > 0.99)
    curve$n * c(tail[which], model_markups(curve)[which])
  }, numeric(2)))
  sums[1] / max(sums[2], 1e-300)
}

# A model for each of its errors, moved by `nudge` times that error. `errors`
# are those of the factor.
nudged_models <- function(model, errors = NULL) {
  lapply(seq_len(ncol(model$root)), function(j) {
    model$par <- model$par + nudge * model$root[, j]
    if (j <= NCOL(errors) && !is.null(errors)) {
      move <- nudge * errors[, j]
      model$factor$spread <- model$factor$spread + move[1]
      model$factor$lift <- model$factor$lift + move[2]
      model$factor$prob <- model$factor$prob + move[-(1:2)]
    }
    model
  })
}

nudged_curves <- function(curve, errors = NULL) {
  model <- curve$model
  terms <- curve_terms(model, model$par + nudge * model$root, centre = TRUE)
  paths <- model_paths(model, curve$auction, terms)
  Map(ml_curve, nudged_models(model, errors), list(curve), paths)
}

# The curve if all bids, or their logs, were higher by `shift`.
shifted_curve <- function(curve, shift, logged) {
  model <- curve$model
  if (logged && !is_multiplied(curve)) {
    model$origin <- model$origin * exp(shift)
    model$unit <- model$unit * exp(shift)
  } else {
    model$origin <- model$origin + markup_sign(curve$auction) * shift
  }
  ml_curve(model, curve)
}

# nolint start: object_name_linter.

#' @export
smooth_curve.ml_curve <- function(curve, options) curve

#' @export
density_curve.ml_curve <- function(curve, options) curve

#' @export
curve_density.ml_curve <- function(curve, at) {
  replace(path_density(curve$path, at), clamp(at, curve$support) != at, 0)
}

# An estimate is too sure of itself where the truth is rougher than it expects.
#' @export
debias_curve.ml_curve <- function(curve) {
  model <- curve$model
  if (is.null(model$rough)) {
    return(curve)
  }
  model[names(model$rough)] <- model$rough
  model[c("average", "rough")] <- NULL
  ml_curve(model, curve)
}

#' @export
reshape_curve.ml_curve <- function(shape, steps) {
  if (!identical(shape$model$reserve, steps$model$reserve)) {
    steps <- with_one_reserve(steps, shape$model$reserve)
  }
  if (is.null(shape$model$rough)) debias_curve(steps) else steps
}

# A bid keeps its own size, and gets the markup of its rank. No bid's rank is
# more extreme than the data's could be.
#' @export
curve_values.ml_curve <- function(curve, bids, ranks) {
  path <- curve$path
  limits <- value_rank(curve$auction, c(1, curve$n) / (curve$n + 1))
  inside <- clamp(bids, interpolate(path$level, path$bid, limits))
  markup <- interpolate(path$bid, path$value - path$bid, inside)
  clamp(bids + markup, curve$support)
}

# nolint end
