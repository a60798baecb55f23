test_that("a pool says which auctions it rests on", {
  withr::local_seed(1)
  fit <- counted_fit(c(rep(20, 10), rep(5:15, 3)))
  expect_message(pool <- pool_bidders(fit), "rests on the 10 auctions with 20")
  expect_match(printed(pool), "The other 33 get almost no weight")
  expect_equal(
    value_quantile(pool)$estimate,
    subset(value_quantile(fit), bidders == 20)$estimate,
    tolerance = 1e-7
  )
  expect_message(
    pool_bidders(counted_fit(rep(30:40, 4))), "It uses all 44 auctions"
  )
  expect_silent(pool_bidders(highway_fit()))
})

test_that("resamples pool as the fit does, though they skip thin groups", {
  withr::local_seed(2)
  for (trim in c(0, 0.04)) {
    fit <- counted_fit(c(rep(20, 12), rep(5:15, 3)), trim = trim)
    pool <- quietly(pool_bidders(fit))
    bids <- c(own_bids(pool$sample), list(excess = 0))
    again <- refit(pool, bids)
    probs <- 1:199 / 200 + 1e-4
    own <- split_cells(bids$bid, bids)
    for (g in seq_along(again)) {
      expect_equal(
        curve_quantile(target_curve(again, list(cell = g)), probs),
        curve_quantile(pool$curves[[g]], probs),
        tolerance = 1e-4
      )
      expect_equal(
        curve_values(again[[g]], own[[g]]),
        curve_values(pool$curves[[g]], own[[g]]),
        tolerance = 1e-4
      )
    }
  }
  table <- as.data.frame(summary(pool, level = 0.9, reps = 19))
  expect_gt(last(table$std.error), 0)
})
