# Help pages for the kinds of question that counterfactual() answers.

#' Bid preferences, set-asides and mergers
#'
#' This page explains how to ask [counterfactual()] what a bid preference, a
#' set-aside or a merger would do. These questions involve asymmetric bidders,
#' so the equilibrium is solved numerically. The result has a row for each mix
#' of bidders, where a mix is the number of bidders from each group. **The same
#' firms take part under every rule**, unless you change them with `mix` or
#' `add`, or the fit comes from [estimate_entry()].
#'
#' @section The rules:
#' * A `preference` gives one group an advantage when bids are compared. With a
#'   preference of 5%, the score of a favoured bid is the bid times 1.05 in a
#'   sale, and the bid divided by 1.05 in procurement. Any other bid is its own
#'   score. The best score wins, and the winner pays or is paid its actual bid.
#'   The reserve is compared with scores too, so a favoured bid may be worse
#'   than the reserve by as much as the preference.
#' * A set-aside excludes a group. Write `add = c(large = -Inf)`, or give a
#'   `mix` without that group. Only with `add` does `gain` measure the effect of
#'   the exclusion, because `mix` also sets the bidders in the baseline.
#' * With `merge`, firms that merge or form a ring bid as one firm, whose value
#'   is the best of their values. The merged firm keeps a preference only if all
#'   its members had it.
#'
#' A fit from [fpa_asymmetric()] estimates separate distributions of values for
#' each observed mix, and counterfactuals use those unless you have called
#' [pool_bidders()]. If you give `mix`, the fit is pooled automatically.
#'
#' A fit with affiliated values is an error, and so is a `preference` in an
#' ascending auction. An auction with asymmetric bidders can have at most 100
#' bidders.
#'
#' @section Accuracy:
#' The equilibrium is checked at 52 values for each group of bidders. It is
#' accepted if no bidder could raise its expected profit by more than 0.2% with
#' a different bid. For bidders who rarely win, the 0.2% is taken of the largest
#' average profit of any group. If no solution passes, the result is `NA`, with
#' a warning.
#'
#' The result is also `NA`, with a message, if the rules leave one bidder and no
#' reserve, or too few firms to merge. Averages leave such mixes out. If that
#' leaves no result at all, the call is an error.
#'
#' When the estimated quantile function is a step function, as from [fpa_iq()]
#' or [fpa_asymmetric()], the equilibrium is solved for a smoothed version of
#' it. Smoothing understates the bidders' surplus by a few percent in small
#' samples, and by more if the strongest bidders' values have a long tail.
#'
#' @section Results:
#' The result has the columns described in [counterfactual()], and also `mix`,
#' `preference` and `merge` where they apply. `n_bidders` counts the firms
#' before any merger. A further column, `misallocation`, is the expected loss of
#' total surplus from making the award to someone other than the bidder with the
#' highest value or lowest cost.
#'
#' With `by_group = TRUE`, each `group` has a row. It gives the probability that
#' a member of the group wins, `prob_win`, and the expected profit of all its
#' members together, `bidder_surplus`. The columns `win_gain` and `surplus_gain`
#' are the changes in those two from the baseline, which has the observed rules
#' and no `add` or `merge`.
#'
#' A merged firm has its own row, `"merged"`, whose baseline is zero. The
#' baseline of every other row still includes the firms that merge. So the
#' changes in those rows include the loss of these members.
#'
#' @name counterfactual_groups
#' @seealso `plot(fit, "preference")` draws the effect of each preference, and
#'   `vignette("asymmetric")` studies a real one.
#' @examples
#' # Two of three firms merge
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders == 3)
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
NULL

#' Counterfactuals in which participation responds
#'
#' A new rule changes what bidders expect to earn, and so how many of them take
#' part. To allow for that, give [counterfactual()] or [optimal_reserve()] a fit
#' from [estimate_entry()]. Firms then decide again whether to enter under each
#' set of rules. The results are always averages over all the auctions,
#' including any that are missing from the data because they drew too few bids.
#'
#' @section The rules:
#' * `n_bidders`, `mix` and `add` count potential bidders, and not entrants. For
#'   example, `add = c(large = -100)` removes every large firm, which makes a
#'   set-aside for the other group.
#' * Each entrant pays the `fee` to the auctioneer. A negative fee is a subsidy.
#' * A bidder with no rival faces the stricter of `reserve` and the amount
#'   `lone` from [estimate_entry()].
#' * In procurement you must give `outside_value`, because an auction may draw
#'   no bid.
#' * If the fit has unobserved heterogeneity, the auctioneer is taken to see the
#'   unobserved factor, so the reserve and the outside value move with it. This
#'   is `sees_factor = TRUE`, **the opposite of the default for other fits**.
#'
#' A fit with entry does not support `merge`, `newdata`, a formula for
#' `reserve`, `sees_factor = FALSE` or `interval = "bootstrap"`.
#'
#' @section Results:
#' The result has the columns described in [counterfactual()], and three more:
#'
#' * `entrants`, the mean number of firms that enter an auction;
#' * `entry_spending`, the mean of their total entry costs;
#' * `gain_fixed`, what `gain` would be if each potential bidder entered with
#'   the same probability as under the observed rules.
#'
#' With `by_group = TRUE`, the first two are given for each group. The
#' auctioneer's surplus includes any fees. The bidders' surplus is their profit
#' before they pay fees and entry costs.
#'
#' With two groups, the entry game can have several equilibria. A warning then
#' says so, and the results are for the equilibrium that firms reach by starting
#' from the fitted one. The extra columns `gain_least` and `gain_most` give the
#' gain in the two extreme equilibria.
#'
#' @name counterfactual_entry
#' @seealso [estimate_entry()] has an example.
NULL

