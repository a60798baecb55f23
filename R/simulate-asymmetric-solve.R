# The equilibrium of one mix of bidders. Every auction is solved as a sale
# without preferences: values and bids are multiplied by the score's factor, and
# negated in procurement. A `game` has the `counts` of its groups, their
# `values` on that scale at the types of `grid`, and the copula's `theta`.

# A strategy for each group: knots `value` and `score`, which both rise. Types
# below the first knot cannot win, and bid their value.
solve_mix <- function(game, call) {
  strategies <- mix_strategies(game, 0.01)
  for (fineness in 0.01 / 2^(1:5)) {
    coarser <- strategies
    strategies <- mix_strategies(game, fineness)
    flaw <- strategy_flaw(game, strategies, coarser)
    if (is.null(flaw)) {
      return(strategies)
    }
  }
  refuse(call,
    "Found no equilibrium for this mix of {.arg bidders}:
     {trimws(paste(game$counts, names(game$counts)))}.",
    x = flaw,
    i = "Gaps and sharp peaks in the densities from {.arg quantile} can cause
         this."
  )
}

mix_strategies <- function(game, fineness) {
  lowest <- lowest_winning_score(game)
  tops <- vapply(game$values, max, numeric(1))
  # No one bids more than the second highest value that there can be.
  span <- sort(rep(tops, game$counts), decreasing = TRUE)[2] - lowest
  path <- matrix(0, 0, length(tops) + 1)
  if (span > 0) {
    clock <- clock_mesh(sum(game$counts), game$theta, fineness)
    path <- lowest + span * cpp_asymmetric_path(
      lapply(game$values, function(value) (rev(value) - lowest) / span),
      game$counts, -exp(rev(game$grid$depth)),
      clock, frank_damping(clock, game$theta)
    )
  }
  rising <- rev(seq_len(nrow(path)))
  score <- c(lowest, path[rising, ncol(path)])
  lapply(seq_along(tops), function(g) {
    value <- cummax(c(max(lowest, min(game$values[[g]])), path[rising, g]))
    # A group that stops short of the highest score repeats its highest value.
    keep <- !duplicated(value)
    list(value = value[keep], score = score[keep])
  })
}

# Bidders compete the score up to the highest of their lowest values, unless
# only one bidder has it. That one's weakest type then sets the score, with its
# best reply to rivals who bid their values.
lowest_winning_score <- function(game) {
  bottoms <- vapply(game$values, min, numeric(1))
  leader <- which.max(bottoms)
  rivals <- game$counts - (seq_along(bottoms) == leader)
  if (max(bottoms[rivals > 0]) == bottoms[leader]) {
    return(bottoms[leader])
  }
  scores <- sort(unlist(game$values[rivals > 0]), decreasing = TRUE)
  scores <- scores[scores < bottoms[leader]]
  log_profit <- log(bottoms[leader] - scores)
  for (g in which(rivals > 0)) {
    log_profit <- log_profit + rivals[g] * value_levels(game, g, scores)
  }
  scores[which.max(log_profit)]
}

# The levels at which group `g` has these values.
value_levels <- function(game, g, values) {
  table <- game$values[[g]]
  depth <- stats::approx(
    rev(table), rev(game$grid$depth), values,
    yleft = Inf, yright = -Inf, ties = "ordered"
  )
  -exp(depth$y)
}

# Steps of `fineness` times the clock, and longer ones among the very strongest
# types, where bids hardly move. The path goes far down because a leader's bid
# nears the lowest score only as the reciprocal of the clock.
clock_mesh <- function(bidders, theta, fineness) {
  geometric <- function(from, to, step) exp(seq(log(from), log(to), by = step))
  near <- 0.01 * exp(-theta)
  top <- geometric(1e-8 * near, near / (1 + 10 * fineness), 10 * fineness)
  end <- max(1000, 40 * bidders)
  middle <- geometric(near, min(0.5 / fineness, end - 1), fineness)
  last_step <- fineness * max(middle)
  far <- seq(max(middle) + last_step, end, by = last_step)
  -c(0, top, middle, far)
}

strategy_scores <- function(strategy, values) {
  pmin(values, interpolate(strategy$value, strategy$score, values))
}
