# What the affiliated estimator needs: each bid's highest rival.

# For each group of bids, the C++ Contests and the `normal` scores of its bids.
contests <- function(fit, bids) {
  group <- bids$group %||% rep(1L, length(bids$bid))
  score <- type_sign(fit$type) * bids$bid * fit$factor[group]
  rival <- cpp_highest_rival(score, bids$auction)
  Map(function(score, rival) {
    # The second key makes tied bids' order, and so all rounding, the same.
    by_bid <- order(score, rival)
    sorted <- score[by_bid]
    rival <- rival[by_bid]
    by_rival <- order(rival)
    rival <- rival[by_rival]
    list(
      normal = cpp_normal_scores(sorted, sorted), score = rival,
      bid = by_rival, centre = cpp_normal_scores(rival, sorted)
    )
  }, split_groups(score, bids), split_groups(rival, bids))
}

# Were the scores of a bid and its highest rival jointly normal, with the slope
# `pull` in conditional standard deviations, a window would bias the markup by
# about its variance times pull (1 + pull).
plugin_score_bandwidth <- function(contests) {
  rival <- cpp_normal_scores(contests$score, contests$score)
  own <- contests$normal[contests$bid]
  rho <- sum(own * rival) / sqrt(sum(own^2) * sum(rival^2) + 1e-300)
  # A sample can't rule out a correlation of two standard errors.
  rho <- clamp(abs(rho), c(min(2 / sqrt(length(own)), 0.9), 0.99))
  pull <- rho / sqrt(1 - rho^2)
  2.5 * length(own)^(-1 / 5) / sqrt(pull * (1 + pull))
}
