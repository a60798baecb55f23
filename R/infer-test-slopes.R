#' Test whether covariates affect all bidders alike
#'
#' `test_constant_slopes()` tests whether the slopes of a quantile regression
#' from [fpa_aqr()] are the same at every quantile level. Use it to check
#' homogenization, on which [fpa_iq()] and most other estimators rely.
#' Homogenization assumes that the covariates shift all the bids in an auction,
#' or all their logs, by the same amount, and that implies constant slopes.
#'
#' The slopes are those of the bids. They are estimated for each subsample,
#' which is the set of bids with one number of bidders and one value of any `by`
#' columns. The statistic is the largest standardized distance of a slope from
#' its own mean over `probs`, taken over all terms and subsamples.
#'
#' It is a score test: the slopes are found by one Newton step from a fit with
#' constant slopes, so that their standard errors are reliable even in small
#' subsamples. Standard errors are clustered by auction. The test leaves out
#' subsamples with fewer than 10 auctions, and terms that are collinear or
#' rarely differ from zero.
#'
#' @param fit A fit from [fpa_aqr()]. Put `log(bid)` on the left of its formula
#'   to test multiplicative homogenization, or `bid` to test additive
#'   homogenization.
#' @param probs A numeric vector of 2 to 101 quantile levels, within the range
#'   of those that were fitted. For a fit with `observed = "winning"`, they are
#'   quantile levels of the winning bids, because few winners come from the weak
#'   end of the distribution of all bidders.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with a row for each `term` in each subsample. It gives the `statistic`, the
#'   `p.value`, and `p.adjusted` after Holm's adjustment.
#' @examples
#' # Costs in the simulated data scale with the estimate.
#' fit <- fpa_aqr(log(bid) ~ log(estimate), data = highway, auction = ~project,
#'                type = "procurement", subset = .bidders == 4)
#' test_constant_slopes(fit)
#' test_constant_slopes(update(fit, bid ~ estimate))$p.value
#' @export
test_constant_slopes <- function(fit, probs = seq(0.1, 0.9, by = 0.2)) {
  call <- environment()
  if (!inherits(fit, "fpa_aqr")) {
    stop_argument(fit, "a fit from `fpa_aqr()`", "fit", call)
  }
  fit_name <- argument_text(substitute(fit))
  fit <- open_fit(fit)
  check_length(probs, 101)
  probs <- unique(fitted_levels(probs, fit, call))
  if (length(probs) < 2) {
    stop_argument(probs, "at least two levels", "probs", call)
  }
  units <- split_cells(resampling_units(fit$sample)$unit, fit$sample)
  parts <- Map(
    slope_contrasts, fit_targets(fit), aqr_problems(fit),
    fit$bandwidth, units, list(sort(probs))
  )
  parts <- Filter(Negate(is.null), parts)
  if (length(parts) == 0) {
    cli::cli_abort(
      "No subsample of {least_units} or more auctions has a slope to test."
    )
  }
  details <- bind_targets(lapply(parts, `[[`, "details"))
  details$p.adjusted <- stats::p.adjust(details$p.value, "holm")
  sup <- sup_test(lapply(parts, `[[`, "all"))
  new_auction_test(
    method = "Test that slopes are constant across levels",
    statistic = c("largest |z|" = sup$statistic), p.value = sup$p.value,
    details = details, data.name = fit_name
  )
}

# A cell's slopes less their means over the levels, as sup_test() takes them.
slope_contrasts <- function(target, problem, bandwidth, unit, probs) {
  model <- target$curve$model
  tested <- setdiff(seq_along(model$centre), c(model$aliased, model$steady))
  if (length(tested) == 0 || length(unique(unit)) < least_units) {
    return(NULL)
  }
  scores <- residual_scores(problem, probs, bandwidth)
  scores <- scores - rowMeans(scores)
  # If covariates only shift the bids, a step is the regression of the scores.
  weights <- problem$x %*% solve(crossprod(problem$x), t(problem$back), tol = 0)
  contrast <- function(terms) {
    effects <- do.call(cbind, lapply(terms, function(term) {
      rowsum(weights[, term + 1] * scores, unit)
    }))
    list(
      z = colSums(effects) / sqrt(colSums(effects^2)),
      maxima = if (nrow(effects) < 100) {
        flipped_maxima(effects)
      } else {
        gaussian_maxima(stats::cov2cor(crossprod(effects)))
      }
    )
  }
  details <- target_frame(target, "term", names(model$centre)[tested])
  each <- vapply(tested, function(term) {
    unlist(sup_test(list(contrast(term))))
  }, numeric(2))
  details[c("statistic", "p.value")] <- list(each[1, ], each[2, ])
  list(details = details, all = contrast(tested))
}

# Each bid's pull on the quantiles at `probs` of the residuals from constant
# slopes: a row for each bid, and a column for each level.
residual_scores <- function(problem, probs, bandwidth) {
  rows <- seq_along(problem$y)
  plain <- aqr_problem(
    problem$residual, matrix(0, length(rows), 0), problem$degree, problem$power
  )
  theta <- aqr_path(plain, probs, bandwidth)$theta
  aqr_effects(plain, theta, probs, bandwidth, rows)$bid
}

# The largest standardized sum of `effects`, with random signs for their rows.
# Among few auctions it has much shorter tails than its normal limit.
flipped_maxima <- function(effects, draws = 10000) {
  effects <- effects / rep(sqrt(colSums(effects^2)), each = nrow(effects))
  # The order of the auctions must not matter.
  effects <- effects[order(rowSums(effects^2)), , drop = FALSE]
  cpp_flipped_maxima(t(effects), draws, thread_count(NULL))
}
