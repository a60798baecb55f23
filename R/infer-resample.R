# Refitting on resamples of whole auctions, drawn within groups.

# `share` is the part of each group's units to draw without replacement; NULL
# is the bootstrap.
resample_plan <- function(units, share = NULL) {
  draws <- if (is.null(share)) units$size else ceiling(share * units$size)
  c(units, list(draws = as.integer(draws), replace = is.null(share)))
}

# `draw(seeds)` gives a replicate for each seed: its `bids`, their `curves`, and
# `slopes`, the change in each regression's coefficients. It is `local` if it is
# too quick to be worth sending to other workers.
replicate_source <- function(fit, plan) UseMethod("replicate_source")

#' @export
replicate_source.default <- function(fit, plan) {
  if (is_itemized(fit)) {
    return(lot_source(fit, plan))
  }
  resample <- resampler(fit$sample, plan)
  list(
    draw = with_arguments(draw_refits, resample, travelling_fit(fit)),
    local = FALSE
  )
}

draw_refits <- function(seeds, resample, fit) {
  lapply(seeds, function(seed) {
    bids <- resample(seed)
    list(curves = refit(fit, bids), slopes = bids$slopes, bids = bids)
  })
}

# `fit` without the bulk that refit() does not read, since each run on another
# worker carries a copy.
travelling_fit <- function(fit) {
  fit$sample$data <- NULL
  if (!is.null(fit$sample$homogenization)) {
    fit$sample$homogenization[c("frame", "shift")] <- NULL
  }
  fit[c("call", "posterior")] <- NULL
  if (!is_conditional(fit) && !is_likelihood(fit)) {
    fit$curves <- lapply(fit$curves, `[`, "auction")
  }
  fit
}

# A function from a seed to resampled bids, homogenized afresh.
resampler <- function(sample, plan) {
  with_arguments(resample_bids, list(
    design = resampling_design(sample, plan), bid = homogenized_bids(sample),
    group = row_groups(sample), keys = sample$keys,
    by_unit = order(plan$unit, na.last = NA),
    length = tabulate(plan$unit, sum(plan$size))
  ))
}

resample_bids <- function(seed, from) {
  design <- from$design
  resample <- cpp_resample(design, seed)
  drawn <- rep.int(seq_along(resample$counts), resample$counts)
  length <- from$length[drawn]
  first <- cumsum(from$length)[drawn] - length + 1
  rows <- from$by_unit[sequence(length, first)]
  bid <- from$bid[rows]
  if (!is.null(design$place)) {
    move <- resample$move[design$place[rows]]
    bid <- if (design$logged) bid * move else bid + move
  }
  size <- design$plan$size
  stratum <- findInterval(drawn[length == 0] - 1, cumsum(size)) + 1
  list(
    bid = bid, group = from$group[rows], keys = from$keys, rows = rows,
    auction = rep.int(seq_along(drawn), length), slopes = resample$slopes,
    excess = resample$excess, empty = tabulate(stratum, length(size))
  )
}

# A matrix with a row of `statistic(replicate)` for each of `reps` resamples.
replicate_statistic <- function(fit, plan, reps, statistic,
                                source = replicate_source(fit, plan)) {
  batch <- replicate_batch(fit)
  # A batch's replicates are all in memory at once, which slows R's garbage
  # collector. Only a local source can gain from that.
  at_once <- if (source$local) batch else 1
  work <- with_arguments(measure_run, source$draw, statistic, at_once)
  do.call(rbind, run_seeded(reps, work, "Resampling", batch, source$local))
}

measure_run <- function(seeds, draw, statistic, at_once) {
  do.call(rbind, unlist(recursive = FALSE, lapply(
    in_runs(seeds, at_once), function(seeds) lapply(draw(seeds), statistic)
  )))
}

# The replicates between two updates of the progress bar.
replicate_batch <- function(fit, most = 50) {
  clamp(floor(1e5 * most / length(fit$sample$bid)), c(2, most))
}

# The same for `probes`, which are lists that measure_probes() knows by their
# class. The core makes and measures the replicates of a fit of steps; any other
# fit is refitted in R. Intervals are centred on `centre`, if that is a fit.
replicate_probes <- function(fit, plan, reps, probes, centre = NULL) {
  if (!is_step_fit(fit)) {
    if (!is.null(centre)) {
      centre <- travelling_fit(centre)
    }
    statistic <- with_arguments(measure_refit, probes, centre)
    return(replicate_statistic(fit, plan, reps, statistic))
  }
  design <- resampling_design(fit$sample, plan)
  steps <- step_replicates(fit, centre, plan, design$place)
  threads <- thread_count(NULL)
  work <- function(seeds) {
    t(cpp_replicates(design, steps, probes, seeds, threads))
  }
  batch <- threads * replicate_batch(fit, 100)
  do.call(rbind, run_seeded(reps, work, "Resampling", batch, local = TRUE))
}

measure_refit <- function(replicate, probes, centre) {
  replicate$centres <- if (is.null(centre)) {
    replicate$curves
  } else {
    refit(centre, replicate$bids)
  }
  unlist(measure_probes(probes, replicate), use.names = FALSE)
}

# A list with the answers of each of `probes` in a replicate that R refitted.
measure_probes <- function(probes, replicate) UseMethod("measure_probes")
