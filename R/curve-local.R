# The curves of the local estimator, and the value that they give each bid.

local_curve <- function(model, at) {
  local_steps(local_fits(model, rbind(at))[[1]], model)
}

# The core's fit at each row of `at`, with the `move` that takes there each of
# `bids` whose `point` it is.
local_fits <- function(model, at, bids = numeric(), x = at[0, , drop = FALSE],
                       point = integer()) {
  cpp_local_fits(
    model, sample_model(model$auction), at, bids, x, point, thread_count(NULL)
  )
}

local_steps <- function(fit, model) {
  if (is.null(fit)) {
    return(NULL)
  }
  curve <- step_curve(fit$steps, model$auction, model$support, "iq_curve")
  # The curve is as precise as one from `worth` bids.
  curve$edge <- curve$edge / curve$n * fit$worth
  curve$sketch$position <- curve$sketch$position / curve$n * fit$worth
  curve$n <- fit$worth
  curve
}

# A fit at every auction takes time that grows almost as the square of the bids.
# Beyond this many, bids are valued from fits at the corners of a grid.
most_exact_bids <- 5000

# The grid's steps to a bandwidth, for one to three covariates. With degree 1,
# each bid then enters about 64 fits, however many there are. Degree 0 has no
# slopes to move a bid along and needs a finer grid, but its fits are cheaper.
grid_steps <- rbind(constant = c(32, 8, 4), linear = c(32, 4, 2))

# Corners worth fewer bids do not stand in for an auction's own fit.
least_corner_worth <- 50

fits_at_once <- 64

# nolint start: object_name_linter.

#' @export
condition_curve.local_curve <- function(curve, x) local_curve(curve$model, x)

#' @export
curve_rows.local_curve <- function(curve, bids, x, smoothing) {
  model <- curve$model
  found <- matrix(NA_real_, length(bids), 3)
  knots <- if (curve$sample_size > most_exact_bids) local_knots(model)
  if (!is.null(knots)) {
    corners <- grid_corners(knots, grid_gaps(model), x)
    found <- blend_fits(model, bids, x, corners, smoothing, least_corner_worth)
  }
  rows <- which(is.na(found[, 1]))
  own <- own_points(x, rows)
  found[rows, ] <- blend_fits(model, bids, x, own, smoothing, 0)[rows, ]
  list(
    rank = clamp(found[, 1], 0:1), value = found[, 2],
    far = (found[, 3] > 0.5) %in% TRUE
  )
}

# nolint end

# The widest step in each covariate. Rounding must not decide about a lattice.
grid_gaps <- function(model) {
  steps <- grid_steps[[model$degree + 1, length(model$window)]]
  model$window / steps * (1 + 1e-9)
}

# The grid's knots in each covariate, or NULL if it would save too few fits.
# They are values in the data, so a covariate with few is not interpolated.
local_knots <- function(model) {
  if (ncol(model$x) > ncol(grid_steps)) {
    return(NULL)
  }
  columns <- matrix_columns(model$x)
  knots <- Map(spaced_values, columns, grid_gaps(model))
  distinct <- function(columns) sum(!duplicated(label_rows(columns)))
  if (distinct(columns) >= 2 * distinct(Map(findInterval, columns, knots))) {
    knots
  }
}

matrix_columns <- function(x) {
  lapply(seq_len(ncol(x)), function(j) x[, j])
}

# The fewest of `x` that leave none of the rest in a step wider than `gap`.
spaced_values <- function(x, gap) {
  x <- sort(unique(x))
  following <- pmax(findInterval(x + gap, x), seq_along(x) + 1)
  keep <- logical(length(x))
  i <- 1
  while (i <= length(x)) {
    keep[i] <- TRUE
    i <- following[i]
  }
  x[keep]
}

# Points to fit at, the rows of `at`, and the `weight` of a `point` in a `row`
# of `x`. Rows outside the grid, or in a step wider than `gaps`, have none.
grid_corners <- function(knots, gaps, x) {
  row <- seq_len(nrow(x))
  weight <- rep(1, nrow(x))
  index <- list()
  for (j in seq_along(knots)) {
    knot <- c(-Inf, knots[[j]], Inf)
    low <- findInterval(x[row, j], knot, all.inside = TRUE)
    along <- (x[row, j] - knot[low]) / diff(knot)[low]
    narrow <- is.finite(knot[low + 1]) & knot[low + 1] <= knot[low] + gaps[j]
    below <- which(narrow | x[row, j] == knot[low])
    above <- which(narrow & along > 0)
    both <- c(below, above)
    index <- c(lapply(index, `[`, both), list(c(low[below] - 1L, low[above])))
    weight <- weight[both] * c(1 - along[below], along[above])
    row <- row[both]
  }
  points <- sorted_points(index)
  at <- Map(function(knot, index) knot[index[points$first]], knots, index)
  list(
    at = do.call(cbind, at), point = points$point, row = row, weight = weight
  )
}

# The same for a fit at each of `rows` itself.
own_points <- function(x, rows) {
  points <- sorted_points(matrix_columns(x[rows, , drop = FALSE]))
  list(
    at = x[rows[points$first], , drop = FALSE], point = points$point,
    row = rows, weight = rep(1, length(rows))
  )
}

# The `first` of each distinct row of `columns` in their order, which keeps
# neighbours together, and which `point` each row is.
sorted_points <- function(columns) {
  order <- do.call(base::order, columns)
  fresh <- seq_along(order) == 1
  for (column in columns) {
    column <- column[order]
    fresh[-1] <- fresh[-1] | column[-1] != column[-length(column)]
  }
  list(first = order[fresh], point = replace(order, order, cumsum(fresh)))
}

# Weighted means of what the fits at `points` say of each bid: its rank, its
# value and whether it is far out. They are NA unless all are worth `least`.
blend_fits <- function(model, bids, x, points, smoothing, least) {
  total <- matrix(NA_real_, length(bids), 3)
  if (length(points$row) == 0) {
    return(total)
  }
  total[points$row, ] <- 0
  pairs <- split(seq_along(points$row), points$point)
  cli::cli_progress_bar("Local fits", total = length(pairs))
  for (batch in in_runs(seq_along(pairs), fits_at_once)) {
    rows <- points$row[unlist(pairs[batch], use.names = FALSE)]
    fits <- local_fits(
      model, points$at[batch, , drop = FALSE], bids[rows],
      x[rows, , drop = FALSE], rep(seq_along(batch), lengths(pairs[batch]))
    )
    for (i in seq_along(batch)) {
      own <- pairs[[batch[i]]]
      rows <- points$row[own]
      part <- if (isTRUE(fits[[i]]$worth >= least)) {
        read_local_fit(fits[[i]], model, bids[rows], smoothing)
      }
      total[rows, ] <- total[rows, ] + points$weight[own] * (part %||% NA)
    }
    cli::cli_progress_update(length(batch))
  }
  total
}

# Each bid is moved to the fit's point, and its value is moved back.
read_local_fit <- function(fit, model, bids, smoothing) {
  curve <- local_steps(fit, model)
  bids <- apply_shift(bids, fit$move, model$logged)
  inside <- clamp(bids, bid_range(curve))
  share <- interpolate(curve$sketch$bid, curve$sketch$position, inside) /
    curve$n
  value <- curve_values(shape_curve(curve, smoothing), inside, share)
  cbind(
    value_rank(curve$auction, share),
    apply_shift(value, -fit$move, model$logged),
    is_far(bids, curve$bid_low[1], last(curve$bid_high))
  )
}
