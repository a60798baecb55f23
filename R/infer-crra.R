#' Estimate risk aversion from how bids shift with competition
#'
#' `estimate_crra()` estimates the bidders' coefficient of constant relative
#' risk aversion, \eqn{\eta}{eta}, from auctions with different numbers of
#' bidders. Use it to check risk neutrality, which is \eqn{\eta = 0}{eta = 0},
#' or to choose the argument `crra` of a fit.
#'
#' For a given distribution of bids, the gap between a bid and the value behind
#' it is \eqn{1 - \eta}{1 - eta} times what it would be under risk neutrality.
#' The estimate is the \eqn{\eta}{eta} at which the implied distributions of
#' values agree best across numbers of bidders (Guerre, Perrigne and Vuong
#' 2009).
#'
#' This assumes that participation is exogenous: given the covariates, the
#' number of bidders says nothing about their values. If auctions with more
#' bidders also have stronger bidders, the estimate is too low.
#'
#' The moment conditions say that the mean values over four ranges of quantile
#' levels are the same for all numbers of bidders, within each market that `by`
#' defines. These means need no smoothing. The conditions are combined by
#' continuously updated GMM, with standard errors clustered by auction. The
#' confidence interval contains every \eqn{\eta}{eta} at which the GMM criterion
#' exceeds its minimum by less than the chi-squared critical value with one
#' degree of freedom. The result does not depend on the fit's own `crra`, or on
#' its estimates of the values. If the data have winning bids only, the ranges
#' lie within the quantile levels that [test_equal_values()] compares.
#'
#' If the fit allows for unobserved heterogeneity, other moment conditions are
#' used. They say that the expected second-best value among two bidders is the
#' same whatever the number of bidders in the auction, and likewise among three
#' and among four, in auctions that have at least so many. Each auction's own
#' bids estimate those expectations without bias, whatever unobserved factor its
#' bidders share. This method needs all the bids of each auction, and uses only
#' the numbers of bidders that have at least 30 auctions.
#'
#' @param fit A fit to auctions with at least two different numbers of bidders,
#'   such as one from [fpa_iq()]. The bidders must be symmetric and know their
#'   number, and there must be no reserve price.
#' @param level The confidence level, a number between 0 and 1.
#' @return A data frame with one row. `estimate`, `std.error`, `conf.low` and
#'   `conf.high` describe \eqn{\eta}{eta}. `statistic`, `df` and `p.value` give
#'   the test of overidentifying restrictions, whose null hypothesis is that one
#'   \eqn{\eta}{eta} explains all the differences between numbers of bidders.
#'   The search for \eqn{\eta}{eta} runs from -5 to 1, and a message says if the
#'   estimate is at either end. `conf.low` is `-Inf` if the interval reaches -5.
#' @references
#' Guerre, E., Perrigne, I. and Vuong, Q. (2009). Nonparametric identification
#' of risk aversion in first-price auctions under exclusion restrictions.
#' *Econometrica*, 77(4), 1193-1227.
#' @examples
#' set.seed(1)
#' sales <- simulate_auctions(2000, bidders = c(2, 6), crra = 0.4)
#' fit <- fpa_iq(bid ~ 1, sales, ~auction)
#' risk <- estimate_crra(fit)
#' risk
#' quantile(update(fit, crra = risk$estimate), smooth = TRUE)
#' @export
estimate_crra <- function(fit, level = 0.95) {
  call <- environment()
  fit <- open_fit(fit)
  check_level(level, call)
  found <- crra_conditions(fit, call)
  sets <- found$sets
  criterion <- function(crra) sum(vapply(sets, crra_misfit, numeric(1), crra))

  grid <- 1 - seq(sqrt(6), 0, length.out = 50)^2
  misfit <- vapply(grid, criterion, numeric(1))
  around <- grid[clamp(which.min(misfit) + c(-1, 1), c(1, 50))]
  best <- stats::optimize(criterion, around, tol = 1e-8)
  excess <- function(crra) {
    criterion(crra) - best$objective - stats::qchisq(level, 1)
  }
  limits <- vapply(ends(grid), function(end) {
    if (excess(end) <= 0) {
      return(if (end < 0) -Inf else 1)
    }
    stats::uniroot(excess, sort(c(end, best$minimum)), tol = 1e-8)$root
  }, numeric(1))
  if (min(abs(best$minimum - ends(grid))) < 1e-4) {
    inform(paste(
      "The estimate is at the end of its range. No risk aversion explains how",
      "these bids shift; participation may not be exogenous."
    ))
  }
  bend <- sum(c(1, -2, 1) * vapply(best$minimum + -1:1 / 1000, criterion, 1))
  df <- found$conditions - 1
  p_value <- stats::pchisq(best$objective, df, lower.tail = FALSE)
  data.frame(
    estimate = best$minimum,
    std.error = if (bend > 0) sqrt(2e-6 / bend) else NA_real_,
    conf.low = limits[1], conf.high = limits[2], statistic = best$objective,
    df = df, p.value = if (df > 0) p_value else NA_real_
  )
}

# The `sets` of cells to compare, as from stack_cells(), and the number of
# `conditions` that they give.
crra_conditions <- function(fit, call) {
  UseMethod("crra_conditions", fit$assumptions)
}

#' @export
crra_conditions.default <- function(fit, call) {
  compared <- compared_cells(fit, "bidders", call)
  shared <- compared$shared
  shares <- abs(fit$curves[[1]]$auction$anchor - c(0.3, 0.5, 0.7, 0.9))
  probs <- shared[1] + shares * diff(shared)
  list(
    sets = lapply(
      compared$sets, stack_cells,
      function(cell) bids_and_values(cell, probs, shared),
      fit$sample$homogenization
    ),
    conditions = sum(4 * (lengths(compared$sets) - 1))
  )
}

# Mean bids, and then mean risk-neutral values, as from mean_values().
bids_and_values <- function(cell, probs, shared) {
  auction <- cell$curve$auction
  parts <- lapply(c(0, 1 / (1 - auction$crra)), function(scale) {
    cell$curve$auction$rivals <- auction$rivals / scale
    cell$pilot$lever <- scale * cell$pilot$lever
    mean_values(cell, probs, shared)
  })
  joined <- Map(c, parts[[1]], parts[[2]])
  joined$bins <- cbind(parts[[1]]$bins, parts[[2]]$bins)
  joined
}

# The Wald statistic for equal values across a set's cells, at `crra`.
crra_misfit <- function(set, crra) {
  bids <- seq_len(ncol(set$estimate) / 2)
  mix <- function(bids, values) crra * bids + (1 - crra) * values
  for (name in c("estimate", "on_shift")) {
    set[[name]] <- mix(set[[name]][, bids], set[[name]][, -bids])
  }
  local <- mix(set$local[, bids, ], set$local[, -bids, ])
  set$local <- mix(local[, , bids], local[, , -bids])
  wald_statistic(set)
}
