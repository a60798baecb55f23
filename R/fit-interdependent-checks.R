# Whether the data can bear the interdependent-value model, and agree with it.

check_identified <- function(z, sample, call) {
  auctions <- nrow(z) / ncol(z)
  fewest <- 100 * ncol(z) * (ncol(z) - 1)
  refuse_if(auctions < fewest, call,
    "With {ncol(z)} bidders, this model needs at least {big(fewest)} auctions
     with all their bids, not {big(auctions)}."
  )
  check_scale(sample$bid[used_rows(sample)], call)
  # The least spread of any ratio, or of any product of their powers.
  ratios <- stats::cov(log(z) - rowMeans(log(z)))
  spread <- sqrt(2 * abs(eigen(ratios, TRUE, TRUE)$values[ncol(z) - 1]))
  least <- 3 / sqrt(auctions)
  refuse_if(spread < least, call,
    "A ratio of the bidders' {.code {names(sample$design$frame)}} varies too
     little to tell the weights from the slopes.",
    i = "Its log has a standard deviation of {round(spread, 4)}, and
         {big(auctions)} auctions need {signif(least, 2)}."
  )
}

# Scaling all covariates scales each bid's distance from the intercept. Bids
# that move the other way have no equilibrium, which a search is slow to find.
check_direction <- function(fit, z, call) {
  sample <- fit$sample
  rows <- used_rows(sample)
  auction <- match(sample$auction[rows], unique(sample$auction[rows]))
  total <- c(rowsum(fit$sign * sample$bid[rows], auction))
  effect <- scale_effect(total, log(z[!duplicated(auction), ]))
  refuse_if(effect < stats::qnorm(clear_rejection), call,
    "Bids {if (fit$sign > 0) 'fall' else 'rise'} as
     {.code {names(sample$design$frame)}} grows (p < 0.0001), which they
     can't in {setting_word(fit)}.",
    i = "Check {.arg type}: they move as in
         {.val {if (fit$sign > 0) 'procurement' else 'sale'}}. In either, a
         larger covariate must make a bidder stronger."
  )
}

# The z statistic for the ranks of `y` rising with the sum of the columns of
# `logs`, at given differences unless one is constant. It is 0 if that leaves
# the sum no room.
scale_effect <- function(y, logs) {
  both <- cbind(mid_ranks(y), rowMeans(logs))
  ratios <- logs[, 1] - logs[, -1, drop = FALSE]
  if (all(apply(logs, 2, stats::sd) > 0)) {
    for (own in split(seq_along(y), ceiling(10 * mid_ranks(ratios[, 1])))) {
      line <- cbind(1, ratios[own, , drop = FALSE])
      both[own, ] <- stats::.lm.fit(line, both[own, , drop = FALSE])$residuals
    }
  }
  if (min(apply(both, 2, stats::sd)) < 0.02) {
    return(0)
  }
  stats::cor(both[, 1], both[, 2]) * sqrt(length(y) - 10 * ncol(logs))
}

# The mean rank correlation over all pairs of bidders.
signal_correlation <- function(fit, z, call) {
  sample <- fit$sample
  rows <- used_rows(sample)
  bidder <- sample$cell[rows]
  signal <- tying_points(fitted_game(fit), z, bidder, bid = sample$bid[rows])
  signal <- signal$signal[order(bidder, sample$auction[rows])]
  ranks <- apply(matrix(signal, ncol = ncol(z)), 2, mid_ranks)
  each <- stats::cor(ranks)[upper.tri(diag(ncol(z)))]
  estimate <- mean(each)
  p_value <- 2 * stats::pnorm(
    -abs(estimate) * sqrt(length(each) * (nrow(ranks) - 1))
  )
  refuse_if(!isTRUE(p_value >= clear_rejection), call,
    "The bidders' signals must be independent, but their rank correlation
     is {round(estimate, 2)} (p < 0.0001).",
    i = "Signals may be affiliated, auctions may differ in ways that
         {.code {names(sample$design$frame)}} misses, or {.arg type} may be
         wrong. The estimates would not be valid."
  )
  list(estimate = estimate, p.value = p_value)
}

# Pearson's test, which keeps its level in thinner bins than the deviance does.
lack_of_fit <- function(found) {
  counts <- found$bins$counts
  expected <- expected_counts(found$bins, found$chances)
  statistic <- sum((counts - expected)^2 / expected)
  df <- length(counts) - ncol(counts) - length(found$par)
  list(
    statistic = statistic, df = df,
    p.value = stats::pchisq(statistic, df, lower.tail = FALSE)
  )
}

game_diagnostics <- function(fit) {
  c(
    if (!fit$converged) {
      paste(
        "The search for the estimates did not converge, so do not rely on",
        "them. Try a lower `degree`."
      )
    },
    if (fit$lack_of_fit$p.value < clear_rejection) {
      paste(
        "The model does not fit these bids (p < 0.0001), so its slopes and",
        "weights may mislead. Check `type`, the covariate and `degree`."
      )
    }
  )
}

stop_no_equilibrium <- function(fit, call) {
  refuse(call,
    "Can't find an equilibrium of the model that is near these bids.",
    i = "Check {.arg type}, and that bids spread out from one common
         {if (fit$sign > 0) 'floor' else 'ceiling'} as
         {.code {names(fit$sample$design$frame)}} grows."
  )
}
