# Standard errors and half-widths from resamples.

resampled_spreads <- function(fit, estimands, units, request) {
  stepped <- !"bootstrap" %in%
    interval_methods(estimands[[1]]$curve, estimands[[1]]$name)
  request$share <- if (request$interval == "subsample") {
    # A local fit has few auctions to start from.
    few <- !stepped || is_conditional(fit)
    if (few) 0.5 else min(mean(units$per_cell)^(-1 / 4), 0.5)
  }
  core <- lapply(estimands, curve_estimand, fit$sample)
  centre <- if (!is.null(request$centre)) {
    travelling_fit(refittable(request$centre))
  }
  draws <- answer_draws(fit, list(
    sizes = 2 * lengths(lapply(estimands, `[[`, "x")),
    core = structure(core, class = "curve_estimands"),
    measure = with_arguments(measure_curves, core, centre)
  ), request, units)
  sampling <- if (stepped) sampling_error(fit, units)
  Map(function(estimand, deviation) {
    if (!is.null(request$share)) {
      scale <- subsample_scale(fit, estimand, request$share, sampling)
      deviation <- deviation * rep(scale, each = nrow(deviation))
    }
    replicate_spread(deviation, estimand, request)
  }, estimands, lapply(draws, deviations))
}

# What a replicate needs of an estimand, as in the C++ Estimand.
curve_estimand <- function(estimand, sample) {
  plain <- identical(estimand$centre, estimand$curve)
  list(
    cell = estimand$cell, design = estimand[["design"]], name = estimand$name,
    x = as.double(estimand$x), size = estimand$size, logged = estimand$logged,
    shape = bare_shape(estimand$curve),
    centre = if (!plain) bare_shape(estimand$centre),
    drifting = drifting_rows(estimand, sample)
  )
}

# All that reshape_curve() reads of a curve.
bare_shape <- function(curve) {
  read <- c("smoother", "window", "unseen", "widening", "slope_power")
  read <- c(read, if (inherits(curve, "ml_curve")) "model")
  read <- intersect(read, names(curve))
  structure(curve[read], class = class(curve))
}

# Each estimand's answers, then its debiased answers, on the homogenized scale
# of the fit.
measure_curves <- function(replicate, estimands, centre) {
  centres <- replicate$curves
  if (!is.null(centre)) {
    centres <- refit(centre, replicate$bids)
  }
  lapply(estimands, function(estimand) {
    question <- questions[[estimand$name]]
    plain <- is.null(estimand$centre)
    steps <- target_curve(replicate$curves, estimand)
    centre <- if (plain) steps else target_curve(centres, estimand)
    if (is.null(steps) || is.null(centre)) {
      return(rep(NA_real_, 2 * length(estimand$x)))
    }
    drift <- covariate_drift(estimand$drifting, replicate$slopes)
    shift <- rep(drift, each = estimand$size)
    x <- estimand$x
    if (question$input == "amount" && !is.null(shift)) {
      x <- apply_shift(x, -shift, estimand$logged)
    }
    answer <- function(shape, steps) {
      value <- answer_known(question, reshape_curve(shape, steps), x)
      rescale_answer(value, shift, estimand$logged, question$output)
    }
    own <- answer(estimand$shape, steps)
    middle <- if (plain) own else answer(estimand$centre, centre)
    if (is_reciprocal(estimand$shape)) {
      middle <- ifelse(middle > 0, 1 / middle, NA)
    }
    c(own, middle)
  })
}

# From a subsample's deviations to the full sample's.
subsample_scale <- function(fit, estimand, share, sampling) {
  slow <- 0
  if (!is.null(sampling)) {
    noise <- estimand_noise(fit, sampling, estimand)
    slow <- estimand_variance(estimand, estimand$curve, noise)$share
  }
  rep_len(1 / sqrt(subsample_growth(share, slow)), 2 * length(estimand$x))
}

# The variance among subsamples over that of the full sample's estimate, of
# which the part `slow` is cube-root error and the rest root-n error. Each part
# grows at its own rate, less what subsamples have in common by overlapping: for
# the root-n part that is `share`, and for Chernoff's about 1 - sqrt(1 - share).
subsample_growth <- function(share, slow) {
  slow * sqrt(1 - share) * share^(-2 / 3) + (1 - slow) * (1 - share) / share
}

# `deviation` has the columns of the estimates, then of the debiased ones.
replicate_spread <- function(deviation, estimand, request) {
  own <- seq_along(estimand$x)
  list(
    se = replicate_sd(deviation[, own, drop = FALSE]),
    half = half_widths(
      deviation[, -own, drop = FALSE], estimand_rows(estimand), request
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
