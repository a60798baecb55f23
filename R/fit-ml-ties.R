# Amounts that were rounded. A curve would put a spike on each, so the
# likelihood of a joint sample sees them spread out again.

# sample_auctions() with the tied bids of each set of cells spread out.
untied_auctions <- function(fit) {
  auctions <- sample_auctions(fit)
  # The lattice of a fit with a factor spreads them itself.
  if (has_heterogeneity(fit) || !anyDuplicated(auctions$bid)) {
    return(auctions)
  }
  index <- rep(seq_along(auctions$size), auctions$size)
  for (set in likelihood_sets(fit)) {
    own <- auctions$cell %in% set
    part <- some_auctions(auctions, which(own))
    move <- type_sign(fit$type) * tie_offsets(fit, part)
    auctions$bid[own[index]] <- apply_shift(part$bid, move, fit$sample$logged)
  }
  auctions
}

# What to add to each signed bid of `auctions`. Ties are spread evenly, in an
# order that neither depends on the rows' nor follows a covariate.
tie_offsets <- function(fit, auctions) {
  index <- rep(seq_along(auctions$size), auctions$size)
  signed <- signed_amounts(fit, auctions$bid)
  sign <- type_sign(fit$type)
  order <- order(
    signed, auctions$cell[index], sign * auctions$shift[index],
    sign * (auctions$reserve %||% auctions$shift)[index],
    cpp_group_ranges(signed, index, length(auctions$size))[index, 2]
  )
  if (!is.null(auctions$reserve)) {
    order <- order[!at_reserve(auctions$bid, auctions$reserve[index])[order]]
  }
  runs <- rle(signed[order])
  widest <- joint_scale(fit, auctions)$unit
  width <- pmin(heap_widths(runs$values, runs$lengths), widest)
  golden <- (sqrt(5) - 1) / 2
  along <- (seq_along(order) * golden) %% 1 - 0.5
  replace(0 * signed, order, width * along)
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
