#' Test whether the bids in an auction are independent
#'
#' With independent private values, the homogenized bids in an auction are
#' independent. Affiliated values make them correlated, and so do differences
#' between auctions that bidders see and the covariates miss.
#'
#' Bids are ranked within each bidder count, mix and group, so that asymmetry is
#' not taken for dependence. The test is the F test for adding an effect for
#' each auction to a regression of those ranks on the groups and covariates, so
#' it allows for the estimated slopes. Its statistic is the normal score with
#' the same p-value. It needs at least 10 auctions with two bids.
#'
#' The estimate is the correlation between the ranks of two rival bids, from the
#' same analysis of variance. Ranks in a count with under 10 auctions would
#' dilute it. So such counts are left out of it, unless they hold most of the
#' auctions: then all bids are ranked together, less their group's mean.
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
  fit_name <- argument_text(substitute(fit))
  fit <- open_fit(fit)
  alternative <- rlang::arg_match(alternative)
  require_model(fit, "one_scale", "This test")
  rivals <- rival_bids(fit)
  all <- correlation_test(rivals, fit$sample, alternative)
  if (is.null(all)) {
    cli::cli_abort(c(
      "This test needs at least {least_units} auctions with two or more bids.",
      i = if (is.null(fit$sample$auction)) "Refit with {.arg auction}.",
      i = if (count_units(rivals) >= least_units) {
        "The covariates and bidder counts leave too few degrees of freedom."
      }
    ))
  }
  details <- do.call(rbind, lapply(
    unname(split(rivals, rivals$bidders)), function(rivals) {
      test <- correlation_test(rivals, fit$sample, alternative)
      if (!is.null(test)) data.frame(bidders = rivals$bidders[1], test)
    }
  ))
  details$p.adjusted <- if (!is.null(details)) {
    stats::p.adjust(details$p.value, "holm")
  }
  new_auction_test(
    method = "Test that bids are independent within auctions",
    statistic = c(z = all$statistic), p.value = all$p.value,
    estimate = c("rank correlation" = all$estimate), alternative = alternative,
    null.value = c("rank correlation" = 0), details = details,
    data.name = fit_name
  )
}
