# The mean payment of a second-price auction with the same values and reserves.
second_prices <- function(values, reserve, type) {
  sign <- type_sign(type)
  best <- sign * pmax(sign * values[, 1], sign * values[, 2])
  price <- sign * pmax(sign * (rowSums(values) - best), sign * reserve)
  mean(price * (sign * best >= sign * reserve))
}

test_that("payments are those of the true auctions, seen or unseen", {
  withr::local_seed(1)
  forms <- list(
    list(formula = log(bid) ~ 1, sd = 0.2, join = `*`, additive = FALSE),
    list(formula = bid ~ 1, sd = 25, join = `+`, additive = TRUE)
  )
  for (type in types) {
    for (form in forms) {
      data <- shared_auctions(2000, type, form$sd, additive = form$additive)
      fit <- quietly(pool_bidders(ml_fit(data, form$formula, type)))
      factor <- sample(data$factor, 1e5, TRUE)
      values <- form$join(matrix(runif(2e5, 100, 200), 1e5), factor)
      found <- rbind(
        counterfactual(fit, 150, 2, 0, sees_factor = TRUE),
        counterfactual(fit, 150, 2, 0, sees_factor = FALSE)
      )
      expect_identical(found$sees_factor, c(TRUE, FALSE))
      expect_relative_error(found$payment, c(
        second_prices(values, form$join(150, factor), type),
        second_prices(values, 150, type)
      ), 0.03)
    }
  }
})

test_that("the best reserve is the best, and seeing the factor helps", {
  withr::local_seed(2)
  data <- simulate_auctions(1500, 2, function(u) 0.1 + u, heterogeneity = 0.4)
  fit <- ml_fit(data, type = "sale")
  best <- lapply(c(TRUE, FALSE), function(sees) {
    best <- optimal_reserve(fit, sees_factor = sees, level = 0.95)
    grid <- counterfactual(fit, 1:30 / 20, sees_factor = sees)
    expect_gte(best$auctioneer_surplus, max(grid$auctioneer_surplus) - 1e-6)
    best
  })
  expect_true(best[[1]]$reserve.low < 0.55 && 0.55 < best[[1]]$reserve.high)
  expect_gt(best[[1]]$gain, best[[2]]$gain)
  expect_message(counterfactual(fit, 0.5), "taken not to see")
  expect_silent(counterfactual(fit, add = 1))
  expect_equal(
    counterfactual_bids(fit, 0.9, reserve = 0.5)$estimate,
    0.9 - (0.8^2 - 0.4^2) / (2 * 0.8), tolerance = 0.03
  )
})

test_that("without heterogeneity there is nothing to see", {
  withr::local_seed(3)
  fit <- quietly(fpa_ml(runif(4000) / 2, bidders = 2))
  expect_silent(found <- counterfactual(fit, 0.5, level = 0.99))
  expect_true(found$payment.low < 5 / 12 && 5 / 12 < found$payment.high)
  expect_null(found$sees_factor)
  expect_error(counterfactual(fit, sees_factor = TRUE), "does not allow")
  expect_error(
    counterfactual(highway_fit(), level = 0.9, interval = "asymptotic"),
    "`interval` must"
  )
})
