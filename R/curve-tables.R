# Tables that the displays need and the public accessors do not give.

# Evenly spaced homogenized bids, with their ranks, values and markups.
bid_value_table <- function(fit, smoothing) {
  bind_targets(lapply(fit_targets(fit, NULL, NULL), function(target) {
    curve <- shape_curve(target$curve, smoothing)
    table <- target_frame(target, "prob", curve$sketch$position / curve$n)
    table$bid <- curve$sketch$bid
    table$value <- curve_values(curve, table$bid, table$prob)
    table$markup <- markup_of(fit, table$bid, table$value)
    table
  }))
}

# The sample's integrated quantile V_n and its greatest convex minorant, less
# the line through their ends, without which the two look alike.
minorant_table <- function(fit, size = 1000) {
  bids <- split_groups(homogenized_bids(fit$sample), fit$sample)
  bind_targets(lapply(fit_targets(fit, NULL, NULL), function(target) {
    curve <- core_steps(target$curve)
    sorted <- cpp_sort(bids[[target$group]], thread_count())
    kept <- ends(curve$edge)
    at <- sort(unique(c(
      round(seq(kept[1], kept[2], length.out = size)), curve$edge
    )))
    rise <- c(0, cumsum(curve$raw * diff(curve$rank)))
    chord <- last(rise) * (at - kept[1]) / diff(kept)
    table <- target_frame(target, "prob", at / curve$n)
    sample <- integrated_values(sorted, curve$auction, at)
    table$sample <- sample - sample[1] - chord
    table$minorant <- interpolate(curve$edge, rise, at) - chord
    table
  }))
}

# V_n after `count` of the `sorted` bids.
integrated_values <- function(sorted, auction, count) {
  n <- length(sorted)
  edge <- c(sorted[1], sorted)[count + 1]
  total <- c(0, cumsum(sorted))[count + 1] / n
  lever <- (count / n - auction$anchor) * edge + auction$anchor * sorted[1]
  total + (lever - total) / auction$rivals
}
