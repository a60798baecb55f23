test_that("pooling beats the best single bidder count", {
  withr::local_seed(1)
  probs <- 2:8 / 10
  errors <- replicate(20, {
    fit <- fpa_iq(bid ~ 1, simulate_auctions(600, 2:5), ~auction)
    pooled <- pool_bidders(fit)
    both <- rbind(value_quantile(fit, probs), value_quantile(pooled, probs))
    colMeans(matrix(both$estimate - probs, 7)^2)
  })
  mse <- rowMeans(errors)
  expect_lt(mse[5], 0.7 * min(mse[1:4]))
})

test_that("a pooled fit has one distribution, and bids for each count", {
  withr::local_seed(2)
  fit <- highway_fit()
  pooled <- pool_bidders(fit)
  result <- value_quantile(pooled, 0:50 / 50)
  expect_identical(result$bidders, rep(NA_integer_, 51))
  expect_false(is.unsorted(result$estimate))
  expect_identical(bid_function(pooled, 500)$bidders, 2:7)
  expect_identical(counterfactual(pooled, n_bidders = 9)$n_bidders, 9L)
  expect_identical(nobs(pooled), nobs(fit))
  error <- function(fit) mean(abs(fitted(fit) / highway$cost - 1))
  expect_lt(error(pooled), error(fit))
  expect_gte(min(augment(pooled)$.markup), -1e-9)
  expect_equal(predict(pooled, highway), fitted(pooled))
  expect_match(printed(pooled), "participation is exogenous")
  width <- function(fit) {
    result <- value_quantile(fit, 0.5, TRUE, level = 0.95, reps = 60)
    result$conf.high - result$conf.low
  }
  expect_lt(width(pooled), min(width(fit)))
  withr::local_pdf(NULL)
  for (which in c("quantile", "density", "inverse_bid")) {
    expect_silent(print(plot(pooled, which)))
  }
  by_work <- pool_bidders(highway_fit(by = ~work))
  expect_identical(nrow(value_density(by_work, 500)), 3L)
})

test_that("it pools kernel fits too, and refuses what it can't", {
  withr::local_seed(3)
  data <- simulate_auctions(4000, c(2, 5))
  pooled <- pool_bidders(fpa_gpv(bid ~ 1, data, ~auction))
  expect_lt(abs(value_quantile(pooled, 0.5)$estimate - 0.5), 0.02)
  expect_equal(
    value_quantile(update(pooled, bw = 0.05)),
    value_quantile(pool_bidders(fpa_gpv(bid ~ 1, data, ~auction, bw = 0.05)))
  )
  expect_error(pool_bidders(fpa_iq(1:9, bidders = 2)), "two bidder counts")
  apart <- highway_fit(homogenize = "by_bidders")
  expect_error(pool_bidders(apart), "on its own")
})

test_that("estimate_crra() recovers risk aversion, whatever the fit assumed", {
  withr::local_seed(4)
  for (type in types) {
    for (crra in c(0, 0.5)) {
      data <- simulate_auctions(2e4, c(2, 3, 6), qunif, type, crra = crra)
      fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, type = type))
      result <- estimate_crra(fit, level = 0.999)
      expect_true(result$conf.low < crra && crra < result$conf.high)
      expect_lt(result$std.error, 0.02)
      expect_relative_error(
        result$conf.high - result$conf.low, 2 * 3.29 * result$std.error, 0.05
      )
    }
  }
  again <- estimate_crra(quietly(update(fit, crra = 0.3)))
  expect_equal(again$estimate, result$estimate, tolerance = 1e-3)
  expect_error(estimate_crra(fpa_iq(1:50, bidders = 2)), "nothing to compare")
})
