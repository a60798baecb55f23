#' Test whether the bids in an auction are independent
#'
#' `test_independence()` tests whether rival bids are correlated after
#' homogenization. With independent private values they are not. Affiliated
#' values make them correlated, and so does unobserved heterogeneity, which
#' means differences between auctions that bidders see and the covariates miss.
#' Use the test to check an estimator that assumes independence, such as
#' [fpa_iq()]. If it rejects, consider [fpa_ml()].
#'
#' Bids are ranked separately for each number of bidders, mix of bidders and
#' group, so that asymmetry is not mistaken for dependence. The ranks are
#' regressed on the groups and the covariates, which allows for the estimated
#' slopes of homogenization. The test is the F test for adding auction fixed
#' effects to that regression. The reported statistic is the standard normal
#' score with the same tail probability. The test needs at least 10 auctions
#' with two or more bids.
#'
#' The reported estimate is the correlation between the ranks of two rival bids,
#' from the same analysis of variance. If fewer than 10 auctions have some
#' number of bidders, their ranks would dilute that correlation, so they are
#' left out of the estimate. If such auctions are the majority, all bids are
#' instead ranked together, after the mean of their group is subtracted.
#'
#' @param fit A fit that was made with `auction`, such as one from [fpa_iq()] or
#'   [fpa_asymmetric()]. It must have homogenized bids, so it can't be from
#'   [fpa_aqr()], [fpa_local()] or [fpa_interdependent()].
#' @param alternative `"two.sided"`, or `"greater"` to test against positive
#'   dependence, which affiliation implies.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with a row for each number of bidders that has at least 10 auctions. It
#'   gives the `estimate`, the `statistic`, the `p.value`, and `p.adjusted`
#'   after Holm's adjustment.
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
