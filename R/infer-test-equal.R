#' Test whether distributions of values are equal
#'
#' `test_equal_values()` tests whether the distribution of values (of costs, in
#' procurement) is the same across numbers of bidders, across the markets that
#' `by` defines, or across groups of bidders. With private values and exogenous
#' participation, the number of bidders should make no difference. Use the test
#' to check that before you call [pool_bidders()] or run a counterfactual that
#' changes the number of bidders.
#'
#' Below, a subsample is the set of bids behind one of the distributions that
#' are compared, such as the bids in auctions with three bidders. There are two
#' tests, and both are always computed.
#'
#' * `"sup"` compares mean values over ranges of quantile levels. Each range
#'   starts near the weakest bidder, who has the lowest value or the highest
#'   cost, and ends at one of `probs`. These means need no smoothing and
#'   converge at the parametric rate, so this test is the more powerful. Its
#'   statistic is the largest standardized distance between the mean in one
#'   subsample and the precision-weighted mean of all subsamples.
#' * `"holm"` compares the smoothed quantiles at each of `probs` by a Wald test,
#'   and adjusts for the number of these tests by Holm's method. It shows where
#'   the distributions differ.
#'
#' If the fit has neither unobserved heterogeneity nor groups of bidders, both
#' tests estimate the values again with the integrated-quantile estimator of
#' [fpa_iq()], whichever estimator made the fit. Otherwise they compare the
#' fit's own estimates, as the sections below explain. [auction_fit] lists the
#' fits that can be tested.
#'
#' Standard errors are clustered by auction, and allow for the sampling error in
#' homogenization. If each number of bidders was homogenized by its own
#' regression, the subsamples are compared at the mean covariates of all bids.
#' Subsamples with fewer than 10 auctions are left out, with a message.
#'
#' Data on winning bids alone say little about weak bidders. The comparison then
#' covers only the quantile levels at which every subsample has at least 10
#' winning bids from weaker bidders, and the default `probs` are spread over
#' that range. A small subsample with many bidders per auction can shrink the
#' range for all the others. Such a subsample is left out, with a message, if
#' the comparison can use more winning bids without it.
#'
#' @section With unobserved heterogeneity:
#' If the fit has unobserved heterogeneity, the tests compare its own estimates,
#' for an auction in which the unobserved factors have their central values. The
#' standard errors come from the fit's likelihood. Such a fit shrinks the
#' distributions for different numbers of bidders towards each other, so the
#' test errs towards finding no difference.
#'
#' @section Kinds of bidder:
#' For a fit made with `group`, `across = ~group` tests whether the groups of
#' bidders have the same distribution, after allowing for any bid preference.
#' The tests compare the fit's own estimates, and give the groups equal weights.
#'
#' For a fit from [fpa_asymmetric()], the groups are compared within each mix of
#' bidders, or once for all mixes if the fit has been pooled. The standard
#' errors come from `reps` resamples of the auctions. For a fit from [fpa_ml()],
#' the groups are compared once for all mixes, and the standard errors come from
#' the delta method.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @param probs A numeric vector of quantile levels strictly between 0 and 1.
#'   The square of their number, times the number of subsamples, may be up to
#'   two million. That allows 1,000 quantile levels with 2 subsamples, or 100
#'   with 200.
#' @param across A one-sided formula or a character vector that names what to
#'   compare across: `bidders`, `group`, `mix`, or any `by` columns. Those that
#'   you do not name are held fixed. `NULL` compares all the subsamples.
#' @param reps The number of resamples for a fit from [fpa_asymmetric()], a
#'   whole number from 2 to a million.
#' @param method `"sup"` or `"holm"`: the test whose statistic and p-value are
#'   reported as the main result.
#' @param ... Must be empty. It catches misspelt arguments.
#' @return An object of class `htest`. Its element `p.values` has the p-values
#'   of both tests. Its element `details` is a data frame with a row for each
#'   quantile level `prob`, which gives the Wald `statistic`, its degrees of
#'   freedom `df`, its `p.value`, and `p.adjusted` after Holm's adjustment.
#' @references
#' Holm, S. (1979). A simple sequentially rejective multiple test procedure.
#' *Scandinavian Journal of Statistics*, 6(2), 65-70.
#'
#' Liu, N. and Luo, Y. (2017). A nonparametric test for comparing valuation
#' distributions in first-price auctions. *International Economic Review*,
#' 58(3), 857-888.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' test_equal_values(fit)
#' @export
test_equal_values <- function(fit, probs = 1:9 / 10, across = NULL,
                              method = c("sup", "holm"), ..., reps = 999) {
  check_no_dots(...)
  call <- environment()
  fit_name <- argument_text(substitute(fit))
  fit <- open_fit(fit)
  by_default <- missing(probs)
  check_probs(probs, most = 2000)
  check_limit(
    length(probs), floor(sqrt(2e6 / length(fit$curves))),
    "levels in `probs` for this number of groups", call
  )
  method <- rlang::arg_match(method)
  if (is_pooled(fit) && has_mixes(fit)) {
    across <- across %||% setdiff(names(fit$sample$keys), rival_keys(fit))
  }
  across <- check_across(across, names(fit$sample$keys), call)
  check_reps(reps, call)
  tests <- equal_tests(fit, probs, across, by_default, reps, call)
  sup <- tests$sup
  details <- tests$details

  p_values <- c(sup = sup$p.value, holm = min(details$p.adjusted))
  best <- which.min(details$p.value)
  new_auction_test(
    method = paste0(
      "Test of equal ", value_word(fit), " distributions across ",
      some_of(across), c(sup = " (sup test)", holm = " (Holm)")[[method]]
    ),
    statistic = switch(method,
      sup = c("largest |z|" = sup$statistic),
      holm = c("largest chi-squared" = details$statistic[best])
    ),
    p.value = p_values[[method]], p.values = p_values, details = details,
    data.name = fit_name
  )
}

