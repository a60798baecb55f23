# A pseudo-value for each bid.

# Homogenized values of homogenized `bids` in the groups `group`.
pseudo_values <- function(fit, bids, group, smoothing) {
  fitted <- if (!is.null(smoothing)) {
    split_groups(homogenized_bids(fit$sample), fit$sample)
  }
  grouping <- list(group = group, keys = fit$sample$keys)
  rows <- split_groups(seq_along(bids), grouping)
  value <- rep(NA_real_, length(bids))
  for (g in which(lengths(rows) > 0)) {
    own <- bids[rows[[g]]]
    value[rows[[g]]] <- curve_values(
      shape_curve(fit$curves[[g]], smoothing), own,
      # Only a smoothed curve looks at the ranks, so only then is there a sort.
      ranks = findInterval(own, cpp_sort(fitted[[g]], thread_count())) /
        length(fitted[[g]])
    )
  }
  value
}

# The columns that augment() adds.
bid_results <- function(fit, smoothing) {
  if (is_conditional(fit)) {
    return(conditional_results(fit, smoothing))
  }
  sample <- fit$sample
  bids <- homogenized_bids(sample)
  if (anyNA(sample$group)) {
    bids[is.na(sample$group)] <- NA
  }
  homogenized <- fit$posterior$value %||%
    pseudo_values(fit, bids, sample$group, smoothing)
  value <- apply_shift(homogenized, sample$homogenization$shift, sample$logged)
  results <- list(
    .bidders = rep_len(sample$bidders, length(bids)),
    .homogenized = bids,
    .value_homogenized = homogenized,
    .value = value,
    .markup = markup_of(fit, sample$bid, value)
  )
  results$.mix <- sample$mixes$row
  results$.heterogeneity <- fit$posterior$factor
  results$.gross <- fit$posterior$gross
  results
}

markup_of <- function(fit, bid, value) {
  curve_markup(fit$curves[[1]], bid, value)
}
