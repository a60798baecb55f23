# Small operations on vectors that every room uses.

last <- function(x) {
  x[length(x)]
}

ends <- function(x) {
  x[c(1, length(x))]
}

midpoints <- function(x) {
  x[-1] - diff(x) / 2
}

clamp <- function(x, bounds) {
  if (bounds[1] > -Inf) {
    x <- pmax.int(x, bounds[1])
  }
  if (bounds[2] < Inf) pmin.int(x, bounds[2]) else x
}

mid_ranks <- function(x) {
  order <- order(x)
  x <- x[order]
  twice <- findInterval(x, x) + findInterval(x, x, left.open = TRUE)
  replace(twice, order, twice) / (2 * length(x))
}

# `x` as a list of runs of `size`.
in_runs <- function(x, size) {
  lapply(seq(1, length(x), by = size), function(first) {
    x[first:min(first + size - 1, length(x))]
  })
}

take_rows <- function(x, rows) {
  if (is.data.frame(x)) {
    return(structure(
      lapply(x, take_rows, rows),
      class = "data.frame", row.names = .set_row_names(length(rows)),
      terms = attr(x, "terms")
    ))
  }
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

# The same for increasing `rows`, with no copy if they are all of them.
some_rows <- function(x, rows) {
  if (length(rows) == NROW(x)) x else take_rows(x, rows)
}

# `x` with other `fields`.
with_fields <- function(x, fields) {
  x[names(fields)] <- fields
  x
}
