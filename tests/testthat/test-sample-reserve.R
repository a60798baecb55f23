test_that("auctions with and without bids are left out by one rule", {
  withr::local_seed(1)
  for (type in types) {
    data <- sized_reserves(type)
    gone <- (runif(600) < 0.4)[data$auction]
    expected <- reserve_cdf(data[!gone, ], type)
    for (column in c("size", "reserve")) {
      holed <- data
      holed[gone, column] <- NA
      expect_equal(reserve_cdf(holed, type), expected)
    }
    data$gone <- gone
    expect_equal(reserve_cdf(data, type, subset = !gone), expected)
  }
})

test_that("rows that only mark an empty auction need no covariates", {
  withr::local_seed(2)
  data <- sized_reserves("sale")
  marked <- data
  empty <- ave(is.na(data$bid), data$auction, FUN = all)
  marked[empty, c("size", "reserve")] <- NA
  expect_equal(reserve_cdf(marked, "sale"), reserve_cdf(data, "sale"))
})

test_that("an auction with no bid must have had the same reserve", {
  withr::local_seed(3)
  data <- sized_reserves("sale")
  empty <- which(ave(is.na(data$bid), data$auction, FUN = all))
  data$reserve[empty[1:3]] <- 10 * data$reserve[empty[1:3]]
  expect_error(reserve_cdf(data, "sale"), paste("Row", empty[1], "has no bid"))
})

test_that("winning bids need no failed auction if there was none", {
  withr::local_seed(4)
  winners <- function(reserve) {
    value <- 100 + (reserve^8 + (1 - reserve^8) * runif(2000))^(1 / 8)
    value - ((value - 100)^8 - reserve^8) / (8 * (value - 100)^7)
  }
  fit <- function(x, ...) fpa_iq(x, bidders = 8, observed = "winning", ...)
  slack <- fit(winners(0.1), reserve = 100.1)
  expect_lt(abs(quantile(slack, 0.8, smooth = TRUE) - 100.8), 0.015)
  expect_match(printed(slack), "taken to have drawn a bid")

  # Here 6% of the auctions failed, and the bids show it.
  bids <- winners(0.7)
  expect_error(fit(bids, reserve = 100.7), "all_awarded")
  expect_identical(
    fitted(fit(bids, reserve = 100.7, all_awarded = TRUE)), fitted(fit(bids))
  )
  expect_error(fit(bids, all_awarded = NA), "`all_awarded` must be")
})
