#' What other rules or other bidders would bring
#'
#' `counterfactual()` gives the outcomes of a first-price auction under other
#' rules, for the fitted distribution of values. `optimal_reserve()` finds the
#' reserve that is best for the auctioneer, and `counterfactual_bids()` shows
#' how firms would bid. In procurement the reserve is a price ceiling. The rules
#' can include a bid preference, a set-aside or a merger.
#'
#' With \eqn{m} risk-neutral bidders and a reserve \eqn{r} that keeps out a
#' share \eqn{p} of them, the expected payment in a sale is
#' \deqn{m (1-p) p^{m-1} r + m (m-1) \int_p^1 Q(u) u^{m-2} (1-u) du.}{
#'   m (1-p) p^(m-1) r + m (m-1) int_p^1 Q(u) u^(m-2) (1-u) du.}
#' Risk-averse bidders keep the fit's `crra`. Integrals are exact over the steps
#' of the fit. The distribution of values, and so who takes part, is assumed not
#' to change with the rules.
#'
#' A message says if a few extreme values drive the results.
#'
#' @section Groups, preferences and mergers:
#' For a fit with `group`, or with a `preference` or a merger, the equilibrium
#' between unlike bidders is solved numerically. There is a row for each mix,
#' and **who takes part is held fixed** unless `mix` or `add` says otherwise. A
#' set-aside is `add = c(large = -Inf)`, or a `mix` without that group. Firms
#' that merge, or form a ring, bid as one firm with the best of their values. It
#' keeps a preference only if all of them had it.
#'
#' The best score wins, and the winner pays or is paid its own bid. A reserve is
#' compared with scores too, so a favoured bid may pass it by the preference.
#'
#' Every solution is checked: none of 52 types in each group may gain over 0.2%
#' by another bid, of its profit or the largest mean profit of a group. If finer
#' meshes do not achieve that, the result is `NA`, with a warning. So it is,
#' with a message, where the rules leave one bidder and no reserve, or too few
#' firms to merge; averages leave such mixes out. An auction between unlike
#' bidders has at most 100 of them.
#'
#' A fit from [fpa_asymmetric()] uses each mix's own distributions unless it is
#' pooled, and is pooled for `mix`. Affiliated values are refused. With a fit
#' from [ascending()], outcomes are those of an ascending auction, and a
#' `preference` is refused.
#'
#' @section Types that the bids do not show:
#' These are the types that `trim` removed and, with winning bids only, those
#' too weak to have won. A message gives their share. Weak ones are put on a
#' straight line, at the level that explains the weakest bid that is known.
#' Strong ones get the mean of the nearest 2%. Tails that a kernel estimator
#' lost are filled in as [fpa_iq()] would.
#'
#' Each result is computed again with flat tails, and with tails three times as
#' steep as the nearest known values. Its interval is widened by the larger
#' change. If that exceeds about two standard deviations of the values over the
#' root of the number of auctions, a message names the result and it gets no
#' interval. The same holds if the bidders' surplus changes by half, and for a
#' reserve among types that won fewer than 10 auctions, or among trimmed strong
#' ones. An average is judged by the same rules, on all its auctions together.
#' Where the best reserve may lie among hidden types, its interval runs to the
#' outside value at the weak end, and has no limit at the strong one.
#'
#' @section Reserves that differ by auction:
#' For such a fit from [fpa_ml()] or [ascending()], outcomes are by default
#' means over the auctions' own homogenized reserves, and `gain` is always over
#' those. `reserve` replaces them all by one amount, and `multiple` scales each.
#' The column `reserve` is then `NA`, beside a column `multiple`. Any that would
#' be laxer than all that were tried are held at the laxest, with a message. A
#' row of `newdata` has its own reserve if that column is there, or one named
#' `.reserve`. `optimal_reserve(multiple = TRUE)` finds the best multiple.
#'
#' @section Reserves from a column:
#' With `newdata`, a formula for `reserve` gives each row its own amount.
#' Without, it is computed for each fitted auction and homogenized like the
#' bids. Outcomes are then means over those auctions, on the homogenized scale,
#' and the column `reserve` is `NA`. The column is taken to say nothing about
#' the values beyond what the covariates do, so an appraisal should be a
#' covariate too.
#'
#' @section Unobserved heterogeneity:
#' For a fit from [fpa_ml()] with heterogeneity, outcomes are means over the
#' unobserved factors, and a column `sees_factor` says what the auctioneer
#' knows. One who does not see them has one reserve and one outside value for
#' all auctions with the same covariates. For one who does, both amounts are
#' those of an auction at the centre, and move with the factor.
#' A fit with reserves of its own allows only the first, and has no such column.
#' `counterfactual_bids()` is about that central auction. The factor is
#' distributed as in the auctions of the bidder count or mix in question, and a
#' row of `newdata` has the spread that its covariates imply.
#'
#' @section What a likelihood withholds:
#' A fit from [fpa_ml()] or [ascending()] has curves that go on beyond its data,
#' but no result rests on that. These results are `NA`, with a message:
#'
#' * all those for a reserve that is laxer than all but a few auctions had;
#' * the bidders' surplus and `misallocation`, if most of that surplus would
#'   come from types beyond the ten best bids, or beyond the two best prices.
#'
#' The search for the best reserve stops at the best bid or closing price. Since
#' sealed bids are shaded, it may go further so long as the reserve lets in 1%
#' of the bidders.
#'
#' @section When participation responds:
#' For a fit from [estimate_entry()], firms decide again whether to enter under
#' each set of rules. `n_bidders`, `mix` and `add` then count potential bidders,
#' so `add = c(large = -100)` is a set-aside for the others. Results are means
#' over all the auctions, with any that went unrecorded. They have three more
#' columns: the mean number of `entrants`; their `entry_spending`; and
#' `gain_fixed`, the gain if each potential bidder entered as often as before.
#'
#' The auctioneer's surplus includes any `fee`, and the bidders' is before fees
#' and entry costs. A lone bidder faces the fit's `lone` whenever `reserve` is
#' laxer. A reserve and the outside value move with any unobserved
#' factor. If there are several equilibria, a warning says so, and the columns
#' `gain_least` and `gain_most` have the two extremes. `merge` and `newdata` are
#' not supported.
#'
#' @section Check of fit:
#' Under the observed rules, the model's mean payment should be the mean winning
#' bid. A message gives both, and the likely cause, if they differ beyond
#' sampling error and by a tenth of the payment or half the standard deviation
#' of the winning bids. Without `auction`, and in [fpa_aqr()] and [fpa_local()],
#' the winning bids are those that the distribution of bids implies. A
#' likelihood is held to more, since it is fitted to those very bids: over all
#' its auctions the gap must be under 5%, or under half a standard error.
#'
#' A question that changes the number of bidders also runs the check `"bidders"`
#' of [diagnose()]. A message gives both figures if real prices clearly do not
#' respond to that number as the model does.
#'
#' @section Intervals:
#' They come from a bootstrap of auctions, and always use the smoothed
#' curve. With `uniform = TRUE` they hold for all reserves at once: if
#' `gain.low` is positive anywhere, some reserve helps.
#'
#' The best reserve depends on the density of values, and converges slowly. Its
#' interval spans the reserves at which the auctioneer's surplus could be flat
#' and at its peak. The other intervals in that row treat the reserve as fixed.
#'
#' @param fit A fit with independent private values, such as one from
#'   [fpa_iq()].
#' @param reserve A numeric vector of up to a million reserve prices; one number
#'   for `counterfactual_bids()`. `NULL` is the fit's own, or none. It can't be
#'   laxer than the one under which the bids were made. A one-sided formula such
#'   as `~1.2 * appraisal` gives each auction its own; see "Reserves from a
#'   column".
#' @param n_bidders A vector of up to 1,000 whole numbers of (potential)
#'   bidders. `NULL` is each group's own.
#' @param outside_value A number: what the object is worth to the seller, or
#'   what the job would cost the buyer without an award. It defaults to 0 in a
#'   sale. In procurement `optimal_reserve()` requires it. Without it the
#'   buyer's surplus is `NA`, and so is `gain` if the chance of an award
#'   changes.
#' @param smooth `TRUE` to take the effect of a reserve from a smoothed curve,
#'   which makes the best reserve far more accurate; `FALSE` to use the steps
#'   alone. With no reserve the two agree, except for groups and mergers: their
#'   equilibrium is solved on the smoothed values, which understates bidders'
#'   surplus by a few percent in small samples, and by more with a long winning
#'   tail. Kernel estimators and [fpa_aqr()] are smooth already.
#' @param uniform `TRUE` for intervals that hold jointly over all reserves, or
#'   all `at`.
#' @param interval `"auto"` or `"bootstrap"`. They differ for [fpa_ml()], whose
#'   default intervals need no resamples.
#' @param sees_factor Whether the auctioneer sees the unobserved heterogeneity
#'   of a fit from [fpa_ml()]: `TRUE` or `FALSE`. `NULL` is `FALSE`, with a
#'   message.
#' @param preference The bid preference, as shares below 1 named by group, such
#'   as `c(small = 0)`. Other groups have none. A list such as
#'   `list(small = 0:3 / 20)` tries up to 1,000. `NULL` is the fit's own.
#' @param mix Whole numbers of bidders named by group, such as
#'   `c(small = 1, large = 2)`, or a list of up to 1,000 such mixes. `NULL` is
#'   the observed ones. With a symmetric fit, all groups have its distribution.
#' @param merge How many firms bid as one: whole numbers named by group, such as
#'   `c(large = 2)`, or for symmetric bidders one or more numbers to try.
#' @param add Bidders to add to each auction, or to take out: one whole number
#'   for symmetric bidders, or else whole numbers named by group, such as
#'   `c(large = -1)`. No count falls below zero. Unlike with `n_bidders`, `gain`
#'   then includes the effect of the change.
#' @param by_group `TRUE` for a row for each group, in place of the auction's.
#' @param average `TRUE` for the mean over the mixes or bidder counts, weighted
#'   by their numbers of auctions. Each element of `n_bidders` or `mix` has its
#'   own mean. `optimal_reserve()` then has one reserve for all.
#' @param multiple Up to 1,000 positive numbers, in place of `reserve`: each
#'   auction's own reserve is multiplied by each in turn. For
#'   `counterfactual_bids()` it is one number. For `optimal_reserve()` it is
#'   `TRUE` to find the best multiple, or numbers to search between.
#' @param fee For a fit with entry, what each entrant pays the auctioneer, on
#' the
#'   homogenized scale: up to 1,000 amounts to try, or one amount for each named
#'   group, such as `c(small = -2)`. A subsidy is a negative fee.
#' @param newdata A data frame of auctions with the formula's covariates. All
#'   amounts, given and returned, are then on the scale of each of them. With
#'   `NULL` they are on the homogenized scale.
#' @inheritParams value_quantile
#' @return A data frame with the columns `.row` (with `newdata`), `bidders`
#'   (whose values are used), any `by` columns, `n_bidders`, and:
#'
#' * `reserve`, which is infinite for none;
#' * `prob_award`, the chance that somebody bids;
#' * `payment`, its expectation, counting no award as zero;
#' * `bidder_surplus`, the expected gain of all bidders together, in money;
#' * `auctioneer_surplus`, the expected gain over the outside value;
#' * `gain`, that surplus less the one under the observed rules, before any
#'   `add` or `merge`;
#' * `gain_rate`, the gain as a share of the payment under those rules. It comes
#'   after all other columns.
#'
#' With groups, a merger or an average, there are also `mix`, `preference` and
#' `merge` where they apply; and `misallocation`, the expected loss from
#' awarding to another than the best type. `n_bidders` counts firms before any
#' merger. An `average` has `auctions` in place of the bidders and mix.
#' `by_group = TRUE` gives `group`, its chance `prob_win`, the `bidder_surplus`
#' of all its members, and their changes from the observed rules, `win_gain` and
#' `surplus_gain`.
#'
#' With `level`, each outcome also has `<column>.low` and `<column>.high`.
#'
#' `optimal_reserve()` returns that row at the best reserve. It adds `corner`,
#' which is `TRUE` if that is at an end of the fitted values, where it keeps out
#' nobody new or everybody; and with `level`, `reserve.low` and `reserve.high`.
#' For the best multiple these are `multiple.low` and `multiple.high`.
#'
#' `counterfactual_bids()` has `at` and `estimate` after `n_bidders`, and with
#' `level`, `conf.low` and `conf.high`. Types that would not bid get `NA`.
#' @seealso `plot(fit, "reserve")` and `plot(fit, "preference")` draw the
#'   effects.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders == 3)
#'
#' # One more bidder, with and without a ceiling
#' counterfactual(fit, reserve = c(650, Inf), n_bidders = 3:4,
#'                outside_value = 900)
#' counterfactual(fit, add = 1)
#' optimal_reserve(fit, outside_value = 900)
#' counterfactual_bids(fit, at = c(400, 500, 600), reserve = 650)
#'
#' # Two of the three firms merge
#' counterfactual(fit, merge = 2)
#'
#' # What a simulated preference costs, and who gains
#' set.seed(1)
#' tenders <- simulate_asymmetric(
#'   600, list(c(small = 1, large = 1), c(small = 1, large = 2)),
#'   list(small = function(u) 1.1 + u, large = function(u) 1 + u),
#'   type = "procurement", preference = c(small = 0.05)
#' )
#' fit <- fpa_asymmetric(bid ~ 1, tenders, ~auction, ~group, "procurement",
#'                       preference = c(small = 0.05))
#' counterfactual(fit, preference = c(small = 0))
#' counterfactual(fit, preference = c(small = 0), by_group = TRUE,
#'                average = TRUE)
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

#' @rdname counterfactual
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
