# The curves of a fitted game with interdependent values: a bidder's bids and
# its values at a tie, in an auction with given covariates.

# Each bidder's curve in the reference auction. A resample has a `step` from the
# estimate, and its curves wait until they are asked for.
tying_curves <- function(fit, step = NULL) {
  bidders <- length(fit$reference)
  like <- list(
    n = length(fit$bins$bin) / bidders,
    auction = auction_model(fit$type, bidders), support = fit$support
  )
  model <- list(game = fitted_game(fit), like = like)
  model$nudged <- if (!is.null(step)) fitted_game(fit, fit$par + nudge * step)
  lapply(seq_len(bidders), function(bidder) {
    model$bidder <- bidder
    curve <- if (is.null(step)) {
      tying_curve(model, fit$reference)
    } else {
      structure(list(deferred = fit$reference), class = "tying_curve")
    }
    if (!is.null(curve)) {
      curve$model <- model
    }
    curve
  })
}

# The levels crowd at the ends, where a slope function can be steep.
tying_curve <- function(model, z) {
  levels <- (1 - cospi(0:200 / 200)) / 2
  signals <- signal_rank(levels, model$game$sign)
  points <- continued_points(model$game, z, model$bidder, signals)
  if (!is.null(model$nudged)) {
    nudged <- continued_points(model$nudged, z, model$bidder, signals)
    points <- Map(full_step, points, nudged)
  }
  if (!anyNA(points$value)) {
    curve <- path_curve(levels, points$bid, points$value, model$like)
    structure(curve, class = c("tying_curve", class(curve)))
  }
}

# Intervals let a weight be negative, where there may be no equilibrium. The
# points are then continued in a straight line through the weight zero.
continued_points <- function(game, z, bidder, signals) {
  points <- function(pi) {
    game$pi <- pi
    tying_points(game, rbind(z), bidder, signals, spacing = 0)
  }
  own <- points(pmax(game$pi, 0))
  if (all(game$pi >= 0)) {
    return(own)
  }
  Map(function(x, y) 2 * x - y, own, points(abs(game$pi)))
}

# nolint start: object_name_linter.

#' @export
condition_curve.tying_curve <- function(curve, x) tying_curve(curve$model, x)

#' @export
smooth_curve.tying_curve <- function(curve, options) curve

#' @export
density_curve.tying_curve <- function(curve, options) curve

#' @export
curve_density.tying_curve <- function(curve, at) {
  path_density(curve$path, at)
}

#' @export
curve_rows.tying_curve <- function(curve, bids, x, smoothing) {
  game <- curve$model$game
  bidder <- curve$model$bidder
  own <- tying_points(game, x, bidder, bid = bids)
  best <- tying_points(game, x, bidder, rep(1, length(bids)))$bid
  list(
    rank = signal_rank(own$signal, game$sign), value = own$value,
    far = is_far(bids, game$intercept, best) %in% TRUE
  )
}

# nolint end
