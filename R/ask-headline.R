# The figures that a paper reports of a fit, with their standard errors.

# The `estimate` and `std.error` of each `term`. A fit that is no likelihood is
# resampled so many times.
headline_table <- function(fit, reps) {
  rates <- headline_rates(fit, reps)
  share <- headline_share(fit)
  slopes <- if (supports(fit, "one_scale")) fit_slopes(fit)
  data.frame(
    term = c(
      "markup_rate", "winner_markup_rate", "heterogeneity_share",
      names(slopes$coefficients)
    ),
    estimate = unname(c(rates$estimate, share[1], slopes$coefficients)),
    std.error = unname(c(
      rates$se, share[2], sqrt(diag(slopes$covariance %||% diag(0)))
    ))
  )
}

# The mean markup rate of all bids and of the winning ones, and their `se`s.
headline_rates <- function(fit, reps) {
  unknown <- list(estimate = c(NA_real_, NA), se = c(NA_real_, NA))
  if (!supports(fit, "markups")) {
    return(unknown)
  }
  variables <- bid_markups(fit, NULL)
  rate <- variables$markup_rate
  won <- sole_winners(fit) %||% logical(length(rate))
  kept <- which(!is.na(variables$markup))
  if (anyNA(rate[kept])) {
    inform("The markup rates are NA, since some bids are not positive.")
    return(unknown)
  }
  kept <- list(kept, kept[which(won[kept])])
  estimate <- vapply(kept, function(rows) mean(rate[rows]), 1)
  estimate[is.nan(estimate)] <- NA
  units <- resampling_units(fit$sample)
  se <- if (!supports(fit, "one_scale") || sum(units$size) < least_units) {
    inform(paste(
      "The markup rates have no standard errors. Standard errors need at",
      "least", least_units, "auctions, all homogenized by one regression."
    ))
    NA
  } else if (is_likelihood(fit)) {
    rate_errors(fit, rate, kept, units)
  } else {
    measure <- with_arguments(replicate_rates, won, fit$omitted)
    request <- list(interval = "bootstrap", reps = reps)
    standard_errors(
      answer_draws(fit, list(sizes = 2, measure = measure), request, units)[[1]]
    )
  }
  list(estimate = estimate, se = ifelse(is.finite(se + estimate), se, NA_real_))
}

# Those two rates in a replicate, given which input rows `won`.
replicate_rates <- function(replicate, won, omitted) {
  bids <- replicate$bids
  rate <- rep(NA_real_, length(bids$bid))
  rows <- split_cells(seq_along(rate), bids)
  for (g in which(lengths(replicate$curves) > 0)) {
    curve <- replicate$curves[[g]]
    bid <- bids$bid[rows[[g]]]
    markup <- curve_markup(curve, bid, curve_values(curve, bid, ranks = NULL))
    rate[rows[[g]]] <- markup / ifelse(bid > 0, bid, NA)
  }
  rate[bids$rows %in% omitted] <- NA
  c(mean(rate, na.rm = TRUE), mean(rate[which(won[bids$rows])], na.rm = TRUE))
}

# The standard errors of a likelihood's mean `rate` in each of two sets of
# `rows`. They are the relative errors of the model's own means.
rate_errors <- function(fit, rate, rows, units) {
  rates <- function(curve) c(model_markups(curve)[2], winner_rate(curve))
  standing <- standing_cells(fit)
  curves <- fit$curves[standing$cells]
  found <- cell_markup_errors(fit, fit$curves, units, rates, standing$cells)
  found <- Map(standing_errors, found, curves, standing$times)
  cell <- row_cells(fit$sample)
  weight <- lapply(standing$cells, function(g) {
    vapply(rows, function(own) sum(cell[own] == g), 1)
  })
  model <- weighted_sum(lapply(found, `[[`, "estimate"), weight)
  errors <- Map(function(own, weight) weight * own$errors, found, weight)
  relative <- standard_errors(summed_errors(errors, curves)) / model
  own <- lapply(rows, function(own) rate[own])
  # As in markup_limits(), the mean of a joint fit's markups strays too.
  stray <- is_joint(fit) * vapply(own, function(x) stats::var(x) / length(x), 1)
  sqrt((vapply(own, mean, 1) * relative)^2 + stray)
}

# The share of heterogeneity, over the bids of all `by` groups, and its error.
headline_share <- function(fit, with_error = TRUE) {
  if (!has_heterogeneity(fit)) {
    return(c(NA_real_, NA))
  }
  size <- per_cell(fit, count_bids)
  weight <- vapply(likelihood_sets(fit), function(set) sum(size[set]), 1)
  table <- heterogeneity(fit, level = if (with_error) 0.95)
  table <- table[table$term == "share", ]
  weight <- prop.table(weight)
  c(sum(weight * table$estimate), sqrt(sum((weight * table$std.error)^2)))
}
