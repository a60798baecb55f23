#' Test whether groups share one value distribution
#'
#' Compares the distributions of values (costs, in procurement) across bidder
#' counts, `by` groups or kinds of bidder. With private values and bidders who
#' do not select into auctions, the number of bidders should make no difference.
#'
#' There are two tests, and both are always computed.
#'
#' * `"sup"` compares mean values over ranges of ranks, which run from near the
#'   rank that never wins to each of `probs`. These integrated quantiles need no
#'   smoothing and converge at the usual rate, so this test is the more
#'   powerful. Its statistic is the largest standardized distance of a group
#'   from the precision-weighted mean of all.
#' * `"holm"` compares the smoothed quantiles at each of `probs` by a Wald test,
#'   and adjusts for their number by Holm's method. It shows where the
#'   distributions differ.
#'
#' Both use the integrated-quantile estimator, whichever made the fit. They
#' cluster by auction and allow for the error in homogenization. If each
#' bidder count has its own regression, the groups are compared at the mean
#' covariates of all bids. Groups with fewer than 10 auctions are left out, with
#' a message.
#'
#' With winning bids only, groups are compared over the ranks at which each has
#' at least 10 weaker winners, and the default `probs` are spread over those. A
#' group that would narrow them at more loss than it brings is left out, with a
#' message.
#'
#' @section With unobserved heterogeneity:
#' The fit's own estimates are then compared, for an auction at the centre of
#' the factors, with the errors of its likelihood. That fit shrinks the counts
#' towards each other, so the test errs towards finding no difference.
#'
#' @section Kinds of bidder:
#' For a fit with `group`, `across = ~group` asks whether the kinds differ,
#' after allowing for any preference. The fit's own estimates are compared, with
#' equal weights: within each mix for [fpa_asymmetric()], or once for all mixes
#' if it is pooled or from [fpa_ml()]. Their errors come from the likelihood's
#' curvature, or else from `reps` resamples of the auctions.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @param probs A numeric vector of levels strictly between 0 and 1. Their
#'   number squared, times that of the groups, may be up to two million: 1,000
#'   levels for 2 groups, or 100 for 200.
#' @param across A one-sided formula or strings naming what to compare across:
#'   `bidders`, `group`, `mix`, or `by` columns. The others are held fixed.
#'   `NULL` compares all groups.
#' @param reps The number of resamples for a fit from [fpa_asymmetric()], a
#'   whole number from 2 to a million.
#' @param method `"sup"` or `"holm"`: the test whose p-value is the headline.
#' @param ... Must be empty. It catches misspelt arguments.
#' @return An object of class `htest`. It also has `p.values`, those of both
#'   tests, and `details`, a data frame with the Wald `statistic`, `df`,
#'   `p.value` and Holm's `p.adjusted` at each level `prob`.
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
     {signif(shared[2], 3)}, the levels that all groups cover."
  )
  if (!all(inside)) {
    inform(paste0(
      "Left out the levels among trimmed or extreme bids",
      if (winning) ", or bidders who seldom win", ": ",
      some_of(probs[!inside]), "."
    ))
  }
  probs[inside]
}
