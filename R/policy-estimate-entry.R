#' Estimate who enters, so that participation can respond to the rules
#'
#' A counterfactual normally holds the bidders fixed. But a stricter reserve or
#' a bid preference changes what a firm can expect to earn, and so whether it
#' bids at all. `estimate_entry()` adds a model of that choice to a fit from
#' [fpa_ml()]. [counterfactual()] and [optimal_reserve()] then let participation
#' respond, and `entry_costs()` says what it costs to bid.
#'
#' @section Model:
#' Each auction has a known number of potential bidders, such as the firms that
#' took out its plans. Each draws a private cost of preparing a bid. Its log is
#' normal, with a mean that depends on the firm's group and on the covariates of
#' `cost`, and with one standard deviation, the `dispersion`. A firm enters if
#' its expected profit covers that cost. Entrants then learn their values and
#' bid as in the fit. Entry costs are on the homogenized scale, and they move
#' with any unobserved factor as values do.
#'
#' The first step is the fit, pooled over bidder counts. It gives an entrant's
#' profit against any rivals. The second finds the entry costs under which the
#' equilibrium of entry best explains the numbers of bidders, by maximum
#' likelihood. Intervals carry the errors of both steps. [diagnose()] and
#' `plot(fit, "entry")` set the fitted numbers of bidders against the real ones.
#'
#' @section Auctions with one bid or none:
#' Leave them in the fit's data. An auction that drew no bid is a row with a
#' missing bid. If there is no such row, those auctions are taken to be
#' unrecorded, and so are those with one bid if there is none of them either.
#' No other auction may be left out for its number of bidders. A firm that
#' stayed out must have no row, since a row with a missing bid counts as a
#' bidder.
#'
#' A bidder with no rival bids as little as the auctioneer will accept, so the
#' model needs that amount, `lone`. By default it is such that the mean lone bid
#' is as in the data. With no lone bids, it is the value of the weakest 1% of
#' bidders.
#'
#' @section What the answers rest on:
#' The `dispersion` is estimated from how the rate of entry falls as potential
#' bidders increase. That takes their number to vary for reasons that have
#' nothing to do with entry costs. Plan holders who never meant to bid raise the
#' estimate. The marginal entry cost hardly depends on it, but the mean cost
#' paid and the responses to new rules do, so try other values too.
#'
#' With `selection`, firms that have low entry costs also tend to have strong
#' values. The data say little about this, so you set it. Ignoring it makes
#' entry costs too large, often by half or more, while the effects of reserves
#' and fees change little. The first step gives all auctions one distribution of
#' entrants' values, and that is what [value_quantile()] describes. Under strong
#' selection this is only rough: the bidders' surplus can be off by half where
#' potential bidders are most numerous, and intervals do not allow for that.
#'
#' If bidders do not know how many rivals entered, fit the first step with
#' `rivals = "unknown"`. With one group, profits and payments are then the same
#' as if they knew. The values are fitted again, with each auction's own chances
#' of any number of rivals, and `lone` is by default the weakest bid. Only the
#' counterfactuals and entry costs use those values. Forecasts of prices keep
#' the first step's one bid function.
#'
#' Two groups with much the same entry costs can have several equilibria when
#' the dispersion is below about 0.4. A warning then says so.
#'
#' @param fit For `estimate_entry()`, a fit from [fpa_ml()] to all bids or the
#'   best few, with at most two groups. It must know its auctions, and have no
#'   `reserve`, `crra` or `by`. For `entry_costs()`, the result of
#'   `estimate_entry()`.
#' @param potential The number of potential bidders in each auction, up to 100:
#'   a one-sided formula such as `~plan_holders`, a number, or a vector with an
#'   entry per bid. With groups there is one for each, as in
#'   `c(small = ~a, large = ~b)`.
#' @param cost A one-sided formula of the auction's covariates that move the log
#'   entry cost, beyond the effect that homogenization removes.
#' @param lone The reserve or ceiling that a lone bidder faces, as a number on
#'   the homogenized scale, or `NULL` for the default.
#' @param dispersion The standard deviation of log entry costs, a number from 0
#'   to 10, or `NULL` to estimate it.
#' @param selection The correlation between a low entry cost and a strong value,
#'   in normal scores: a number from 0 to 1. With groups it must be 0.
#' @param per `NULL` for amounts on the homogenized scale, or a one-sided
#' formula
#'   such as `~estimate` for shares of that column. It must be in the units of
#'   the fitted bids.
#' @inheritParams value_quantile
#' @return `estimate_entry()` gives the fit with entry added. `entry_costs()`
#'   gives a data frame with a row for each group, and the columns:
#'
#' * `rate`, the share of potential bidders who enter;
#' * `marginal`, the entry cost of the last firm to enter, which is an entrant's
#'   expected profit;
#' * `paid`, the mean entry cost of those who enter;
#' * `dispersion`.
#'
#' With `level`, each also has `<column>.low` and `<column>.high`.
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
