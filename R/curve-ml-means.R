# Means over a likelihood's curves, and how far they rest on the winning tail.
#
# Types so strong that not one of them is expected in the data are `unseen`. In
# a mean they get the last value before them, since no mean should rest on how a
# curve is carried beyond the data.

# The `paths` at each node of the spread, with what spread_nodes() has of them.
# Without a factor there is one. The bids of a mix mean nothing unless it is to
# `solve` their equilibria.
node_paths <- function(curve, seen = TRUE, solve = TRUE) {
  model <- curve$model
  if (is.null(model$factor)) {
    path <- curve$path
    anchor <- curve$auction$anchor
    strong <- abs(path$level - anchor) > 1 - (model$unseen %||% 0)
    path$value[strong] <- interpolate(
      path$level, path$value, abs(anchor - 1 + (model$unseen %||% 0))
    )
    path$bid <- if (isTRUE(model$truthful)) path$value else path$bid
    return(list(paths = list(path), weight = 1, unseen = model$unseen))
  }
  nodes <- spread_nodes(model, seen)
  if (!solve && !is.null(model$mix)) {
    groups <- model_groups(model)
    group <- rep(seq_len(groups), each = nrow(nodes$terms) / groups)
    nodes$terms <- nodes$terms[group == model$group, ]
    model$mix <- NULL
  }
  paths <- model_paths(model, curve$auction, nodes$terms, nodes$unseen)
  c(nodes, list(paths = paths))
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
    path_mean(curve, markup, among, nodes) * mean_multiplier(curve$model),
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

# Whether the surplus of `bidders` would be mostly that of types too strong for
# the data to show. Those are the strongest `share`, or by default the types
# that have ten bids beyond them.
is_vague_surplus <- function(curve, bidders, share = 0) {
  nodes <- node_paths(curve, solve = FALSE)
  if (is.null(nodes$unseen) || !isTRUE(bidders > 1)) {
    return(FALSE)
  }
  beyond <- pmin(pmax(10 * nodes$unseen, share), 0.5)
  parts <- rowSums(mapply(function(path, weight, beyond) {
    rank <- abs(midpoints(path$level) - curve$auction$anchor)
    rents <- diff(clamp(path$value, curve$support)) * bidders *
      rank^(bidders - 1) * (1 - rank)
    weight * c(sum(rents[rank <= 1 - beyond]), sum(rents[rank > 1 - beyond]))
  }, nodes$paths, nodes$weight, beyond))
  # A part that is small beside the spread of values can't mislead by much.
  usual <- diff(curve_quantile(curve, kept_ranks(curve, c(0.1, 0.9))))
  !isTRUE(parts[2] <= max(parts[1], usual / 4))
}
