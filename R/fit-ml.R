#' Equilibrium likelihood, with unobserved heterogeneity
#'
#' Gives the quantile function of values a flexible increasing form, computes
#' the equilibrium bids that it implies, and fits those to the data by penalized
#' likelihood. It allows for what bidders see about an auction and the
#' covariates miss, which other estimators take for private information. There
#' is nothing to tune.
#'
#' @section Model:
#' A bidder's value (cost, in procurement) is a private part times a factor that
#' all bidders in the auction see, or the sum of the two if the bid is not in
#' logs. The private parts are independent of each other and of the factor.
#' By default bidders know how many rivals they face, and are symmetric.
#' All bidder counts share the factor's distribution, which is a spline.
#' Each count has its own private part, shrunk towards a common one as
#' far as the data allow, so thin counts borrow strength.
#'
#' A second factor makes the private parts more spread out in some auctions than
#' in others. Its distribution is a spline too, so it can be skewed, have long
#' tails or have several humps. Without covariates, it is kept only if it raises
#' the likelihood and is not negligible.
#'
#' The bids can't tell such a factor from affiliated values, which would make
#' the markups larger; see [fpa_asymmetric()]. With heterogeneity the method
#' needs at least 30 auctions with two bids in each `by` group, and those groups
#' are fitted apart.
#'
#' @section Covariates of the spread:
#' Bids on large jobs are often much closer together than bids on small ones, so
#' the log of the spread is linear in the covariates of `spread`. By default
#' those are the formula's numeric covariates that clearly move it. Such a
#' covariate has a t statistic above 3.3 in a regression of the log standard
#' deviation of each auction's bids, and one standard deviation of it changes
#' the spread by more than 4%. The printout gives the estimated slopes.
#'
#' Every answer for `newdata` uses the spread of that auction. Beyond the range
#' of a covariate in the data, the spread is held at that of the nearest
#' auctions, with a message.
#'
#' @section Gross errors:
#' A small share of bids may be gross errors, and so may whole auctions, as when
#' an appraisal is wrong a thousandfold. Unusual auctions count as errors only
#' if they are rare and lie far from all the others. The printout names both
#' kinds, and the element `gross` has their rows. The curves, the summary and
#' all counterfactuals leave them out. So that they do not sway homogenization
#' either, its residuals are capped at eight robust standard deviations. If over
#' 5% of the bids look like errors, the model does not describe the data, and a
#' warning says so.
#'
#' @section Groups of bidders:
#' With `group`, each kind of bidder has one distribution of the private part,
#' which all mixes of bidders share. Every step of the search solves the
#' equilibrium of every mix, so a mix with a single auction counts too. The two
#' factors may be higher on average in some mixes than in others; those means
#' are shrunk towards zero. The groups' shapes are shrunk towards each other,
#' and their levels and spreads are free. Types that can't win are taken to bid
#' their values. It takes all bids, `auction`, at most 10 groups and 100 bidders
#' in an auction. With heterogeneity, a `preference` needs `log(bid)`.
#' [counterfactual()] gives the effects of other preferences, mixes and mergers.
#'
#' @section Reserves:
#' Each auction can have its own `reserve`, which must say nothing about the
#' values beyond what the covariates do. `bidders` then counts potential
#' bidders; by default it is the most bids in any auction. The record can have
#' all bids or the best. An auction that drew no bid is a row with a missing
#' bid, and with its reserve and covariates. If there is no such row, those
#' auctions are taken to be unrecorded, unless `all_awarded` is `TRUE`.
#'
#' A reserve selects the bids, so least squares on them is biased. The slopes
#' are instead estimated with the curves, for each `by` group apart and for at
#' most 1,000 columns; see [homogenization()]. Covariates and reserves must be
#' the same for all bids in an auction. Nothing is claimed beyond the laxest
#' homogenized reserve that enough auctions had. One that fewer than 20 auctions
#' had (or a tenth of them, if that is less) counts only if it lets in few new
#' types. The plots of bids are for the laxest reserve that counts, and so is
#' [bid_function()] unless `newdata` has others. [fitted()][fitted.auction_fit]
#' uses each auction's own, and [counterfactual()] tries any. A warning says if
#' the numbers of bids do not fit the model. For an auction with no reserve,
#' give an amount that any bidder would meet.
#'
#' With rival bids, the fit allows for unobserved heterogeneity too. It takes
#' the factor to be independent of the reserve, given the covariates. A seller
#' who sees the factor and moves the reserve with it breaks that, and a warning
#' says so. Adding `log(reserve)` as a covariate then mends it. The fit has no
#' factor, with a message, if fewer than 30 auctions in a `by` group have two
#' different bids, or if there are over 200 slopes. `group` can't be combined
#' with a reserve.
#'
#' @section The best bids only:
#' Many agencies publish only the lowest three bids and the number of bidders.
#' With `observed = "best"`, the rows of each auction are taken to be its best
#' bids, and `bidders` gives how many there were in all. The lists may differ in
#' length. The other bidders are known only to have done worse, so estimates
#' among the weakest types get a message and no interval. Summaries are of the
#' listed bids, and counterfactuals are of all bidders. It takes 30 auctions
#' with two bids.
#'
#' With a `reserve` as well, `bidders` counts potential bidders, and the fit
#' needs heterogeneity. A list that is shorter than the longest one is then
#' taken to have every bid that met the reserve.
#'
#' @section Unknown rivals:
#' In some markets, bids do not respond to the number of bidders. With `rivals =
#' "unknown"`, bidders know only how often each number occurs, and that there
#' are at least two. All auctions then share one bid function, in one group
#' whose `bidders` is `NA`. It takes all bids or the best ones, with no
#' `reserve` and no `group`.
#'
#' @section Without heterogeneity:
#' Symmetric bids are then independent, and are counted in bins between some of
#' their order statistics. The estimate averages 72 priors on the shape of the
#' quantile function by their evidence. Smaller bidder counts also try the shape
#' of the others. Bids beyond a gap at either end are counted, but their size is
#' not used. `vignette("methods")` has the details of all cases.
#'
#' @section Reading the fit:
#' With heterogeneity, quantiles, densities and bid functions are those of an
#' auction at the centre of both factors. [fitted()][fitted.auction_fit] gives
#' each bid's expected value, given all the bids in its auction. These are
#' predictions: their mean is sound, but they are less spread out than the
#' values. A gross error has no markup. [heterogeneity()] describes the factor,
#' and [pool_bidders()] refits with one private part for all counts.
#'
#' Counterfactuals are means over auctions like those of the bidder count in
#' question, as their bids show them. Each count therefore gives back its own
#' prices, even if the largest jobs draw few bidders. Types so strong that not
#' one is expected in the data get the last value before them.
#'
#' In a sale, a long upper tail of bids implies a far longer one of values, and
#' that can decide the mean markup and the bidders' surplus. A message then says
#' so, and a surplus that would rest mostly on that tail is `NA`. `support` can
#' state a bound. It is on the whole value, factor included; counterfactuals
#' apply it at the centre of the factor.
#'
#' Ties between rivals are put down to rounding, and allowed for, if the same
#' amount occurs in other auctions, or if it is so round that chance explains
#' them. Rivals may also all bid the reserve. Any other tied rows are taken for
#' a repeated row or for the partners in a joint bid. They count as one bid, and
#' as one bidder unless `bidders` is given.
#'
#' Default intervals treat auctions as the independent units, and do not take
#' the model to be exactly right: they are sandwich intervals, from the
#' curvature of the likelihood and each auction's score. They allow for the
#' estimated slopes, and take no random numbers. `interval = "bootstrap"` refits
#' on resampled auctions instead. With heterogeneity or `group`, exact copies of
#' an auction add no precision. The curves are smooth already, so `smooth` and
#' `bw` have no effect.
#'
#' The printout says whether the fit converged, and when a mean hangs on the few
#' strongest bidders. Each fit is also checked against its winning bids, as in
#' "Check of fit" in [counterfactual()]. If it fails, it warns and its printout
#' gives both means. [diagnose()] has more checks.
#'
#' @inheritParams fpa_iq
#' @param heterogeneity `TRUE`, `FALSE`, or `"auto"` to allow for unobserved
#'   heterogeneity whenever the record has rival bids from one auction. Winning
#'   bids, and bids with no `auction`, have none.
#' @param observed `"all"` if every bid is recorded, `"winning"` if only the
#'   winner's is, or `"best"` if each auction has its best few. The last two
#'   need `bidders`.
#' @param group `NULL` for symmetric bidders, or each bidder's kind: a one-sided
#'   formula such as `~size`, or a vector with an entry per bid.
#' @param preference `NULL`, or the bid preference that was in force, as a named
#'   number such as `c(small = 0.05)`; see [fpa_asymmetric()].
#' @param reserve The reserve price, or price ceiling in procurement: a number,
#'   a one-sided formula such as `~reserve`, a vector with an entry per row, or
#'   `NULL` for none.
#' @param spread The covariates that widen or narrow the private part: a
#'   one-sided formula such as `~log(estimate)`, or `~1` for none. `NULL` takes
#'   those of the formula's numeric covariates that clearly do. They must be the
#'   same for all bids in an auction, and they need heterogeneity.
#' @return An object of class `c("fpa_ml", "auction_fit")`, to be read like one
#'   from [fpa_iq()]. Its element `converged` is `TRUE` if every search did, and
#'   `heterogeneous` if it allows for unobserved heterogeneity.
#' @references
#' Krasnokutskaya, E. (2011). Identification and estimation of auction models
#' with unobserved heterogeneity. *Review of Economic Studies*, 78(1), 293-327.
#' @examples
#' # Simulated costs, which share a factor that the data do not record
#' set.seed(1)
#' tenders <- simulate_auctions(500, 2:5, function(u) 1 + u, "procurement",
#'                              heterogeneity = 0.2)
#' fit <- fpa_ml(log(bid) ~ 1, tenders, ~auction, type = "procurement")
#' fit
#' c(true = mean(tenders$bid - tenders$value),
#'   fitted = mean(tenders$bid - fitted(fit)))
#' plot(fit, "fit")
#'
#' # A plain vector of independent bids
#' fit <- fpa_ml(0.75 * runif(500), bidders = 4)
#' value_quantile(fit, c(0.25, 0.5, 0.75), level = 0.95)
#' @export
fpa_ml <- function(x, data = NULL, auction = NULL, bidders = NULL,
                   type = c("sale", "procurement"),
                   homogenize = c("pooled", "by_bidders"), by = NULL,
                   subset = NULL, support = NULL,
                   observed = c("all", "winning", "best"), crra = 0,
                   heterogeneity = "auto", ..., firm = NULL, group = NULL,
                   preference = NULL, reserve = NULL, all_awarded = FALSE,
                   spread = NULL, rivals = c("known", "unknown"),
                   winner = NULL) {
  check_no_dots(...)
  call <- environment()
  check_heterogeneity(heterogeneity, call)
  check_group_arguments(group, preference, call)
  fit <- begin_fit(
    "fpa_ml", "Equilibrium-likelihood", match.call(), rlang::enquo(subset),
    call,
    assumes = c(
      estimator = "likelihood",
      if (!is.null(reserve)) c(covariates = "joint", reserve = "by_auction")
    ),
    rivalry = if (!is.null(group)) list(least = 0, whole = FALSE, joint = TRUE)
  )
  finish_likelihood(fit, heterogeneity, spread, call, function(fit) {
    if (is.null(group)) fit else with_groups(fit, preference, call)
  })
}

