# Checks strategies against the definition of an equilibrium. It uses only the
# chance of winning, and none of the solver's first-order conditions.

# Why `strategies` won't do, or NULL. Profit is flat at the best bid, so a small
# gain alone would let bids be far off. They must also match `coarser` ones.
strategy_flaw <- function(game, strategies, coarser) {
  gain <- deviation_gain(game, strategies)
  if (!isTRUE(gain <= 1e-4)) {
    return(paste0(
      "A bidder could gain ", signif(100 * gain, 2),
      "% of its profit by deviating from the best solution."
    ))
  }
  change <- score_change(game, strategies, coarser)
  if (!isTRUE(change <= 1e-4)) {
    return(paste0(
      "On the finest mesh, bids still move by ", signif(100 * change, 2),
      "% of the range of values."
    ))
  }
  NULL
}

# The largest difference between two solutions, as a share of the widest range
# of values in a group.
score_change <- function(game, strategies, others) {
  types <- findInterval(-(1:1999) / 2000, -game$grid$strength)
  values <- lapply(game$values, `[`, types)
  scores <- function(solution) unlist(Map(strategy_scores, solution, values))
  widths <- vapply(game$values, function(v) max(v) - min(v), numeric(1))
  max(abs(scores(strategies) - scores(others))) / max(widths)
}

# The most that any of about 100 types in each group gains by another score, as
# a share of its profit. Types that almost never win have no profit to speak of,
# so a thousandth of the largest mean profit of a group is the least divisor.
deviation_gain <- function(game, strategies) {
  tail <- c(1e-4, 1e-3, 3e-3)
  strengths <- c(tail, 1:99 / 100, 1 - tail)
  types <- findInterval(-strengths, -game$grid$strength)
  levels <- -exp(game$grid$depth[types])
  groups <- seq_along(strategies)
  values <- lapply(game$values, `[`, types)
  played <- Map(strategy_scores, strategies, values)
  tried <- trial_scores(strategies, unlist(played))

  profits <- lapply(groups, function(g) {
    rivals <- rival_levels(game, strategies, g, tried)
    own <- match(played[[g]], tried)
    vapply(seq_along(types), function(i) {
      chance <- frank_win_chance(levels[i], rivals, game$theta)
      profit <- (values[[g]][i] - tried) * chance
      c(profit[own[i]], max(profit))
    }, numeric(2))
  })
  least <- 1e-3 * max(vapply(profits, function(p) mean(p[2, ]), numeric(1)))
  profits <- do.call(cbind, profits)
  max((profits[2, ] - profits[1, ]) / pmax(profits[2, ], least))
}

# The scores that the types play, and a fine grid over all that are played.
trial_scores <- function(strategies, played) {
  knots <- sort(unlist(lapply(strategies, `[[`, "score")))
  c(
    played,
    knots[round(seq(1, length(knots), length.out = 1000))],
    seq(min(played, knots), max(knots), length.out = 1000)
  )
}

# The sum, over the rivals of a bidder in group `g`, of the level of the
# strongest type that each of `scores` beats.
rival_levels <- function(game, strategies, g, scores) {
  rivals <- game$counts - (seq_along(strategies) == g)
  total <- 0
  for (j in which(rivals > 0)) {
    knots <- strategies[[j]]
    value <- interpolate(knots$score, knots$value, scores)
    value[scores > max(knots$score)] <- Inf
    below <- scores < knots$score[1]
    value[below] <- scores[below]
    total <- total + rivals[j] * value_levels(game, j, value)
  }
  total
}
