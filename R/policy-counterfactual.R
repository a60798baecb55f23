#' Auction outcomes under other rules or with other bidders
#'
#' @description
#' `counterfactual()` uses the fitted distribution of values or costs to predict
#' the expected price, and the expected surplus of the auctioneer and the
#' bidders, under other rules. Use it to ask what a reserve price or a different
#' number of bidders would do. In procurement, the reserve is a price ceiling.
#'
#' Other questions have pages of their own:
#'
#' * [optimal_reserve()]: which reserve is best for the auctioneer?
#' * [counterfactual_bids()]: how would each firm bid?
#' * [counterfactual_groups]: what would a bid preference, a set-aside or a
#'   merger do?
#' * [counterfactual_entry]: what if the rules change who takes part?
#' * [counterfactual_limits]: why is a result missing, or its interval so wide?
#'
#' @details
#' The outcomes are those of a first-price auction, or of an ascending auction
#' if the fit is from [ascending()]. In a sale with \eqn{m} risk-neutral bidders
#' and a reserve price \eqn{r}, the expected payment is
#' \deqn{m (1-p) p^{m-1} r + m (m-1) \int_p^1 Q(u) u^{m-2} (1-u) du,}{
#'   m (1-p) p^(m-1) r + m (m-1) int_p^1 Q(u) u^(m-2) (1-u) du,}
#' where \eqn{Q(u)} is the quantile of values at quantile level \eqn{u}, and
#' \eqn{p} is the share of bidders whose values are below the reserve. If the
#' fit has risk-averse bidders, they keep the same `crra` under the new rules.
#'
#' The distribution of values is assumed not to change with the rules.
#' Participation is also held fixed, unless the fit comes from
#' [estimate_entry()].
#'
#' @section The baseline for gains:
#' The column `gain` is the auctioneer's expected surplus under the rules that
#' you ask about, less its expected surplus in a baseline auction. The model
#' predicts both. The baseline has the reserve and any bid preference under
#' which the bids were made. Its bidders depend on the arguments:
#'
#' * `n_bidders` and `mix` set the bidders in both auctions, so `gain` does not
#'   include their effect. With `n_bidders = 5` alone, `gain` is zero. With a
#'   `reserve` too, it is the gain from that reserve among five bidders.
#' * `add` and `merge` change the bidders in the counterfactual auction only, so
#'   `gain` includes their effect. With `add = 1`, it is the gain from one more
#'   bidder than was observed. With `n_bidders = 5` too, it is the gain from
#'   having six bidders in place of five.
#'
#' @section Reserves that differ by auction:
#' In a fit from [fpa_ml()] or [ascending()], each auction may have had its own
#' reserve. By default, the outcomes are then averages over those reserves,
#' after homogenization, and the baseline for `gain` always keeps them. There
#' are two ways to change them: `reserve` replaces them all by one amount, and
#' `multiple` scales each of them. When the outcomes are averages over the
#' auctions' own reserves, the column `reserve` is `NA`, and a column `multiple`
#' gives the scaling.
#'
#' The bids say nothing about bidders who were too weak to meet any observed
#' reserve. So if `multiple` would make a reserve more lenient than in all but a
#' few of the observed auctions, that reserve is held at this limit, with a
#' message. An amount in `reserve` beyond the same limit gives `NA`, or an error
#' if no observed reserve was as lenient.
#'
#' To give a row of `newdata` its own reserve, include the fit's reserve column
#' or a column named `.reserve`.
#'
#' @section Reserves from a column:
#' A formula such as `reserve = ~1.2 * appraisal` gives each auction its own
#' counterfactual reserve. With `newdata`, the formula is evaluated in each row.
#' Otherwise it is evaluated for each auction in the fit, and the amounts are
#' homogenized like the bids. The outcomes are then averages over those
#' auctions, and the column `reserve` is `NA`.
#'
#' These reserves are assumed to carry no information about values beyond that
#' in the covariates. So if the formula uses an appraisal, the appraisal should
#' also be a covariate in the fit.
#'
#' @section Unobserved heterogeneity:
#' A fit from [fpa_ml()] or [ascending()] can have an unobserved factor, which
#' all bidders in an auction see but the data do not record. The outcomes are
#' then averages over that factor. They depend on whether the auctioneer sees it
#' too, which you choose with the argument `sees_factor`. A column of the same
#' name records the choice.
#'
#' * By default, the auctioneer does not see the factor. It has one reserve and
#'   one outside value for all auctions with the same covariates.
#' * With `sees_factor = TRUE`, the reserve and the outside value that you give
#'   apply to an auction with the central value of the factor. In other
#'   auctions, both move with the factor.
#'
#' Two kinds of fit allow no choice, and their results have no such column. If
#' the fit was made with a `reserve`, the auctioneer does not see the factor.
#' **If the fit is from [estimate_entry()], the auctioneer does see it**, which
#' reverses the default.
#'
#' Each row of the result describes the auctions that were observed with the
#' number in its column `bidders`, or with its `mix`. The factor has the
#' distribution that was estimated for those auctions, and keeps it when you
#' change the bidders. For a row of `newdata`, the dispersion of values is the
#' one that the row's covariates imply.
#'
#' @section Intervals:
#' Give `level` to get confidence intervals. For a fit from [fpa_ml()] or
#' [ascending()], they come by default from the delta method, with standard
#' errors clustered by auction, and need no resampling. With
#' `interval = "bootstrap"`, the model is refitted to each resample instead. For
#' all other fits, the intervals come from a bootstrap of auctions, and use the
#' smoothed distribution of values even if `smooth = FALSE`.
#'
#' With `uniform = TRUE`, the intervals hold for all the reserves at once. A
#' positive `gain.low` at any of them is then evidence that some reserve helps
#' the auctioneer.
#'
#' @param fit A fit with private values that are independent, apart from any
#'   unobserved factor, such as one from [fpa_iq()] or [fpa_ml()].
#' @param reserve A numeric vector of up to a million reserve prices to try.
#'   `NULL` keeps the reserve of the fit, if it has one. It is an error to give
#'   a reserve more lenient than any under which the bids were made. A one-sided
#'   formula gives each auction its own reserve; see "Reserves from a column" in
#'   [counterfactual()].
#' @param n_bidders A vector of up to 1,000 whole numbers: the numbers of
#'   potential bidders to try. `NULL` keeps the observed numbers. If the fit has
#'   groups of bidders, use `mix` instead.
#' @param outside_value A number: what the object is worth to the seller, or
#'   what the job would cost the buyer if no contract were awarded. In a sale,
#'   the default is 0. In procurement there is no default. If you leave it out
#'   there, `auctioneer_surplus` is `NA`, and so is `gain` if the probability of
#'   an award changes.
#' @param smooth `TRUE` to compute the effect of a reserve from a smoothed
#'   distribution of values, which makes the estimate of the best reserve far
#'   more accurate. `FALSE` uses only the estimated step function of a fit such
#'   as [fpa_iq()]. With no reserve the two agree, except with groups and
#'   mergers. The argument has no effect on the kernel estimators, [fpa_aqr()]
#'   or [fpa_ml()], which are smooth already.
#' @param uniform `TRUE` for confidence intervals that hold jointly over all the
#'   reserves.
#' @param interval How to compute confidence intervals: `"auto"` or
#'   `"bootstrap"`. They differ only for a fit from [fpa_ml()] or [ascending()],
#'   where `"auto"` is the delta method. For those fits, `"asymptotic"` means
#'   the same as `"auto"`.
#' @param sees_factor `TRUE` or `FALSE`: whether the auctioneer sees the
#'   unobserved factor of a fit with unobserved heterogeneity. `NULL` means
#'   `FALSE`, with a message whenever the choice can matter. The exception is a
#'   fit from [estimate_entry()], for which `NULL` means `TRUE` and `FALSE` is
#'   an error.
#' @param preference The bid preference, as shares below 1 that are named by
#'   group, such as `c(small = 0.05)`. Groups that you do not name get no
#'   preference. A list such as `list(small = 0:3 / 20)` tries up to 1,000
#'   preferences. `NULL` keeps the preference of the fit.
#' @param mix The number of bidders from each group, as whole numbers named by
#'   group, such as `c(small = 1, large = 2)`; or a list of up to 1,000 such
#'   mixes. `NULL` keeps the observed mixes. If the fit has no groups, all the
#'   groups that you name share its one distribution of values.
#' @param merge The number of firms that merge and bid as one. If the fit has
#'   groups, give whole numbers named by group, such as `c(large = 2)`.
#'   Otherwise give one or more whole numbers to try.
#' @param add The number of bidders to add to each auction, or to remove if it
#'   is negative. If the fit has no groups, give one whole number. Otherwise
#'   give whole numbers named by group, such as `c(large = -1)`. No number of
#'   bidders falls below zero. `gain` includes the effect of `add`, but not that
#'   of `n_bidders` or `mix`.
#' @param by_group `TRUE` for results for each group of bidders, in place of
#'   those for the whole auction.
#' @param average `TRUE` to average the results over the observed numbers or
#'   mixes of bidders, weighted by their numbers of auctions. Each element of
#'   `n_bidders` or `mix` gets its own average.
#' @param multiple Up to 1,000 positive numbers, to use in place of `reserve` if
#'   the fit has reserve prices. Each auction's own reserve is multiplied by
#'   each of these numbers in turn.
#' @param fee For a fit from [estimate_entry()], the fee that each entrant pays
#'   the auctioneer, on the homogenized scale. Give up to 1,000 amounts to try,
#'   or one amount for each named group, such as `c(small = -2)`. A negative fee
#'   is a subsidy.
#' @param newdata A data frame of auctions, with the covariates of the fit's
#'   formula. All amounts that you give or get back are then on the scale of
#'   each of those auctions. With `NULL`, they are on the homogenized scale,
#'   which is that of an auction with average covariates.
#' @inheritParams value_quantile
#' @return A data frame with a row for each combination of bidders and rules.
#'   The first columns identify the row. `.row` is the row of `newdata`, if you
#'   gave one. `bidders` and any `by` columns say which auctions the
#'   distribution of values was estimated from. `n_bidders` is the number of
#'   bidders in the counterfactual auction. The other columns are:
#'
#' * `reserve`, the reserve price, which is infinite if there is none;
#' * `prob_award`, the probability that somebody bids;
#' * `payment`, the expected price, counting an auction with no award as zero;
#' * `bidder_surplus`, the expected profit of all bidders together;
#' * `auctioneer_surplus`, the auctioneer's expected surplus over its outside
#'   value;
#' * `gain`, the change in that surplus from the baseline, which has the
#'   observed rules and no `add` or `merge` (see "The baseline for gains");
#' * `gain_rate`, the gain as a share of the expected payment in the baseline.
#'
#' With `average = TRUE`, a column `auctions` gives the number of auctions in
#' the average, in place of the observed numbers of bidders. With `level`, each
#' result also has the confidence limits `<column>.low` and `<column>.high`.
#' [counterfactual_groups] and [counterfactual_entry] describe further columns.
#' @seealso `plot(fit, "reserve")` draws the effect of each reserve.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders == 3)
#'
#' # What one more bidder would save
#' counterfactual(fit, add = 1)
#'
#' # Three or four bidders, with and without a ceiling
#' counterfactual(fit, reserve = c(650, Inf), n_bidders = 3:4,
#'                outside_value = 900)
#' @export
counterfactual <- function(fit, reserve = NULL, n_bidders = NULL,
                           outside_value = NULL, newdata = NULL, level = NULL,
                           reps = 999, uniform = FALSE, smooth = TRUE, ...,
                           interval = "auto", sees_factor = NULL,
                           preference = NULL, mix = NULL, merge = NULL,
                           add = NULL, by_group = FALSE, average = FALSE,
                           multiple = NULL, fee = NULL) {
  check_no_dots(...)
  if (!is.null(reserve) && !rlang::is_formula(reserve, lhs = FALSE)) {
    check_numbers(reserve, most = 1e6)
  }
  check_multiple(multiple, 1000)
  policy_table(policy_question(fit, given_arguments(), environment()))
}

