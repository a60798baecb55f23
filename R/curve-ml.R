# The curves of the equilibrium likelihood.
#
# A `model` has `par`, a level and the coefficients of the log slope of values,
# which are signed as in a sale and are in `unit`s from `origin`; and `root`,
# whose columns are independent errors of one standard deviation in them. The
# first `shared` columns are the same errors in all cells of a `set`. `bids` and
# `bend` name the family of curves, as in the core's Shape.
#
# With heterogeneity the model has a `factor`; see curve-factor.R. Without, the
# curves are an `average` over priors. `rough` has the `par` under a loose
# prior, and its `root` if that is another. For the share of types that is
# `unseen`, see curve-ml-means.R.
#
# Where bidders differ, the model is of one `group` in a `mix`. Its `par` then
# has the terms of each group in turn, and last the means in that mix of what
# the factors add to the level and to the log slope.
#
# A curve stops at its model's `reserve`, and its bids are those under it. If
# auctions had others too, `reserves` has some `amount`s with their `weight`s,
# and a few may have been as lax as `laxest`. In a `truthful` model, types bid
# their values. The `df` of its likelihood are its effective parameters, and on
# a lattice it has the `log_likelihood` of the bids or their logs.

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
  extent <- min(0.5 / like$n, 0.001)
  shown <- path$level > extent & path$level < 1 - extent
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
  curve
}

# The mean of the values that are stronger than each of `at`.
mean_beyond <- function(curve, at) {
  sign <- markup_sign(curve$auction)
  turn <- if (sign > 0) identity else rev
  value <- turn(clamp(curve$path$value, curve$support))
  mass <- turn(diff(curve$path$level))
  beyond <- function(x) rev(cumsum(rev(x)))
  mean <- c(beyond(mass * midpoints(value)) / beyond(mass), last(value))
  at_least_bid(interpolate(sign * value, mean, sign * at), at, curve)
}

# The terms of each group, with the means of a mix added unless they are for an
# auction at the `centre`. If `par` has several columns, they follow in turn.
curve_terms <- function(model, centre = FALSE) {
  if (is.null(model$mix)) {
    return(c(model$par))
  }
  par <- cbind(model$par)
  own <- seq_len(nrow(par) - 2)
  is_slope <- (own - 1) %% (length(own) / model_groups(model)) > 0
  c(par[own, ] + par[length(own) + 1 + is_slope, ] * !centre)
}

model_groups <- function(model) {
  max(length(model$mix$count), 1)
}

# The `level`s, and the `value`s and `bid`s there in the bids' own units, with a
# column for each of `terms`. The strongest share `unseen` of a column's types
# get the last value before them.
model_curves <- function(model, auction, terms, unseen = NULL) {
  auction$rivals <- if (isTRUE(model$truthful)) Inf else auction$rivals
  found <- if (is.null(model$mix)) {
    cpp_ml_curves(model$bids, model$bend, auction, c(terms))
  } else {
    zero <- -model$origin / model$unit
    cpp_ml_mix_curves(model$bend, zero, model$mix, model$group, c(terms))
  }
  if (!is.null(model$average)) {
    own <- cpp_ml_curves(model$bids, model$bend, auction, model$par)
    for (name in c("value", "bid")) {
      found[[name]] <- model$average[[name]] + (found[[name]] - c(own[[name]]))
    }
  }
  sign <- markup_sign(auction)
  amounts <- function(x) {
    x <- sign * (model$origin + model$unit * x)
    if (model$bend == 0) x else exp(x)
  }
  value <- amounts(found$value)
  for (j in seq_along(unseen)) {
    beyond <- found$rank > 1 - unseen[j]
    value[beyond, j] <- interpolate(found$rank, value[, j], 1 - unseen[j])
  }
  rows <- if (sign > 0) seq_along(found$rank) else rev(seq_along(found$rank))
  list(
    level = abs(auction$anchor - found$rank[rows]),
    value = value[rows, , drop = FALSE],
    bid = amounts(found$bid[rows, , drop = FALSE]), solved = found$solved
  )
}

# The same as a path for each column. `...` may give `unseen`.
model_paths <- function(model, auction, terms = central_terms(model), ...) {
  found <- model_curves(model, auction, terms, ...)
  lapply(seq_len(ncol(found$value)), function(j) {
    path <- list(
      level = found$level, value = cummax(found$value[, j]),
      bid = cummax(found$bid[, j])
    )
    path$solved <- found$solved
    path
  })
}

# A model for each of its errors, moved by `nudge` times that error. `errors`
# are those of the factor.
nudged_models <- function(model, errors = NULL) {
  lapply(seq_len(ncol(model$root)), function(j) {
    model$par <- model$par + nudge * model$root[, j]
    if (j <= model$shared && !is.null(errors)) {
      move <- nudge * (seq_len(model$shared) == j)
      model$factor <- nudged_factor(model$factor, errors, move)
    }
    model
  })
}

nudged_curves <- function(curve, errors = NULL) {
  models <- nudged_models(curve$model, errors)
  terms <- unlist(lapply(models, central_terms))
  paths <- model_paths(curve$model, curve$auction, terms)
  Map(ml_curve, models, list(curve), paths)
}

# An estimate is too sure of itself where the truth is rougher than it expects.
rough_model <- function(model) {
  model[names(model$rough)] <- model$rough
  model[c("average", "rough")] <- NULL
  model
}

# The curve if all bids, or their logs, were higher by `shift`.
shifted_curve <- function(curve, shift, logged) {
  model <- curve$model
  if (logged && !is_multiplied(model)) {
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

# The curve of an auction with the standardized covariates `x` of the spread.
#' @export
condition_curve.ml_curve <- function(curve, x) {
  ml_curve(with_fields(curve$model, list(covariates = x)), curve)
}

#' @export
density_curve.ml_curve <- function(curve, options) curve

#' @export
curve_density.ml_curve <- function(curve, at) {
  replace(path_density(curve$path, at), clamp(at, curve$support) != at, 0)
}

#' @export
debias_curve.ml_curve <- function(curve) {
  if (is.null(curve$model$rough)) {
    return(curve)
  }
  ml_curve(rough_model(curve$model), curve)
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
