#' @section Where to start:
#' * Fit: [fpa_iq()], or the kernel estimators [fpa_gpv()], [fpa_ms()] and
#'   [fpa_tilt()]; then [compare_fits()] or [pool_bidders()].
#' * Auctions that differ in ways that the covariates miss: [fpa_ml()] and
#'   [heterogeneity()].
#' * Covariates that do more than shift or scale: [fpa_aqr()], [fpa_local()] and
#'   [test_constant_slopes()] and [anova()][anova.fpa_aqr].
#' * Bidders who differ: [fpa_asymmetric()] and [fpa_interdependent()].
#' * Other games: [third_price()], [adverse_selection()] and [hazard_game()].
#' * Read: [summary()][summary.auction_fit], [plot()][autoplot.auction_fit],
#'   [augment()][augment.auction_fit] and [value_quantile()].
#' * What each fit assumes and supports: [auction_fit].
#' * Check: [test_monotone()], [test_equal_values()], [test_independence()] and
#'   [estimate_crra()].
#' * Decide: [counterfactual()] and [optimal_reserve()].
#' * Data: [highway], [caltrans_bids()], [simulate_auctions()],
#'   [simulate_asymmetric()], [simulate_interdependent()], [simulate_game()] and
#'   [monte_carlo()].
#' @keywords internal
#' @useDynLib iqauction, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||% .data caller_arg caller_env
"_PACKAGE"