# The arguments of the calling function, but for its fit.
given_arguments <- function(frame = caller_env()) {
  mget(setdiff(names(formals(rlang::frame_fn(frame))), c("fit", "...")), frame)
}

#' How firms would bid under other rules
#'
#' `counterfactual_bids()` gives the equilibrium bid of a bidder with a given
#' value or cost, under another reserve price, number of bidders, bid preference
#' or merger. Use it to see the bid functions behind the expected outcomes that
#' [counterfactual()] reports.
#'
#' If the fit has unobserved heterogeneity, the bids are for an auction with the
#' central value of the unobserved factor. Participation is held fixed, even for
#' a fit from [estimate_entry()].
#'
#' @inheritParams counterfactual
#' @param at A numeric vector of the values or costs at which to compute bids.
#'   The default is an even grid of 51 points that spans the fitted
#'   distributions, from the 1st to the 99th percentile.
#' @param reserve One reserve price, or `NULL` to keep that of the fit. If the
#'   fit's reserves differ by auction, `NULL` takes the most lenient one. With
#'   `newdata`, a one-sided formula gives each row its own reserve.
#' @param add The number of bidders to add to each auction, or to remove if it
#'   is negative. If the fit has no groups, give one whole number. Otherwise
#'   give whole numbers named by group, such as `c(large = -1)`. No number of
#'   bidders falls below zero.
#' @param uniform `TRUE` for confidence intervals that hold jointly over all of
#'   `at`.
#' @param multiple One positive number, to use in place of `reserve`. It
#'   multiplies the reserve that `reserve = NULL` would give.
#' @return A data frame whose first columns identify the bidders and the rules,
#'   as in [counterfactual()]. With groups or a merger, a column `group` says
#'   whose bid it is. Then come `at`, the value or cost, and `estimate`, the
#'   bid, which is `NA` for a bidder who would not bid. With `level`, there are
#'   also the confidence limits `conf.low` and `conf.high`.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders == 3)
#' counterfactual_bids(fit, at = c(400, 500, 600), reserve = 650)
#' @export
counterfactual_bids <- function(fit, at = NULL, reserve = NULL,
                                n_bidders = NULL, newdata = NULL, level = NULL,
                                reps = 999, uniform = FALSE, smooth = TRUE,
                                ..., interval = "auto", preference = NULL,
                                mix = NULL, merge = NULL, add = NULL,
                                multiple = NULL) {
  check_no_dots(...)
  call <- environment()
  if (is.null(newdata) || !rlang::is_formula(reserve, lhs = FALSE)) {
    if (!is.call(reserve)) check_length(reserve, 1)
    if (!is.null(reserve) && !isTRUE(is.numeric(reserve) && !is.na(reserve))) {
      stop_argument(reserve, "one number, or a column of `newdata`", "reserve",
                    call)
    }
  }
  check_multiple(multiple, 1)
  fit <- open_fit(fit)
  at <- at %||% value_grid(fit, newdata, call)
  check_numbers(at)
  result <- policy_table(policy_question(fit, given_arguments(call), call))
  stats::setNames(result, sub("^estimate[.]", "conf.", names(result)))
}
