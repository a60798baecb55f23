# What a likelihood could not explain, and whether it fits at all.

# `fit` with the rows that are `gross` errors, which means leave out as
# `omitted`, and the `best_bid` among the others in each model's set.
with_verdict <- function(fit, bids) {
  fit$gross <- fit$omitted <- gross_rows(fit, bids)
  # A search that explains most bids as errors has found no optimum of use.
  fit$converged <- fit$converged && gross_share(fit) <= 0.5
  sign <- type_sign(fit$type)
  signed <- split_cells(replace(sign * bids$bid, fit$gross, -Inf), bids)
  for (set in likelihood_sets(fit)) {
    best <- sign * max(unlist(signed[set]))
    for (g in set) {
      fit$curves[[g]]$model$best_bid <- best
    }
  }
  fit
}

# A note if the mean payment of a fit's model is not that of its winning bids.
payment_misfit <- function(fit, ...) {
  UseMethod("payment_misfit", fit$assumptions)
}

gross_share <- function(fit) {
  length(fit$gross) / length(used_rows(fit$sample))
}

gross_rows <- function(fit, bids) UseMethod("gross_rows", fit$assumptions)

#' @export
gross_rows.shared_factor <- function(fit, bids) which(fit$posterior$gross > 0.5)

#' @export
gross_rows.default <- function(fit, bids) {
  sort(unlist(Map(function(curve, rows) {
    own <- bids$bid[rows]
    fences <- gross_fences(curve, own, fit$sample$logged)
    rows[own < fences[1] | own > fences[2]]
  }, fit$curves, split_cells(seq_along(bids$bid), bids))))
}

# Independent `bids` are gross errors if they are further from the middle 90%
# than three times its width, on the scale of the formula. The curve and the
# bids themselves must agree on that.
gross_fences <- function(curve, bids, logged) {
  probs <- c(0.05, 0.95)
  middle <- range(
    bid_quantile(curve, kept_ranks(curve, probs)),
    if (length(bids) >= 40) stats::quantile(bids, probs, names = FALSE)
  )
  if (middle[1] <= 0) {
    return(middle + c(-3, 3) * diff(middle))
  }
  ratios <- middle * (middle[2] / middle[1])^c(-3, 3)
  if (logged) {
    return(ratios)
  }
  # A bid that lost a few digits is far off only as a ratio.
  c(ratios[1], middle[2] + 3 * diff(middle))
}
