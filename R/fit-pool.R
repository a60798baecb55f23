#' One value distribution from all bidder counts
#'
#' Averages the quantile functions of the bidder counts, within each `by` group.
#' At each level, a count's weight is inversely proportional to the variance of
#' its estimate. Many bidders and many bids both earn weight. A fit from
#' [fpa_asymmetric()] is pooled over its mixes, within each `group`. Counts
#' and mixes with fewer than 10 auctions get next to no weight.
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
  for (note in thin_pool_note(fit)) inform(trimws(note))
  fit
}

# A group with few auctions is biased, and many such groups do not average that
# out. They count only where the others say nothing.
with_precision <- function(fit, curves) {
  size <- per_group(fit, count_kept)
  auctions <- size / if (fit$observed == "all") group_counts(fit$sample) else 1
  fit$precision <- vector("list", length(curves))
  for (pool in fit$pools) {
    fit$precision[pool] <- Map(function(own, few) {
      own$sd <- own$sd * if (few) 1e4 else 1
      own
    }, pool_precision(curves[pool]), auctions[pool] < least_units)
  }
  fit
}

pooled_word <- function(fit) {
  if (has_mixes(fit)) "mixes" else "bidder counts"
}

thin_pool_note <- function(fit) {
  size <- per_group(fit, count_kept)
  thin <- vapply(fit$pools, function(pool) {
    sum(size[pool] * (size[pool] < thin_group)) > sum(size[pool]) / 2
  }, NA)
  if (any(thin)) {
    paste0(
      " The pool rests on thin groups. Their bias can be as large as its ",
      "standard error, so intervals are too narrow."
    )
  }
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

pool_curves <- function(curves, fit) {
  for (pool in fit$pools) {
    pool <- pool[!vapply(curves[pool], is.null, NA)]
    if (length(pool) > 0) {
      steps <- mean_steps(curves[pool], fit$precision[pool])
      curves[pool] <- lapply(curves[pool], with_steps, steps)
    }
  }
  curves
}

# The weighted mean of step functions, made monotone where the weights shift.
mean_steps <- function(curves, precision) {
  rank <- sort(unique(unlist(lapply(curves, `[[`, "rank"))))
  middle <- rank[-1] - diff(rank) / 2
  columns <- function(f) matrix(mapply(f, curves, precision), length(middle))
  value <- columns(function(curve, own) curve$raw[step_at(curve, middle)])
  sd <- columns(function(curve, own) interpolate(own$rank, own$sd, middle))
  known <- columns(function(curve, own) !outside_ranks(curve, middle))
  # Extreme bids count only at ranks where every group has them.
  core <- known &
    columns(function(curve, own) middle > own$core[1] & middle < own$core[2])
  weight <- (core | (known & rowSums(core) == 0)) * (min(sd) / sd)^2
  mean <- rowSums(weight * value) / rowSums(weight)
  mean <- interpolate(middle[!is.nan(mean)], mean[!is.nan(mean)], middle)
  list(rank = rank, value = (cummax(mean) + rev(cummin(rev(mean)))) / 2)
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

# nolint start: object_name_linter.

#' @export
refit.pooled_fit <- function(fit, bids) pool_curves(NextMethod(), fit)

#' @export
own_notes.pooled_fit <- function(fit) {
  paste0(
    "All ", pooled_word(fit), " share one ", value_word(fit), " distribution",
    if (has_mixes(fit)) " for each group", ". This assumes that participation ",
    "is exogenous.", thin_pool_note(fit)
  )
}

# nolint end
