# Intervals for the mean markups in the summary of a likelihood.

# markup_intervals() for such a fit: the model's mean markups lend their errors
# to the means of the fitted ones.
likelihood_markup_intervals <- function(fit, table, request) {
  sets <- summary_sets(fit)$groups
  units <- resampling_units(fit$sample)
  size <- per_group(fit, count_kept)
  rough <- lapply(fit$curves, debias_curve)
  se <- if (request$interval == "bootstrap") {
    statistic <- if (is_itemized(fit)) {
      with_arguments(weighted_markups, sets, size)
    } else {
      with_arguments(replicate_markups, travelling_fit(fit), sets)
    }
    replicate_sd(deviations(
      replicate_statistic(fit, resample_plan(units), request$reps, statistic)
    ))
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

# The same means of a replicate's own fitted markups, as the summary has them.
replicate_markups <- function(replicate, fit, sets) {
  bids <- replicate$bids
  bids$x <- take_rows(fit$spread$x, bids$rows)
  bids$group[lengths(replicate$curves)[bids$group] == 0] <- NA
  fit$curves <- replicate$curves
  own <- if (fit$heterogeneous) {
    bid_posterior(fit, bids)
  } else {
    list(value = pseudo_values(fit, bids$bid, bids$group, NULL))
  }
  markup <- abs(own$value - bids$bid)
  markup[c(which(own$gross > 0.5), if (!fit$heterogeneous) {
    which(bids$rows %in% fit$omitted)
  })] <- NA
  sums <- vapply(split_groups(seq_along(markup), bids), function(rows) {
    rows <- rows[!is.na(markup[rows])]
    c(sum(markup[rows]), sum(markup[rows] / bids$bid[rows]), length(rows))
  }, numeric(3))
  mean_markups(sums, 1:3, sets)
}

# The standard errors of the model's mean markups. Groups borrow strength, but
# the mean of a group's fitted markups also varies with its own auctions.
markup_errors <- function(fit, curves, sets, size, units) {
  sampling <- slope_error(fit, units)
  targets <- fit_targets(fit, NULL, NULL)
  groups <- cli::cli_progress_along(curves, "Standard errors")
  errors <- lapply(groups, function(g) {
    curve <- curves[[g]]
    curve$model <- with_fewer_nodes(curve$model)
    answer_errors(fit, curve, targets[[g]], sampling, model_markups)
  })
  own <- own_markup_variances(fit, units)
  fitted_with <- set_numbers(likelihood_sets(fit))
  c(vapply(sets, function(set) {
    weight <- prop.table(size[set])
    # Over all groups that were fitted together, the model's errors have that.
    outside <- 1 - stats::ave(size[set], fitted_with[set], FUN = sum) /
      stats::ave(size, fitted_with, FUN = sum)[set]
    least <- own[, set, drop = FALSE] * rep(weight^2 * outside, each = 2)
    summed_errors(Map(`*`, errors[set], weight), curves[set], least)
  }, numeric(2)))
}

# The variances of each group's mean fitted markup and markup rate, if its curve
# were known. An itemized fit adds its own.
own_markup_variances <- function(fit, units) {
  if (is_itemized(fit) || is.null(fit$omitted)) {
    return(matrix(0, 2, length(fit$curves)))
  }
  bids <- bid_values(fit, NULL)
  markup <- abs(bids$.value_homogenized - bids$.homogenized)
  markup[fit$omitted] <- NA
  markups <- cbind(markup, markup / pmax(bids$.homogenized, 1e-300))
  vapply(split_groups(seq_along(markup), fit$sample), function(rows) {
    rows <- rows[!is.na(markup[rows])]
    apart <- scale(markups[rows, , drop = FALSE], scale = FALSE)
    colSums((rowsum(apart, units$unit[rows]) / max(length(rows), 1))^2)
  }, numeric(2))
}
