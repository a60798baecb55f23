# Intervals for the mean markups in a summary.

# The columns to add to `table`, which is from summary_table().
markup_intervals <- function(fit, table, request) {
  units <- resampling_units(fit$sample)
  plan <- resample_plan(units)
  sets <- summary_sets(fit)$groups
  draws <- replicate_statistic(
    fit, plan, request$reps,
    function(replicate) mean_markups(replicate$curves, replicate$bids, sets),
    source = replicate_source.default(fit, plan)
  )
  error <- sweep(draws, 2, mean_markups(fit$curves, own_bids(fit$sample), sets))
  tails <- apply(
    error, 2, stats::quantile, (1 + c(1, -1) * request$level) / 2,
    na.rm = TRUE, type = 6
  )
  rows <- which(table$variable %in% c("markup", "markup_rate"))
  mean <- table$mean[rows]
  # The basic bootstrap interval, which turns the bias of the resamples around.
  found <- data.frame(
    std.error = apply(error, 2, stats::sd, na.rm = TRUE) + 0 * mean,
    conf.low = pmin(mean - tails[1, ], mean),
    conf.high = pmax(mean - tails[2, ], mean)
  )
  few <- vapply(sets, function(x) sum(units$per_group[x]), 1) < least_units
  found[rep(few, each = 2), ] <- NA
  take_rows(found, match(seq_len(nrow(table)), rows))
}

# The mean markup and markup rate of each of the `sets` of groups in turn.
mean_markups <- function(curves, bids, sets) {
  sums <- mapply(function(curve, bid) {
    if (is.null(curve)) {
      return(c(0, 0, 0))
    }
    markup <- curve_markup(curve, bid, curve_values(curve, bid, ranks = NULL))
    kept <- !is.na(markup)
    c(sum(markup[kept]), sum((markup / bid)[kept]), sum(kept))
  }, curves, split_groups(bids$bid, bids))
  sums <- vapply(sets, function(x) rowSums(sums[, x, drop = FALSE]), numeric(3))
  c(sums[1:2, ] / rep(sums[3, ], each = 2))
}
