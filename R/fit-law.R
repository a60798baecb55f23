# The law of the bids in one mix: what each type of each group bids at each node
# of the spread, and how the unobserved factors are distributed.
#
# A law has the `count` of bidders in each of its `cells`, with their score
# `multiplier`s. Each has one of the `tables`: the increasing chances `rank` of
# beating a rival, and the signed `value`s and `bid`s there with no reserve of
# an auction's own, in a column for each node. The nodes have the chances
# `weight` and their `lift`s, and the factor has its `points`. Amounts are
# homogenized.

# The `curves` are those of the cells. The law is of auctions whose spread's
# covariates are `given`, or else of those that the cells had.
bid_law <- function(fit, cells, curves = fit$curves[cells], given = FALSE,
                    count = group_counts(fit$sample)[cells]) {
  if (given) {
    curves <- lapply(curves, function(curve) {
      curve$model$covariates <- 0 * fit$spread$guess
      curve
    })
  }
  bids <- function(g) {
    own <- which(row_cells(fit$sample) == g)
    if (!is_conditional(fit)) some_rows(homogenized_bids(fit$sample), own)
  }
  nodes <- Map(function(curve, g) {
    if (is_likelihood(fit)) free_paths(curve) else step_paths(curve, bids(g))
  }, curves, cells)
  auction <- curves[[1]]$auction
  model <- if (is_likelihood(fit)) curves[[1]]$model
  list(
    cells = cells, count = count, model = model, auction = auction,
    multiplier = fit$score_multiplier[cells] %||% rep(1, length(cells)),
    tables = lapply(nodes, function(x) path_table(x$paths, auction)),
    weight = nodes[[1]]$weight, lift = nodes[[1]]$lift %||% 0,
    points = factor_points(model),
    sign = markup_sign(auction), logged = fit$sample$logged,
    truthful = is_ascending(fit)
  )
}

# node_paths() under no reserve.
free_paths <- function(curve) {
  if (is.null(curve$model$factor) && !is.null(curve$model[["reserve"]])) {
    curve$model[c("reserve", "reserves")] <- NULL
    curve$auction <- without_reserve(curve$auction)
    curve <- ml_curve(curve$model, curve)
  }
  node_paths(curve)
}

# Levels from 0 to 1 that crowd towards both ends.
law_levels <- c(0, stats::pnorm(seq(-3.8, 3.8, length.out = 399)), 1)

# The same for a curve of steps, whose `bids` are the sample's own if it has
# any. Those that it trimmed get the markup of the nearest one that it kept.
step_paths <- function(curve, bids) {
  auction <- curve$auction
  rank <- auction$screened + (1 - auction$screened) * law_levels
  level <- sort(abs(auction$anchor - rank))
  kept <- clamp(level, ends(curve$rank))
  bid <- bid_quantile(curve, kept)
  markup <- curve_quantile(curve, kept) - bid
  if (!is.null(bids)) {
    share <- clamp(sample_rank(auction, level), 0:1)
    bid <- stats::quantile(bids, share, names = FALSE, type = 5)
  }
  path <- list(level = level, bid = bid, value = cummax(bid + markup))
  list(weight = 1, paths = list(path))
}

path_table <- function(paths, auction) {
  rank <- abs(paths[[1]]$level - auction$anchor)
  order <- order(rank)
  signed <- function(name) {
    each <- vapply(paths, function(path) path[[name]][order], rank)
    markup_sign(auction) * each
  }
  list(rank = rank[order], value = signed("value"), bid = signed("bid"))
}

# The law of symmetric bidders with the same values, if there were so many
# `bidders`. Those who do not know their number bid as before.
with_law_bidders <- function(law, bidders) {
  law$count <- bidders
  if (law$truthful || length(law$auction$beliefs) > 0) {
    return(law)
  }
  law$auction$rivals <- (bidders - 1) / (1 - law$auction$crra)
  table <- law$tables[[1]]
  law$tables[[1]]$bid <- table$value - apply(
    table$value, 2, cpp_ml_markups,
    rank = table$rank, rivals = law$auction$rivals
  )
  law
}

# The chances of the nodes, with a row for each row of the spread's covariates
# `x`, or with one row if there are none.
node_weights <- function(law, x) {
  if (is.null(x)) {
    return(rbind(law$weight))
  }
  spread <- law$model$factor$spread
  weight <- matrix(cpp_ml_spread_weights(spread, t(x)), ncol = nrow(x))
  shown <- spread$shown > 0
  proportions(t(spread$shown[shown] * weight[shown, , drop = FALSE]), 1)
}

