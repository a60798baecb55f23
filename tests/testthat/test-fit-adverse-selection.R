test_that("costs are the paper's weighted mean of prices", {
  withr::local_seed(1)
  prices <- 2 + rexp(80)
  for (delta in c(0, 0.35, 0.99)) {
    fit <- adverse_selection(prices, delta)
    expect_equal(
      estimates(value_quantile, fit, 1:9 / 9.5),
      naive_types(prices, 1 / (1 - delta), 0, 1:9 / 9.5)
    )
    expect_equal(augment(fit)$.markup, prices - fitted(fit))
  }
  # With no weight on profits, a cost is the mean of the prices up to its own.
  expect_equal(fitted(adverse_selection(c(6, 1, 2), 0)), c(3, 1, 1.5))
})

test_that("a cost function turns marginal costs into types", {
  withr::local_seed(2)
  firms <- simulate_game(
    20000, "adverse_selection", delta = 0.5, quantile = function(u) (1 + u)^2
  )
  plain <- adverse_selection(firms$bid, 0.5)
  fit <- update(plain, cost = function(type) type^2)
  expect_equal(fitted(fit), sqrt(fitted(plain)))
  expect_equal(augment(fit)$.markup, augment(plain)$.markup)
  at <- c(1.25, 1.75)
  expect_equal(estimates(value_density, fit, at), c(1, 1), tolerance = 0.05)
  expect_equal(estimates(value_cdf, fit, c(-3, at)), c(0, at - 1),
               tolerance = 0.02)
  root <- value_quantile(fit, 0.5, level = 0.9)
  expect_equal(
    2 * root$estimate * root$std.error,
    value_quantile(plain, 0.5, level = 0.9)$std.error, tolerance = 1e-6
  )
  expect_error(update(plain, cost = function(type) 1 / type), "must rise")
  expect_error(adverse_selection(bid ~ 1, firms, 0.5), "Name the data frame")
  bounded <- update(plain, cost = function(type) 1 / (1 - type) - 9,
                    support = c(0, 1))
  expect_equal(fitted(bounded), 1 - 1 / (fitted(plain) + 9))
})

test_that("covariates and groups need no bidders", {
  withr::local_seed(3)
  firms <- simulate_game(4000, "adverse_selection", delta = 0.2,
                         quantile = function(u) 1 + u)
  firms$size <- rlnorm(4000)
  firms$region <- c("east", "west")
  firms$price <- firms$bid * firms$size
  fit <- adverse_selection(log(price) ~ log(size), 0.2, firms, by = ~region)
  expect_lt(mean(abs(fitted(fit) / firms$size - firms$value)), 0.02)
  expect_equal(predict(fit, firms), fitted(fit))
  expect_identical(value_quantile(fit, 0.5)$bidders, rep(NA_integer_, 2))
  expect_snapshot(fit)
  expect_snapshot(error = TRUE, {
    update(fit, cost = sqrt)
    adverse_selection(firms$bid, delta = 1)
    adverse_selection(firms$bid)
    adverse_selection(firms$bid, 0.2, cost = function(type) -type)
    counterfactual(fit)
  })
})
