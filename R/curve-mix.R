# The curve of a group that faces other kinds of bidder, or affiliated ones.

# `steps` face as in a sale.
mix_curve <- function(steps, auction, fit) {
  if (markup_sign(auction) < 0) {
    steps <- list(
      n = steps$n, edge = steps$n - rev(steps$edge),
      value = cpp_mirror(steps$value), bid_low = cpp_mirror(steps$bid_high),
      bid_high = cpp_mirror(steps$bid_low),
      sketch = list(
        position = steps$n + 1 - rev(steps$sketch$position),
        bid = cpp_mirror(steps$sketch$bid)
      )
    )
  }
  curve <- step_curve(steps, auction, fit$support, c("mix_curve", "iq_curve"))
  curve$resampled <- TRUE
  curve
}

# The group's own bids do not show how its values bend. So the pilot sees those
# that symmetric, independent bidders with these values would make.
#' @export
bid_spacings.mix_curve <- function(curve) { # nolint: object_name_linter.
  rank <- curve$sketch$position / curve$n
  bids <- cummax(equilibrium_at(step_equilibrium(curve), rank))
  if (length(unique(bids[!outside_ranks(curve, rank)])) > 3) {
    curve$sketch$bid <- bids
  }
  bid_spacings.step_curve(curve)
}

# Bids that were given themselves as their value, since they never won.
count_hopeless <- function(curve) {
  bare <- curve$raw == curve$bid_low & curve$raw == curve$bid_high
  sum(diff(curve$edge)[bare])
}
