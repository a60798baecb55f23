# What a likelihood says about each bid.

# The input rows that repeat a rival's bid, at an amount that no other auction
# has. Rounding would not do that.
copied_rows <- function(sample) {
  used <- used_rows(sample)
  amount <- label_column(sample$bid[used])
  again <- duplicated(label_rows(list(sample$auction[used], amount)))
  used[again & tabulate(amount[!again])[amount] == 1]
}

# For homogenized `bids` in the groups `group`: the expected `value` and
# `factor` of each, and the chance that it is a `gross` error.
bid_posterior <- function(fit, bids, group, auction) {
  sign <- type_sign(fit$type)
  logged <- fit$sample$logged
  value <- factor <- gross <- rep(NA_real_, length(bids))
  grouping <- list(group = group, keys = fit$sample$keys)
  known <- is.finite(bids) & (bids > 0 | !logged)
  by_group <- split_groups(seq_along(bids), grouping)
  by_group <- lapply(by_group, function(rows) rows[known[rows]])
  for (market in split(seq_along(by_group), sample_markets(fit$sample))) {
    rows <- unlist(by_group[market])
    if (length(rows) > 0) {
      curve <- fit$curves[[market[1]]]
      own <- rival_group(fit, bids[rows], auction[rows], curve$auction)
      own$mix <- curve$model$mix
      own$kind <- if (has_mixes(fit)) kind_numbers(fit)[group[rows]]
      found <- cpp_ml_posterior(
        curve$model$factor, curve_terms(curve$model), own, thread_count(NULL)
      )
      value[rows] <- bids[rows] + sign * found$markup * bids[rows]^logged
      factor[rows] <- sign * found$factor
      gross[rows] <- found$gross
    }
  }
  list(
    value = clamp(value, fit$support), gross = gross,
    factor = if (logged) exp(factor) else factor
  )
}

# The input rows of bids that the model can't explain.
gross_rows <- function(fit, bids) {
  if (fit$heterogeneous) {
    return(which(fit$posterior$gross > 0.5))
  }
  sort(unlist(Map(function(curve, rows) {
    fences <- bid_fences(curve)
    # A bid that lost a few digits is far off only as a ratio.
    middle <- bid_quantile(curve, kept_ranks(curve, c(0.05, 0.95)))
    if (middle[1] > 0) {
      fences[1] <- max(fences[1], middle[1] * (middle[1] / middle[2])^3)
    }
    rows[bids$bid[rows] < fences[1] | bids$bid[rows] > fences[2]]
  }, fit$curves, split_groups(seq_along(bids$bid), bids))))
}
