# How much of the variance of bids a likelihood puts down to its factors.

# The variance of a cell's bids or their logs between auctions and within them,
# that of the factor, and the standard deviation of the log spread.
variance_shares <- function(curve) {
  nodes <- node_paths(curve, seen = FALSE)
  model <- curve$model
  centre <- markup_sign(curve$auction) * model$origin
  moments <- vapply(nodes$paths, function(path) {
    path <- at_median_reserve(path, curve)
    bids <- if (isTRUE(model$truthful)) path$value else path$bid
    x <- ((if (is_multiplied(model)) log(bids) else bids) - centre) / model$unit
    c(prop.table(diff(path$level)) %*% cbind(midpoints(x), midpoints(x^2)))
  }, numeric(2))
  variance <- function(x) sum(nodes$weight * (x - sum(nodes$weight * x))^2)
  points <- factor_points(model, seen = FALSE)
  shared <- sum(points$prob * (points$shift / model$unit)^2)
  c(
    shared + variance(moments[1, ]),
    sum(nodes$weight * (moments[2, ] - moments[1, ]^2)),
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
