# Multiples of 2^-32, like the draws of runif(), so that 1 - ranks is exact.
ranks <- round(2^32 * c(1e-5, 1e-3, (1:20 - 0.3) / 20, 1 - 1e-5)) / 2^32

test_that("power laws and their mirror images match the closed form", {
  for (rivals in c(0.5, 1, 2.5, 6, 199, 1e5)) {
    for (power in c(0.1, 0.5, 1, 2, 5)) {
      share <- rivals / (rivals + power)
      expect_relative_error(
        equilibrium_bids(ranks, rivals, function(u) u^power, "sale"),
        share * ranks^power
      )
      mirrored <- function(u) 2 - (1 - u)^power
      expect_relative_error(
        equilibrium_bids(ranks, rivals, mirrored, "procurement"),
        2 - share * (1 - ranks)^power
      )
    }
  }
})

test_that("unbounded costs match the closed form, far into the tail", {
  far <- c(ranks, 1 - 2^-32, 1 - 2^-50)
  for (rivals in c(1, 3, 199)) {
    expect_relative_error(
      equilibrium_bids(far, rivals, qexp, "procurement"),
      qexp(far) + 1 / rivals
    )
    for (shape in c(1.1, 2, 5)) {
      pareto <- function(u) (1 - u)^(-1 / shape)
      expect_relative_error(
        equilibrium_bids(far, rivals, pareto, "procurement"),
        pareto(far) * rivals / (rivals - 1 / shape)
      )
    }
  }
})

test_that("against one rival, a bid is a truncated mean", {
  z <- qnorm(ranks)
  expect_relative_error(
    equilibrium_bids(ranks, 1, qnorm, "sale"), -dnorm(z) / ranks
  )
  expect_relative_error(
    equilibrium_bids(ranks, 1, qlnorm, "procurement"),
    exp(0.5) * pnorm(1 - z) / (1 - ranks)
  )
})

test_that("bids agree with integrate(), across kinks and gaps", {
  quantiles <- list(
    function(u) qlnorm(u, 0, 0.5),
    function(u) qbeta(u, 2, 5),
    function(u) qbeta(u, 0.5, 0.5),
    approxfun(c(0, 0.3, 0.71, 1), c(1, 2, 10, 11)),
    function(u) u + 5 * (u > 0.3)
  )
  at <- c(0.05, 0.299, 0.301, 0.5, 0.72, 0.95)
  for (quantile in quantiles) {
    for (type in c("sale", "procurement")) {
      for (rivals in c(1, 2.5, 199)) {
        expect_relative_error(
          equilibrium_bids(at, rivals, quantile, type),
          integrated_bids(at, rivals, quantile, type, breaks = c(0.3, 0.71))
        )
      }
    }
  }
})

test_that("evenly spaced steps are not mistaken for a line", {
  steps <- 0:1023 / 1024
  exact <- vapply(ranks, function(a) sum(1 - (steps[steps < a] / a)^2), 1)
  expect_relative_error(
    equilibrium_bids(ranks, 2, function(u) ceiling(1024 * u), "sale"), exact
  )
})

test_that("a truncation that rounds to infinity near the end is handled", {
  for (cut in c(0.5, 0.9, 0.999)) {
    truncated <- function(u) qexp(cut + (1 - cut) * u)
    expect_relative_error(
      equilibrium_bids(ranks, 2, truncated, "procurement"),
      qexp(cut) + qexp(ranks) + 1 / 2
    )
  }
})

test_that("ranks 0 and 1 give the limits of the bid function", {
  expect_equal(equilibrium_bids(0:1, 3, qunif, "sale"), c(0, 0.75))
  expect_equal(equilibrium_bids(0:1, 3, qunif, "procurement"), c(0.25, 1))
  expect_equal(equilibrium_bids(0:1, 2, qexp, "procurement"), c(0.5, Inf))
  expect_equal(equilibrium_bids(0:1, 2, qnorm, "sale"), c(-Inf, 1 / sqrt(pi)))
  pareto <- function(u) (1 - u)^-0.9
  expect_relative_error(equilibrium_bids(0:1, 1, pareto, "sale"), c(1, 10))
  expect_relative_error(equilibrium_bids(1e-40, 1, sqrt, "sale"), 1e-20 / 1.5)
  expect_identical(equilibrium_bids(numeric(), 1, qunif, "sale"), numeric())
})

test_that("a common value is bid in full", {
  for (value in c(0, 7)) {
    bids <- equilibrium_bids(ranks, 2, function(u) value + 0 * u, "sale")
    expect_equal(bids, rep(value, length(ranks)))
  }
})

test_that("no bidder gains by bidding as another rank would", {
  grid <- 1:199 / 200
  values <- qlnorm(grid)
  sale <- outer(values, equilibrium_bids(grid, 3, qlnorm, "sale"), "-")
  expect_equal(max.col(sweep(sale, 2, grid^3, "*"), "first"), 1:199)
  buy <- -outer(values, equilibrium_bids(grid, 3, qlnorm, "procurement"), "-")
  expect_equal(max.col(sweep(buy, 2, (1 - grid)^3, "*"), "first"), 1:199)
})

test_that("bids follow a change of units", {
  bids <- equilibrium_bids(ranks, 2, qlnorm, "sale")
  for (unit in c(1e-9, 1e7)) {
    scaled <- equilibrium_bids(ranks, 2, function(u) unit * qlnorm(u), "sale")
    expect_relative_error(scaled, unit * bids)
  }
  shifted <- equilibrium_bids(ranks, 2, function(u) 1e6 + qlnorm(u), "sale")
  expect_lt(max(abs(shifted - 1e6 - bids)), 1e-7)
})

test_that("neither a bid nor the work done depends on the other ranks", {
  evaluations <- 0
  counted <- function(u) {
    evaluations <<- evaluations + length(u)
    qbeta(u, 2, 5)
  }
  bids <- equilibrium_bids(1:20000 / 20001, 4, counted, "sale")
  expect_lt(evaluations, 3000)
  expect_identical(equilibrium_bids(7 / 20001, 4, counted, "sale"), bids[7])
})

test_that("a heavy tail is refused only where bids depend on it", {
  no_mean <- function(u) 1 / (1 - u)
  expect_error(equilibrium_bids(0.5, 1, no_mean, "procurement"), "diverges")
  expect_error(equilibrium_bids(1, 1, no_mean, "sale"), "diverges")
  expect_relative_error(equilibrium_bids(0.5, 2, no_mean, "procurement"), 4)
  expect_relative_error(equilibrium_bids(0.5, 1, no_mean, "sale"), 2 * log(2))
  wide <- function(u) qlnorm(u, sdlog = 5)
  expect_error(equilibrium_bids(0.5, 1, wide, "procurement"), "too slowly")
})