#' When a counterfactual is withheld or in doubt
#'
#' Some results of [counterfactual()] and [optimal_reserve()] depend on bidders
#' about whom the data say little, or on a model that does not fit the data.
#' Read this page if a result is `NA`, has no confidence interval, or comes with
#' a message that says not to rely on it. Besides the cases below, there is a
#' message if a few extreme values drive a result.
#'
#' @section Bidders whom the data do not show:
#' A counterfactual needs the whole distribution of values, but the data may not
#' show its ends. `trim` removes the most extreme bids, and data on winning bids
#' alone say nothing about bidders who are so weak that they hardly ever win.
#' Messages give the share of bidders concerned. Their values are filled in as
#' follows, where weak means a low value in a sale and a high cost in
#' procurement.
#'
#' * For the weakest bidders, the quantile function is continued as a straight
#'   line, placed so that it explains the weakest known bid.
#' * The strongest bidders get the mean value of the nearest 2% of bidders.
#' * Bids that a kernel estimator trimmed get the values that [fpa_iq()] would
#'   give them.
#'
#' To see how much this matters, each result is computed twice more: once with
#' the missing part of the quantile function flat, and once with it three times
#' as steep as the nearest known part. The confidence interval is widened by the
#' larger of the two changes in the result. In any of the following cases, the
#' result gets no interval at all, and a message names it:
#'
#' * The change is larger than the usual sampling error. For an amount, that is
#'   taken to be about two standard deviations of the values, divided by the
#'   square root of the number of auctions. For a probability, it is one divided
#'   by that square root.
#' * The result is the bidders' surplus, and it changes by more than half.
#' * The reserve lies among values so weak that such bidders won fewer than 10
#'   auctions, or among strong values that were trimmed.
#'
#' An average is judged by the same rules, on all its auctions together.
#'
#' The best reserve from [optimal_reserve()] may itself lie among these bidders.
#' If it may lie among the weakest, its interval extends to the outside value,
#' or to the observed reserve if that is stricter. If it may lie among the
#' strongest, its interval has no limit on that side.
#'
#' @section What a likelihood withholds:
#' A fit from [fpa_ml()] or [ascending()] has a smooth distribution of values
#' that continues beyond the range of the data. Results that would rest on that
#' extrapolation are `NA`, with a message. They are:
#'
#' * all results for a reserve that is more lenient than the reserves in all but
#'   a few of the observed auctions;
#' * `bidder_surplus`, `surplus_gain` and `misallocation`, if most of the
#'   bidders' surplus would come from values beyond those of the ten best bids,
#'   or beyond the two best closing prices. If you know a bound on the values,
#'   refit with that bound in `support`.
#'
#' @section Check of fit:
#' Under the observed rules, the mean payment that the model predicts should
#' equal the mean winning bid in the data. A message gives both numbers, and the
#' likely cause, if the gap between them is too large for sampling error and is
#' also large in itself. Large means more than a tenth of the mean winning bid,
#' or more than half the standard deviation of the winning bids. For a fit made
#' without `auction`, and for a fit from [fpa_aqr()] or [fpa_local()], the check
#' uses the winning bids that the distribution of bids implies.
#'
#' A fit from [fpa_ml()] or [ascending()] is held to a stricter standard, since
#' its likelihood is fitted to those very bids. Over all its auctions together,
#' the gap must be under 5% of the mean winning bid. A larger gap passes only if
#' that mean is so noisy that the gap is under half its standard error.
#'
#' A counterfactual that changes the number of bidders, or lets it respond
#' through entry, also runs the check `"bidders"` of [diagnose()]. That check
#' compares how prices respond to the number of bidders in the data and in the
#' model. If the two responses differ with a p-value below 0.01, a message gives
#' both.
#'
#' @name counterfactual_limits
NULL
