#' One value distribution from all bidder counts
#'
#' Averages the quantile functions of the bidder counts, within each `by` group.
#' At each level, a count's weight is inversely proportional to the variance of
#' its estimate. Many bidders and many bids both earn weight. A fit from
#' [fpa_asymmetric()] is pooled over its mixes, within each `group`. Counts
#' and mixes with fewer than 10 auctions' worth of untrimmed bids are biased,
#' and get next to no weight unless there is no other. A note then says which
#' auctions the pool rests on.
#'
#' This assumes that participation is exogenous: the number of bidders says
#' nothing about their values, given the covariates. For symmetric bidders,
#' [test_equal_values()] checks that.
#'
#' @param fit A fit with at least two bidder counts, such as one from
#'   [fpa_iq()]. Any homogenization must be `"pooled"`.
#' @return A fit. Its quantiles, distribution function and density have `NA` for
#'   `bidders` and any `mix`. Its bid functions, markups and counterfactuals are
#'   still given for each count, from the common values; a pseudo-value stops at
#'   its own bid. Intervals come from resampling.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' pooled <- pool_bidders(fit)
#' value_quantile(pooled, c(0.25, 0.5, 0.75), smooth = TRUE)
#' counterfactual(pooled, n_bidders = c(4, 10))
#' @export
pool_bidders <- function(fit) {
  check_fit(fit)
  if (inherits(fit, "pooled_fit")) {
    return(fit)
  }
  if (!inherits(fit, "fpa_asymmetric")) {
    check_textbook(fit, "Pooling")
  }
  check_unconditional(fit, "Pooling")
  keys <- fit$sample$keys
  if (nrow(unique(keys[rival_keys(fit)])) < 2) {
    cli::cli_abort(
      "{.arg fit} must have at least two {pooled_word(fit)} to pool."
    )
  }
  if (identical(fit$sample$homogenization$scheme, "by_bidders")) {
    cli::cli_abort(c(
      "Bidder counts can't be pooled while each has its own scale.",
      i = "Refit with {.code homogenize = \"pooled\"}."
    ))
  }
  fit$pools <- key_sets(keys, rival_keys(fit))
  check_one_scale(fit, fit$pools, "Pooling", environment())
  if (inherits(fit, "fpa_ml")) {
    return(pool_likelihood(fit, environment()))
  }
  fit$few <- has_few_auctions(fit)
  fit <- with_precision(fit, fit$curves)
  if (has_mixes(fit)) {
    # Weights from a mix's own values would favour those with small markups.
    fit <- with_precision(fit, pool_curves(fit$curves, fit))
  }
  fit$leaders <- vapply(fit$pools, function(pool) {
    typical <- vapply(fit$precision[pool], function(x) -mean(log(x$sd)), 1)
    pool[which.max(typical)]
  }, integer(1))
  fit$curves <- pool_curves(fit$curves, fit)
  fit[c("nonmonotone", "divergence")] <- NULL
  class(fit) <- c("pooled_fit", class(fit))
  for (note in pool_notes(fit)) inform(note)
  fit
}

# A group with few auctions is biased, and many such groups do not average that
# out. They count only where the others say nothing.
has_few_auctions <- function(fit) {
  per_group(fit, count_kept) / bids_per_auction(fit) < least_units
}

bids_per_auction <- function(fit) {
  if (fit$observed == "all") group_counts(fit$sample) else 1
}

with_precision <- function(fit, curves) {
  fit$precision <- vector("list", length(curves))
  for (pool in fit$pools) {
    fit$precision[pool] <- Map(function(own, few) {
      own$sd <- own$sd * if (few) 1e4 else 1
      own
    }, pool_precision(curves[pool]), fit$few[pool])
  }
  fit
}

# A thin group can look precise by chance. Bid for bid, it is taken to be no
# more so than the largest.
pool_precision <- function(curves) {
  precision <- lapply(curves, quantile_precision)
  size <- vapply(curves, count_kept, numeric(1))
  largest <- precision[[which.max(size)]]
  Map(function(own, n) {
    least <- interpolate(largest$rank, largest$sd, own$rank)
    own$sd <- pmax(own$sd, (n < thin_group) * sqrt(max(size) / n) * least)
    own
  }, precision, size)
}

# The standard error `sd` of a curve's step quantiles at the levels `rank`.
quantile_precision <- function(curve) {
  pilot <- pilot_curve(core_steps(curve))
  rank <- pilot$rank[seq(6, pilot_cells - 4, by = 5)]
  linear <- quantile_linear(curve, pilot, rank)
  variance <- cpp_influence(pilot, linear$weights)$variance / curve$n
  list(rank = rank, sd = sqrt(variance + linear$extra), core = ends(pilot$rank))
}

