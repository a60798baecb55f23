# What a fitted distribution of values would bring under other rules.
#
# A distribution is as in the C++ Distribution: a step distribution turned by
# its `sign` to are signed as in a sale, with its `value`, `distance` and
# `entry`. A smoothed distribution keeps the estimator's own steps as `raw`.

# The weakest share `unseen` of types is not read from the curve. `steep` scales
# the slope at which tails are filled in; NA is the estimate. The auctioneer
# `sees` any unobserved factor, or not.
as_distribution <- function(curve, bids, smoother = NULL, unseen = 0,
                            steep = NA, sees = FALSE) {
  if (inherits(curve, "ml_curve")) {
    return(ml_distribution(curve, sees))
  }
  whole <- with_lost_tails(curve, bids)
  types <- cpp_distribution(whole, smoother, unseen, steep)
  types$raw <- if (!is.null(smoother)) with_rules(types$raw, curve$auction)
  with_rules(types, curve$auction)
}

with_rules <- function(types, auction) {
  c(types, list(sign = markup_sign(auction), auction = auction))
}

# Tails that a kernel estimator trimmed come from the integrated quantile.
with_lost_tails <- function(curve, bids) {
  if (inherits(curve, "ms_curve")) {
    curve <- clear_of_ends(curve)
  }
  if (is.null(curve$untrimmed)) {
    return(curve)
  }
  tails <- minorant_steps(bids, curve, curve$untrimmed)
  low <- which(tails$rank[-length(tails$rank)] < curve$rank[1])
  high <- which(tails$rank[-1] > last(curve$rank))
  tails$value <- clamp(tails$value, curve$support)
  tails$value[low] <- pmin(tails$value[low], curve$value[1])
  tails$value[high] <- pmax(tails$value[high], last(curve$value))
  for (name in c("value", "raw", "bid_low", "bid_high", "edge", "rank")) {
    after <- high + name %in% c("edge", "rank")
    curve[[name]] <- c(tails[[name]][low], curve[[name]], tails[[name]][after])
  }
  curve
}

# Within a bandwidth of the extreme bids, an uncorrected kernel density is up to
# half too low and the markups twice too high. Those steps count as lost.
clear_of_ends <- function(curve) {
  clear <- core_steps(curve, ends(curve$sorted) + c(1, -1) * curve$bandwidth)
  if (length(clear$value) < length(curve$value)) {
    clear$untrimmed <- ends(curve$edge)
  }
  clear
}

# The smoother for the effect of a reserve price.
reserve_smoother <- function(curve) {
  bandwidth <- cpp_reserve_bandwidths(curve$smoother, curve$n)
  with_fields(curve$smoother, list(bandwidth = bandwidth, debiased = TRUE))
}

# The share of types whose values are below each `reserve`.
kept_out <- function(distribution, reserve) {
  cpp_kept_out(distribution$entry, as.double(reserve))
}

# The lowest reserve that the data can speak to.
least_reserve <- function(distribution) {
  max(distribution$sign * distribution$auction$reserve, -Inf)
}

# The answers to a `policy` as one vector. `drift` is added to its shift.
answer_policy <- function(distribution, policy, drift = 0) {
  if (identical(policy$columns, "estimate")) {
    distribution <- distribution$centre %||% distribution
  }
  c(cpp_policy(distribution, policy, drift))
}
