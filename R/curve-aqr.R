# The curves that a path of regression coefficients gives.

# The curve at the mean design row, which carries the `model` for all others.
aqr_curve <- function(model, like) {
  paths <- aqr_quantiles(model, rbind(model$centre))
  curve <- path_curve(model$levels, paths$bid, paths$value, like)
  curve$model <- model
  class(curve) <- c("aqr_curve", class(curve))
  curve
}

# Bid and value quantiles, with a column for each row of `x`.
aqr_quantiles <- function(model, x) {
  x <- t(cbind(1, x))
  bid <- crossprod(model$bid, x)
  markup <- model$lever * crossprod(model$slope, x)
  if (model$logged) {
    list(bid = exp(bid), value = exp(bid) * (1 + markup))
  } else {
    list(bid = bid, value = bid + markup)
  }
}

# nolint start: object_name_linter.

#' @export
condition_curve.aqr_curve <- function(curve, x) {
  model <- curve$model
  if (!is_unpriced(rbind(x), model$centre, model$null)) {
    paths <- aqr_quantiles(model, rbind(x))
    if (all(is.finite(paths$value))) {
      own <- path_curve(model$levels, paths$bid, paths$value, curve)
      structure(own, class = c("aqr_curve", class(own)))
    }
  }
}

#' @export
curve_rows.aqr_curve <- function(curve, bids, x, smoothing) {
  model <- curve$model
  rank <- value <- bids
  far <- logical(length(bids))
  levels <- length(model$levels)
  size <- ceiling(2e6 / levels)
  for (rows in in_runs(seq_along(bids), size)) {
    paths <- aqr_quantiles(model, x[rows, , drop = FALSE])
    found <- cpp_match_paths(paths$bid, paths$value, model$levels, bids[rows])
    far[rows] <- is_far(bids[rows], paths$bid[1, ], paths$bid[levels, ])
    rank[rows] <- found$level
    value[rows] <- found$value
  }
  # A bid beyond the fitted levels has rank 0 or 1 only if those were fitted.
  lost <- rank %in% setdiff(ends(model$levels), 0:1) |
    is_unpriced(x, model$centre, model$null)
  rank[lost] <- value[lost] <- NA
  list(rank = rank, value = value, far = far)
}

# nolint end
