# Intervals for the mean markups in a summary.

# The columns to add to `table`, which is from summary_table().
markup_intervals <- function(fit, table, request) {
  units <- resampling_units(fit$sample)
  sets <- summary_sets(fit)$cells
  rows <- which(table$variable %in% c("markup", "markup_rate"))
  found <- markup_limits(fit, table[rows, ], sets, request, units)
  behind <- units_behind(fit, units)
  few <- vapply(sets, function(set) sum(behind[set]), 1) < least_units
  found[rep(few, each = 2), ] <- NA
  take_rows(found, match(seq_len(nrow(table)), rows))
}

# For a `table` of the mean markup and markup rate in each of `sets` of cells.
markup_limits <- function(fit, table, sets, request, units) {
  UseMethod("markup_limits", fit$assumptions)
}

#' @export
markup_limits.inversion <- function(fit, table, sets, request, units) {
  steady <- inherits(fit, "fpa_ms")
  estimands <- lapply(seq_along(fit$curves), function(g) {
    list(cell = g, steady = steady)
  })
  statistic <- list(
    sizes = length(estimands) * (3 + 3 * steady),
    core = structure(estimands, class = "markup_estimands"),
    measure = with_arguments(measure_markups, estimands)
  )
  # The means of the fit itself, then those on which intervals are centred.
  means <- function(sums) {
    sums <- matrix(sums, ncol = length(estimands))
    centred <- if (steady) 4:6 else 1:3
    c(mean_markups(sums, 1:3, sets), mean_markups(sums, centred, sets))
  }
  draws <- t(apply(answer_draws(fit, statistic, request, units)[[1]], 1, means))
  estimate <- means(unlist(statistic$measure(own_replicate(fit))))
  error <- sweep(draws, 2, estimate)
  own <- seq_len(nrow(table))
  tails <- apply(
    error[, -own], 2, stats::quantile, (1 + c(1, -1) * request$level) / 2,
    na.rm = TRUE, type = 6
  )
  mean <- table$mean
  centre <- mean + (estimate[-own] - estimate[own])
  # The basic bootstrap interval, which turns the bias of the resamples around.
  data.frame(
    std.error = apply(error[, own], 2, stats::sd, na.rm = TRUE) + 0 * mean,
    conf.low = pmin(centre - tails[1, ], mean),
    conf.high = pmax(centre - tails[2, ], mean)
  )
}

# Marmer and Shneyerov's markups are too high near the extreme bids, which a
# mean takes in. So a `steady` estimand has the integrated quantile's too.
measure_markups <- function(replicate, estimands) {
  bids <- split_cells(replicate$bids$bid, replicate$bids)
  lapply(estimands, function(estimand) {
    curve <- replicate$curves[[estimand$cell]]
    bid <- bids[[estimand$cell]]
    if (is.null(curve)) {
      return(numeric(3 + 3 * estimand$steady))
    }
    c(markup_sums(curve, bid), if (estimand$steady) {
      steps <- minorant_steps(bid, curve)
      steps$value <- clamp(steps$value, curve$support)
      markup_sums(steps, bid)
    })
  })
}

# As in the C++ MarkupEstimand.
markup_sums <- function(curve, bid) {
  markup <- curve_markup(curve, bid, curve_values(curve, bid, ranks = NULL))
  kept <- !is.na(markup)
  c(sum(markup[kept]), sum((markup / bid)[kept]), sum(kept))
}

# The mean markup and markup rate of each of the `sets` of cells in turn, from
# the `rows` of `sums`, which has a column for each cell.
mean_markups <- function(sums, rows, sets) {
  sums <- vapply(sets, function(x) {
    rowSums(sums[rows, x, drop = FALSE])
  }, numeric(3))
  c(sums[1:2, ] / rep(sums[3, ], each = 2))
}
