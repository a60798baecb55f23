#' Estimate who enters, so that participation can respond to the rules
#'
#' A counterfactual normally holds the bidders fixed. But a stricter reserve or
#' a bid preference changes what a firm can expect to earn, and so whether it
#' bids at all. `estimate_entry()` adds a model of that choice to a fit from
#' [fpa_ml()]. Use it when you know how many firms could have bid in each
#' auction. [counterfactual()] and [optimal_reserve()] then let participation
#' respond, as [counterfactual_entry] explains. `entry_costs()` reports the
#' estimated cost of preparing a bid.
#'
#' @section Model:
#' Each auction has a known number of potential bidders, such as the firms that
#' requested its plans. Each of them draws a private entry cost, which is the
#' cost of preparing a bid. The log of the entry cost is normally distributed.
#' Its mean depends on the firm's group and on the covariates in `cost`. Its
#' standard deviation, the `dispersion`, is the same for all firms.
#'
#' A firm enters if its expected profit covers its entry cost. Entrants then
#' learn their values and bid as in the fit. Entry costs are on the homogenized
#' scale, and they move with any unobserved factor as values do.
#'
#' Estimation has two steps. The first is the fit from [fpa_ml()], pooled over
#' the numbers of bidders, which gives an entrant's expected profit against any
#' set of rivals. The second uses maximum likelihood to find the distribution of
#' entry costs whose equilibrium best explains the observed numbers of bidders.
#' Confidence intervals allow for the sampling error of both steps. [diagnose()]
#' and `plot(fit, "entry")` compare the fitted numbers of bidders with the
#' observed ones.
#'
#' @section Auctions with one bid or none:
#' Auctions that drew one bid or none say a lot about entry, so keep them in the
#' data that you give to [fpa_ml()]. Enter an auction with no bids as one row
#' whose bid is `NA`. Do not add rows for firms that stayed out of an auction in
#' which others bid: there, a row with a missing bid counts as a firm that
#' entered.
#'
#' Many data sets omit such auctions. `estimate_entry()` works out from the data
#' which ones were omitted, and allows for that:
#'
#' * If some auction has no bids, the data are taken to include every auction.
#' * If the smallest auctions have one bid, auctions with no bids are taken to
#'   have been omitted.
#' * If every auction has at least two bids, auctions with no bids and auctions
#'   with one bid are both taken to have been omitted.
#'
#' Do not drop any other auctions because of their number of bidders. That would
#' bias the estimates.
#'
#' A bidder who knows that it has no rival offers the worst price that the
#' auctioneer will accept: the lowest in a sale, and the highest in procurement.
#' The model needs that price, which is the argument `lone`. By default, it is
#' chosen so that the mean bid in auctions with one bidder is the same in the
#' model as in the data. If there are no such auctions, the default is the 1st
#' percentile of values, or the 99th percentile of costs.
#'
#' @section What the answers rest on:
#' **The dispersion of entry costs.** The `dispersion` is estimated from how the
#' rate of entry falls as the number of potential bidders rises. This assumes
#' that their number varies for reasons that have nothing to do with entry
#' costs. Counting firms that never meant to bid as potential bidders raises the
#' estimate. The marginal entry cost hardly depends on the dispersion, but the
#' mean entry cost paid and the responses to new rules do, so try other values
#' too.
#'
#' **Selective entry.** If `selection` is positive, firms with low entry costs
#' also tend to be strong bidders, with high values or low costs. The data say
#' little about this correlation, so you must choose it. Ignoring selection when
#' it is present overstates entry costs, often by half or more, but changes the
#' effects of reserves and fees little.
#'
#' The first step gives the entrants in all auctions one distribution of values,
#' which is the one that [value_quantile()] describes. Under strong selection
#' that is only a rough approximation. The bidders' surplus can then be off by
#' half in the auctions with the most potential bidders, and the confidence
#' intervals do not allow for this error.
#'
#' **What entrants know.** If bidders do not know how many rivals entered, call
#' [fpa_ml()] with `rivals = "unknown"`. For given values and one group of
#' bidders, expected profits and payments are the same as if they knew. But
#' their bids differ, so the values that lie behind the observed bids depend on
#' what they believed. `estimate_entry()` therefore estimates the values again,
#' with the beliefs about the number of rivals that the entry model implies for
#' each auction. Only counterfactuals and entry costs use these new values.
#' Forecasts of prices keep the single bid function of the first step. The
#' default for `lone` is then the weakest bid under the fitted model.
#'
#' **Multiple equilibria.** If two groups have similar entry costs and the
#' dispersion is below about 0.4, the entry game can have several equilibria. A
#' warning then says so.
#'
#' @param fit For `estimate_entry()`, a fit from [fpa_ml()] to all the bids or
#'   to the best few of each auction, with at most two groups of bidders. It
#'   must have been made with `auction`, and without `reserve`, `crra` or `by`.
#'   For `entry_costs()`, the result of `estimate_entry()`.
#' @param potential The number of potential bidders in each auction, up to 100.
#'   Give a one-sided formula such as `~plan_holders`, a number, or a vector
#'   with an entry for each row of the fit's data. If the fit has groups, give
#'   one of these for each group, as in `c(small = ~a, large = ~b)`.
#' @param cost A one-sided formula of the auction covariates that shift the mean
#'   log entry cost. Their effect is in addition to the one that homogenization
#'   removes.
#' @param lone The reserve price or price ceiling that a bidder with no rival
#'   faces, as a number on the homogenized scale. `NULL` takes it from the data,
#'   as described under "Auctions with one bid or none".
#' @param dispersion The standard deviation of log entry costs, a number from 0
#'   to 10, or `NULL` to estimate it.
#' @param selection The correlation between having a low entry cost and being a
#'   strong bidder, after both are transformed to standard normal variables. It
#'   is a number from 0 to 1, and must be 0 if the fit has groups.
#' @param per `NULL` to report entry costs on the homogenized scale, or a
#'   one-sided formula such as `~estimate` to report them as shares of that
#'   column. The column must be in the same units as the fitted bids.
#' @inheritParams value_quantile
#' @return `estimate_entry()` returns the fit with the model of entry added. In
#'   it, `$entry$lone` is the reserve or ceiling that a lone bidder faces, after
#'   homogenization. `entry_costs()` returns a data frame with a row for each
#'   group of bidders, and these columns:
#'
#' * `rate`, the share of potential bidders who enter;
#' * `marginal`, the entry cost of a firm that is just willing to enter, which
#'   equals an entrant's expected profit;
#' * `paid`, the mean entry cost of the firms that enter;
#' * `dispersion`, the standard deviation of log entry costs.
#'
#' With `level`, each also has the confidence limits `<column>.low` and
#' `<column>.high`.
#' @references
#' Krasnokutskaya, E. and Seim, K. (2011). Bid preference programs and
#' participation in highway procurement auctions. *American Economic Review*,
#' 101(6), 2653-2686.
#'
#' Levin, D. and Smith, J. L. (1994). Equilibrium in auctions with entry.
#' *American Economic Review*, 84(3), 585-599.
#' @examples
#' # Simulated tenders with 3 to 10 plan holders
#' set.seed(1)
#' tenders <- simulate_auctions(
#'   600, 3:10, function(u) 1 + u, "procurement",
#'   entry = list(cost = 0.06, dispersion = 0.8, lone = 2)
#' )
#' bids <- fpa_ml(log(bid) ~ 1, tenders, ~auction, type = "procurement",
#'                heterogeneity = FALSE)
#' fit <- estimate_entry(bids, ~potential)
#' entry_costs(fit)
#' counterfactual(fit, reserve = 1.6, outside_value = 2)
#' plot(fit, "entry")
#' @export
estimate_entry <- function(fit, potential, cost = ~1, lone = NULL,
                           dispersion = NULL, selection = 0) {
  call <- environment()
  fit <- open_fit(fit)
  rlang::check_required(potential)
  check_entry_fit(fit, call)
  check_entry_settings(fit, lone, dispersion, selection, call)
  entry <- entry_sample(fit, potential, cost, call)
  check_dispersion_shown(entry, dispersion, call)
  if (length(fit$curves) > 1) {
    fit <- suppressMessages(pool_bidders(fit), "iqauction_note")
  }
  entry$selection <- selection
  entry$z <- probit_thresholds(entry)
  entry$call <- saved_call(match.call(), "estimate_entry")
  # Variables may change before the call is evaluated again.
  entry$call[c("fit", "lone", "dispersion", "selection")] <- NULL
  entry$call <- as.call(c(as.list(entry$call), Filter(length, list(
    lone = lone, dispersion = dispersion, selection = selection
  ))))
  fit$entry <- entry
  fit$assumptions$participation <- "endogenous"
  fit$entry <- second_step(fit, lone, dispersion, call)
  # The rates of entry say whose values the bids showed, and what bidders who
  # can't see their rivals believed.
  blind <- fit$assumptions$rivals == "unknown"
  fit$entry$values <- if (blind) blind_values(fit, fit$entry)
  if (blind || selection > 0) {
    fit$entry <- second_step(fit, lone, dispersion, call)
  }
  announce(fit, entry_notes(fit))
}

