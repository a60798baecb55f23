# Means over a likelihood's curves, and how far they rest on the winning tail.
#
# Types so strong that not one of them is expected in the data are `unseen`. In
# a mean they get the last value before them, since no mean should rest on how a
# curve is carried beyond the data.

# The `paths` at each node of the spread, with what spread_nodes() has of them.
# Without a factor there is one. The bids of a mix mean nothing unless it is to
# `solve` their equilibria. With a factor, no reserve cuts the paths.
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
  if (isTRUE(model$truthful)) {
    paths <- lapply(paths, function(path) replace(path, "bid", path["value"]))
  }
  c(nodes, list(paths = paths))
}

# The mean of `f(path)`, which has a number a level, over the recorded bids and
# the nodes of the spread. The weakest share `from` of those bids count as 0.
path_mean <- function(curve, f, from = 0, nodes = node_paths(curve)) {
  share <- recorded_rank(curve, nodes$paths[[1]]$level)
  mass <- diff(share) * (abs(midpoints(share) - curve$auction$anchor) >= from)
  sum(nodes$weight * vapply(nodes$paths, function(path) {
    sum(mass * midpoints(f(path)))
  }, numeric(1)))
}

# The share of a curve's recorded bids whose types are below each `level`.
recorded_rank <- function(curve, level) {
  listed <- curve$model$listed
  auction <- curve$auction
  priced <- isTRUE(curve$model$truthful)
  if (priced) {
    listed <- list(bidders = auction$bidders, size = 1, auctions = 1)
  } else if (is.null(listed)) {
    return(sample_rank(auction, level))
  }
  place <- sequence(listed$size) + priced
  each <- function(x) rep(x, listed$size)
  below <- function(distance) {
    distance <- rep(distance, each = length(place))
    chance <- stats::pbeta(distance, each(listed$bidders) + 1 - place, place)
    c(prop.table(each(listed$auctions)) %*% matrix(chance, length(place)))
  }
  hidden <- below(auction$screened)
  share <- pmax(below(abs(level - auction$anchor)) - hidden, 0) / (1 - hidden)
  abs(auction$anchor - share)
}

# The model's mean markup and markup rate. For `from`, see path_mean().
model_markups <- function(curve, from = 0) {
  model <- curve$model
  if (from == 0 && is_shaded_by_reserve(model)) {
    return(entrants_markups(curve))
  }
  if (from == 0 && !is.null(model$reserves) && is.null(model$factor)) {
    free <- model_paths(model, curve$auction)[[1]]
    each <- vapply(model$reserves$amount, function(reserve) {
      model_markups(with_one_reserve(curve, reserve, free))
    }, numeric(2))
    return(c(each %*% model$reserves$weight))
  }
  nodes <- node_paths(curve)
  markup <- function(path) abs(clamp(path$value, curve$support) - path$bid)
  rate <- function(path) markup(path) / pmax(path$bid, 1e-300)
  c(
    path_mean(curve, markup, from, nodes) * mean_multiplier(model),
    path_mean(curve, rate, from, nodes)
  )
}

# The model's mean markup rate of a winner, under its median reserve. It leaves
# out the effect of any other groups on who wins.
winner_rate <- function(curve) {
  nodes <- node_paths(curve)
  sum(nodes$weight * vapply(nodes$paths, function(path) {
    path <- at_median_reserve(path, curve)
    rank <- abs(path$level - curve$auction$anchor)
    mass <- prop.table(abs(diff(cpp_all_below(curve$auction, rank))))
    markup <- abs(clamp(path$value, curve$support) - path$bid)
    sum(mass * midpoints(markup / pmax(path$bid, 1e-300)))
  }, 1))
}

is_shaded_by_reserve <- function(model) {
  !is.null(model$factor) && !is.null(model$reserve) && !model$truthful
}

# The same where the factor moves each reserve against the private parts.
entrants_markups <- function(curve) {
  auction <- curve$auction
  sign <- markup_sign(auction)
  cases <- reserve_cases(curve)
  nodes <- node_paths(curve)
  sums <- weighted_sum(lapply(nodes$paths, function(path) {
    rank <- abs(path$level - auction$anchor)
    signed <- list(rank = sort(rank), value = sort(sign * path$value))
    knots <- signed$value[c(TRUE, FALSE)]
    own <- cpp_ml_reserve_markups(
      signed, auction$rivals, knots, max(sign * curve$support)
    )
    own <- interpolate_rows(knots, t(own), sign * cases$reserve)
    colSums(own * cases$weight * cbind(1, cases$multiplier, 1))
  }), nodes$weight)
  sums[2:3] / sums[1]
}

# The part of model_markups()[which] that the strongest 1% of bids make up.
tail_share <- function(curves, which) {
  sums <- rowSums(vapply(curves, function(curve) {
    tail <- model_markups(curve, 0.99)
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
