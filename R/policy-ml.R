# Counterfactuals for the equilibrium likelihood. With heterogeneity, outcomes
# are means over the unobserved factors, which the auctioneer may not see.

# A distribution with fine steps along a `path`.
path_distribution <- function(path, curve) {
  size <- length(path$level)
  rank <- interpolate(seq_len(size), path$level, seq(1, size, by = 0.25))
  value <- clamp(interpolate(path$level, path$value, rank), curve$support)
  types <- cpp_types_along(list(rank = rank, value = value), curve$auction)
  with_rules(types, curve$auction)
}

# The distribution at the centre of the factors. With heterogeneity it has
# `nodes`, a distribution for each spread with its `weight`, and
# factor_effects(). Outcomes in a mix come from its model, so it needs none of
# those.
ml_distribution <- function(curve, sees) {
  if (is.null(curve$model$factor)) {
    return(path_distribution(node_paths(curve)$paths[[1]], curve))
  }
  distribution <- path_distribution(curve$path, curve)
  if (!is.null(curve$model$mix)) {
    return(distribution)
  }
  nodes <- node_paths(curve)
  distribution$centre <- distribution
  # The factor lets in types whom the reserve keeps out of a central auction.
  curve$auction <- without_reserve(curve$auction)
  distribution$nodes <- lapply(nodes$paths, path_distribution, curve)
  distribution$weight <- nodes$weight
  with_fields(distribution, factor_effects(curve, nodes, sees))
}

# How the factors of a curve with these `nodes` reach the core: whether values
# are `multiplied`, and the signed `shift`s with their chances `prob`. If the
# auctioneer `sees` the factor, there is instead the `lift` of a reserve at each
# node, and the mean `multiplier`.
factor_effects <- function(curve, nodes, sees) {
  multiplied <- is_multiplied(curve$model)
  sign <- if (multiplied) markup_sign(curve$auction) else 1
  c(list(multiplied = multiplied), if (sees) {
    list(lift = sign * nodes$lift, multiplier = mean_multiplier(curve$model))
  } else {
    coarse_points(curve, sign)
  })
}

# Runs of points of the factor as one, with the same mean effect. The winning
# bid of many bidders varies so little that it needs every point.
coarse_points <- function(curve, sign) {
  points <- factor_points(curve$model)
  multiplied <- is_multiplied(curve$model)
  run <- if (isTRUE(curve$auction$bidders > 10)) 1 else 4
  effect <- if (multiplied) exp(sign * points$shift) else points$shift
  prob <- colSums(matrix(points$prob, run))
  mean <- colSums(matrix(points$prob * effect, run)) / prob
  kept <- which(prob > 1e-9)
  list(
    shift = if (multiplied) log(mean[kept]) else mean[kept],
    prob = prop.table(prob[kept])
  )
}

# The distribution `x` with the `entry` of all its auctions together.
with_mixed_entry <- function(x) {
  if (is.null(x$shift)) {
    return(x)
  }
  centre <- x$centre$entry
  ranks <- stats::pnorm(seq(-4, 4, length.out = 201))
  order <- order(x$sign^x$multiplied * x$shift)
  below <- cumsum(x$prob[order]) - x$prob[order] / 2
  value <- apply_shift(
    interpolate(centre$distance, centre$value, ranks),
    interpolate(below, x$shift[order], ranks), x$multiplied
  )
  shift <- rep(x$shift, each = length(value))
  own <- apply_shift(rep_len(value, length(shift)), -shift, x$multiplied)
  each <- vapply(x$nodes, kept_out, own, own) %*% x$weight
  distance <- matrix(each, length(value)) %*% x$prob
  x$entry <- list(value = cummax(value), distance = cummax(c(distance)))
  x$entry$distance[c(1, length(value))] <- 0:1
  x
}
