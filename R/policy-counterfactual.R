#' What other rules or other bidders would bring
#'
#' Gives the expected price and the expected gains of both sides in a
#' first-price auction under other rules, for the fitted distribution of values.
#' This page covers reserve prices and the number of bidders. In procurement,
#' the reserve is a price ceiling. Other questions have pages of their own:
#'
#' * [optimal_reserve()]: which reserve is best for the auctioneer?
#' * [counterfactual_bids()]: how would each firm bid?
#' * [counterfactual_groups]: what would a bid preference, a set-aside or a
#'   merger do?
#' * [counterfactual_entry]: what if the rules change who takes part?
#' * [counterfactual_limits]: why is a result missing, or its interval so wide?
#'
#' With \eqn{m} risk-neutral bidders and a reserve \eqn{r} that keeps out a
#' share \eqn{p} of them, the expected payment in a sale is
#' \deqn{m (1-p) p^{m-1} r + m (m-1) \int_p^1 Q(u) u^{m-2} (1-u) du,}{
#'   m (1-p) p^(m-1) r + m (m-1) int_p^1 Q(u) u^(m-2) (1-u) du,}
#' where \eqn{Q} is the quantile function of values. Risk-averse bidders keep
#' the fit's `crra`. The distribution of values is assumed not to change with
#' the rules. So is the number of potential bidders, unless the fit comes from
#' [estimate_entry()]. For a fit from [ascending()], the outcomes are those of
#' an ascending auction.
#'
#' @section Reserves that differ by auction:
#' If each auction in a fit from [fpa_ml()] or [ascending()] had its own
#' reserve, the outcomes are by default averages over those reserves, after
#' homogenization. `gain` always compares with them. There are two ways to
#' change them: `reserve` replaces them all by one amount, and `multiple` scales
#' each one. With `multiple`, the result has a column of that name, and its
#' column `reserve` is `NA`.
#'
#' The bids say nothing about a reserve that lets in weaker bidders than any
#' observed reserve did. A scaled reserve that would do so is held at the most
#' lenient observed one, with a message. A row of `newdata` has its own reserve
#' if it has the fit's reserve column, or a column named `.reserve`.
#'
#' @section Reserves from a column:
#' A formula such as `reserve = ~1.2 * appraisal` gives each auction its own
#' reserve. With `newdata`, it is computed for each row. Otherwise it is
#' computed for each fitted auction and homogenized like the bids. The outcomes
#' are then averages over those auctions, and the column `reserve` is `NA`. The
#' formula is assumed to say nothing about values beyond what the covariates do,
#' so an appraisal that it uses should also be a covariate.
#'
#' @section Unobserved heterogeneity:
#' If a fit from [fpa_ml()] has unobserved heterogeneity, the outcomes are
#' averages over it. They depend on what the auctioneer knows, which the column
#' `sees_factor` records. An auctioneer who does not see the unobserved factor
#' has one reserve and one outside value for all auctions with the same
#' covariates. For an auctioneer who does see it, the two amounts that you give
#' apply to an auction with the central value of the factor, and they move with
#' the factor in the others. A fit with reserves of its own allows only the
#' first case, and has no such column.
#'
#' The factor is distributed as it is in the auctions with that number or mix of
#' bidders. For a row of `newdata`, values are as dispersed as its covariates
#' imply.
#'
#' @section Intervals:
#' For a fit from [fpa_ml()] or [ascending()], intervals come by default from
#' the delta method, with errors clustered by auction. They need no resampling,
#' and `interval = "bootstrap"` refits the model instead. For all other fits
#' they come from a bootstrap of auctions, and always use the smoothed
#' distribution of values. With `uniform = TRUE` they hold for all reserves at
#' once, so a positive `gain.low` anywhere shows that some reserve helps.
#'
#' @param fit A fit with independent private values, such as one from [fpa_iq()]
#'   or [fpa_ml()].
#' @param reserve A numeric vector of up to a million reserve prices. `NULL` is
#'   the fit's own, or none. A reserve can't be more lenient than the one under
#'   which the bids were made. A one-sided formula gives each auction its own;
#'   see "Reserves from a column" in [counterfactual()].
#' @param n_bidders A vector of up to 1,000 whole numbers of potential bidders.
#'   `NULL` keeps the observed numbers.
#' @param outside_value A number: what the object is worth to the seller, or
#'   what the job would cost the buyer without an award. It defaults to 0 in a
#'   sale. In procurement it has no default. Without it, the buyer's surplus is
#'   `NA`, and so is `gain` if the chance of an award changes.
#' @param smooth `TRUE` to take the effect of a reserve from a smoothed
#'   distribution of values, which makes the best reserve far more accurate, or
#'   `FALSE` to use the step estimate alone. With no reserve the two agree,
#'   except with groups and mergers. The kernel estimators, [fpa_aqr()] and
#'   [fpa_ml()] are smooth already.
#' @param uniform `TRUE` for intervals that hold jointly over all the reserves.
#' @param interval `"auto"` or `"bootstrap"`. They differ only for [fpa_ml()]
#'   and [ascending()], where `"auto"` is the delta method, which `"asymptotic"`
#'   also names.
#' @param sees_factor Whether the auctioneer sees the unobserved heterogeneity
#'   of a fit from [fpa_ml()]: `TRUE` or `FALSE`. `NULL` means `FALSE`, and
#'   gives a message.
#' @param preference The bid preference, as shares below 1 named by group, such
#'   as `c(small = 0)`. Other groups have none. A list such as
#'   `list(small = 0:3 / 20)` tries up to 1,000. `NULL` is the fit's own.
#' @param mix Whole numbers of bidders named by group, such as
#'   `c(small = 1, large = 2)`, or a list of up to 1,000 such mixes. `NULL`
#'   keeps the observed mixes. If the fit has no groups, all the groups that you
#'   name have its distribution of values.
#' @param merge How many firms bid as one. Give whole numbers named by group,
#'   such as `c(large = 2)`, or, if the fit has no groups, one or more numbers
#'   to try.
#' @param add Bidders to add to each auction, or to take out. Give one whole
#'   number if the fit has no groups, and otherwise whole numbers named by
#'   group, such as `c(large = -1)`. No count falls below zero. `gain` includes
#'   the effect of this change, whereas it does not include that of `n_bidders`.
#' @param by_group `TRUE` for the results of each group of bidders, in place of
#'   those of the whole auction.
#' @param average `TRUE` to average over the observed numbers or mixes of
#'   bidders, weighted by their numbers of auctions. Each element of `n_bidders`
#'   or `mix` gets its own average.
#' @param multiple Up to 1,000 positive numbers, in place of `reserve`. Each
#'   auction's own reserve is multiplied by each of them in turn.
#' @param fee For a fit with entry, what each entrant pays the auctioneer, on
#'   the homogenized scale. Give up to 1,000 amounts to try, or one amount for
#'   each named group, such as `c(small = -2)`. A subsidy is a negative fee.
#' @param newdata A data frame of auctions with the formula's covariates. All
#'   amounts, given and returned, are then on the scale of each of those
#'   auctions. With `NULL` they are on the homogenized scale, which is that of
#'   an auction with average covariates.
#' @inheritParams value_quantile
#' @return A data frame with a row for each case. The first columns say which
#'   case it is: `.row` is the row of any `newdata`, `bidders` and any `by`
#'   columns say whose estimated values are used, and `n_bidders` is the number
#'   who would take part. The results are:
#'
#' * `reserve`, which is infinite if there is none;
#' * `prob_award`, the chance that somebody bids;
#' * `payment`, the expected price, counting an auction with no award as zero;
#' * `bidder_surplus`, the expected profit of all bidders together;
#' * `auctioneer_surplus`, the auctioneer's expected gain over the outside
#'   value;
#' * `gain`, that surplus less the one under the observed rules, before any
#'   `add` or `merge`;
#' * `gain_rate`, the gain as a share of the payment under the observed rules.
#'   It is the last column.
#'
#' An `average` has a column `auctions`, with their number, in place of the
#' bidders. With `level`, each result also has `<column>.low` and
#' `<column>.high`. [counterfactual_groups] and [counterfactual_entry] describe
#' the columns that those questions add.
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
#' Gives the equilibrium bid of a bidder with each value or cost, under the
#' rules of [counterfactual()]. With unobserved heterogeneity, the bids are for
#' an auction with the central value of the unobserved factor.
#'
#' @inheritParams counterfactual
#' @param at A numeric vector of values or costs. The default is a grid over the
#'   fitted ones.
#' @param reserve One reserve price, or `NULL` for the fit's own.
#' @param uniform `TRUE` for intervals that hold jointly over all of `at`.
#' @param multiple One positive number, in place of `reserve`, by which each
#'   auction's own reserve is multiplied.
#' @return A data frame whose first columns are those of [counterfactual()].
#'   They are followed by `at` and the bid, `estimate`, and with `level` by
#'   `conf.low` and `conf.high`. A bidder who would not bid gets `NA`.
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
