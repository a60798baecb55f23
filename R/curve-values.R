# A pseudo-value for each bid.

# Homogenized values of homogenized `bids` in the cells `cell`.
pseudo_values <- function(fit, bids, cell, smoothing) {
  sample <- fit$sample
  fitted <- if (!is.null(smoothing)) {
    split_cells(homogenized_bids(sample), sample)
  }
  rows <- split_cells(seq_along(bids), list(cell = cell, keys = sample$keys))
  value <- rep(NA_real_, length(bids))
  for (g in seq_along(rows)[lengths(rows) > 0]) {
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

# Each bid's `.homogenized` amount, `.value_homogenized` and `.value`, and any
# columns that come after its markup in augment().
bid_values <- function(fit, smoothing) UseMethod("bid_values", fit$assumptions)

#' @export
bid_values.conditional <- function(fit, smoothing) {
  conditional_results(fit, smoothing)
}

#' @export
bid_values.default <- function(fit, smoothing) {
  sample <- fit$sample
  bids <- homogenized_bids(sample)
  if (anyNA(sample$cell)) {
    bids[is.na(sample$cell)] <- NA
  }
  homogenized <- fit$posterior$value %||%
    pseudo_values(fit, bids, sample$cell, smoothing)
  value <- apply_shift(homogenized, sample$homogenization$shift, sample$logged)
  list(.homogenized = bids, .value_homogenized = homogenized, .value = value)
}

# The columns that augment() adds.
bid_results <- function(fit, smoothing) {
  own <- bid_values(fit, smoothing)
  sample <- fit$sample
  results <- c(
    list(.bidders = rep_len(sample$bidders, length(sample$bid))), own[1:3],
    list(.markup = markup_of(fit, sample$bid, own$.value)), own[-(1:3)]
  )
  results$.mix <- sample$mixes$row
  results$.heterogeneity <- fit$posterior$factor
  results$.gross <- fit$posterior$gross
  if (!is.null(fit$posterior$winner)) {
    results$.winner_value <- apply_shift(
      fit$posterior$winner, sample$homogenization$shift, sample$logged
    )
  }
  results
}

# The variables of a summary, with an entry for each input row.
bid_markups <- function(fit, smoothing) {
  columns <- bid_values(fit, smoothing)
  bids <- columns$.homogenized
  markup <- markup_of(fit, bids, columns$.value_homogenized)
  markup[fit$omitted] <- NA
  list(
    bid = fit$sample$bid, homogenized = bids,
    value = columns$.value_homogenized, markup = markup,
    markup_rate = markup / ifelse(bids > 0, bids, NA)
  )
}

markup_of <- function(fit, bid, value) {
  curve_markup(fit$curves[[1]], bid, value)
}
