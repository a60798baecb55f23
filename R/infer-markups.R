# Intervals for the mean markups in a summary.

# The columns to add to `table`, which is from summary_table().
markup_intervals <- function(fit, table, request) {
  if (inherits(fit, "fpa_ml")) {
    return(likelihood_markup_intervals(fit, table, request))
  }
  units <- resampling_units(fit$sample)
  plan <- resample_plan(units)
  sets <- summary_sets(fit)$groups
  # The means of the fit itself, then those on which intervals are centred.
  means <- function(curves, bids) {
    own <- mean_markups(curves, bids, sets)
    steady <- steady_curves(fit, curves, bids)
    c(own, if (is.null(steady)) own else mean_markups(steady, bids, sets))
  }
  draws <- replicate_statistic(
    fit, plan, request$reps, function(x) means(x$curves, x$bids),
    source = replicate_source.default(fit, plan)
  )
  estimate <- means(fit$curves, own_bids(fit$sample))
  error <- sweep(draws, 2, estimate)
  rows <- which(table$variable %in% c("markup", "markup_rate"))
  own <- seq_along(rows)
  tails <- apply(
    error[, -own], 2, stats::quantile, (1 + c(1, -1) * request$level) / 2,
    na.rm = TRUE, type = 6
  )
  mean <- table$mean[rows]
  centre <- mean + (estimate[-own] - estimate[own])
  # The basic bootstrap interval, which turns the bias of the resamples around.
  found <- data.frame(
    std.error = apply(error[, own], 2, stats::sd, na.rm = TRUE) + 0 * mean,
    conf.low = pmin(centre - tails[1, ], mean),
    conf.high = pmax(centre - tails[2, ], mean)
  )
  few <- vapply(sets, function(x) sum(units$per_group[x]), 1) < least_units
  found[rep(few, each = 2), ] <- NA
  take_rows(found, match(seq_len(nrow(table)), rows))
}

# Marmer and Shneyerov's markups are too high near the extreme bids, which a
# mean takes in. The integrated quantile's are not. NULL for any other fit.
steady_curves <- function(fit, curves, bids) {
  if (!inherits(fit, "fpa_ms")) {
    return(NULL)
  }
  Map(function(curve, bid) {
    if (!is.null(curve)) {
      steps <- minorant_steps(bid, curve)
      steps$value <- clamp(steps$value, fit$support)
      steps
    }
  }, curves, split_groups(bids$bid, bids))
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