# finish_fit() for a likelihood, whose cells may be `prepared` further.
finish_likelihood <- function(fit, heterogeneity, spread, call,
                              prepared = identity) {
  fit <- with_heterogeneity(fit, heterogeneity, call)
  frame <- spread_frame(fit, spread, call)
  finish_fit(fit, call, function(fit) {
    fit <- with_spread(fit, frame, is.null(spread), call)
    with_likelihood(prepared(fit), call)
  })
}

# The sets of cells that are fitted together.
likelihood_sets <- function(fit) {
  scheme <- fit$sample$homogenization$scheme
  apart <- is_joint(fit) && identical(scheme, "by_bidders")
  key_sets(fit$sample$keys, if (!apart) unshared_keys(fit))
}

# Adds the curves, and what they say about each of the fit's own bids.
with_likelihood <- function(fit, call) {
  bids <- own_bids(fit$sample)
  check_enough(fit, bids, call)
  check_scale(some_rows(bids$bid, used_rows(fit$sample)), call)
  failed <- function(error) {
    refuse(call,
      "The likelihood can't be computed for these bids.",
      i = "Look for gross errors or heavy ties{record_word(fit, 'instead')}."
    )
  }
  fit <- rlang::try_fetch(maximized(fit, call), `std::domain_error` = failed)
  bids <- own_bids(fit$sample)
  fit$converged <- all(per_cell(fit, function(x) x$model$converged) == 1)
  values <- bid_values(fit, NULL)$.value_homogenized
  fit$curves <- Map(function(curve, values) {
    bounds <- fit$support
    values <- values[!is.na(values)]
    curve$clipped <- c(sum(values <= bounds[1]), sum(values >= bounds[2]))
    curve
  }, fit$curves, split_cells(values, bids))
  fit <- with_verdict(fit, bids)
  with_fields(fit, list(misfit = as.character(payment_misfit(fit))))
}

