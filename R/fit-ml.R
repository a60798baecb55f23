#' Equilibrium likelihood, with unobserved heterogeneity
#'
#' Estimates the distribution of values while allowing for what bidders see
#' about an auction and the covariates miss. Other estimators mistake that for
#' private information, and so overstate the markups. The method gives the
#' quantile function of values a flexible increasing form, computes the
#' equilibrium bids that it implies, and fits those to the data by penalized
#' maximum likelihood. There is nothing to tune.
#'
#' @section Model:
#' A bidder's value, or its cost in procurement, has two parts. One is private
#' to the bidder. The other is an unobserved factor that all bidders in the
#' auction see. If the formula has `log(bid)`, the value of bidder \eqn{i} in
#' auction \eqn{t} is
#' \deqn{v_{it} = \exp(x_t' \beta) \, Y_t \, e_{it},}{
#'   v_it = exp(x_t' beta) Y_t e_it,}
#' where \eqn{x_t} holds the covariates, \eqn{Y_t} is the factor and
#' \eqn{e_{it}}{e_it} is the private part. If the formula has `bid`, then
#' \eqn{x_t' \beta}{x_t' beta}, the factor and the private part are added
#' instead. The private parts are independent of each other and of the factor.
#' By default, bidders are symmetric and know how many rivals they face.
#'
#' The factor has a flexible distribution. The private part has one for each
#' number of bidders, and those are pulled towards a common one as far as the
#' data allow. So a number of bidders with few auctions borrows strength from
#' the others.
#'
#' The private parts can also be more dispersed in some auctions than in others.
#' The package calls that dispersion the *spread*, and treats it as a second
#' unobserved factor. Its distribution can be skewed, or have long tails or
#' several humps. Unless covariates affect the spread, this second factor is
#' kept only if it raises the likelihood and is not negligible.
#'
#' Bids can't tell an unobserved factor from affiliated values, under which most
#' bids would have larger markups than this model gives them; see
#' [fpa_asymmetric()]. To estimate the factor, the method needs at least 30
#' auctions with two bids in each `by` group. Those groups are fitted
#' separately.
#'
#' @section Covariates of the spread:
#' Relative to their size, bids on large jobs are often much closer together
#' than bids on small ones. So the log of the spread is linear in the covariates
#' of `spread`. By default, those are the formula's numeric covariates that
#' clearly affect it. A covariate qualifies if its t statistic is above 3.3 in a
#' regression of the log standard deviation of each auction's bids, and if one
#' standard deviation of it changes the spread by more than 4%. The printout
#' gives the estimated slopes.
#'
#' Every answer for `newdata` uses the spread of that auction. Beyond the range
#' of a covariate in the data, the spread is held at that of the nearest
#' auctions, with a message.
#'
#' @section Gross errors:
#' A small share of bids may be recording errors. So may whole auctions, as when
#' an appraisal is wrong a thousandfold. Unusual auctions count as errors only
#' if they are rare and lie far from all the others. The printout names both
#' kinds of error. The fit's element `gross` has the rows that are more likely
#' than not to be errors. The estimated distributions, the summary and all
#' counterfactuals leave them out. To keep them from swaying the regression on
#' the covariates, its residuals are capped at eight robust standard deviations.
#'
#' If over 5% of the bids look like errors, the model does not describe the
#' data, and a warning says so.
#'
#' @section Groups of bidders:
#' With `group`, each kind of bidder has its own distribution of the private
#' part. That distribution is the same in every *mix*, by which we mean the
#' numbers of bidders of each kind in an auction. The equilibrium of every mix
#' is solved at every step of the search, so even a mix with a single auction
#' contributes.
#'
#' The groups' distributions are free to differ in level and dispersion, while
#' their shapes are pulled towards each other. The two unobserved factors may be
#' higher on average in some mixes than in others, and those differences are
#' pulled towards zero. Bidders who are too weak ever to win are assumed to bid
#' their values.
#'
#' This model needs all the bids and `auction`. It takes at most 10 groups, and
#' 100 bidders in an auction. With heterogeneity, a `preference` needs
#' `log(bid)`. [counterfactual_groups] explains how to find the effects of other
#' preferences, mixes and mergers.
#'
#' @section Reserves:
#' Each auction can have its own `reserve`, which must say nothing about the
#' values beyond what the covariates do. `bidders` then counts the potential
#' bidders. By default, that is the largest number of bids in any auction. The
#' data can have all the bids or only the best ones. For an auction with no
#' reserve, give an amount that any bidder would meet.
#'
#' Record an auction that drew no bid as one row with a missing bid, and with
#' its reserve and covariates. If there is no such row, the fit assumes that
#' auctions without bids went unrecorded. Set `all_awarded = TRUE` if there
#' really were none. A warning says if the numbers of bids do not fit the model.
#'
#' A reserve selects which bids are made, so least squares on those bids is
#' biased. The covariates' slopes are instead estimated together with the
#' distribution of values. That is done separately in each `by` group, for at
#' most 1,000 columns; see [homogenization()]. Covariates and reserves must be
#' the same for all bids in an auction.
#'
#' The bids say nothing about bidders too weak to meet any of the reserves, so
#' the estimates stop at the most lenient homogenized reserve. An exception is
#' made if only a few auctions had very lenient reserves, since they say too
#' little about the extra bidders. The fit then starts from the 20th most
#' lenient reserve, and goes on to more lenient ones only until a further 5% of
#' potential bidders would qualify. With under 200 auctions, it starts a tenth
#' of the way down the list.
#'
#' Plots of bids are drawn for that most lenient reserve, and [bid_function()]
#' uses it unless `newdata` has others. [fitted()][fitted.auction_fit] uses each
#' auction's own reserve.
#'
#' If the data have rival bids, the fit allows for unobserved heterogeneity too.
#' It assumes that the factor is independent of the reserve, given the
#' covariates. That fails if the seller sees the factor and moves the reserve
#' with it. A warning then says so, and the remedy is to add `log(reserve)` as a
#' covariate. The factor is left out, with a message, if fewer than 30 auctions
#' in a `by` group have two different bids, or if there are over 200 slopes.
#' `group` can't be combined with a reserve.
#'
#' @section The best bids only:
#' Many agencies publish only the lowest three bids and the number of bidders.
#' With `observed = "best"`, the rows of each auction are its best bids, and
#' `bidders` gives how many there were in all. The lists may differ in length,
#' and at least 30 auctions must have two bids. All that is known of the other
#' bidders is that they did worse, so estimates for the weakest bidders get a
#' message and no interval. Summaries describe the listed bids, while
#' counterfactuals include all bidders.
#'
#' If there is a `reserve` as well, `bidders` counts potential bidders, and the
#' fit needs heterogeneity. A list that is shorter than the longest one is then
#' assumed to have every bid that met the reserve.
#'
#' @section Unknown rivals:
#' In some markets, bidders do not know how many rivals they face. With
#' `rivals = "unknown"`, they know only how often each number occurs, and that
#' there are at least two bidders. All auctions then share one bid function, and
#' results have `NA` in the column `bidders`. The data can have all bids or the
#' best ones, but no `reserve` and no `group`.
#'
#' @section Without heterogeneity:
#' Symmetric bids are then independent, and the likelihood is that of their
#' counts in a set of bins. The estimate is an average over 72 priors on the
#' shape of the quantile function, weighted by their marginal likelihoods. A
#' number of bidders with few auctions may also borrow the shape of the others.
#' Extreme bids that lie far from all the others are treated as censored: their
#' number is used, but not their size. `vignette("methods")` has the details of
#' all the cases.
#'
#' @section Reading the fit:
#' With heterogeneity, the quantiles, densities and bid functions describe an
#' auction in which both unobserved factors have their central values. For the
#' factor that is 1 with `log(bid)` and 0 with `bid`, and for the spread it is
#' that of a typical auction. [fitted()][fitted.auction_fit] gives each bidder's
#' expected value, given all the bids in its auction. These are predictions, so
#' they are right on average but less dispersed than the true values. A gross
#' error is taken to have a markup of zero, so a bid's expected markup shrinks
#' with the chance that it is one. [heterogeneity()] describes the factor, and
#' [pool_bidders()] refits with one distribution of the private part for all
#' numbers of bidders.
#'
#' The model gives the factors one distribution, but the auctions with some
#' number of bidders may happen to have unusual ones, as when the largest jobs
#' draw few bidders. So a counterfactual for some number of bidders averages
#' over the factors that were inferred for the auctions with that number. That
#' is how it reproduces the observed prices for each number. Means and
#' counterfactuals do not extrapolate to the very strongest bidders. With
#' \eqn{n} bids, they cap values at about the quantile \eqn{1 - 1/n}, or costs
#' at about \eqn{1/n}. The cap is tighter in the most dispersed auctions, of
#' which the data have fewer.
#'
#' In a sale, a long upper tail of bids implies a far longer one of values,
#' which can dominate the mean markup and the bidders' surplus. A message then
#' says so, and a surplus that would rest mostly on that tail is `NA`. If you
#' know a bound on values, give it as `support`. For fitted values, it bounds
#' the whole value, including the factor. In counterfactuals, it holds for an
#' auction with the central factor, and moves with the factor in the others.
#'
#' The printout says whether the fit converged. Each fit is also compared with
#' the observed winning bids, as in "Check of fit" in [counterfactual_limits].
#' If it fails that check, it warns and prints both means. [diagnose()] has more
#' checks.
#'
#' The search stops once further steps would gain little. Processors round
#' differently, so on another computer it can stop at a slightly different
#' point, and the last digits of a result can differ.
#'
#' @section Ties:
#' A tie between rivals is put down to rounding, and allowed for, if the same
#' amount occurs in other auctions or is so round that chance explains it.
#' Rivals may also all bid the reserve. Any other tied rows are taken to be a
#' repeated row, or the partners in a joint bid. They count as one bid, and as
#' one bidder unless `bidders` is given.
#'
#' @section Intervals:
#' By default, standard errors are of the sandwich form, clustered by auction.
#' So they do not assume that the model is exactly right. They allow for the
#' estimated slopes, and need no resampling. With heterogeneity or `group`, the
#' fit also looks for auctions that appear more than once with the same bids. It
#' divides the weight of every auction by the average number of copies, so that
#' a duplicated file gives no narrower intervals.
#'
#' The penalty on roughness biases the estimates a little, so the intervals of
#' [value_quantile()] and its relatives are widened to include those of a fit
#' with a weaker penalty. `interval = "bootstrap"` refits on resampled auctions
#' instead. The estimates are smooth already, so `smooth` and `bw` have no
#' effect.
#'
#' @inheritParams fpa_iq
#' @param heterogeneity `TRUE`, `FALSE`, or `"auto"` to allow for unobserved
#'   heterogeneity whenever the data have several bids from one auction. It
#'   can't be estimated from winning bids alone, or without `auction`.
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
#' @param spread The covariates that make rivals' values more or less dispersed:
#'   a one-sided formula such as `~log(estimate)`, or `~1` for none. `NULL`
#'   takes those of the formula's numeric covariates that clearly do. They must
#'   be the same for all bids in an auction. They apply only if the fit allows
#'   for heterogeneity; see "Covariates of the spread" in [fpa_ml()].
#' @return An object of class `c("fpa_ml", "auction_fit")`, to be read like one
#'   from [fpa_iq()]. Its element `converged` is `TRUE` if the maximization
#'   converged, and `heterogeneous` is `TRUE` if the fit allows for unobserved
#'   heterogeneity.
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