# What those covariates add to the amounts or their logs.
spread_effects <- function(law, x) {
  if (is.null(x)) {
    return(0)
  }
  law$sign * law$model$unit * c(x %*% law$model$factor$spread$shifts)
}

# The same for the factor, at the levels `probs` of its distribution.
factor_quantiles <- function(law, probs) {
  shift <- law$points$shift
  if (max(law$points$prob) > 1 - 1e-9) {
    return(0 * probs)
  }
  edges <- c(shift, 2 * last(shift) - shift[length(shift) - 1])
  edges <- edges - diff(shift[1:2]) / 2
  law$sign * interpolate(c(0, cumsum(law$points$prob)), edges, probs)
}

# The `value`s and `bid`s of types of the law's group `g`, who have these
# `rank`s in auctions with these `node`s, `effect`s of the factor, and any
# `reserve`s. Both are NA for a type that stays out.
type_amounts <- function(law, g, rank, node, effect, reserve = NULL) {
  table <- law$tables[[g]]
  if (is.null(reserve)) {
    own <- table_amounts(table, rank, node)
    enters <- TRUE
  } else {
    least <- law$sign * apply_shift(reserve, -effect, law$logged)
    own <- reserved_amounts(law, table, rank, node, least)
    enters <- own$value >= least
  }
  enters <- enters & rank >= table$rank[1]
  own$value <- pmax(own$value, own$bid)
  lapply(own, function(x) {
    apply_shift(replace(law$sign * x, !enters, NA), effect, law$logged)
  })
}

# table_amounts() under the signed reserves `least`. Each adds to a bid a part
# of what it adds to the weakest bid that meets it.
reserved_amounts <- function(law, table, rank, node, least) {
  if (law$truthful) {
    return(table_amounts(table, rank, node))
  }
  # Types whom all keep out may be so weak that they would swamp the sum.
  rivals <- law$auction$rivals
  for (s in unique(node)) {
    value <- pmax(table$value[, s], min(least))
    table$bid[, s] <- value - cpp_ml_markups(table$rank, value, rivals)
  }
  own <- table_amounts(table, rank, node)
  out <- reserve_ranks(table, least, node)
  lift <- pmax(least - table_amounts(table, out, node)$bid, 0)
  own$bid <- pmax(own$bid + lift * pmin(out / rank, 1)^rivals, least)
  own
}

table_amounts <- function(table, rank, node) {
  size <- length(table$rank)
  place <- interpolate(table$rank, seq_len(size), rank)
  before <- pmin(floor(place), size - 1)
  along <- place - before
  before <- before + (node - 1) * size
  lapply(table[c("value", "bid")], function(x) {
    (1 - along) * x[before] + along * x[before + 1]
  })
}

# The share of types at each `node` whose values are below each `least`.
reserve_ranks <- function(table, least, node) {
  node <- rep_len(node, length(least))
  for (s in unique(node)) {
    own <- which(node == s)
    least[own] <- interpolate(table$value[, s], table$rank, least[own])
  }
  least
}

# The prices of auctions, which are NA if nobody bids. `probs` has a row for
# each, as from even_points(): a level of the factor, and one for each group.
law_prices <- function(law, probs, node, reserve = NULL) {
  effect <- factor_quantiles(law, probs[, 2])
  best <- function(g) probs[, g + (g > 1)]^(1 / law$count[g])
  bids <- function(g, rank) {
    type_amounts(law, g, rank, node, effect, reserve)$bid
  }
  price <- bids(1, best(1))
  if (law$truthful) {
    second <- bids(1, best(1) * probs[, 3]^(1 / (law$count - 1)))
    return(ifelse(is.na(second), (reserve %||% NA) + 0 * price, second))
  }
  score <- law$sign * law$multiplier[1] * price
  for (g in seq_along(law$count)[-1]) {
    bid <- bids(g, best(g))
    wins <- which(law$sign * law$multiplier[g] * bid > score)
    price[wins] <- bid[wins]
    score[wins] <- law$sign * law$multiplier[g] * bid[wins]
  }
  price
}

# So many points that fill a unit cube more evenly than random ones, with the
# columns that law_prices() needs and `more`. They are a Kronecker sequence.
even_points <- function(law, size, more = 0) {
  columns <- max(length(law$count), 2) + more
  primes <- c(2, 3, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)
  steps <- c((sqrt(5) - 1) / 2, sqrt(rep_len(primes, columns - 1)))
  steps <- steps * (1 + (seq_len(columns) - 1) %/% 15 * pi)
  index <- seq_len(size) - 0.5
  cbind(index / size, outer(index, steps) %% 1)
}
