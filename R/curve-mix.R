# The curve of a cell that faces other groups, or affiliated ones.

mix_curve <- function(steps, auction, fit) {
  curve <- step_curve(steps, auction, fit$support, c("mix_curve", "iq_curve"))
  curve$resampled <- TRUE
  curve
}

# Bids that were given themselves as their value, since they never won.
count_hopeless <- function(curve) {
  bare <- curve$raw == curve$bid_low & curve$raw == curve$bid_high
  sum(diff(curve$edge)[bare])
}