# `curves` with the steps of their pools, which `attach` gives them. Groups that
# are `skipped` are read only where the others say nothing.
pool_curves <- function(curves, fit, skipped = NULL, attach = with_steps) {
  for (pool in fit$pools) {
    pool <- pool[!vapply(curves[pool], is.null, NA)]
    if (length(pool) > 0) {
      steps <- mean_steps(curves[pool], fit$precision[pool], pool %in% skipped)
      curves[pool] <- lapply(curves[pool], attach, steps)
    }
  }
  curves
}

# The weighted mean of step functions, made monotone where the weights shift.
mean_steps <- function(curves, precision, skipped) {
  covered <- covered_ranks(curves[!skipped], precision[!skipped])
  uncovered <- function(rank) rank <= covered[1] | rank >= covered[2]
  ranks <- lapply(curves, `[[`, "rank")
  spare <- c(unlist(ranks[skipped]), if (any(skipped)) covered)
  spare <- spare[is.finite(spare) & uncovered(spare)]
  rank <- sort(unique(c(unlist(ranks[!skipped]), spare)))
  middle <- midpoints(rank)
  unit <- min(vapply(precision, function(own) min(own$sd), numeric(1)))
  sums <- function(at, groups, core) {
    weighted_sums(curves[groups], precision[groups], middle[at], unit, core)
  }
  total <- sums(TRUE, !skipped, core = TRUE)
  at <- which(uncovered(middle))
  total[at, ] <- total[at, ] + sums(at, skipped, core = TRUE)
  # Extreme bids count only at ranks where every group has them.
  at <- which(total[, 2] == 0)
  total[at, ] <- sums(at, TRUE, core = FALSE)
  mean <- total[, 1] / total[, 2]
  mean <- interpolate(middle[!is.nan(mean)], mean[!is.nan(mean)], middle)
  list(rank = rank, value = (cummax(mean) + rev(cummin(rev(mean)))) / 2)
}

# A span of ranks over which one of `curves` or another has ordinary bids.
covered_ranks <- function(curves, precision) {
  spans <- vapply(seq_along(curves), function(g) {
    clamp(ends(curves[[g]]$rank), precision[[g]]$core)
  }, numeric(2))
  overlap <- length(curves) > 0 && max(spans[1, ]) < min(spans[2, ])
  if (overlap) range(spans) else c(Inf, -Inf)
}

# The sums of weighted values and of weights at the ranks `at`, as two columns.
# With `core`, a group has no weight among its extreme bids.
weighted_sums <- function(curves, precision, at, unit, core) {
  value <- weight <- numeric(length(at))
  for (g in seq_along(if (length(at) > 0) curves)) {
    curve <- curves[[g]]
    own <- precision[[g]]
    known <- !outside_ranks(curve, at)
    if (core) {
      known <- known & at > own$core[1] & at < own$core[2]
    }
    share <- known * (unit / interpolate(own$rank, own$sd, at))^2
    value <- value + share * curve$raw[step_at(curve, at)]
    weight <- weight + share
  }
  cbind(value, weight, deparse.level = 0)
}

# `curve` with other steps, over its own ranks and bids.
with_steps <- function(curve, steps) {
  kept <- ends(curve$rank)
  rank <- c(kept[1], steps$rank[steps$rank > kept[1] & steps$rank < kept[2]])
  edge <- round(sample_rank(curve$auction, rank[-1]) * curve$n, 6)
  edge <- c(curve$edge[1], clamp(edge, ends(curve$edge)), last(curve$edge))
  sketch <- curve$sketch
  bid <- function(position) interpolate(sketch$position, sketch$bid, position)
  pooled <- step_curve(
    list(
      n = curve$n, edge = edge, sketch = sketch,
      value = steps$value[findInterval(rank, steps$rank, all.inside = TRUE)],
      bid_low = bid(edge[-length(edge)] + 1), bid_high = bid(edge[-1])
    ),
    curve$auction, curve$support,
    intersect(class(curve), c("mix_curve", "iq_curve"))
  )
  pooled$rank <- c(rank, kept[2])
  pooled$untrimmed <- curve$untrimmed
  pooled$pooled <- pooled$resampled <- TRUE
  pooled
}

# Few of a resample's curves are asked for, so each waits until it is.
defer_steps <- function(curve, steps) {
  structure(list(own = curve, deferred = steps), class = "deferred_pool")
}

# nolint start: object_name_linter.

#' @export
refit.pooled_fit <- function(fit, bids) {
  attach <- if (is.null(bids$excess)) with_steps else defer_steps
  pool_curves(NextMethod(), fit, which(as.logical(fit$few)), attach)
}

#' @export
condition_curve.deferred_pool <- function(curve, x) with_steps(curve$own, x)

#' @export
curve_values.deferred_pool <- function(curve, bids, ranks) {
  curve_values(with_steps(curve$own, curve$deferred), bids, ranks)
}

#' @export
curve_markup.deferred_pool <- function(curve, bids, values) {
  curve_markup(curve$own, bids, values)
}

# nolint end
