# Intervals for the equilibrium likelihood, from its curvature. An answer's
# error is its change along each of the model's independent errors.

# nolint start: object_name_linter.

#' @export
interval_methods.ml_curve <- function(curve, name) c("asymptotic", "bootstrap")

#' @export
asymptotic_spreads.ml_curve <- function(fit, probes, units, request) {
  sampling <- slope_error(fit, units)
  lapply(probes, function(probe) {
    known <- unique(probe$x[!is.na(probe$x)])
    index <- match(probe$x, known)
    row <- (seq_along(index) - 1) %/% probe$size + 1
    lever <- lever_columns(sampling, probe)
    spread <- function(curve) {
      # An answer that is clipped may still be far from its bound.
      curve$support <- c(-Inf, Inf)
      found <- model_errors(curve, probe$logged, function(curve) {
        questions[[probe$name]]$answer(curve, known)
      })
      errors <- with_slope_errors(
        found$errors[index, , drop = FALSE],
        found$on_shift[index] * lever[row, , drop = FALSE], sampling
      )
      list(errors = errors, se = sqrt(rowSums(errors^2)))
    }
    own <- spread(probe$curve)
    wide <- if (fit$heterogeneous) own else spread(probe$centre)
    z <- critical_values(wide$se, index, probe, request, function(rows) {
      stats::cov2cor(tcrossprod(wide$errors[rows, , drop = FALSE]))
    })
    list(se = own$se, half = z * wide$se, own_half = z * own$se)
  })
}

# nolint end

# The `estimate`s that `answer(curve)` gives; their `errors`, a row each; and
# their change `on_shift`, as all bids or their logs rise by one.
model_errors <- function(curve, logged, answer, factor_errors = NULL) {
  own <- c(answer(curve))
  change <- function(moved, size) {
    change <- (c(answer(moved)) - own) / size
    replace(change, is.na(change) & !is.na(own), 0)
  }
  errors <- lapply(nudged_curves(curve, factor_errors), change, nudge)
  known <- ends(curve$rank)
  spread <- diff(curve_quantile(curve, known[1] + c(0.25, 0.75) * diff(known)))
  step <- 1e-5 * if (logged) 1 else max(spread, curve$model$unit)
  if (is_multiplied(curve)) {
    step <- min(step, 1e-3 * curve$model$unit)
  }
  list(
    estimate = own,
    errors = matrix(unlist(errors), length(own), length(errors)),
    on_shift = change(shifted_curve(curve, step, logged), step)
  )
}

# The errors in the covariate effects of a target's rows. If the slopes are
# `joint` with the curves they are the model's first errors, and else another.
lever_columns <- function(sampling, target) {
  lever <- shift_lever(sampling, target)
  if (sampling$joint) lever else cbind(sqrt(rowSums(lever^2)))
}

# The model's `errors` with those that come through such columns.
with_slope_errors <- function(errors, through, sampling) {
  if (!sampling$joint) {
    return(cbind(errors, through))
  }
  first <- seq_len(ncol(through))
  errors[, first] <- errors[, first] + through
  errors
}

# The errors of `answer(curve)` for `target`, a column each.
answer_errors <- function(fit, curve, target, sampling, answer) {
  found <- model_errors(curve, target$logged, answer, factor_errors(fit, curve))
  through <- found$on_shift %o% c(lever_columns(sampling, target))
  with_slope_errors(found$errors, through, sampling)
}

factor_errors <- function(fit, curve) {
  fit$factors[[curve$model$set]]$errors
}

# The standard errors of weighted sums over groups. `errors` has a matrix for
# each of the `curves`, with a row for each sum.
summed_errors <- function(errors, curves) {
  set <- vapply(curves, function(curve) curve$model$set, numeric(1))
  variance <- 0
  for (groups in split(seq_along(curves), set)) {
    shared <- 0
    for (g in groups) {
      common <- seq_len(ncol(errors[[g]])) <= curves[[g]]$model$shared
      shared <- shared + errors[[g]][, common, drop = FALSE]
      variance <- variance + rowSums(errors[[g]][, !common, drop = FALSE]^2)
    }
    variance <- variance + rowSums(shared^2)
  }
  sqrt(variance)
}

# markup_intervals() for a likelihood: the model's mean markups lend their
# errors to the means of the fitted ones.
likelihood_markup_intervals <- function(fit, table, request) {
  sets <- summary_sets(fit)$groups
  units <- resampling_units(fit$sample)
  size <- per_group(fit, count_kept)
  rough <- lapply(fit$curves, debias_curve)
  se <- if (request$interval == "bootstrap") {
    draws <- replicate_statistic(
      fit, resample_plan(units), request$reps,
      with_arguments(weighted_markups, sets, size)
    )
    replicate_sd(deviations(draws))
  } else {
    markup_errors(fit, fit$curves, sets, size, units)
  }
  wide <- if (fit$heterogeneous || request$interval == "bootstrap") {
    se
  } else {
    markup_errors(fit, rough, sets, size, units)
  }
  rows <- which(table$variable %in% c("markup", "markup_rate"))
  mean <- table$mean[rows]
  if (is_itemized(fit)) {
    # The mean of the fitted markups strays from the model's own.
    stray <- table$sd[rows]^2 / table$n[rows]
    se <- sqrt(se^2 + stray)
    wide <- sqrt(wide^2 + stray)
  }
  # Markups are positive, and err by a factor.
  centre <- mean * weighted_markups(list(curves = rough), sets, size) /
    weighted_markups(fit, sets, size)
  limit <- function(side, outer) {
    z <- side * stats::qnorm((1 + request$level) / 2)
    outer(centre * exp(z * wide / centre), mean * exp(z * se / mean))
  }
  found <- data.frame(
    std.error = se + 0 * mean, conf.low = limit(-1, pmin),
    conf.high = limit(1, pmax)
  )
  place_markups(found, rows, nrow(table), sets, units_behind(fit, units))
}

# The mean markups of the `curves` of a fit or a replicate in each of the `sets`
# of groups, which weigh by their `size`.
weighted_markups <- function(fit, sets, size) {
  each <- vapply(fit$curves, function(curve) {
    if (is.null(curve)) c(NA, NA) else model_markups(curve)
  }, numeric(2))
  c(vapply(sets, function(set) {
    own <- each[, set, drop = FALSE]
    known <- !is.na(own)
    (replace(own, !known, 0) %*% size[set]) / (known %*% size[set])
  }, numeric(2)))
}

# Their standard errors.
markup_errors <- function(fit, curves, sets, size, units) {
  sampling <- slope_error(fit, units)
  targets <- fit_targets(fit, NULL, NULL)
  groups <- cli::cli_progress_along(curves, "Standard errors")
  errors <- lapply(groups, function(g) {
    answer_errors(fit, curves[[g]], targets[[g]], sampling, model_markups)
  })
  c(vapply(sets, function(set) {
    summed_errors(Map(`*`, errors[set], prop.table(size[set])), curves[set])
  }, numeric(2)))
}
