# How much of the variance of bids a likelihood puts down to its factors.

# The variance of a cell's bids or their logs between auctions and within them,
# that of the factor, and the standard deviation of the log spread.
variance_shares <- function(curve) {
  nodes <- node_paths(curve, seen = FALSE)
  model <- curve$model
  centre <- markup_sign(curve$auction) * model$origin
  scaled <- function(path) {
    bids <- if (is_multiplied(model)) log(path$bid) else path$bid
    (bids - centre) / model$unit
  }
  means <- vapply(nodes$paths, function(path) {
    path_mean(curve, scaled, nodes = list(paths = list(path), weight = 1))
  }, numeric(1))
  squares <- path_mean(curve, function(path) scaled(path)^2, nodes = nodes)
  variance <- function(x) sum(nodes$weight * (x - sum(nodes$weight * x))^2)
  points <- factor_points(model, seen = FALSE)
  shared <- sum(points$prob * (points$shift / model$unit)^2)
  c(
    shared + variance(means), squares - sum(nodes$weight * means^2),
    shared + variance(nodes$lift / model$unit), model$factor$spread$sd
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
