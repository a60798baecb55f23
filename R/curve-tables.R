# Tables that the displays need and the public accessors do not give.

# Evenly spaced homogenized bids, with their ranks, values and markups.
bid_value_table <- function(fit, cells, smoothing) {
  bind_targets(lapply(fit_targets(fit, cells = cells), function(target) {
    curve <- shape_curve(target$curve, smoothing)
    # A path's points lie between bids, and not on them.
    position <- curve$sketch$position - inherits(curve, "path_curve") / 2
    share <- position / curve$n
    table <- target_frame(target, "prob", value_rank(curve$auction, share))
    table$bid <- curve$sketch$bid
    table$value <- curve_values(curve, table$bid, share)
    table$markup <- markup_of(fit, table$bid, table$value)
    table
  }))
}

weight_table <- function(fit, cells) {
  bind_targets(lapply(fit_targets(fit, cells = cells), function(target) {
    curve <- target$curve
    table <- target_frame(target, "bid", curve$sketch$bid)
    table$weight <- curve$n * curve$weights[curve$sketch$position]
    table
  }))
}

# The sample's integrated quantile V_n and its greatest convex minorant, less
# the line through their ends, without which the two look alike.
minorant_table <- function(fit, cells = seq_along(fit$curves),
                           size = 1000) {
  bids <- split_cells(homogenized_bids(fit$sample), fit$sample)
  bind_targets(lapply(fit_targets(fit, cells = cells), function(target) {
    curve <- core_steps(minorant_steps(bids[[target$cell]], target$curve))
    sorted <- cpp_sort(bids[[target$cell]], thread_count())
    kept <- ends(curve$edge)
    at <- sort(unique(c(
      round(seq(kept[1], kept[2], length.out = size)), curve$edge
    )))
    rise <- c(0, cumsum(curve$raw * diff(curve$edge) / curve$n))
    chord <- last(rise) * (at - kept[1]) / diff(kept)
    table <- target_frame(target, "prob", at / curve$n)
    sample <- integrated_values(sorted, curve$auction, at, by_bids = TRUE)
    table$sample <- sample - sample[1] - chord
    table$minorant <- interpolate(curve$edge, rise, at) - chord
    table
  }))
}

# The slopes of the minorant of V_n over the sorted bids after `edges[1]` up to
# `edges[2]`, under the rules of `curve`, whichever estimator it came from.
minorant_steps <- function(bids, curve, edges = ends(curve$edge)) {
  kept <- edges / curve$n
  steps <- cpp_integrated_quantile(
    bids, sample_model(curve$auction), c(kept[1], 1 - kept[2]),
    thread_count(NULL)
  )
  step_curve(steps, curve$auction, c(-Inf, Inf))
}

# V_n after `count` of the `sorted` bids: an integral over the ranks of all
# types, or `by_bids` over those of the observed bids.
integrated_values <- function(sorted, auction, count, by_bids = FALSE) {
  n <- length(sorted)
  share <- 0:n / n
  lever <- sample_lever(auction, share[-(n + 1)])
  mass <- diff(if (by_bids) share else value_rank(auction, share))
  c(0, cumsum((sorted + n * lever * c(0, diff(sorted))) * mass))[count + 1]
}
