# Amounts that were rounded. A curve would put a spike on each, so the
# likelihood of an itemized sample sees them spread out again.

# sample_lots() with the tied bids of each set of groups spread out.
untied_lots <- function(fit) {
  lots <- sample_lots(fit$sample)
  if (!anyDuplicated(lots$bid)) {
    return(lots)
  }
  lot <- rep(seq_along(lots$size), lots$size)
  for (set in likelihood_sets(fit)) {
    own <- lots$group %in% set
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
    faced, lots$group[lot], sign * lots$shift[lot],
    sign * (lots$reserve %||% lots$shift)[lot],
    cpp_group_ranges(faced, lot, length(lots$size))[lot, 2]
  )
  if (!is.null(lots$reserve)) {
    order <- order[!at_reserve(lots$bid, lots$reserve[lot])[order]]
  }
  runs <- rle(faced[order])
  width <- pmin(heap_widths(runs$values, runs$lengths), lot_scale(fit, lots)$unit)
  golden <- (sqrt(5) - 1) / 2
  along <- (seq_along(order) * golden) %% 1 - 0.5
  replace(0 * faced, order, rep(width, runs$lengths) * along)
}

# How coarsely each of the increasing `amounts` was rounded: the distance to the
# nearest whose count is of the same order or more. It is 0 for a single bid.
heap_widths <- function(amounts, counts) {
  size <- floor(log2(counts))
  width <- 0 * amounts
  for (own in unique(size[size > 0])) {
    like <- which(size >= max(own - 1, 1))
    gap <- diff(c(-Inf, amounts[like], Inf))
    nearest <- pmin(gap[-1], gap[-length(gap)])
    width[size == own] <- nearest[size[like] == own]
  }
  width
}
