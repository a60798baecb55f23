test_that("with two bidders the estimate is Spearman's", {
  withr::local_seed(1)
  bids <- matrix(runif(400) + runif(200), 200) * rep(1:2, each = 200)
  test <- test_independence(fpa_asymmetric(bids, group = c("a", "b")))
  expect_equal(test$estimate[[1]], cor(bids, method = "spearman")[1, 2])
  expect_lt(test$p.value, 1e-6)
  expect_s3_class(test, "htest")
})

test_that("asymmetry and thin mixes are not taken for dependence", {
  withr::local_seed(2)
  z <- replicate(200, {
    data <- data.frame(auction = rep(1:60, rep(2:7, 10)))
    data$kind <- runif(270) < 0.4
    data$bid <- runif(270) + 0.5 * data$kind
    fit <- quietly(fpa_asymmetric(bid ~ 1, data, ~auction, ~kind))
    test_independence(fit)$statistic
  })
  expect_lt(abs(mean(z)), 0.2)
  expect_equal(sd(z), 1, tolerance = 0.15)
})

test_that("the test needs auctions", {
  expect_error(test_independence(fpa_iq(1:99, bidders = 3)), "Refit with")
})
