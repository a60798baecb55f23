test_that("the quantile is left-continuous and the cdf inverts it", {
  fit <- fpa_iq(c(1, 2, 4, 5), bidders = 2)
  expect_identical(
    value_quantile(fit, c(0, 0.25, 0.26, 0.5, 0.51, 1)),
    data.frame(
      bidders = 2L, prob = c(0, 0.25, 0.26, 0.5, 0.51, 1),
      estimate = c(1, 1, 3, 3, 8, 8)
    )
  )
  expect_equal(
    value_cdf(fit, c(-Inf, 0.9, 1, 2.9, 3, 8, Inf))$estimate,
    c(0, 0, 0.25, 0.25, 0.5, 1, 1)
  )
  tenths <- fpa_iq((1:10)^2, bidders = 2)
  expect_equal(
    value_quantile(tenths, seq(0.1, 1, 0.1))$estimate, fitted(tenths)
  )
})

test_that("the bid function recovers the equilibrium, and never bids a loss", {
  withr::local_seed(1)
  at <- c(0.5, 1.2, 1.5, 1.8, 2.5)
  truth <- list(
    sale = c(0.5, 1.15, 1.375, 1.6, 1.75),
    procurement = c(1.25, 1.4, 1.625, 1.85, 2.5)
  )
  for (type in types) {
    fit <- quietly(fpa_iq(uniform_bids(5e4, 4, type), bidders = 4, type = type))
    for (smooth in c(FALSE, TRUE)) {
      bids <- bid_function(fit, at, smooth)$estimate
      expect_lt(max(abs(bids - truth[[type]])), 0.02)
      grid <- bid_function(fit, seq(0.9, 2.1, 0.002), smooth)
      expect_false(is.unsorted(grid$estimate))
      sign <- if (type == "sale") 1 else -1
      expect_gte(min(sign * (grid$at - grid$estimate)), 0)
    }
  }
})

test_that("trimmed tails are NA, with a message", {
  withr::local_seed(2)
  fit <- fpa_iq(uniform_bids(1000, 3), bidders = 3, trim = c(0, 0.1))
  for (smooth in c(FALSE, TRUE)) {
    expect_message(
      result <- value_quantile(fit, c(0, 0.9, 0.91), smooth), "was trimmed"
    )
    expect_identical(is.na(result$estimate), c(FALSE, FALSE, TRUE))
    cdf <- quietly(value_cdf(fit, c(0, 9), smooth))
    expect_identical(cdf$estimate, c(0, NA))
  }
})

test_that("bad questions are named", {
  fit <- fpa_iq(c(1, 2, 4, 5), bidders = 2)
  expect_snapshot(error = TRUE, {
    value_quantile(fit, c(0.5, 50))
    value_quantile(fit, NA_real_)
    value_cdf(fit, "a")
    value_quantile(fit, smoth = TRUE)
    value_quantile(fit, smooth = "yes")
    value_density(fit, bw = 0)
    value_quantile(highway)
  })
  expect_error(value_density(fit, kernel = "box"), "`kernel`")
  expect_message(value_quantile(fit, bw = 0.1), "no effect")
})
