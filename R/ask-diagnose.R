#' Check a fit against its data
#'
#' Simulates the fitted auctions from the model, and tests whether the real
#' auctions look like the simulated ones. The printout says what each failed
#' check means and what to try, and `plot()` shows where the two differ.
#'
#' Each of these checks is made if the data and the model allow it.
#'
#' * `"price"`: the distribution of the homogenized winning bids, between its
#'   1st and 99th percentiles.
#' * `"gap"`: the distribution of the gap between the best two bids. The
#'   estimated markups depend mostly on this gap. In an ascending auction those
#'   are the best two losing bids.
#' * `"correlation"`: the rank correlation between rival bids.
#' * `"spread"`: the slope of the log standard deviation of an auction's bids on
#'   each covariate. The row shows the covariate that fits worst.
#' * `"bidders"`: how the price changes with the number of bidders, given the
#'   covariates. The model's figure holds the distribution of values fixed while
#'   the number changes, as a counterfactual does. The check fails if bidders do
#'   not respond to their number, or if the auctions that draw more of them
#'   differ in other ways. [counterfactual()] runs it whenever the number of
#'   bidders changes, and gives a message if its p-value is below 0.01.
#' * `"wins"`: for a fit with `group`, each group's share of the wins. It uses
#'   the fit's `winner`, if that was given.
#' * `"competition"`: the result of [test_competition()].
#' * `"entry"`: for a fit from [estimate_entry()], how many auctions had each
#'   number of bidders.
#'
#' The model was fitted to the same bids that it is checked against, so most
#' checks reject a true model less often than their p-values say. In a large
#' file they also flag differences that are too small to matter. So compare the
#' columns `observed` and `model`, and do not go by the p-value alone.
#'
#' Auctions with a gross error are left out, except from the test of
#' competition. The simulation has a fixed seed of its own, so the result is
#' always the same and R's random numbers are left untouched.
#'
#' @section Out of sample:
#' With `folds = 5`, say, the auctions are split into five parts. The model is
#' fitted to four of them, and [price_quantile()] forecasts the prices in the
#' fifth from their covariates and numbers of bidders. That is done for each
#' part in turn. The fit's call is evaluated again each time, as in [update()],
#' so its data must still exist. The result has two more rows.
#'
#' * `"coverage"` is the share of prices that fall inside their 90% forecast
#'   ranges.
#' * `"loss"` is the mean quantile (pinball) loss of the forecasts at the levels
#'   5%, 15%, ..., 95%. It is computed on log prices if all prices are positive.
#'   The column `model` has the loss to be expected if the forecasts were right,
#'   and there is no p-value.
#'
#' Fits to the same auctions get the same parts. The one with the smaller
#' observed loss forecasts better.
#'
#' @param fit A fit whose bids are identified with their auctions, such as one
#'   from [fpa_ml()]. [auction_fit] lists the models that can be checked.
#' @param folds `NULL`, or the number of parts for scoring forecasts out of
#'   sample, a whole number from 2 to 100.
#' @inheritParams price_quantile
#' @return A data frame of class `auction_diagnosis`, with a row for each
#'   `check`. The column `measure` names a statistic, and `observed` and `model`
#'   have its value in the data and in the model. `p.value` tests their
#'   difference. If that is below 0.05, `finding` says what the failure means.
#' @examples
#' fit <- fpa_ml(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' diagnose(fit)
#'
#' # Simulated tenders with a factor that the first fit ignores
#' set.seed(1)
#' tenders <- simulate_auctions(500, 2:5, function(u) 1 + u, "procurement",
#'                              heterogeneity = 0.2)
#' checks <- diagnose(fpa_iq(log(bid) ~ 1, tenders, ~auction,
#'                           type = "procurement"))
#' checks
#' plot(checks)
#' @export
diagnose <- function(fit, folds = NULL, ...) {
  check_no_dots(...)
  call <- environment()
  fit <- open_fit(fit)
  require_model(fit, "diagnosis", "`diagnose()`")
  refuse_if(is.null(fit$sample$auction) && !sees_best(fit), call,
    "{.fn diagnose} needs to know which bids met in one auction.",
    i = "Refit with {.arg auction}."
  )
  if (!is.null(folds)) {
    check_count(folds, 2, 100)
  }
  refuse_if(length(sound_auctions(fit)$row) < least_contests, call,
    "{.fn diagnose} needs at least {least_contests} auctions."
  )
  records <- paired_records(fit, 8000)
  checks <- list(
    price = price_check, gap = gap_check, correlation = correlation_check,
    spread = spread_check, bidders = bidders_check, wins = wins_check,
    competition = competition_check, entry = entry_check
  )
  found <- lapply(checks, function(check) check(fit, records))
  if (!is.null(folds)) {
    found <- c(found, forecast_checks(fit, folds, parent.frame(), call))
  }
  found <- Filter(length, found)
  column <- function(name, kind) unname(vapply(found, `[[`, kind, name))
  table <- data.frame(
    check = names(found), observed = column("observed", 1),
    model = column("model", 1), p.value = column("p.value", 1),
    measure = column("measure", ""), finding = column("finding", "")
  )
  table$finding[!(table$p.value < 0.05) %in% TRUE] <- NA
  drawn <- Filter(function(check) !is.null(check$table), found)
  structure(
    table,
    class = c("auction_diagnosis", "data.frame"),
    panels = lapply(drawn, `[`, c("title", "table"))
  )
}
