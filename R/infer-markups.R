# Intervals for the mean markups in a summary.

# The columns to add to `table`, which is from summary_table().
markup_intervals <- function(fit, table, request) {
  if (is_likelihood(fit)) {
    return(likelihood_markup_intervals(fit, table, request))
  }
  units <- resampling_units(fit$sample)
  plan <- resample_plan(units)
  sets <- summary_sets(fit)$groups
  steady <- inherits(fit, "fpa_ms")
  probes <- lapply(seq_along(fit$curves), function(g) {
    list(group = g, steady = steady)
  })
  class(probes) <- "markup_probes"
  # The means of the fit itself, then those on which intervals are centred.
  means <- function(sums) {
    sums <- matrix(sums, ncol = length(probes))
    centred <- if (steady) 4:6 else 1:3
    c(mean_markups(sums, 1:3, sets), mean_markups(sums, centred, sets))
  }
  draws <- t(apply(replicate_probes(fit, plan, request$reps, probes), 1, means))
  estimate <- means(unlist(measure_probes(
    probes, list(curves = fit$curves, bids = own_bids(fit$sample))
  )))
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
  place_markups(found, rows, nrow(table), sets, units_behind(fit, units))
}

# Puts what was `found` for the `sets` of groups in the `rows` of a table of
# this `size`. A set with too few units `behind` its groups gets NA.
place_markups <- function(found, rows, size, sets, behind) {
  few <- vapply(sets, function(set) sum(behind[set]), 1) < least_units
  found[rep(few, each = 2), ] <- NA
  take_rows(found, match(seq_len(size), rows))
}

# nolint start: object_name_linter.

# Marmer and Shneyerov's markups are too high near the extreme bids, which a
# mean takes in. So a `steady` probe has the integrated quantile's too.
#' @export
measure_probes.markup_probes <- function(probes, replicate) {
  bids <- split_groups(replicate$bids$bid, replicate$bids)
  lapply(probes, function(probe) {
    curve <- replicate$curves[[probe$group]]
    bid <- bids[[probe$group]]
    if (is.null(curve)) {
      return(numeric(3 + 3 * probe$steady))
    }
    c(markup_sums(curve, bid), if (probe$steady) {
      steps <- minorant_steps(bid, curve)
      steps$value <- clamp(steps$value, curve$support)
      markup_sums(steps, bid)
    })
  })
}

# nolint end

# As in the C++ MarkupProbe.
markup_sums <- function(curve, bid) {
  markup <- curve_markup(curve, bid, curve_values(curve, bid, ranks = NULL))
  kept <- !is.na(markup)
  c(sum(markup[kept]), sum((markup / bid)[kept]), sum(kept))
}

# The mean markup and markup rate of each of the `sets` of groups in turn, from
# the `rows` of `sums`, which has a column for each group.
mean_markups <- function(sums, rows, sets) {
  sums <- vapply(sets, function(x) {
    rowSums(sums[rows, x, drop = FALSE])
  }, numeric(3))
  c(sums[1:2, ] / rep(sums[3, ], each = 2))
}
