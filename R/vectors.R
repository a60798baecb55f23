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

# `x` with these `weights` as at most `size` `amount`s, whose `weight`s add up
# to one. Each is the mean of some neighbours, and of fewer towards the ends.
coarse_amounts <- function(x, weights, size) {
  order <- order(x)[weights[order(x)] > 0]
  weights <- weights[order] / sum(weights)
  run <- seq_along(order)
  if (length(run) > size) {
    run <- ceiling(size * acos(1 - 2 * run / length(run)) / pi - 1e-9)
  }
  sums <- unname(rowsum(cbind(weights * x[order], weights), run))
  list(amount = sums[, 1] / sums[, 2], weight = sums[, 2])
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

# interpolate() for each column of `y`, with a row for each of `at`.
interpolate_rows <- function(x, y, at) {
  place <- interpolate(x, seq_along(x), at)
  before <- pmin(floor(place), length(x) - 1)
  along <- place - before
  (1 - along) * y[before, , drop = FALSE] +
    along * y[before + 1, , drop = FALSE]
}

# `f`, which computes its result for each of its last few arguments only once.
remembered <- function(f, most = 4) {
  known <- list()
  function(...) {
    key <- paste(...)
    result <- known[[key]] %||% f(...)
    known[[key]] <<- NULL
    known <<- utils::tail(known, most - 1)
    known[key] <<- list(result)
    result
  }
}

# `x` smoothed by a normal kernel whose `sd` is in positions.
blurred <- function(x, sd) {
  if (sd < 0.25) {
    return(x)
  }
  edge <- numeric(ceiling(4 * sd))
  kernel <- prop.table(stats::dnorm(-length(edge):length(edge), sd = sd))
  stats::filter(c(edge, x, edge), kernel)[length(edge) + seq_along(x)]
}

weighted_sum <- function(items, weight) {
  Reduce(`+`, Map(`*`, items, weight))
}

# Linear between the points (x, y), and constant beyond them.
interpolate <- function(x, y, at) {
  if (length(x) == 1) {
    return(rep(y, length(at)))
  }
  if (anyNA(x) || anyNA(y)) {
    known <- !is.na(x) & !is.na(y)
    x <- x[known]
    y <- y[known]
  }
  cpp_interpolate(as.double(x), as.double(y), as.double(at))
}

# Lists of vectors with the same names, as one such list.
joined <- function(lists) {
  lapply(stats::setNames(nm = names(lists[[1]])), function(name) {
    unlist(lapply(lists, `[[`, name), use.names = FALSE)
  })
}

# A matrix R with R R' = x'x.
gram_root <- function(x) {
  if (ncol(x) == 0) {
    return(matrix(0, 0, 1))
  }
  parts <- qr(x, LAPACK = TRUE)
  t(qr.R(parts))[order(parts$pivot), , drop = FALSE]
}
