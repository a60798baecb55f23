test_that("the result is a plain data frame drawn by one call to runif()", {
  ranks <- withr::with_seed(1, runif(8))
  withr::local_seed(1)
  auctions <- simulate_auctions(3, c(2, 4))
  bidders <- rep(c(2L, 4L, 2L), c(2, 4, 2))
  expect_equal(auctions, data.frame(
    auction = rep(1:3, c(2, 4, 2)), bidders = bidders,
    value = ranks, bid = ranks * (bidders - 1) / bidders
  ))
  expect_type(auctions$auction, "integer")
  expect_type(auctions$bidders, "integer")
  expect_identical(runif(1), withr::with_seed(1, runif(9)[9]))
})

test_that("bidders may be one number or one per auction", {
  withr::local_seed(2)
  expect_identical(simulate_auctions(1, 2)$bidders, c(2L, 2L))
  expect_identical(tabulate(simulate_auctions(3, 4:2)$auction), 4:2)
})

test_that("in procurement, value is the cost", {
  withr::local_seed(3)
  auctions <- simulate_auctions(30, c(2, 5, 200), qexp, "procurement")
  markup <- 1 / (auctions$bidders - 1)
  expect_relative_error(auctions$bid, auctions$value + markup)
})

test_that("bids rise with values and leave a profit", {
  withr::local_seed(4)
  gap <- function(u) qlnorm(u, 14) + 1e6 * (u > 0.4)
  for (bidders in c(2, 200)) {
    sale <- simulate_auctions(4000 / bidders, bidders, gap)
    expect_identical(order(sale$bid), order(sale$value))
    expect_true(all(sale$bid < sale$value))
    tender <- simulate_auctions(4000 / bidders, bidders, gap, "procurement")
    expect_identical(order(tender$bid), order(tender$value))
    expect_true(all(tender$bid > tender$value))
  }
})

test_that("the quantile function may return names or integers", {
  withr::local_seed(5)
  named <- simulate_auctions(2, 2, function(u) quantile(0:1, u))
  expect_equal(named$bid, named$value / 2)
  expect_null(names(named$value))
  whole <- simulate_auctions(2, 2, function(u) 1L + (u > 0.5))
  expect_type(whole$value, "double")
})

expect_refusal <- function(code, pattern) {
  error <- testthat::expect_error(code, pattern)
  testthat::expect_identical(error$call[[1]], quote(simulate_auctions))
}

test_that("bad counts and types are refused", {
  expect_refusal(simulate_auctions(bidders = 2), "`n_auctions`")
  expect_refusal(simulate_auctions(2), "`bidders`")
  for (bad in list(0, 2.5, NA, 1:2, "3")) {
    expect_refusal(simulate_auctions(bad, 2), "`n_auctions` must")
  }
  for (bad in list(1, c(2, 2.5), c(2, NA), Inf, "3", NULL, factor(3))) {
    expect_refusal(simulate_auctions(5, bad), "`bidders` must")
  }
  expect_refusal(simulate_auctions(2, 2:4), "`bidders` has 3 elements")
  expect_refusal(simulate_auctions(2e8 + 1, 2:3), "500,000,002 bids")
  expect_refusal(simulate_auctions(2000000000L, 2L), "4,000,000,000 bids")
  expect_refusal(simulate_auctions(2, 2, type = "procurment"), "`type`")
})

test_that("bad quantile functions are refused", {
  withr::local_seed(6)
  refused <- function(quantile, pattern) {
    expect_refusal(simulate_auctions(5, 2, quantile), pattern)
  }
  refused("qunif", "`quantile` must be a function")
  refused(function(u) max(u, 0.5), "returned 1 number for")
  refused(function(u) if (u < 0.5) u else 2 * u, "failed on a vector")
  refused(as.character, "must return numbers")
  refused(function(u) ifelse(u < 0.001, NA, u), "returned NA")
  refused(function(u) u * NaN, "returned NaN")
  refused(function(u) ifelse(u > 0.999, Inf, u), "returned Inf")
  refused(function(u) 1 - u, "must not decrease")
  refused(function(u) u - 0.1 * (u > 0.6 & u < 0.61), "must not decrease")
  refused(qcauchy, "diverges")
  refused(function(u) round(u, 6), "did not converge")
})

test_that("a shared factor scales or shifts values and bids alike", {
  draw <- function(...) {
    withr::with_seed(1, simulate_auctions(2000, 2:3, function(u) 1 + u, ...))
  }
  plain <- draw()[c("value", "bid")]
  scaled <- draw(heterogeneity = 0.3)
  expect_equal(scaled[c("value", "bid")], plain * scaled$factor)
  expect_equal(sd(log(scaled$factor)), 0.3, tolerance = 0.05)
  shifted <- draw(heterogeneity = function(n) -seq_len(n), additive = TRUE)
  expect_equal(shifted[c("value", "bid")], plain - shifted$auction)
  expect_error(draw(heterogeneity = rnorm), "finite, positive")
  expect_error(draw(heterogeneity = -1), "`heterogeneity` must be")
})

test_that("a reserve does not move with a shared factor", {
  withr::local_seed(21)
  data <- simulate_auctions(200, 3, reserve = 0.4, heterogeneity = 0.3)
  expected <- with(data, value - (value^3 - 0.4^3) / (3 * value^2))
  expect_equal(data$bid, ifelse(data$value < 0.4, NA, expected),
               tolerance = 1e-6)
})

test_that("a reserve for each auction gives the bids that each would alone", {
  law <- function(u) stats::qgamma(u, 3) + 100
  reserves <- c(90, 101.5, 103, 120)
  for (type in types) {
    draw <- function(reserve) {
      withr::with_seed(1, simulate_auctions(200, 2:4, law, type, reserve, 0.3))
    }
    data <- draw(rep_len(reserves, 200))
    for (reserve in reserves) {
      own <- data$reserve == reserve
      expect_equal(data$bid[own], draw(reserve)$bid[own], tolerance = 1e-9)
    }
  }
  expect_error(simulate_auctions(3, 2, reserve = 1:2), "one for each auction")
})

test_that("an ascending auction stops at the second value or the reserve", {
  for (type in types) {
    draw <- function(observed) {
      withr::with_seed(1, simulate_auctions(
        200, 2:4, qunif, type, 0.5, observed = observed, format = "ascending"
      ))
    }
    data <- draw("all")
    sign <- type_sign(type)
    price <- tapply(sign * data$value, data$auction, function(x) {
      x <- sort(x, decreasing = TRUE)
      if (x[1] < sign * 0.5) NA else sign * max(x[2], sign * 0.5)
    })
    expect_equal(draw("winning")$bid, c(unname(price)))
    expect_identical(is.na(data$bid), sign * (data$value - 0.5) < 0)
    expect_identical(data$firm[1:5], c(1:2, 1:3))
  }
})
