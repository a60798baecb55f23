#' One distribution of values for all numbers of bidders
#'
#' A fit has a separate distribution of values for each number of bidders. This
#' function combines them into one, within each `by` group, which is more
#' precise. A fit with `group` gets one distribution for each kind of bidder,
#' whatever the mix of bidders in the auction.
#'
#' Pooling assumes that participation is exogenous: the number of bidders says
#' nothing about their values, given the covariates. For symmetric bidders,
#' [test_equal_values()] checks that.
#'
#' @section Method:
#' A fit from [fpa_ml()] or [ascending()] is estimated again, with the one
#' distribution imposed.
#'
#' For the other estimators, the quantile functions are averaged. At each
#' quantile level, an estimate's weight is inversely proportional to its
#' variance, so both more bids and more bidders earn more weight. Estimates that
#' rest on fewer than 10 auctions are biased, and get almost no weight unless
#' there is no other. A message then says which auctions the result rests on.
#'
#' @param fit A fit with at least two different numbers of bidders, such as one
#'   from [fpa_iq()]. Any homogenization must be `"pooled"`.
#' @return A fit. Its quantiles, distribution function and density have `NA` in
#'   the columns `bidders` and `mix`. Bid functions, markups and counterfactuals
#'   depend on the number of bidders, so they are still given for each number.
#'   If the pooled distribution would have some bidder bid at a loss, that
#'   bidder's value is taken to be its bid. The intervals of an averaged fit
#'   come from resampling.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' pooled <- pool_bidders(fit)
#' value_quantile(pooled, c(0.25, 0.5, 0.75), smooth = TRUE)
#' counterfactual(pooled, n_bidders = c(4, 10))
#' @export
pool_bidders <- function(fit) {
  fit <- open_fit(fit)
  if (is_pooled(fit)) {
    return(fit)
  }
  require_model(fit, "pooling", "Pooling")
  keys <- fit$sample$keys
  if (nrow(unique(keys[rival_keys(fit)])) < 2) {
    cli::cli_abort(
      "{.arg fit} must have at least two {pool_words(fit)[['pooled']]} to pool."
    )
  }
  if (has_own_scales(fit$sample)) {
    cli::cli_abort(c(
      "Bidder counts can't be pooled while each is homogenized on its own.",
      i = "Refit with {.code homogenize = \"pooled\"}."
    ))
  }
  fit$pools <- key_sets(keys, rival_keys(fit))
  check_one_scale(fit, fit$pools, "Pooling", environment())
  if (is_likelihood(fit)) {
    return(pool_likelihood(fit, environment()))
  }
  fit$few <- has_few_auctions(fit)
  fit <- with_precision(fit, fit$curves)
  if (has_mixes(fit)) {
    # Weights from a mix's own values would favour those with small markups.
    fit <- with_precision(fit, pool_curves(fit$curves, fit))
  }
  fit$representatives <- vapply(fit$pools, function(pool) {
    typical <- vapply(fit$precision[pool], function(x) -mean(log(x$sd)), 1)
    pool[which.max(typical)]
  }, integer(1))
  fit$curves <- pool_curves(fit$curves, fit)
  fit[c("nonmonotone", "divergence")] <- NULL
  class(fit) <- c("pooled_fit", class(fit))
  announce(fit, own_notes(fit))
}

# A cell with few auctions is biased, and many such cells do not average that
# out. They count only where the others say nothing.
has_few_auctions <- function(fit) {
  per_cell(fit, count_kept) / bids_per_auction(fit) < least_units
}

bids_per_auction <- function(fit) {
  if (sees_winners(fit$curves[[1]])) 1 else group_counts(fit$sample)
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

# A thin cell can look precise by chance. Bid for bid, it is taken to be no
# more so than the largest.
pool_precision <- function(curves) {
  precision <- lapply(curves, quantile_precision)
  size <- vapply(curves, count_kept, numeric(1))
  largest <- precision[[which.max(size)]]
  Map(function(own, n) {
    least <- interpolate(largest$rank, largest$sd, own$rank)
    own$sd <- pmax(own$sd, (n < thin_cell) * sqrt(max(size) / n) * least)
    own
  }, precision, size)
}

# The standard error `sd` of a curve's step quantiles at the levels `rank`.
quantile_precision <- function(curve) {
  pilot <- pilot_curve(core_steps(curve))
  rank <- pilot$rank[seq(6, pilot_bins - 4, by = 5)]
  linear <- quantile_linear(curve, pilot, rank)
  variance <- cpp_influence(pilot, linear$weights)$variance / curve$n
  list(rank = rank, sd = sqrt(variance + linear$extra), core = ends(pilot$rank))
}

# `curves` with the steps of their pools, which `attach` gives them.
pool_curves <- function(curves, fit, attach = with_steps,
                        precision = fit$precision) {
  for (pool in fit$pools) {
    pool <- pool[!vapply(curves[pool], is.null, NA)]
    if (length(pool) > 0) {
      steps <- cpp_pool_steps(curves[pool], precision[pool])
      curves[pool] <- lapply(curves[pool], attach, steps)
    }
  }
  curves
}

# The precisions for a resample, in which cells with few auctions are `spare`:
# they are read only where the others say nothing.
resample_precision <- function(fit) {
  few <- rep_len(fit$few %||% FALSE, length(fit$precision))
  Map(c, fit$precision, spare = few)
}

# `curve` with other steps, over its own ranks and bids.
with_steps <- function(curve, steps) {
  pooled <- c(
    cpp_with_pooled_steps(curve, steps),
    curve[c("n", "sketch", "auction", "support")],
    pooled = TRUE, resampled = TRUE
  )
  pooled$untrimmed <- curve$untrimmed
  class(pooled) <- intersect(
    class(curve), c("mix_curve", "iq_curve", "step_curve")
  )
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
  pool_curves(NextMethod(), fit, attach, resample_precision(fit))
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
