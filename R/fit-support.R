#' What a fit assumes, and what it supports
#'
#' Every estimator returns a list of class `auction_fit`. Its element
#' `assumptions` states the auction model, which decides the questions that the
#' fit can answer. If you ask one that the model does not support, you get an
#' error that says why.
#'
#' @section Assumptions:
#' `fit$assumptions` is a list with one word for each of these:
#'
#' * `covariates` says how the covariates enter. Their effect is `"removed"` by
#'   a regression before the fit, or estimated together with the distribution of
#'   values (`"joint"`). In a `"conditional"` fit, they can change the whole
#'   shape of that distribution.
#' * `format` is `"first_price"`, `"ascending"`, `"third_price"`, or `"game"`
#'   for any other game.
#' * `bidders` is `"symmetric"` if all bidders have one distribution of values,
#'   `"groups"` if each kind of bidder has its own, and `"named"` if the same
#'   known bidders meet in every auction.
#' * `values` is `"independent"`, `"affiliated"` or `"interdependent"`. It is
#'   `"shared_factor"` if values are independent apart from unobserved
#'   heterogeneity that all bidders see.
#' * `estimator` is `"inversion"` if the bidders' first-order condition is
#'   solved for the values, and `"likelihood"` if a model of the bids is fitted.
#' * `observed` says whether the data have `"all"` bids, the `"winning"` bid,
#'   the closing `"price"`, or the `"best"` few bids.
#' * `rivals` says whether the number of rivals is `"known"` or `"unknown"` to a
#'   bidder. It is `"uncounted"` in a game where that number plays no part.
#' * `reserve` is `"none"`, `"common"` if all auctions have the same reserve
#'   after homogenization, or `"by_auction"` if each has its own.
#' * `participation` is `"fixed"`, or `"endogenous"` after [estimate_entry()].
#'
#' @section What each fit supports:
#' Every fit gives quantiles, densities and bid functions, with intervals. The
#' table shows the uses that depend on the model. Its columns stand for these
#' functions:
#'
#' * Counterfactuals: [counterfactual()], [counterfactual_bids()] and
#'   [optimal_reserve()].
#' * Forecasts: [price_quantile()] and [simulate()][simulate.auction_fit].
#' * Diagnosis: [diagnose()].
#' * Pooling: [pool_bidders()].
#' * Intervals for markups: [summary()][summary.auction_fit] with a `level`.
#' * Test of monotonicity: [test_monotone()].
#' * Comparing counts: [estimate_crra()] and [test_equal_values()], which
#'   compare auctions with different numbers of bidders. The column says whether
#'   both work. [test_equal_values()] alone also works for any symmetric fit
#'   with heterogeneity, and it can compare the kinds of bidders in any fit with
#'   `group`.
#' * Plot of fit: `plot(fit, "fit")`.
#'
#' ```{r child = "man/rmd/support.Rmd"}
#' ```
#'
#' @section Saved fits:
#' A fit can be saved with [saveRDS()], and opens in every later version of the
#' package. Rely only on the elements that the estimator's help page lists,
#' since the others may change.
#'
#' @name auction_fit
NULL

