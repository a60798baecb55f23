# The curve of a kernel estimator. Its steps are the pseudo-values in order, one
# for each bid; `pseudo` keeps them in the order of the bids.

kernel_curve <- function(sorted, kept, bids, part, auction, fit) {
  value <- part$pseudo
  if (is.unsorted(value, na.rm = TRUE)) {
    value <- cpp_sort(value, thread_count(NULL))
  }
  steps <- list(
    n = length(sorted), edge = as.double((kept[1] - 1):last(kept)),
    value = value, bid_low = bids, bid_high = bids,
    sketch = cpp_sketch(sorted, kept[1], last(kept))
  )
  curve <- step_curve(steps, auction, fit$support, "kernel_curve")
  extras <- part[setdiff(names(part), c("density", "share"))]
  curve[names(extras)] <- extras
  curve
}

# nolint start: object_name_linter.

#' @export
curve_values.kernel_curve <- function(curve, bids, ranks) {
  distinct <- c(diff(curve$bid_low) > 0, TRUE)
  value <- stats::approx(
    curve$bid_low[distinct], curve$pseudo[distinct], bids,
    ties = "ordered"
  )$y
  clamp(value, curve$support)
}

# nolint end

# The stretches of bids over which pseudo-values are below an earlier one.
falling_stretches <- function(curve) {
  below <- which(curve$pseudo < cummax(curve$pseudo))
  starts <- diff(c(-1, below)) > 1
  size <- tabulate(cumsum(starts), sum(starts))
  from <- below[starts] - 1
  data.frame(
    from = curve$bid_low[from], to = curve$bid_low[from + size], bids = size
  )
}