# The fit's `entry` with its market, and with the entry costs that best explain
# its bidders.
second_step <- function(fit, lone, dispersion, call) {
  scenario <- observed_scenario(fit, list(), call)
  population <- model_populations(scenario, scenario$targets[[1]]$curve$model)
  entry <- with_lone(fit$entry, lone, population[[1]], fit)
  if (entry$selection > 0) {
    firms <- entry$potential * entry_weights(entry, entry$z)
    entry$ranks <- entrant_ranks(entry$z, firms, entry$selection)
  }
  scenario$entry <- entry
  entry$market <- scenario_markets(scenario, population)[[1]][[1]][[1]]
  refuse_if(is.null(entry$market), call,
    "Found no equilibrium of bids for some numbers of potential bidders."
  )
  maximized_entry(entry, dispersion)
}

check_dispersion_shown <- function(entry, dispersion, call) {
  apart <- qr(cbind(entry$x, entry$potential))$rank > ncol(entry$x)
  refuse_if(is.null(dispersion) && !apart, call,
    "The {.arg potential} bidders do not vary, given the covariates of
     {.arg cost}, so the data can't show the {.arg dispersion} of entry costs.",
    i = "Give it, and try several values."
  )
}

# The scenario of a fit with entry under its own rules. `args` are for its
# question.
observed_scenario <- function(fit, args, call) {
  args <- c(args, list(checks = FALSE, outside_value = 0))
  question <- policy_question(fit, args, call)
  with_reserves(policy_scenarios(question, 1)[[1]])
}

