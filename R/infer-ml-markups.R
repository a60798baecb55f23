# Intervals for the mean markups in the summary of a likelihood.

# nolint start: object_name_linter.

# The model's mean markups lend their errors to the means of the fitted ones.
#' @export
markup_limits.likelihood <- function(fit, table, sets, request, units) {
  size <- per_cell(fit, count_kept)
  joint <- is_joint(fit)
  errors <- function(curves) markup_errors(fit, curves, sets, size, units)
  statistic <- list(
    sizes = rep(2, length(sets)), errors = function() errors(fit$curves),
    measure = if (joint) {
      with_arguments(weighted_markups, sets, size)
    } else {
      with_arguments(replicate_markups, travelling_fit(fit), sets)
    }
  )
  draws <- answer_draws(fit, statistic, request, units)
  rough <- lapply(fit$curves, debias_curve)
  # A model with a factor has no other errors under a loose prior.
  same <- has_heterogeneity(fit) || is.matrix(draws[[1]])
  # The mean of a joint fit's markups strays from the model's own.
  stray <- if (joint) table$sd^2 / table$n else 0
  total <- function(x) sqrt(unlist(lapply(x, standard_errors))^2 + stray)
  se <- total(draws)
  wide <- if (same) se else total(errors(rough))
  # Markups are positive, and err by a factor.
  mean <- table$mean
  centre <- mean * weighted_markups(list(curves = rough), sets, size) /
    weighted_markups(fit, sets, size)
  limit <- function(side, outer) {
    z <- side * stats::qnorm((1 + request$level) / 2)
    outer(centre * exp(z * wide / centre), mean * exp(z * se / mean))
  }
  data.frame(
    std.error = se + 0 * mean, conf.low = limit(-1, pmin),
    conf.high = limit(1, pmax)
  )
}

# nolint end

# The mean markups of the `curves` of a fit or a replicate in each of the `sets`
# of cells, which weigh by their `size`.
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

# The same means of a replicate's own fitted markups, as the summary has them.
replicate_markups <- function(replicate, fit, sets) {
  bids <- with_row_fields(fit, replicate$bids)
  bids$cell[lengths(replicate$curves)[bids$cell] == 0] <- NA
  fit$curves <- replicate$curves
  own <- if (has_heterogeneity(fit)) {
    bid_posterior(fit, bids)
  } else {
    list(
      value = pseudo_values(fit, bids$bid, bids$cell, NULL),
      gross = bids$rows %in% fit$omitted
    )
  }
  markup <- abs(own$value - bids$bid)
  markup[which(own$gross > 0.5)] <- NA
  sums <- vapply(split_cells(seq_along(markup), bids), function(rows) {
    rows <- rows[!is.na(markup[rows])]
    c(sum(markup[rows]), sum(markup[rows] / bids$bid[rows]), length(rows))
  }, numeric(3))
  mean_markups(sums, 1:3, sets)
}

# The streams of each set's mean markups. Cells borrow strength, but
# the mean of a cell's fitted markups also varies with its own auctions.
markup_errors <- function(fit, curves, sets, size, units) {
  errors <- cell_markup_errors(fit, curves, units, model_markups)
  errors <- lapply(errors, `[[`, "errors")
  own <- own_markup_variances(fit, units)
  fitted_with <- set_numbers(likelihood_sets(fit))
  lapply(sets, function(set) {
    weight <- prop.table(size[set])
    # Over all cells that were fitted together, the model's errors have that.
    outside <- 1 - stats::ave(size[set], fitted_with[set], FUN = sum) /
      stats::ave(size, fitted_with, FUN = sum)[set]
    least <- own[, set, drop = FALSE] * rep(weight^2 * outside, each = 2)
    summed_errors(Map(`*`, errors[set], weight), curves[set], least)
  })
}

# model_errors() of some mean `markups` of the `curves` of some `cells`, with
# those that come through the slopes.
cell_markup_errors <- function(fit, curves, units, markups,
                               cells = seq_along(curves)) {
  sampling <- slope_error(fit, units)
  targets <- fit_targets(fit)[cells]
  curves <- curves[cells]
  lapply(cli::cli_progress_along(curves, "Standard errors"), function(g) {
    curve <- curves[[g]]
    curve$model <- with_fewer_nodes(curve$model)
    found <- model_errors(fit, curve, markups)
    through <- found$on_shift %o% c(lever_columns(sampling, targets[[g]]))
    found$errors <- with_slope_errors(found$errors, through, sampling)
    found
  })
}

# The variances of each cell's mean fitted markup and markup rate, if its curve
# were known. A joint fit adds its own.
own_markup_variances <- function(fit, units) {
  if (is_joint(fit) || is.null(fit$omitted)) {
    return(matrix(0, 2, length(fit$curves)))
  }
  bids <- bid_values(fit, NULL)
  markup <- abs(bids$.value_homogenized - bids$.homogenized)
  markup[fit$omitted] <- NA
  markups <- cbind(markup, markup / pmax(bids$.homogenized, 1e-300))
  vapply(split_cells(seq_along(markup), fit$sample), function(rows) {
    rows <- rows[!is.na(markup[rows])]
    apart <- scale(markups[rows, , drop = FALSE], scale = FALSE)
    colSums((rowsum(apart, units$unit[rows]) / max(length(rows), 1))^2)
  }, numeric(2))
}
