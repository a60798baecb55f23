#' Test whether bids could come from an equilibrium
#'
#' Equilibrium requires the values behind the bids to increase with them, so
#' that the integrated quantile \eqn{V} is convex. This tests whether its sample
#' version \eqn{V_n} is further from its greatest convex minorant than chance
#' would put it.
#'
#' A group's statistic is the largest gap between the two, in units of the local
#' markup and times \eqn{\sqrt n}{sqrt(n)}, over the middle 90% of ranks. Its
#' null distribution comes from simulating the equilibrium of the fitted,
#' monotone values. The overall statistic is the largest of the groups', each
#' divided by its mean under the null.
#'
#' The test rejects when bids have gaps or clusters that no bidder would choose.
#' Heavily rounded bids have both. Passing it does not show that the model is
#' right, only that some distribution of values explains the bids.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @param reps The number of simulated samples, a whole number up to a million.
#'   They run on the caller's `future::plan()`.
#' @param ... Must be empty. It catches misspelt arguments.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with each group's `statistic`, the level `prob` at which the gap is widest,
#'   its `p.value`, and Holm's `p.adjusted`.
#' @seealso `plot(fit, "minorant")` draws the two curves.
#' @inherit fpa_iq references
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
  check_fit(fit)
  check_textbook(fit, "This test")
  check_unconditional(fit, "This test")
  check_reps(reps, environment())
  bids <- split_groups(homogenized_bids(fit$sample), fit$sample)
  nulls <- Map(monotone_null, bids, fit$curves)
  observed <- mapply(function(bids, null) {
    minorant_gap(cpp_sort(bids, thread_count(NULL)), null)
  }, bids, nulls)
  draws <- run_seeded(reps, null_gaps(nulls), "Simulating the null")
  draws <- matrix(unlist(draws), length(nulls))

  p_value <- function(draws, statistic) {
    (1 + sum(draws >= statistic * (1 - 1e-9))) / (reps + 1)
  }
  details <- fit$sample$keys
  details$statistic <- observed["gap", ]
  details$prob <- observed["prob", ]
  details$p.value <- mapply(p_value, asplit(draws, 1), details$statistic)
  details$p.adjusted <- stats::p.adjust(details$p.value, "holm")
  scale <- pmax(rowMeans(cbind(draws, details$statistic)), 1e-12)
  statistic <- max(details$statistic / scale)
  new_auction_test(
    method = "Test that the inverse bid function is monotone",
    statistic = c("largest relative gap" = statistic),
    p.value = p_value(row_maxima(t(draws / scale)), statistic),
    details = details, data.name = deparse1(substitute(fit))
  )
}

# The equilibrium of the monotone fit to a group's bids.
monotone_null <- function(bids, curve) {
  kept <- ends(curve$edge) / curve$n
  middle <- kept[1] + c(0.05, 0.95) * diff(kept)
  c(
    step_equilibrium(core_steps(minorant_steps(bids, curve))),
    list(n = curve$n, trim = c(middle[1], 1 - middle[2]))
  )
}

null_gaps <- function(nulls) {
  force(nulls)
  one <- function(null) {
    # Sorted uniforms are the partial sums of exponentials, over their total.
    sums <- cumsum(stats::rexp(null$n + 1))
    rank <- value_rank(null$auction, sums[seq_len(null$n)] / last(sums))
    minorant_gap(cummax(equilibrium_at(null, rank)), null)[["gap"]]
  }
  function(seeds) {
    lapply(seeds, function(seed) with_seed(seed, lapply(nulls, one)))
  }
}

# The widest gap between V_n and its minorant, and the level at which it lies.
minorant_gap <- function(sorted, null) {
  model <- sample_model(null$auction)
  steps <- cpp_integrated_quantile(sorted, model, null$trim, 1L)
  size <- diff(steps$edge)
  count <- steps$edge[1]:last(steps$edge)
  centre <- sorted[count[2]]
  sorted <- clamp(sorted, sorted[c(max(count[1], 1), last(count))]) - centre
  raw <- integrated_values(sorted, null$auction, count, by_bids = TRUE)
  value <- steps$value - centre
  gap <- raw[-1] - raw[1] - cumsum(rep.int(value, size)) / steps$n
  markup <- abs(value - diff(c(0, cumsum(sorted))[steps$edge + 1]) / size)
  least <- 1e-6 * max(diff(ends(sorted)), 1e-300)
  gap <- sqrt(steps$n) * gap / rep.int(pmax(markup, least), size)
  # V_n means nothing between equal bids.
  gap[c(diff(sorted[count[-1]]) == 0, TRUE)] <- 0
  share <- count[which.max(gap) + 1] / steps$n
  c(gap = max(gap), prob = value_rank(null$auction, share))
}
