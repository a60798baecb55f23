#' Test whether bids could come from an equilibrium
#'
#' `test_monotone()` tests whether the values that the bids imply increase with
#' the bids, as they must in equilibrium. Use it to check that some distribution
#' of independent private values could have produced the data.
#'
#' Let \eqn{V} be the integral of the quantile function of values. Values
#' increase with bids exactly when \eqn{V} is convex. The test asks whether
#' \eqn{V_n}, the estimate of \eqn{V} from a sample of \eqn{n} bids, is further
#' from its greatest convex minorant than sampling error can explain.
#'
#' A statistic is computed for each subsample, which is the set of bids with one
#' number of bidders and one value of any `by` columns. It is the largest gap
#' between \eqn{V_n} and the minorant over the middle 90% of quantile levels,
#' measured in units of the local markup and multiplied by
#' \eqn{\sqrt n}{sqrt(n)}. To find its null distribution, the test fits a
#' smooth, strictly increasing quantile function of values to the bids, and
#' simulates equilibrium bids from it. The overall statistic is the largest of
#' the subsamples' statistics, after each is standardized by its mean and
#' standard deviation under the null.
#'
#' The test rejects when the bids have gaps or clusters that no bidder would
#' choose. Heavily rounded bids have both. It also rejects somewhat too often if
#' many bidders have exactly the same value, which the null rules out. Passing
#' the test does not show that the model is right, only that some distribution
#' of values explains the bids.
#'
#' @param fit A fit with symmetric bidders and independent bids, such as one
#'   from [fpa_iq()]. [auction_fit] lists the fits that can be tested.
#' @param reps The number of simulated samples, a whole number from 2 to a
#'   million. They run on `getOption("iqauction.threads", 2)` threads.
#' @param ... Must be empty. It catches misspelt arguments.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with a row for each subsample. It gives the `statistic`, the quantile level
#'   `prob` at which the gap is widest, the `p.value`, and `p.adjusted` after
#'   Holm's adjustment.
#' @seealso `plot(fit, "minorant")` draws \eqn{V_n} and its minorant.
#' @references
#' Liu, N. and Vuong, Q. (2013). Nonparametric test of monotonicity of bidding
#' strategy in first-price auctions. Working paper, New York University. The
#' idea of the test is theirs.
#'
#' Luo, Y. and Wan, Y. (2018). Integrated-quantile-based estimation for
#' first-price auction models. *Journal of Business & Economic Statistics*,
#' 36(1), 173-180.
#' @examples
#' set.seed(1)
#' test_monotone(fpa_iq(runif(1000), bidders = 3), reps = 199)
#'
#' # Nobody would leave a gap in the bids: bidding just above it wastes money.
#' gapped <- c(runif(500), 1.2 + runif(500))
#' test_monotone(fpa_iq(gapped, bidders = 3), reps = 199)$p.value
#' @export
test_monotone <- function(fit, reps = 499, ...) {
  check_no_dots(...)
  fit_name <- argument_text(substitute(fit))
  fit <- open_fit(fit)
  require_model(fit, "independent_bids", "This test")
  check_reps(reps, environment())
  threads <- thread_count()
  bids <- split_cells(homogenized_bids(fit$sample), fit$sample)
  nulls <- Map(monotone_null, bids, fit$curves)
  observed <- mapply(function(bids, null) {
    cpp_minorant_gap(cpp_sort(bids, threads), null, threads)
  }, bids, nulls)
  draws <- null_gaps(nulls, reps, threads)

  p_value <- function(draws, statistic) {
    (1 + sum(draws >= statistic - 1e-9 * abs(statistic))) / (reps + 1)
  }
  details <- fit$sample$keys
  details$statistic <- observed["gap", ]
  details$prob <- mapply(function(curve, share) {
    value_rank(curve$auction, share)
  }, fit$curves, observed["share", ], USE.NAMES = FALSE)
  details$p.value <- mapply(p_value, asplit(draws, 1), details$statistic)
  details$p.adjusted <- stats::p.adjust(details$p.value, "holm")
  overall <- overall_gaps(cbind(details$statistic, draws), lengths(bids))
  new_auction_test(
    method = "Test that the inverse bid function is monotone",
    statistic = c("largest relative gap" = overall[1]),
    p.value = p_value(overall[-1], overall[1]),
    details = details, data.name = fit_name
  )
}

# The largest standardized gap in each column of `gaps`, which has a row for
# each cell. Thin cells have longer tails, and would drown out the others if
# scaled by their means. The thinnest have hardly any gaps, and so no spread.
overall_gaps <- function(gaps, sizes) {
  gaps <- gaps - rowMeans(gaps)
  spread <- sqrt(rowMeans(gaps^2))
  row_maxima(t(gaps / pmax(spread, spread[which.max(sizes)], 1e-12)))
}

# The equilibrium of smooth, strictly increasing values fitted to a cell's
# bids. The minorant's own steps would not do: gaps are widest where values are
# flat, so that real bids would seldom match those simulated from steps.
monotone_null <- function(bids, curve) {
  kept <- ends(curve$edge) / curve$n
  middle <- kept[1] + c(0.05, 0.95) * diff(kept)
  curve$auction <- as_all_bids(curve$auction)
  pilot <- pilot_curve(core_steps(minorant_steps(bids, curve)))
  # Steps far finer than the minorant's are as good as none.
  rank <- seq(pilot$rank[1], last(pilot$rank), length.out = 200 * curve$n^0.34)
  list(
    auction = curve$auction, rank = rank,
    value = interpolate(pilot$rank, pilot$value, midpoints(rank)),
    # The gaps do not depend on the level of the bids, so any will do.
    bids = ends(pilot$value - pilot$lever * pilot$slope),
    n = curve$n, trim = c(middle[1], 1 - middle[2])
  )
}

# The rules under which all bids would be distributed as the observed ones are.
# Its ranks have no stretch that winners fail to reach.
as_all_bids <- function(auction) {
  auction$rivals <- auction$rivals / auction$power
  auction$screened <- auction$screened^auction$power
  auction$power <- 1
  auction
}

# A row of simulated gaps for each cell.
null_gaps <- function(nulls, reps, threads) {
  # Each run tabulates the bids anew, which must be a small part of its work.
  bids <- sum(vapply(nulls, `[[`, numeric(1), "n"))
  size <- threads * clamp(ceiling(2e7 / bids), c(4, 5000))
  runs <- run_seeded(
    reps, function(seeds) cpp_null_gaps(nulls, seeds, threads),
    "Simulating the null", size, local = TRUE
  )
  do.call(cbind, runs)
}
