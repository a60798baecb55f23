# Markets, as in the core's market.h, and who enters them.
#
# A market has the `most` potential bidders of each group that it has room for,
# and a `table` of outcomes. That is by the number of entrants, or if entry is
# `selected` by the threshold. A `population` of values is as in the core.

# The normal scores at which a market with selection knows the values.
entry_scores <- seq(-6, 6, length.out = 241)

# The market in which the values at those scores are the columns of `values`,
# one for each node of the `population`. Bidders face the signed `reserve`, and
# a `lone` one a reserve of its own too.
selection_market <- function(values, population, reserve, lone, selection,
                             most) {
  steps <- function(reserve) {
    least <- node_amounts(population, reserve)
    above <- pmax(values, rep(least, each = nrow(values)))
    rise <- diff(above)
    meets <- ifelse(
      diff(values) > 0, rise / diff(values), (values >= above)[-1, ]
    )
    mean <- function(x) c(x %*% population$weight)
    scale <- mean_multiple(population)
    list(
      rise = scale * mean(rise), meets = mean(meets),
      worth = scale * mean(meets * (above[-1, ] - rise / 2)),
      slack = if (reserve > -Inf) scale * mean(above[1, ] - least) else 0
    )
  }
  table <- cpp_selection_table(
    steps(reserve), steps(max(reserve, lone)), selection, most
  )
  list(table = table, most = as.double(most), selected = TRUE)
}

# A signed amount that moves with the factor, at each node of a `population`.
node_amounts <- function(population, amount) {
  lift <- if (length(population$lift) > 0) population$lift else 0
  lift <- rep_len(lift, length(population$weight))
  apply_shift(amount, lift, isTRUE(population$multiplied))
}

mean_multiple <- function(population) {
  if (isTRUE(population$multiplied)) exp(population$shift) else 1
}

# The mean of such an amount over the auctions.
mean_amount <- function(population, amount) {
  mean_multiple(population) *
    sum(population$weight * node_amounts(population, amount))
}

# The rank among entrants of each of the scores, where so many `firms` have each
# of the thresholds `z`.
entrant_ranks <- function(z, firms, selection) {
  coarse <- coarse_amounts(z, firms, 30)
  above <- lapply(coarse$amount, cpp_entered_above, selection)
  above <- weighted_sum(above, coarse$weight)
  1 - above / above[1]
}

# The equilibrium in a `market` for auctions with these `potential` bidders and
# `costs`, as from entry_costs_at(). It has their thresholds `z`, the
# derivatives `on_m` of those in each group's log median cost, and whether all
# `converged`.
entry_equilibrium <- function(market, potential, costs, start, fee = 0) {
  groups <- seq_len(ncol(potential))
  fee <- rep(rep_len(as.double(fee), ncol(potential)), each = nrow(potential))
  found <- cpp_entry_thresholds(
    market, potential, costs$m, costs$dispersion, fee, start, thread_count(NULL)
  )
  part <- function(h) found[, groups + h * length(groups), drop = FALSE]
  list(
    z = part(0), on_m = lapply(groups, part),
    converged = all(found[, ncol(found)] == 1)
  )
}

# The thresholds of the two equilibria that are best for each of two groups.
extreme_equilibria <- function(market, potential, costs, fee = 0) {
  lapply(c(6, -6), function(first) {
    start <- rep(c(first, -first), each = nrow(potential))
    entry_equilibrium(market, potential, costs, start, fee)$z
  })
}

# Whether each auction has several equilibria, given those `extremes`.
has_several <- function(extremes, potential) {
  gap <- abs(stats::pnorm(extremes[[1]]) - stats::pnorm(extremes[[2]]))
  rowSums(gap * (potential > 0)) > 0.01
}

# The log median entry costs `m` of each group in auctions with the covariates
# `x`, and their `dispersion`, from the parameters `par`.
entry_costs_at <- function(par, x) {
  slopes <- matrix(utils::head(par, -1), ncol(x))
  list(m = x %*% slopes, dispersion = last(par))
}

# A column of chances for each of 0 to the `most` entrants among `firms`.
entrant_chances <- function(firms, z, most = max(firms)) {
  counts <- rep(0:most, each = length(firms))
  matrix(stats::dbinom(counts, firms, stats::pnorm(z)), length(firms))
}
