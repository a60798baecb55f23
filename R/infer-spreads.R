# Standard errors and half-widths from resamples.

resampled_spreads <- function(fit, probes, units, request) {
  stepped <- !"bootstrap" %in%
    interval_methods(probes[[1]]$curve, probes[[1]]$name)
  request$share <- if (request$interval == "subsample") {
    # A local fit has few auctions to start from.
    few <- !stepped || is_conditional(fit)
    if (few) 0.5 else min(mean(units$per_cell)^(-1 / 4), 0.5)
  }
  core <- lapply(probes, curve_probe, fit$sample)
  centre <- if (!is.null(request$centre)) travelling_fit(request$centre)
  draws <- answer_draws(fit, list(
    sizes = 2 * lengths(lapply(probes, `[[`, "x")),
    core = structure(core, class = "curve_probes"),
    measure = with_arguments(measure_curves, core, centre)
  ), request, units)
  sampling <- if (stepped) sampling_error(fit, units)
  Map(function(probe, deviation) {
    if (!is.null(request$share)) {
      scale <- subsample_scale(probe, request$share, sampling)
      deviation <- deviation * rep(scale, each = nrow(deviation))
    }
    replicate_spread(deviation, probe, request)
  }, probes, lapply(draws, deviations))
}

# What a replicate needs of a probe, as in the C++ Probe.
curve_probe <- function(probe, sample) {
  plain <- identical(probe$centre, probe$curve)
  list(
    cell = probe$cell, design = probe[["design"]], name = probe$name,
    x = as.double(probe$x), size = probe$size, logged = probe$logged,
    shape = bare_shape(probe$curve),
    centre = if (!plain) bare_shape(probe$centre),
    drifting = drifting_rows(probe, sample)
  )
}

# All that reshape_curve() reads of a curve.
bare_shape <- function(curve) {
  read <- c("smoother", "window", "unseen", "widening", "slope_power")
  read <- c(read, if (inherits(curve, "ml_curve")) "model")
  read <- intersect(read, names(curve))
  structure(curve[read], class = class(curve))
}

# Each probe's answers, then its debiased answers, on the homogenized scale of
# the fit.
measure_curves <- function(replicate, probes, centre) {
  centres <- replicate$curves
  if (!is.null(centre)) {
    centres <- refit(centre, replicate$bids)
  }
  lapply(probes, function(probe) {
    question <- questions[[probe$name]]
    plain <- is.null(probe$centre)
    steps <- target_curve(replicate$curves, probe)
    centre <- if (plain) steps else target_curve(centres, probe)
    if (is.null(steps) || is.null(centre)) {
      return(rep(NA_real_, 2 * length(probe$x)))
    }
    drift <- covariate_drift(probe$drifting, replicate$slopes)
    shift <- rep(drift, each = probe$size)
    x <- probe$x
    if (question$input == "amount" && !is.null(shift)) {
      x <- apply_shift(x, -shift, probe$logged)
    }
    answer <- function(shape, steps) {
      value <- answer_known(question, reshape_curve(shape, steps), x)
      rescale_answer(value, shift, probe$logged, question$output)
    }
    own <- answer(probe$shape, steps)
    middle <- if (plain) own else answer(probe$centre, centre)
    if (is_reciprocal(probe$shape)) {
      middle <- ifelse(middle > 0, 1 / middle, NA)
    }
    c(own, middle)
  })
}

# From a subsample's deviations to the full sample's.
subsample_scale <- function(probe, share, sampling) {
  slow <- 0
  if (!is.null(sampling)) {
    noise <- cell_noise(sampling, probe)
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
  upper <- function(x) pmax(cpp_column_quantiles(x, request$level), least)
  if (!request$uniform) {
    return(upper(size) * sd)
  }
  for (set in sets) {
    sd[set] <- upper(cbind(row_maxima(size[, set, drop = FALSE]))) * sd[set]
  }
  sd
}
