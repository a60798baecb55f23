# Whether the data can bear the interdependent-value model, and agree with it.

check_identified <- function(z, sample, call) {
  auctions <- nrow(z) / 2
  if (auctions < 200) {
    cli::cli_abort(
      "This model needs at least 200 auctions with both bids, not {auctions}.",
      call = call
    )
  }
  check_scale(sample$bid[used_rows(sample)], call)
  spread <- stats::sd(log(z[, 1]) - log(z[, 2]))
  least <- 3 / sqrt(auctions)
  if (spread < least) {
    cli::cli_abort(
      c(
        "The ratio of the two bidders' {.code {names(sample$design$frame)}}
         varies too little to tell the weights from the slopes.",
        i = "Its log has a standard deviation of {round(spread, 4)}, and
             {big(auctions)} auctions need {signif(least, 2)}."
      ),
      call = call
    )
  }
}

signal_correlation <- function(fit, z, call) {
  sample <- fit$sample
  rows <- used_rows(sample)
  bidder <- sample$group[rows]
  signal <- tying_points(fitted_game(fit), z, bidder, bid = sample$bid[rows])
  signal <- signal$signal[order(bidder, sample$auction[rows])]
  ranks <- apply(matrix(signal, ncol = 2), 2, mid_ranks)
  estimate <- stats::cor(ranks[, 1], ranks[, 2])
  p_value <- 2 * stats::pnorm(-abs(estimate) * sqrt(nrow(ranks) - 1))
  if (!isTRUE(p_value >= clear_rejection)) {
    cli::cli_abort(
      c(
        "The bidders' signals must be independent, but their rank correlation
         is {round(estimate, 2)} (p < 0.0001).",
        i = "Signals may be affiliated, auctions may differ in ways that
             {.code {names(sample$design$frame)}} misses, or {.arg type} may be
             wrong. The estimates would not be valid."
      ),
      call = call
    )
  }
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

game_doubts <- function(fit) {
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
  cli::cli_abort(
    c(
      "Can't find an equilibrium of the model that is near these bids.",
      i = "Check {.arg type}, and that bids spread out from one common
           {if (fit$sign > 0) 'floor' else 'ceiling'} as
           {.code {names(fit$sample$design$frame)}} grows."
    ),
    call = call
  )
}
