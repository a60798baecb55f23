# Refitting on resamples of whole auctions, drawn within groups.

# `share` is the part of each group's units to draw without replacement; NULL
# is the bootstrap.
resample_plan <- function(units, share = NULL) {
  draws <- if (is.null(share)) units$size else ceiling(share * units$size)
  c(units, list(draws = as.integer(draws), replace = is.null(share)))
}

# `draw(seeds)` gives a replicate for each seed: its `curves`, and `slopes`, the
# change in each regression's coefficients. It is `local` if it is too quick to
# be worth sending to other workers.
replicate_source <- function(fit, plan) UseMethod("replicate_source")

#' @export
replicate_source.default <- function(fit, plan) {
  resample <- resampler(fit$sample, plan)
  draw <- function(seeds) {
    lapply(seeds, function(seed) {
      bids <- resample(seed)
      list(curves = refit(fit, bids), slopes = bids$slopes, bids = bids)
    })
  }
  list(draw = draw, local = FALSE)
}

# A function from a seed to resampled bids, homogenized afresh. The slopes take
# one Newton step from the fitted ones, which is cheap and, unlike a new
# regression, survives a resample that misses a rare factor level.
resampler <- function(sample, plan) {
  scores <- regression_scores(sample, plan)
  rehomogenize <- rehomogenizer(sample, scores, plan$unit)
  own <- own_bids(sample)
  group <- row_groups(sample)
  by_unit <- order(plan$unit, na.last = NA)
  length <- tabulate(plan$unit, sum(plan$size))
  stratum <- rep(seq_along(plan$size), plan$size)
  start <- cumsum(length) - length + 1
  weight <- rep(plan$size / pmax(plan$draws, 1), plan$size)
  function(seed) {
    counts <- cpp_draw_counts(plan, seed)
    excess <- counts * weight - 1
    slopes <- slope_changes(scores, excess)
    drawn <- rep.int(seq_along(counts), counts)
    rows <- by_unit[sequence(length[drawn], start[drawn])]
    list(
      bid = rehomogenize(own$bid[rows], rows, slopes),
      group = group[rows], keys = own$keys, rows = rows,
      auction = rep.int(seq_along(drawn), length[drawn]), slopes = slopes,
      excess = excess,
      empty = tabulate(stratum[drawn[length[drawn] == 0]], length(plan$size))
    )
  }
}

# A matrix with a row of `statistic(replicate)` for each of `reps` resamples.
replicate_statistic <- function(fit, plan, reps, statistic,
                                source = replicate_source(fit, plan)) {
  # A batch's replicates are all in memory at once, which slows R's garbage
  # collector. Only a local source can gain from that, by its threads.
  batch <- clamp(floor(5e6 / length(fit$sample$bid)), c(2, 50))
  work <- function(seeds) {
    at_once <- if (source$local) batch else 1
    batches <- split(seeds, (seq_along(seeds) - 1) %/% at_once)
    do.call(rbind, unlist(recursive = FALSE, use.names = FALSE, lapply(
      batches, function(seeds) lapply(source$draw(seeds), statistic)
    )))
  }
  do.call(rbind, run_seeded(reps, work, "Resampling", batch, source$local))
}

resampled_spreads <- function(fit, probes, units, request) {
  stepped <- !"bootstrap" %in%
    interval_methods(probes[[1]]$curve, probes[[1]]$name)
  share <- if (request$interval == "subsample") {
    # A local fit has few auctions to start from.
    few <- !stepped || is_conditional(fit)
    if (few) 0.5 else min(mean(units$per_group)^(-1 / 4), 0.5)
  }
  plan <- resample_plan(units, share)
  measures <- lapply(probes, replicate_measure, fit$sample)
  draws <- replicate_statistic(fit, plan, request$reps, function(replicate) {
    replicate$centres <- if (is.null(request$centre)) {
      replicate$curves
    } else {
      refit(request$centre, replicate$bids)
    }
    unlist(lapply(measures, function(measure) measure(replicate)))
  })
  sizes <- vapply(probes, function(probe) 2 * length(probe$x), numeric(1))
  columns <- split(seq_len(sum(sizes)), rep(seq_along(sizes), sizes))
  sampling <- if (stepped) sampling_error(fit, units)
  Map(function(probe, own) {
    deviation <- deviations(draws[, own, drop = FALSE])
    if (!is.null(share)) {
      scale <- subsample_scale(probe, share, sampling)
      deviation <- deviation * rep(scale, each = nrow(deviation))
    }
    replicate_spread(deviation, probe, request)
  }, probes, columns)
}

