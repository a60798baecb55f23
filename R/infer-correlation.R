# Correlation between the homogenized bids of one auction.

# The rank correlation over all pairs of rival bids, with ranks taken within
# groups, and its one-sided p-value. NULL if too few auctions have a pair.
within_correlation <- function(sample) {
  if (is.null(sample$auction) || isTRUE(sample$conditional)) {
    return(NULL)
  }
  ranks <- lapply(split_groups(homogenized_bids(sample), sample), mid_ranks)
  score <- unlist(ranks) - 0.5
  label <- unlist(split_groups(sample$auction, sample))
  sums <- rowsum(cbind(score, score^2, 1), label, reorder = FALSE)
  pairs <- sum(choose(sums[, 3], 2))
  if (sum(sums[, 3] > 1) < least_units) {
    return(NULL)
  }
  estimate <- sum(sums[, 1]^2 - sums[, 2]) / (2 * pairs * mean(score^2))
  # Products of independent scores are uncorrelated, even within an auction.
  p_value <- stats::pnorm(estimate * sqrt(pairs), lower.tail = FALSE)
  list(estimate = estimate, p.value = p_value)
}

correlation_note <- function(correlation) {
  if (is.null(correlation)) {
    return(NULL)
  }
  p <- correlation$p.value
  paste0(
    "Rank correlation of bids within auctions: ",
    sprintf("%.2f", round(correlation$estimate, 2) + 0),
    if (p < 0.001) " (p < 0.001)." else sprintf(" (p = %.3f).", p),
    if (p < 0.01) {
      paste(
        " The model assumes none. Unobserved differences between auctions",
        "may be inflating the markups."
      )
    }
  )
}
