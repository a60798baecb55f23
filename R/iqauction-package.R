#' @section Where to start:
#' `vignette("iqauction")` goes from a data frame to a policy answer in four
#' steps.
#'
#' 1. Fit the bids with [fpa_iq()], or with [fpa_ml()] if bids in the same
#' auction are correlated, as they nearly always are in real data. Use
#' [ascending()] for ascending auctions.
#' 2. Check the model with [diagnose()].
#' 3. Read the fit with [summary()][summary.auction_fit],
#' [plot()][autoplot.auction_fit], [augment()][augment.auction_fit],
#' [tidy()][tidy.auction_fit] and [value_quantile()].
#' 4. Forecast a price with [price_quantile()], or change the rules with
#' [counterfactual()] and [optimal_reserve()]. Add [estimate_entry()] if
#' participation should respond.
#'
#' @section Other tools:
#' * Kernel estimators are [fpa_gpv()], [fpa_ms()] and [fpa_tilt()].
#'   [compare_fits()] sets several fits side by side.
#' * [fpa_aqr()] and [fpa_local()] let covariates do more than shift or scale
#'   the values.
#' * [fpa_asymmetric()] and [fpa_interdependent()] are for bidders who differ.
#' * [third_price()], [adverse_selection()] and [hazard_game()] fit other games.
#' * [test_competition()], [test_monotone()], [test_equal_values()],
#'   [test_independence()] and [estimate_crra()] each examine one assumption.
#' * [highway] is a simulated data set, and [simulate_auctions()] makes others.
#'   [monte_carlo()] measures the accuracy of an estimator.
#'
#' [auction_fit] says what each kind of fit assumes and supports.
#' @keywords internal
#' @useDynLib iqauction, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||% .data caller_arg caller_env
"_PACKAGE"
