# Curves that depend on an auction's covariates. A cell's own curve is that of
# a reference auction, and its `model` gives the curve of any other.

# The curve for the design row `x`, or NULL if the data say nothing about it.
condition_curve <- function(curve, x) UseMethod("condition_curve")

# The `rank` and `value` of each of `bids`, whose design rows are `x`, and
# whether it is `far` outside the bids fitted for its auction. `curve` comes
# with the `sample_size` of its whole fit.
curve_rows <- function(curve, bids, x, smoothing) UseMethod("curve_rows")

# Estimated ends are noisy, so `x` must miss them by a quarter of their span.
is_far <- function(x, low, high) {
  abs(x - (low + high) / 2) > 0.75 * abs(high - low)
}

# A target's curve among the `curves` of a fit or of a resample. A resample may
# have `deferred` the curve of its reference auction until it is asked for.
target_curve <- function(curves, target) {
  curve <- curves[[target$cell]]
  x <- target[["design"]] %||% curve[["deferred"]]
  if (is.null(curve) || is.null(x)) curve else condition_curve(curve, x)
}

# One target for each row that `targets` serve. Those with no curve are left
# out, and kept in the attribute `lost`.
condition_targets <- function(fit, targets, newdata, call) {
  x <- conditional_design(fit$sample, newdata, call)
  targets <- unlist(recursive = FALSE, lapply(targets, function(target) {
    # A row that names its bidder is for that bidder's curve alone.
    others <- which(attr(x, "cell") != target$cell)
    lapply(setdiff(target$rows, others), function(row) {
      target[c("rows", "shift", "design")] <- list(row, NULL, x[row, ])
      target["curve"] <- list(
        if (!anyNA(x[row, ])) target_curve(fit$curves, target)
      )
      target
    })
  }))
  lost <- vapply(targets, function(target) is.null(target[["curve"]]), NA)
  if (any(lost)) {
    rows <- unique(vapply(targets[lost], `[[`, integer(1), "rows"))
    gaps <- !stats::complete.cases(cbind(0, x)[rows, , drop = FALSE])
    causes <- c(
      if (any(gaps)) "a missing covariate",
      if (!all(gaps)) fit$words$unanswerable
    )
    inform(paste0(
      "No estimate for row ", some_of(sort(rows)), " of `newdata`",
      if (length(fit$curves) > 1) " in some group", ": ",
      paste(causes, collapse = ", or "), "."
    ))
  }
  note_extrapolation(fit, x, unlist(lapply(targets[!lost], `[[`, "rows")))
  structure(targets[!lost], lost = targets[lost])
}

note_extrapolation <- function(fit, x, rows) {
  seen <- fit$sample$design$range
  far <- if (ncol(x) > 0) colSums(is_far(t(x), seen[1, ], seen[2, ])) > 0
  rows <- intersect(which(as.logical(far)), rows)
  if (length(rows) > 0) {
    inform(paste0(
      "Extrapolating: covariates are well outside the fitted ones in row ",
      some_of(rows), " of `newdata`."
    ))
  }
}

# The ranks and values of `bids`, in the cells `cell`, with design rows `x`.
# A fitted bid beyond its auction's quantiles has the nearest rank; a `new` one
# that is far beyond them has none.
conditional_values <- function(fit, bids, cell, x, smoothing, new = FALSE) {
  rank <- value <- rep(NA_real_, length(bids))
  fitted <- length(used_rows(fit$sample))
  known <- !is.na(bids) & stats::complete.cases(cbind(0, x))
  for (g in seq_along(fit$curves)) {
    rows <- which(known & cell %in% g)
    curve <- fit$curves[[g]]
    if (length(rows) > 0) {
      curve$sample_size <- fitted
      own <- curve_rows(curve, bids[rows], x[rows, , drop = FALSE], smoothing)
      rank[rows] <- own$rank
      value[rows] <- at_least_bid(own$value, bids[rows], curve)
      value[rows[new & own$far]] <- NA
    }
  }
  if (!new && anyNA(value[known & !is.na(cell)])) {
    inform(paste0(
      count_of(sum(is.na(value[known & !is.na(cell)])), "bid"),
      " left NA: outside the fitted levels, or in an auction that has ",
      fit$words$unanswerable, "."
    ))
  }
  list(rank = rank, value = value)
}

# bid_values() for a conditional fit. A bid's homogenized counterpart is the
# bid of the same rank in its cell's reference auction.
conditional_results <- function(fit, smoothing) {
  sample <- fit$sample
  cell <- row_cells(sample)
  x <- conditional_design(sample)
  x <- x[match(seq_along(cell), used_rows(sample)), , drop = FALSE]
  own <- conditional_values(fit, sample$bid, cell, x, smoothing)
  bids <- values <- own$rank
  for (g in seq_along(fit$curves)) {
    rows <- which(cell == g & !is.na(own$rank))
    curve <- shape_curve(fit$curves[[g]], smoothing)
    rank <- clamp(own$rank[rows], ends(curve$rank))
    bids[rows] <- bid_quantile(curve, rank)
    values[rows] <- at_least_bid(curve_quantile(curve, rank), bids[rows], curve)
  }
  list(
    .homogenized = bids, .value_homogenized = values, .value = own$value,
    .rank = own$rank
  )
}
