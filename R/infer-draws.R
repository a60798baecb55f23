# The one source of sampling error, but for the closed forms of curves.
#
# A `statistic` has some items, each a vector of answers, with these `sizes`.
# `measure(replicate)` lists them for a replicate that R refitted, or that came
# from the statistic's own `source`. If the `core` can measure them too, that
# has what it needs. For a likelihood, `errors()` lists their errors by the
# delta method.
#
# An item's draws are a matrix with a row for each resample. By the delta method
# they are streams instead: a list of matrices with a row for each answer, whose
# columns are independent errors. Each is named by a stream of random numbers,
# which is the same for errors that items share.

# The draws of each item, by the method that `request` names. It may give the
# `share` of the `units` to subsample, and a fit to `centre` intervals on.
answer_draws <- function(fit, statistic, request,
                         units = resampling_units(fit$sample)) {
  if (request$interval == "asymptotic") {
    return(statistic$errors())
  }
  plan <- resample_plan(units, request$share)
  in_core <- is_step_fit(fit) && !is.null(statistic$core)
  replicates <- if (in_core) core_replicates else refitted_replicates
  draws <- replicates(fit, plan, statistic, request)
  item <- rep(seq_along(statistic$sizes), statistic$sizes)
  lapply(unname(split(seq_along(item), item)), function(own) {
    draws[, own, drop = FALSE]
  })
}

core_replicates <- function(fit, plan, statistic, request) {
  design <- resampling_design(fit$sample, plan)
  steps <- step_replicates(fit, request$centre, plan, design$place)
  threads <- thread_count(NULL)
  work <- function(seeds) {
    t(cpp_replicates(design, steps, statistic$core, seeds, threads))
  }
  batch <- threads * replicate_batch(fit, 100)
  do.call(rbind, run_seeded(request$reps, work, "Resampling", batch, TRUE))
}

refitted_replicates <- function(fit, plan, statistic, request) {
  source <- statistic$source %||% replicate_source(fit, plan)
  batch <- replicate_batch(fit)
  # A batch's replicates are all in memory at once, which slows R's garbage
  # collector. Only a local source can gain from that.
  work <- with_arguments(
    measure_run, source$draw, statistic$measure, if (source$local) batch else 1
  )
  runs <- run_seeded(request$reps, work, "Resampling", batch, source$local)
  do.call(rbind, runs)
}

measure_run <- function(seeds, draw, measure, at_once) {
  flat <- function(replicate) unlist(measure(replicate), use.names = FALSE)
  do.call(rbind, unlist(recursive = FALSE, lapply(
    in_runs(seeds, at_once), function(seeds) lapply(draw(seeds), flat)
  )))
}

# How far an item's answers stray from their mean, with a row for each draw.
# `normals` is as unit_normals().
deviations <- function(draws, normals = unit_normals) {
  if (is.matrix(draws)) {
    return(draws - rep(colMeans(draws, na.rm = TRUE), each = nrow(draws)))
  }
  Reduce(`+`, Map(function(errors, stream) {
    tcrossprod(normals(ncol(errors), as.double(stream)), errors)
  }, draws, names(draws)))
}

standard_errors <- function(draws) {
  if (is.matrix(draws)) {
    return(replicate_sd(deviations(draws)))
  }
  sqrt(rowSums(do.call(cbind, draws)^2))
}

# The draws of the mean of some items, with these `weight`s.
mean_draws <- function(draws, weight) {
  if (is.matrix(draws[[1]])) {
    return(weighted_sum(draws, weight))
  }
  parts <- unlist(Map(lapply, draws, list(`*`), weight), recursive = FALSE)
  lapply(split(parts, names(parts)), Reduce, f = `+`)
}
