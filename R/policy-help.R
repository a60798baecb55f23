# Help pages for the kinds of question that counterfactual() answers.

#' Bid preferences, set-asides and mergers
#'
#' These questions to [counterfactual()] involve bidders who differ, so their
#' equilibrium is solved numerically. The result has a row for each mix of
#' bidders. **The same firms take part under every rule**, unless you change
#' them with `mix` or `add`, or the fit has a model of entry.
#'
#' @section The rules:
#' * A `preference` improves the scores of one group's bids by some share. The
#'   best score wins, and the winner pays or is paid its own bid. The reserve is
#'   compared with scores too, so a favoured bid may pass it by the preference.
#' * A set-aside removes a group. Write `add = c(large = -Inf)`, or give a `mix`
#'   without that group.
#' * With `merge`, firms that merge or form a ring bid as one firm, which has
#'   the best of their values. It keeps a preference only if all of them had it.
#'
#' A fit from [fpa_asymmetric()] uses each mix's own distributions of values,
#' unless it has been pooled. It is pooled automatically for a `mix`. Affiliated
#' values are refused, and so is a `preference` in an ascending auction. An
#' auction between bidders who differ can have at most 100 of them.
#'
#' @section Accuracy:
#' The equilibrium is checked at 52 values for each group of bidders. It is
#' accepted if no bidder could raise its expected profit by more than 0.2% with
#' a different bid. For bidders who rarely win, the 0.2% is taken of the largest
#' average profit of any group. If no solution passes, the result is `NA`, with
#' a warning.
#'
#' The result is also `NA`, with a message, if the rules leave one bidder and no
#' reserve, or too few firms to merge. Averages leave such mixes out.
#'
#' For a step estimate, the equilibrium is solved on the smoothed values. That
#' understates the bidders' surplus by a few percent in small samples, and by
#' more if the strongest bidders' values have a long tail.
#'
#' @section Results:
#' The table of [counterfactual()] gains the columns `mix`, `preference` and
#' `merge` where they apply. It also gains `misallocation`, the expected loss
#' from awarding the object to someone other than the bidder with the best
#' value. `n_bidders` counts the firms before any merger.
#'
#' With `by_group = TRUE`, each `group` has a row with its chance of winning,
#' `prob_win`, and the `bidder_surplus` of all its members. The columns
#' `win_gain` and `surplus_gain` are the changes in those two from the observed
#' rules.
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
#' If [counterfactual()] or [optimal_reserve()] is given a fit from
#' [estimate_entry()], firms decide again whether to enter under each set of
#' rules. The results are averages over all the auctions, including any that
#' went unrecorded because they drew no bid.
#'
#' @section The rules:
#' `n_bidders`, `mix` and `add` count potential bidders, so
#' `add = c(large = -100)` is a set-aside for the other group. A `fee` is paid
#' by each entrant, and a negative fee is a subsidy. A lone bidder faces the
#' fit's `lone` reserve whenever `reserve` is more lenient. A reserve and the
#' outside value move with any unobserved factor. `merge` and `newdata` are not
#' supported.
#'
#' @section Results:
#' The table has three more columns: the mean number of `entrants`; what they
#' spend on entering, `entry_spending`; and `gain_fixed`, the gain if each
#' potential bidder entered as often as before. The auctioneer's surplus
#' includes any fees. The bidders' surplus is before fees and entry costs.
#'
#' With two groups, entry can have several equilibria. A warning then says so,
#' and the columns `gain_least` and `gain_most` give the gain in the two extreme
#' ones.
#'
#' @name counterfactual_entry
#' @seealso [estimate_entry()] has an example.
NULL

#' When a counterfactual is withheld or in doubt
#'
#' Some results of [counterfactual()] depend on bidders about whom the data say
#' little, or on a model that does not fit. This page explains the messages that
#' say so. There is also a message if a few extreme values drive a result.
#'
#' @section Bidders whom the data do not show:
#' These are the bidders that `trim` removed and, if only winning bids are
#' recorded, those too weak ever to have won. A message gives their share. Their
#' values have to be filled in. The quantiles of the weak ones are put on a
#' straight line, at the level that explains the weakest known bid. The strong
#' ones get the mean value of the nearest 2% of bidders. Bids that a kernel
#' estimator trimmed get the values that [fpa_iq()] would give them.
#'
#' To see how much this matters, each result is computed twice more: with the
#' missing quantiles flat, and with them three times as steep as the nearest
#' known ones. Its interval is widened by the larger of the two changes. A
#' message names the result, and it gets no interval at all, in any of these
#' cases:
#'
#' * that change exceeds about two standard deviations of the values, divided by
#'   the square root of the number of auctions;
#' * the bidders' surplus changes by half;
#' * the reserve lies among values that won fewer than 10 auctions, or among
#'   strong ones that were trimmed.
#'
#' An average is judged by the same rules, on all its auctions together. If the
#' best reserve may lie among these bidders, its interval runs to the outside
#' value at the weak end, and has no limit at the strong end.
#'
#' @section What a likelihood withholds:
#' A fit from [fpa_ml()] or [ascending()] has a distribution of values that
#' continues beyond its data, but no result may rest on that part. So these
#' results are `NA`, with a message:
#'
#' * all those for a reserve that is more lenient than in all but a few of the
#'   observed auctions;
#' * the bidders' surplus and `misallocation`, if most of that surplus would
#'   come from values beyond those of the ten best bids, or beyond the two best
#'   closing prices.
#'
#' @section Check of fit:
#' Under the observed rules, the model's mean payment should equal the mean
#' winning bid. A message gives both, and the likely cause, if they differ by
#' more than sampling error and the gap is large. Large means a tenth of the
#' payment, or half the standard deviation of the winning bids. For a fit
#' without `auction`, and for [fpa_aqr()] and [fpa_local()], the winning bids
#' are those that the distribution of bids implies.
#'
#' A likelihood is held to a stricter standard, since it is fitted to those very
#' bids. Over all its auctions, the gap must be under 5%, or under half a
#' standard error.
#'
#' A question that changes the number of bidders also runs the check `"bidders"`
#' of [diagnose()]. If real prices clearly do not respond to that number as the
#' model does, a message gives both responses.
#'
#' @name counterfactual_limits
NULL