# Each use is `not` for models with any of some assumptions, or `only` for those
# with one, or for one fitter's. It may word its own `refusal`.
model_uses <- list(
  counterfactual = list(not = c("affiliated", "interdependent", "game")),
  forecast = list(
    not = c("affiliated", "interdependent", "game", "third_price")
  ),
  diagnosis = list(not = c(
    "affiliated", "interdependent", "game", "third_price", "conditional"
  )),
  competition = list(
    not = c("ascending", "third_price", "game", "winning", "interdependent"),
    refusal = "{what} needs the best two bids of first-price auctions with
               private values."
  ),
  leads = list(
    only = "likelihood", not = c("groups", "joint", "best", "winning"),
    refusal = "{what} needs a likelihood of all bids, with no {.arg group} and
               no {.arg reserve}."
  ),
  preference = list(
    not = "ascending",
    refusal = "A {.arg preference} is for first-price auctions, and not for this
               fit from {.fn ascending}."
  ),
  multiple = list(not = "none"),
  moving_reserve = list(not = "by_auction", refusal = c(
    "{.code sees_factor = TRUE} is not for a fit with a {.arg reserve}.",
    i = "In some auctions, a reserve that moved with the unobserved factor
         would be more lenient than any in the data."
  )),
  first_step = list(
    only = "likelihood", not = c("ascending", "winning", "by_auction"),
    refusal = "Entry needs a fit from {.fn fpa_ml} to all bids or the best few,
               with no {.arg reserve}."
  ),
  entry = list(
    only = "endogenous",
    refusal = "{what} needs a fit with entry, from {.fn estimate_entry}."
  ),
  groups = list(only = "groups"),
  heterogeneity = list(only = "shared_factor"),
  likelihood = list(only = "likelihood"),
  markups = list(not = "ascending", refusal = c(
    "Bidders in an open auction do not shade their bids, so there are no
     markups.",
    i = "For what winners keep, see {.code bidder_surplus} in
         {.fn counterfactual}."
  )),
  one_scale = list(not = "conditional"),
  pooling = list(
    not = c("third_price", "game", "interdependent", "conditional")
  ),
  independent_bids = list(not = c(
    "third_price", "game", "groups", "affiliated", "interdependent",
    "conditional", "ascending", "joint", "shared_factor", "best"
  )),
  all_bids = list(
    not = c("groups", "joint", "best", "unknown"),
    refusal = "{what} needs all bids of symmetric bidders who know their
               number, and no {.arg reserve}."
  ),
  known_rules = list(
    not = c("common", "unknown"),
    refusal = "Groups can't be compared this way with a {.arg reserve}, or with
               {.code rivals = \"unknown\"}."
  ),
  independent_values = list(not = "affiliated"),
  weights = list(only = "fpa_tilt"), slopes = list(only = "fpa_aqr")
)

# Why each assumption, or its lack, stands in the way of `what`.
refusals <- local({
  is_for <- function(model) {
    paste0("{what} is for ", model, ", and not for this fit from {.fn {from}}.")
  }
  see_fit <- "To judge its model, see {.fn diagnose}."
  list(
    third_price = is_for("first-price auctions"),
    game = is_for("first-price auctions"),
    groups = is_for("symmetric bidders"),
    interdependent = is_for("private values"),
    affiliated = c(
      "{what} needs independent values, and this fit has
       {.code affiliated = TRUE}.",
      i = "If rival bids move together because of something that all bidders
           see, {.fn fpa_ml} allows for that."
    ),
    conditional = c(
      "{what} needs homogenized bids, and {.fn {from}} does not homogenize
       them.",
      i = "Use a fit that homogenizes, such as one from {.fn fpa_iq}."
    ),
    ascending = c(
      "{what} is for first-price bids, and not for closing prices.", i = see_fit
    ),
    joint = c(
      "{what} is not for a fit from {.fn fpa_ml} with a {.arg reserve}.",
      i = see_fit
    ),
    shared_factor = c(
      "{what} takes bids to be independent, and this fit does not.", i = see_fit
    ),
    best = c("{what} needs all bids or the winners'.", i = see_fit),
    none = c(
      "{.arg multiple} scales the reserves of a fit, and this one has none.",
      i = "Give an amount in {.arg reserve}."
    ),
    no_groups = "{what} needs a fit with {.arg group}, such as one from
                 {.fn fpa_ml}.",
    no_shared_factor = c(
      "This fit does not allow for unobserved heterogeneity, which {what}
       needs.",
      i = "{heterogeneity_hint(fit)}"
    ),
    no_fpa_tilt = "Only a fit from {.fn fpa_tilt} has weights.",
    no_fpa_aqr = c(
      "Only fits from {.fn fpa_aqr} and {.fn fpa_interdependent} have
       coefficients that vary by quantile.",
      i = "See {.fn coef} for the slopes of other fits."
    ),
    no_likelihood = c(
      "Only a likelihood, as from {.fn fpa_ml}, has fitted bids to set against
       the data.",
      i = "For other fits, see {.fn diagnose} and {.fn test_monotone}."
    )
  )
})

# The name in `refusals` of the first of `words` in the way of a `use`, or NA.
obstacle <- function(words, use) {
  lacking <- setdiff(use$only, words)
  c(intersect(use$not, words), sprintf("no_%s", lacking), NA)[1]
}

supports <- function(fit, use) {
  is.na(obstacle(c(unlist(fit$assumptions), class(fit)), model_uses[[use]]))
}

# Refuses `what` unless the fit's model supports each of the `uses`.
require_model <- function(fit, uses, what = NULL, call = caller_env()) {
  for (use in model_uses[uses]) {
    found <- obstacle(c(unlist(fit$assumptions), class(fit)), use)
    if (!is.na(found)) {
      known <- rlang::env(fit = fit, what = what, from = fitter_name(fit))
      text <- use$refusal %||% refusals[[found]]
      cli::cli_abort(text, call = call, .envir = known)
    }
  }
}

heterogeneity_hint <- function(fit) {
  why <- if (is_likelihood(fit)) unidentified_factor(fit)
  if (is.null(why)) {
    paste0(
      "Use `", if (is_ascending(fit)) "ascending" else "fpa_ml",
      "()`, with `heterogeneity = TRUE`."
    )
  } else {
    paste("It can't be identified", why)
  }
}
