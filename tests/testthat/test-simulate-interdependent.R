test_that("equal bidders bid the closed form", {
  withr::local_seed(1)
  for (power in c(0.5, 1, 3)) {
    data <- simulate_interdependent(
      200, function(a) a^power, 0.4, cbind(2, 2), intercept = 1
    )
    expect_equal(data$pivotal, 1 + 2.8 * data$signal^power, tolerance = 1e-5)
    expect_equal(data$bid - 1, (data$pivotal - 1) / (power + 1),
                 tolerance = 1e-4)
  }
})

test_that("private uniform values give Griesmer, Levitan and Shubik's bids", {
  withr::local_seed(2)
  data <- simulate_interdependent(500, pi = 0, z = stats::rlnorm)
  rival <- data$z[seq_len(1000) + c(1, -1)]
  k <- 1 / data$z^2 - 1 / rival^2
  expect_equal(data$value, data$z * data$signal)
  expect_equal(data$pivotal, data$value, tolerance = 1e-8)
  exact <- data$value / (1 + sqrt(1 - k * data$value^2))
  expect_lt(max(abs(data$bid / exact - 1)), 1e-4)
})

test_that("with a pure common value, both bid its mean at lower signals", {
  withr::local_seed(3)
  data <- simulate_interdependent(
    200, list(sqrt, function(a) a^2), 1, cbind(1, 3)
  )
  a <- data$signal
  expect_equal(data$bid, 2 / 3 * sqrt(a) + a^2, tolerance = 1e-4)
  expect_equal(data$value[c(TRUE, FALSE)], data$value[c(FALSE, TRUE)])
})

test_that("no bidder gains by deviating", {
  withr::local_seed(4)
  gamma <- list(function(a) expm1(2 * a), function(a) stats::qbeta(a, 2, 2))
  z <- c(0.7, 1.9)
  grid <- (1:4000 - 0.5) / 4000
  # The best gain over all bids, as a share of the largest profit. Reading the
  # rival's strategy off a sample is itself good to about four digits.
  gain <- function(data, i, pi, sign) {
    own <- data[data$identity == i, ][1:40, ]
    rival <- data[data$identity != i, ]
    beaten <- stats::approxfun(
      c(sign * 5, sign * rival$bid), c(0, rival$signal), rule = 2
    )
    mass <- stats::approxfun(
      0:4000 / 4000, c(0, cumsum(gamma[[3 - i]](grid))) / 4000
    )
    profit <- function(bid, a) {
      (sign * (5 - bid) + z[i] * gamma[[i]](a)) * beaten(sign * bid) +
        pi[i] * z[3 - i] * mass(beaten(sign * bid))
    }
    best <- vapply(own$signal, function(a) max(profit(data$bid, a)), 1)
    max(best - profit(own$bid, own$signal)) / max(best)
  }
  for (pi in list(c(0, 0), c(0.8, 0), c(0.3, 0.9), c(1.5, 0.4))) {
    for (sign in c(1, -1)) {
      type <- if (sign > 0) "sale" else "procurement"
      data <- simulate_interdependent(4000, gamma, pi, rbind(z), 5, type)
      expect_lt(max(gain(data, 1, pi, sign), gain(data, 2, pi, sign)), 1e-4)
    }
  }
  # The check can fail: those bids are no equilibrium of another game.
  expect_gt(gain(data, 1, c(0, 0), -1), 1e-3)
})

test_that("procurement mirrors a sale", {
  sale <- withr::with_seed(5, simulate_interdependent(20, sqrt, c(0.2, 0.7)))
  mirror <- withr::with_seed(5, simulate_interdependent(
    20, sqrt, c(0.2, 0.7), intercept = 9, type = "procurement"
  ))
  amounts <- c("value", "pivotal", "bid")
  expect_equal(mirror[amounts], 9 - sale[amounts])
  expect_equal(mirror[1:4], sale[1:4])
  expect_equal(nrow(simulate_interdependent(1)), 2)
  expect_equal(simulate_interdependent(1, z = cbind(1L, 2L))$z, 1:2)
})

test_that("bad arguments are named", {
  refused <- function(message, ...) {
    expect_error(simulate_interdependent(5, ...), message)
  }
  expect_error(simulate_interdependent(0), "n_auctions")
  refused("list of 2", gamma = list(sqrt))
  refused("start from 0", gamma = exp)
  refused("rise strictly", gamma = function(a) a * (1.2 - a))
  refused("rise strictly", gamma = function(a) pmin(a, 0.5))
  refused("rise strictly", gamma = function(a) -a)
  refused("finite number", gamma = stats::qexp)
  refused("bidder 2", gamma = list(sqrt, function(a) 1))
  refused("`pi`", pi = -0.1)
  refused("`pi`", pi = NA_real_)
  refused("2 columns", z = 1:2)
  refused("2 columns", z = function(n) 1)
  refused("auction 3", z = cbind(1, c(1, 1, 0, 1, 1)))
  refused("`intercept`", intercept = "a")
})