# `fit` with the `curves` at the optimum, and any `posterior` of its bids.
maximized <- function(fit, call) UseMethod("maximized", fit$assumptions)

#' @export
maximized.default <- function(fit, call) {
  with_fields(fit, likelihood_fits(fit, own_bids(fit$sample), robust = TRUE))
}

#' @export
maximized.joint <- function(fit, call) with_joint_likelihood(fit, call)

#' @export
maximized.shared_factor <- function(fit, call) {
  fit <- maximized.default(fit, call)
  bids <- with_row_fields(fit, own_bids(fit$sample))
  with_fields(fit, list(posterior = bid_posterior(fit, bids)))
}

# nolint start: object_name_linter.

#' @export
refit.fpa_ml <- function(fit, bids) {
  tryCatch(
    likelihood_fits(fit, bids)$curves,
    `std::domain_error` = function(error) vector("list", length(fit$curves))
  )
}

# nolint end

# `fit` again, with one distribution of values in each of its `pools`.
pool_likelihood <- function(fit, call) {
  fit$representatives <- largest_of_pools(fit)
  fit <- with_heard(fit$notes, with_likelihood(fit, call))
  # Its own methods come first, since it is no average of the counts' curves.
  class(fit) <- c(fitter_name(fit), "pooled_fit", "auction_fit")
  announce(fit, own_notes(fit))
}

largest_of_pools <- function(fit) {
  size <- tabulate(row_cells(fit$sample), nrow(fit$sample$keys))
  vapply(fit$pools, function(x) x[which.max(size[x])], 1L)
}
