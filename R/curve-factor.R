# What the curves of a likelihood say about the unobserved factor.

# The variance of a group's bids or their logs between auctions and within them,
# that of the factor, and the spread.
variance_shares <- function(curve) {
  nodes <- node_paths(curve)
  model <- curve$model
  centre <- markup_sign(curve$auction) * model$origin
  scaled <- function(path) {
    bids <- if (is_multiplied(curve)) log(path$bid) else path$bid
    (bids - centre) / model$unit
  }
  means <- vapply(nodes$paths, function(path) {
    path_mean(curve, scaled, nodes = list(paths = list(path), weight = 1))
  }, numeric(1))
  squares <- path_mean(curve, function(path) scaled(path)^2, nodes = nodes)
  points <- factor_points(curve)
  shared <- sum(points$prob * (points$shift / model$unit)^2)
  mean_square <- sum(nodes$weight * means^2)
  factor <- model$factor
  c(
    shared + mean_square - sum(nodes$weight * means)^2, squares - mean_square,
    shared + factor$lift^2, abs(factor$spread)
  )
}

# The terms of heterogeneity() from mean variance_shares().
shares_as_terms <- function(mean, unit) {
  c(mean[1] / (mean[1] + mean[2]), unit * sqrt(mean[3]), mean[4])
}

factor_terms_of <- function(curves) {
  curves <- Filter(Negate(is.null), curves)
  if (length(curves) == 0) {
    return(rep(NA_real_, 3))
  }
  weight <- prop.table(vapply(curves, count_kept, numeric(1)))
  mean <- vapply(curves, variance_shares, numeric(4)) %*% weight
  shares_as_terms(mean, curves[[1]]$model$unit)
}
