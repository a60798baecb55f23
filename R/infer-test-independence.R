#' Test whether the bids in an auction are independent
#'
#' With independent private values, the homogenized bids in an auction are
#' independent. Affiliated values make them correlated, and so do differences
#' between auctions that bidders see and the covariates miss.
#'
#' Bids are ranked within each bidder count, mix and group, so that asymmetry is
#' not taken for dependence. The estimate is the correlation of those ranks over
#' all pairs of rival bids. The statistic is their sum of products, standardized
#' by its mean and variance when bids are shuffled across auctions. It needs at
#' least 10 auctions with two bids.
#'
#' @param fit A fit that knows its auctions, such as one from [fpa_iq()] or
#'   [fpa_asymmetric()].
#' @param alternative `"two.sided"`, or `"greater"` for positive dependence,
#'   which affiliation implies.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with the `estimate`, `statistic` and `p.value` for each number of bidders
#'   that has 10 auctions, and Holm's `p.adjusted`.
#' @examples
#' set.seed(1)
#' sales <- simulate_asymmetric(300, 3, affiliation = 0.3)
#' test_independence(fpa_iq(bid ~ 1, sales, ~auction))
#' @export
test_independence <- function(fit, alternative = c("two.sided", "greater")) {
  check_fit(fit)
  alternative <- rlang::arg_match(alternative)
  check_unconditional(fit, "This test")
  sums <- rival_products(fit$sample)
  if (NROW(sums) < least_units) {
    cli::cli_abort(c(
      "This test needs at least {least_units} auctions with two or more bids.",
      i = if (is.null(fit$sample$auction)) "Refit with {.arg auction}."
    ))
  }
  test <- function(rows) correlation_test(sums[rows, ], alternative)
  counts <- split(seq_len(nrow(sums)), sums$bidders)
  counts <- counts[lengths(counts) >= least_units]
  details <- do.call(rbind, lapply(unname(counts), function(rows) {
    data.frame(bidders = sums$bidders[rows[1]], test(rows))
  }))
  details$p.adjusted <- if (!is.null(details)) {
    stats::p.adjust(details$p.value, "holm")
  }
  all <- test(TRUE)
  new_auction_test(
    method = "Test that bids are independent within auctions",
    statistic = c(z = all$statistic), p.value = all$p.value,
    estimate = c("rank correlation" = all$estimate), alternative = alternative,
    null.value = c("rank correlation" = 0), details = details,
    data.name = deparse1(substitute(fit))
  )
}

# For each auction with rival bids: its `bidders`, its number of `pairs`, and
# the sum of the `products` of their standardized ranks, less the mean of that
# sum under shuffling.
rival_products <- function(sample) {
  if (is.null(sample$auction) || isTRUE(sample$conditional)) {
    return(NULL)
  }
  rows <- split_groups(seq_along(sample$bid), sample)
  bids <- homogenized_bids(sample)
  parts <- lapply(rows[lengths(rows) > 1], function(rows) {
    score <- mid_ranks(bids[rows]) - 0.5
    score <- score / sqrt(mean(score^2))
    label <- sample$auction[rows]
    # Two ranks from one group are drawn without replacement.
    bias <- (tabulate(label)[label] - 1) / (length(rows) - 1)
    cbind(score, score^2 - bias, 1, rep_len(sample$bidders, length(bids))[rows])
  })
  label <- sample$auction[unlist(rows[lengths(rows) > 1])]
  sums <- unname(rowsum(do.call(rbind, parts), label, reorder = FALSE))
  sums <- sums[sums[, 3] > 1, , drop = FALSE]
  data.frame(
    bidders = as.integer(sums[, 4] / sums[, 3]), pairs = choose(sums[, 3], 2),
    products = (sums[, 1]^2 - sums[, 2]) / 2
  )
}

# Products of independent scores are uncorrelated, even within an auction.
correlation_test <- function(sums, alternative) {
  z <- sum(sums$products) / sqrt(sum(sums$pairs))
  list(
    estimate = clamp(z / sqrt(sum(sums$pairs)), c(-1, 1)), statistic = z,
    p.value = if (alternative == "greater") {
      stats::pnorm(-z)
    } else {
      2 * stats::pnorm(-abs(z))
    }
  )
}

# The one-sided test for a summary, or NULL if there is none.
within_correlation <- function(fit) {
  sums <- if (counts_bidders(fit)) rival_products(fit$sample)
  if (NROW(sums) >= least_units) {
    correlation_test(sums, "greater")[c("estimate", "p.value")]
  }
}

correlation_note <- function(correlation, fit) {
  if (is.null(correlation)) {
    return(NULL)
  }
  p <- correlation$p.value
  paste0(
    "Rank correlation of bids within auctions: ",
    sprintf("%.2f", round(correlation$estimate, 2) + 0),
    if (p < 0.001) " (p < 0.001)." else sprintf(" (p = %.3f).", p),
    if (p < 0.01 && !isTRUE(fit$affiliated)) {
      paste(
        " The model assumes none. Unobserved differences between auctions",
        "may be inflating the markups."
      )
    }
  )
}
