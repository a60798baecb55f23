# Intervals for the equilibrium likelihood, by the delta method. An answer's
# error is its change along each of the model's independent errors.

# nolint start: object_name_linter.

#' @export
interval_methods.ml_curve <- function(curve, name) c("asymptotic", "bootstrap")

#' @export
asymptotic_spreads.ml_curve <- function(fit, estimands, units, request) {
  sampling <- slope_error(fit, units)
  lapply(estimands, function(estimand) {
    known <- unique(estimand$x[!is.na(estimand$x)])
    index <- match(estimand$x, known)
    row <- (seq_along(index) - 1) %/% estimand$size + 1
    lever <- lever_columns(sampling, estimand)
    spread <- function(curve) {
      # An answer that is clipped may still be far from its bound.
      curve$support <- c(-Inf, Inf)
      answer <- function(curve) questions[[estimand$name]]$answer(curve, known)
      found <- model_errors(fit, curve, answer)
      errors <- with_slope_errors(
        found$errors[index, , drop = FALSE],
        found$on_shift[index] * lever[row, , drop = FALSE], sampling
      )
      list(errors = errors, se = sqrt(rowSums(errors^2)))
    }
    own <- spread(estimand$curve)
    wide <- if (has_heterogeneity(fit)) own else spread(estimand$centre)
    z <- critical_values(wide$se, index, estimand, request, function(rows) {
      stats::cov2cor(tcrossprod(wide$errors[rows, , drop = FALSE]))
    })
    list(se = own$se, half = z * wide$se, own_half = z * own$se)
  })
}

# nolint end

# The `estimate`s that `answer(curve)` gives; their `errors`, a row each; and
# their change `on_shift`, as all bids or their logs rise by one.
model_errors <- function(fit, curve, answer) {
  logged <- fit$sample$logged
  factor_errors <- fit$factors[[curve$model$set]]$errors
  # A saved curve may have been rounded otherwise than its nudged ones are.
  own <- c(answer(ml_curve(curve$model, curve)))
  change <- function(moved, size) {
    change <- (c(answer(moved)) - own) / size
    replace(change, is.na(change) & !is.na(own), 0)
  }
  errors <- lapply(nudged_curves(curve, factor_errors), change, nudge)
  known <- ends(curve$rank)
  spread <- diff(curve_quantile(curve, known[1] + c(0.25, 0.75) * diff(known)))
  step <- 1e-5 * if (logged) 1 else max(spread, curve$model$unit)
  if (is_multiplied(curve$model)) {
    step <- min(step, 1e-3 * curve$model$unit)
  }
  list(
    estimate = own,
    errors = matrix(unlist(errors), length(own), length(errors)),
    on_shift = change(shifted_curve(curve, step, logged), step)
  )
}

# Each nudge to a mix costs its equilibria. So a mean over the `cells` of many
# mixes takes its errors from a few, at even steps of their bids. This has those
# `cells`, and for how many `times` its own bids each stands.
standing_cells <- function(fit, cells = seq_along(fit$curves)) {
  mix_id <- cell_mixes(fit$sample)[cells]
  mix_id <- match(mix_id, unique(mix_id))
  if (!has_mixes(fit) || max(mix_id) <= 8) {
    return(list(cells = cells, times = rep(1, length(cells))))
  }
  share <- prop.table(c(rowsum(per_cell(fit, count_kept)[cells], mix_id)))
  drawn <- 1 + findInterval(1:8 / 8 - 1 / 16, cumsum(share))
  times <- (tabulate(drawn, length(share)) / 8 / share)[mix_id]
  list(cells = cells[times > 0], times = times[times > 0])
}

# What model_errors() `found` for a `curve` that stands for so many `times`
# itself. The errors of one mix alone average out over the others.
standing_errors <- function(found, curve, times) {
  shared <- col(found$errors) <= curve$model$shared
  list(
    estimate = times * found$estimate,
    errors = found$errors * ifelse(shared, times, sqrt(times))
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

# The streams of weighted sums over the cells of one or more sets. `errors` has
# a matrix for each of the `curves`, with a row for each sum. A cell's own
# errors have at least the variances in its column of `least`.
summed_errors <- function(errors, curves, least = NULL) {
  mean_draws(weight = 1, lapply(seq_along(curves), function(g) {
    model <- curves[[g]]$model
    common <- seq_len(ncol(errors[[g]])) <= model$shared
    own <- rowSums(errors[[g]][, !common, drop = FALSE]^2)
    own <- cbind(sqrt(pmax(own, least[, g] %||% 0)))
    parts <- list(errors[[g]][, common, drop = FALSE], own)
    stats::setNames(parts, c(model$set, -g))
  }))
}
