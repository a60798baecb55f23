#' How much auctions differ in ways that the covariates miss
#'
#' A fit from [fpa_ml()] can allow for a factor that all bidders in an auction
#' see, but that the data do not record. This function says how large that
#' factor is.
#'
#' @param fit A fit from [fpa_ml()] that allows for heterogeneity.
#' @param interval `"auto"` or `"asymptotic"` for the likelihood's sandwich
#'   intervals, or `"bootstrap"` to refit on resampled auctions.
#' @inheritParams value_quantile
#' @return A data frame with any `by` columns, `term` and `estimate`; and with
#'   `level`, `std.error`, `conf.low` and `conf.high`. The terms are:
#'
#' * `"share"`: the part of the variance of homogenized bids, or of their logs,
#'   that is due to differences between auctions rather than between rivals. It
#'   compares auctions with the same number of bidders, and leaves out gross
#'   errors.
#' * `"sd"`: the standard deviation of the factor, or of its log.
#' * `"spread"`: how much the dispersion of rivals' values varies between
#'   auctions. It is the standard deviation of the log of that dispersion, after
#'   allowing for any covariates in `spread`. It is 0, with no interval, if the
#'   fit found the dispersion to be the same in all auctions.
#' @seealso `plot(fit, "heterogeneity")` draws the factor's distribution, and
#'   [augment()][augment.auction_fit] gives each auction's expected factor.
#' @examples
#' # Simulated costs, which share a factor that the data do not record
#' set.seed(1)
#' tenders <- simulate_auctions(500, 2:5, function(u) 1 + u, "procurement",
#'                              heterogeneity = 0.2)
#' fit <- fpa_ml(log(bid) ~ 1, tenders, ~auction, type = "procurement")
#' heterogeneity(fit, level = 0.95)
#' @export
heterogeneity <- function(fit, level = NULL, interval = "auto", reps = 999,
                          ...) {
  check_no_dots(...)
  call <- environment()
  fit <- open_fit(fit)
  require_model(fit, "heterogeneity", "`heterogeneity()`")
  request <- mean_request(fit, level, interval, reps, FALSE, call)
  sets <- likelihood_sets(fit)
  terms <- c("share", "sd", "spread")
  table <- take_rows(fit$sample$keys, rep(vapply(sets, `[`, 1L, 1), each = 3))
  table$term <- terms
  table[unshared_keys(fit)] <- NULL
  table$estimate <- set_terms(fit, sets)
  if (is.null(request)) {
    return(table)
  }
  draws <- answer_draws(fit, list(
    sizes = rep(3, length(sets)), measure = with_arguments(set_terms, sets),
    errors = function() lapply(sets, factor_term_errors, fit = fit)
  ), request)
  se <- unlist(lapply(draws, standard_errors))
  unused <- table$term == "spread" & table$estimate == 0
  table$std.error <- replace(se, unused, NA)
  half <- stats::qnorm((1 + request$level) / 2) * table$std.error
  table$conf.low <- pmax(table$estimate - half, 0)
  table$conf.high <- pmin(table$estimate + half, c(1, Inf, Inf))
  table
}

# The terms of each of the `sets` of cells in a fit or a replicate.
set_terms <- function(fit, sets) {
  c(vapply(sets, function(set) factor_terms_of(fit$curves[set]), numeric(3)))
}

factor_term_errors <- function(fit, set) {
  size <- per_cell(fit, count_kept)
  standing <- standing_cells(fit, set)
  curves <- fit$curves[standing$cells]
  weight <- size[standing$cells] / sum(size[set])
  cells <- cli::cli_progress_along(curves, "Standard errors")
  found <- lapply(cells, function(g) {
    own <- model_errors(fit, curves[[g]], variance_shares)
    standing_errors(own, curves[[g]], standing$times[g])
  })
  mean <- vapply(found, `[[`, numeric(4), "estimate") %*% weight
  unit <- curves[[1]]$model$unit
  slopes <- vapply(1:4, function(j) {
    step <- 1e-6 * (mean[j] + 1e-3)
    moved <- replace(mean, j, mean[j] + step)
    (shares_as_terms(moved, unit) - shares_as_terms(mean, unit)) / step
  }, numeric(3))
  summed_errors(
    Map(function(own, weight) weight * slopes %*% own$errors, found, weight),
    curves
  )
}