# The `sup` test and the `details` by level.
equal_tests <- function(fit, probs, across, by_default, reps, call) {
  UseMethod("equal_tests", fit$assumptions)
}

#' @export
equal_tests.default <- function(fit, probs, across, by_default, reps, call) {
  compared <- compared_cells(fit, across, call)
  winning <- sees_winners(fit$curves[[1]])
  if (by_default && winning) {
    probs <- spread_levels(compared$shared)
  }
  probs <- testable_levels(probs, compared$shared, winning, call)

  stacked <- function(measure) {
    lapply(compared$sets, stack_cells, measure, fit$sample$homogenization)
  }
  means <- stacked(function(cell) mean_values(cell, probs, compared$shared))
  sup <- sup_test(lapply(means, cell_contrasts))
  details <- wald_tests(
    stacked(function(cell) debiased_quantiles(cell, probs)), probs
  )
  list(sup = sup, details = details)
}

check_across <- function(across, keys, call) {
  names <- if (rlang::is_formula(across)) {
    vapply(formula_terms(across[[length(across)]]), expr_name, character(1))
  } else {
    across %||% keys
  }
  if (!is.character(names) || length(names) == 0 || !all(names %in% keys)) {
    refuse(call, "{.arg across} must name {.or {.code {keys}}}.")
  }
  names
}

# Levels about a tenth apart, and at least three, inside the `shared` ranks.
spread_levels <- function(shared) {
  gaps <- max(round(10 * diff(shared)), 4)
  shared[1] + diff(shared) * seq_len(gaps - 1) / gaps
}

testable_levels <- function(probs, shared, winning, call) {
  probs <- sort(unique(probs))
  inside <- probs > shared[1] & probs < shared[2]
  refuse_if(!any(inside) || any(probs %in% 0:1), call,
    "{.arg probs} must lie strictly between {signif(shared[1], 3)} and
     {signif(shared[2], 3)}, the quantile levels that all subsamples cover."
  )
  if (!all(inside)) {
    inform(paste0(
      "Left out the quantile levels among trimmed or extreme bids",
      if (winning) ", or bidders who seldom win", ": ",
      some_of(probs[!inside]), "."
    ))
  }
  probs[inside]
}
