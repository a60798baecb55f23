# Amounts that were rounded. A curve would put a spike on each, so the
# likelihood of an itemized sample sees them spread out again.

# sample_lots() with the tied bids of each set of cells spread out.
untied_lots <- function(fit) {
  lots <- sample_lots(fit)
  if (!anyDuplicated(lots$bid)) {
    return(lots)
  }
  lot <- rep(seq_along(lots$size), lots$size)
  for (set in likelihood_sets(fit)) {
    own <- lots$cell %in% set
    part <- some_lots(lots, which(own))
    move <- type_sign(fit$type) * tie_offsets(fit, part)
    lots$bid[own[lot]] <- apply_shift(part$bid, move, fit$sample$logged)
  }
  lots
}

# What to add to each faced bid of `lots`. Ties are spread evenly, in an order
# that neither depends on the rows' nor follows a covariate.
tie_offsets <- function(fit, lots) {
  lot <- rep(seq_along(lots$size), lots$size)
  faced <- faced_amounts(fit, lots$bid)
  sign <- type_sign(fit$type)
  order <- order(
    faced, lots$cell[lot], sign * lots$shift[lot],
    sign * (lots$reserve %||% lots$shift)[lot],
    cpp_group_ranges(faced, lot, length(lots$size))[lot, 2]
  )
  if (!is.null(lots$reserve)) {
    order <- order[!at_reserve(lots$bid, lots$reserve[lot])[order]]
  }
  runs <- rle(faced[order])
  widest <- lot_scale(fit, lots)$unit
  width <- pmin(heap_widths(runs$values, runs$lengths), widest)
  golden <- (sqrt(5) - 1) / 2
  along <- (seq_along(order) * golden) %% 1 - 0.5
  replace(0 * faced, order, width * along)
}

# How coarsely each bid was rounded, in heaps of `counts` at the increasing
# `amounts`. It is the distance to the nearest heap that is about as high as the
# bid's place in its own. So a heap on a round number spreads further only with
# the part that stands above its neighbours.
heap_widths <- function(amounts, counts) {
  heap <- rep(seq_along(counts), counts)
  layer <- as.integer(log(sequence(counts), 1.1))
  tied <- which(counts[heap] > 1)
  width <- numeric(length(heap))
  for (own in split(tied, layer[tied])) {
    like <- which(counts >= 1.1^(layer[own[1]] - 1))
    gap <- diff(c(-Inf, amounts[like], Inf))
    width[own] <- pmin(gap[-1], gap[-length(gap)])[match(heap[own], like)]
  }
  width
}