deviations <- function(draws) {
  draws - rep(colMeans(draws, na.rm = TRUE), each = nrow(draws))
}

# A function from a replicate to a probe's answers, then its debiased answers,
# on the homogenized scale of the fit.
replicate_measure <- function(probe, sample) {
  question <- questions[[probe$name]]
  plain <- identical(probe$centre, probe$curve)
  drift <- covariate_drift(probe, sample)
  known <- !is.na(probe$x)
  function(replicate) {
    steps <- target_curve(replicate$curves, probe)
    centre <- if (plain) steps else target_curve(replicate$centres, probe)
    if (is.null(steps) || is.null(centre)) {
      return(rep(NA_real_, 2 * length(known)))
    }
    shift <- rep(drift(replicate$slopes), each = probe$size)
    x <- probe$x
    if (question$input == "amount" && !is.null(shift)) {
      x <- apply_shift(x, -shift, probe$logged)
    }
    answer <- function(shape, steps) {
      value <- answer_known(question, reshape_curve(shape, steps), x)
      rescale_answer(value, shift, probe$logged, question$output)
    }
    own <- answer(probe$curve, steps)
    middle <- if (plain) own else answer(probe$centre, centre)
    if (is_reciprocal(probe)) {
      middle <- ifelse(middle > 0, 1 / middle, NA)
    }
    c(own, middle)
  }
}

# From a subsample's deviations to the full sample's.
subsample_scale <- function(probe, share, sampling) {
  slow <- 0
  if (!is.null(sampling)) {
    noise <- group_noise(sampling, probe)
    slow <- probe_variance(probe, probe$curve, noise)$share
  }
  rep_len(1 / sqrt(subsample_growth(share, slow)), 2 * length(probe$x))
}

# The variance among subsamples over that of the full sample's estimate, of
# which the part `slow` is cube-root error and the rest root-n error. Each part
# grows at its own rate, less what subsamples have in common by overlapping: for
# the root-n part that is `share`, and for Chernoff's about 1 - sqrt(1 - share).
subsample_growth <- function(share, slow) {
  slow * sqrt(1 - share) * share^(-2 / 3) + (1 - slow) * (1 - share) / share
}

# `deviation` has the columns of the estimates, then of the debiased ones.
replicate_spread <- function(deviation, probe, request) {
  own <- seq_along(probe$x)
  list(
    se = replicate_sd(deviation[, own, drop = FALSE]),
    half = half_widths(
      deviation[, -own, drop = FALSE], probe_rows(probe), request
    )
  )
}

# An answer that over a tenth of the resamples lack gets no interval.
replicate_sd <- function(deviation) {
  sd <- sqrt(colMeans(deviation^2, na.rm = TRUE))
  replace(sd, colMeans(is.na(deviation)) > 0.1, NA)
}

# Half-widths of symmetric intervals for the columns of `deviation`. Uniform
# ones hold jointly within each of the `sets` of columns.
half_widths <- function(deviation, sets, request) {
  sd <- replicate_sd(deviation)
  size <- abs(deviation) / rep(sd, each = nrow(deviation))
  size[is.na(size)] <- 0
  # Too few resamples to reach the level fall back on the normal.
  enough <- (1 - request$level) * (nrow(size) + 1) > 0.999
  least <- if (enough) 0 else stats::qnorm((1 + request$level) / 2)
  upper <- function(x) max(stats::quantile(x, request$level, type = 6), least)
  if (!request$uniform) {
    return(apply(size, 2, upper) * sd)
  }
  for (set in sets) {
    sd[set] <- upper(row_maxima(size[, set, drop = FALSE])) * sd[set]
  }
  sd
}

#' @export
replicate_source.pooled_fit <- function(fit, plan) {
  replicate_source.default(fit, plan)
}
