# The closed forms are for costs that are uniform on [0, 1], with a ceiling and
# an outside value of 1. Amounts are signed as in a sale.

uniform_market <- function(most, ceiling = 1, selection = NULL) {
  if (!is.null(selection)) {
    values <- cbind(pnorm(entry_scores) - 1)
    return(selection_market(
      values, list(weight = 1), -ceiling, -1, selection, most
    ))
  }
  counts <- as.matrix(expand.grid(lapply(most, function(x) 0:x)))
  n <- rowSums(counts)
  surplus <- (1 - (1 - ceiling)^n * (1 + n * ceiling)) / (n + 1)
  whole <- cbind(1 - (1 - ceiling)^n, -2 * surplus, surplus)
  each <- lapply(seq_along(most), function(g) whole * counts[, g] / pmax(n, 1))
  list(table = c(0 * n, unlist(each)), most = most, selected = FALSE)
}

# The chance of entry `p`, and what the buyer spends.
played <- function(cost, firms = 2, fee = 0, dispersion = 0, ...) {
  market <- uniform_market(firms, ...)
  costs <- list(m = log(cost), dispersion = dispersion)
  z <- entry_equilibrium(market, cbind(firms), costs, 0, fee)$z
  found <- cpp_entry_outcomes(market, cbind(firms), z, 1L)
  p <- pnorm(z[1])
  c(p = p, spent = 1 - found[2] - found[3] - fee * firms * p)
}

expect_close <- function(actual, expected) {
  testthat::expect_lt(max(abs(actual - expected)), 0.001)
}

test_that("entry matches Levin and Smith's closed forms", {
  for (selection in list(NULL, 0)) {
    play <- function(...) played(..., selection = selection)
    expect_close(play(1 / 3), c(1 / 2, 11 / 12))
    p <- (4 - sqrt(10)) / 3
    expect_close(play(1 / 3, 3), c(p, 1 - p^2 * (1 - p / 2)))
    expect_close(play(1 / 4, ceiling = 0.8)[1], 105 / 256)
    best <- function(f, range) optimize(f, range, tol = 1e-6)$minimum
    expect_close(best(function(x) play(1 / 4, ceiling = x)[2], c(0.75, 1)), 1)
    expect_close(best(function(x) play(1 / 4, fee = x)[2], c(-0.05, 0.1)), 0)
    p <- sapply(c(-1e-4, 0, 1e-4), function(x) play(1 / 3, 2, x, 1)[1])
    expect_close(c(p[2], (p[1] - p[3]) / 2e-4), c(0.5, 3 / (1 + sqrt(2 * pi))))
  }
  state <- list(weight = 1, costs = list(m = log(1 / 3), dispersion = 1))
  means <- entry_means(cbind(2), cbind(0), state, list(by_group = TRUE))
  expect_close(
    c(means$marginal, means$paid), c(1 / 3, 2 / 3 * exp(0.5) * pnorm(-1))
  )
})

test_that("selective entry matches its closed forms", {
  expect_close(played(1 / 4, selection = 1), c(1 / 2, 5 / 6))
  for (rho in c(0, 0.5, 0.9, 1)) {
    angles <- asin(1 / sqrt(4 - 2 * rho^2)) + asin(rho / sqrt(2))
    expect_close(played(3 / 8 - angles / (4 * pi), selection = rho)[1], 1 / 2)
  }
})

test_that("two firms have several equilibria if their costs are alike", {
  extremes <- function(dispersion) {
    costs <- list(m = rep(log(1 / 3), 2), dispersion = dispersion)
    found <- extreme_equilibria(uniform_market(c(1, 1)), cbind(1, 1), costs)
    pnorm(unlist(found))
  }
  expect_close(extremes(0), c(1, 0, 0, 1))
  expect_gt(extremes(0.37)[1], 0.6)
  expect_close(extremes(0.43), 0.5)
})

test_that("the scores are the derivatives of the likelihood", {
  withr::local_seed(1)
  potential <- cbind(rep(0:4, 4), rep(2:5, each = 5)) + 0
  for (fewest in 0:2) {
    entered <- matrix(rbinom(40, potential, 0.5), 20)
    entry <- list(
      potential = potential, x = cbind(1, rnorm(20)), kind = 1:20,
      entered = entered, fewest = fewest, z = 0 * potential
    )
    terms <- function(par) entry_terms(entry, uniform_market(c(4, 5)), par)
    par <- c(-2.5, 0.2, -2.8, -0.1, 0.7)
    slopes <- apply(diag(1e-5, 5), 2, function(step) {
      (terms(par + step)$value - terms(par - step)$value) / 2e-5
    })
    expect_equal(colSums(terms(par)$scores), slopes, tolerance = 1e-5)
  }
})
