# expect_equal() averages over elements, which would hide one bad bid.
expect_relative_error <- function(actual, expected, below = 1e-9) {
  testthat::expect_length(actual, length(expected))
  testthat::expect_lt(max(abs(actual / expected - 1)), below)
}

# A bid is the mean of the best rival's value, given that the bidder wins. This
# integrates that mean in pieces, split at the `breaks` in `quantile`.
integrated_bids <- function(ranks, rivals, quantile, type, breaks = NULL) {
  worst <- if (type == "sale") 0 else 1
  vapply(ranks, function(rank) {
    reach <- abs(rank - worst)
    integrand <- function(u) {
      rivals / reach * (abs(u - worst) / reach)^(rivals - 1) * quantile(u)
    }
    cuts <- sort(c(worst, rank, breaks[abs(breaks - worst) < reach]))
    piece <- function(from, to) {
      stats::integrate(integrand, from, to, rel.tol = 1e-10, abs.tol = 0)$value
    }
    sum(mapply(piece, cuts[-length(cuts)], cuts[-1]))
  }, numeric(1))
}