check_entry_fit <- function(fit, call) {
  require_model(fit, "first_step", call = call)
  sample <- fit$sample
  problem <- if (fit$crra != 0) {
    "Entry is for risk-neutral bidders. Refit with {.code crra = 0}."
  } else if (is.null(sample$auction)) {
    "Entry needs to know the auctions. Refit with {.arg auction}."
  } else if (length(by_names(fit)) > 0) {
    "Entry is for a fit with no {.arg by}. Fit each market on its own."
  } else if (length(group_names(fit)) > 2) {
    "Entry is for one or two groups, and this fit has more."
  } else if (".bidders" %in% all.vars(fit$call$subset)) {
    "Entry needs auctions with any number of bidders. Refit with no
     {.code .bidders} in {.arg subset}."
  } else if (is.null(sample$outside) && "subset" %in% names(sample$left_out)) {
    "This fit was saved by a version of iqauction that kept no {.arg subset}.
     Make it again with {.fn update}."
  }
  if (!is.null(problem)) {
    refuse(call, problem)
  }
}

check_entry_settings <- function(fit, lone, dispersion, selection, call) {
  sound <- is_number(lone) && (lone >= 0 || !fit$sample$logged)
  if (!is.null(lone) && !sound) {
    stop_argument(lone, "an amount such as a bid, or NULL", "lone", call)
  }
  check_between(dispersion %||% 1, 0, 10, "dispersion", call)
  check_between(selection, 0, 1, call = call)
  refuse_if(selection > 0 && has_mixes(fit), call,
    "{.arg selection} is for a fit with no {.arg group}."
  )
}

# `entry` with the reserve of a `lone` bidder, at the centre of the factor, and
# the one that is `implied` by its lone bids.
with_lone <- function(entry, lone, population, fit) {
  sign <- type_sign(fit$type)
  # A bidder who can't see that it is alone bids as any other.
  bids <- if (fit$assumptions$rivals == "known") entry$lone_bids
  error <- 0
  if (length(bids) > 0) {
    # A few wild bids must not set it.
    bids <- clamp(bids, stats::median(bids) + c(-8, 8) * stats::mad(bids))
    line <- vapply(0:1, mean_amount, 1, population = population)
    entry$implied <- (mean(bids) - sign * line[1]) / diff(line)
    error <- stats::sd(bids) / sqrt(length(bids)) / diff(line)
  }
  weakest <- vapply(fit$curves, curve_quantile, 1, 0.5 - 0.49 * sign)
  with_fields(entry, list(
    lone = c(
      lone, entry$implied, entry$values$weakest, sign * min(sign * weakest)
    )[1],
    lone_error = if (is.null(lone) && !is.na(error)) error else 0
  ))
}
