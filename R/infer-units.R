# The independent units of a sample.

# Units are auctions, or single bids if the auctions are unknown. They are
# numbered cell by cell: `unit` has an entry a row, NA if it was left out;
# `size` counts the units that start in each cell, and `per_cell` those that
# have any bid in it. `empty` counts each cell's auctions with no bid, which
# are its last units.
resampling_units <- function(sample) {
  rows <- used_rows(sample)
  cell <- some_rows(row_cells(sample), rows)
  label <- if (is.null(sample$auction)) rows else sample$auction[rows]
  # An auction that spans cells starts in the first, whatever its rows' order.
  first <- order(cell)
  first <- first[!duplicated(label[first])]
  poll()
  first <- first[order(cell[first], label[first])]
  poll()
  number <- integer(max(label))
  empty <- sample$empty %||% integer(nrow(sample$keys))
  number[label[first]] <- seq_along(first) + c(0L, cumsum(empty))[cell[first]]
  unit <- rep(NA_integer_, length(sample$bid))
  unit[rows] <- number[label]
  poll()
  list(
    unit = unit, size = tabulate(cell[first], nrow(sample$keys)) + empty,
    empty = empty,
    per_cell = vapply(
      split_cells(unit, sample), function(x) sum(!duplicated(x)), integer(1)
    )
  )
}

# The number of `units` that each cell's estimate rests on. A pooled likelihood
# uses those of all its cells alike.
units_behind <- function(fit, units) {
  count <- units$per_cell
  for (pool in if (is_likelihood(fit)) fit$pools) {
    count[pool] <- sum(count[pool])
  }
  count
}
