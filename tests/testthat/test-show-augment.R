test_that("augment() adds to the user's own copy of the data", {
  fit <- highway_fit(subset = days > 30)
  data <- cbind(highway, extra = seq_len(nrow(highway)))
  rows <- augment(fit, data = data)
  expect_identical(rows[names(data)], data)
  expect_identical(rows$.value, fitted(fit))
  expect_identical(augment(fit, data), rows)
  expect_error(augment(fit, data = data[-1, ]), "`data` must have the rows")
  expect_error(augment(fit, data = data[rev(data$extra), ]), "Row 1 has")

  wide <- rbind(c(1, 2, 3), c(2, 5, NA), c(4, 3, NA))
  rows <- augment(fpa_iq(wide), data = data.frame(lot = letters[1:3]))
  expect_identical(rows$lot, rep(letters[1:3], c(3, 2, 2)))
})

test_that("residuals and fitted values add up to the bids", {
  fit <- highway_fit()
  expect_equal(residuals(fit) + fitted(fit), highway$bid)
  wide <- rbind(c(1, 2, 3), c(2, 5, NA), c(4, 3, NA))
  expect_equal(residuals(fpa_iq(wide)) + fitted(fpa_iq(wide)), wide)
})

test_that("confint() names its columns as it does for lm()", {
  withr::local_seed(1)
  bids <- uniform_bids(300, 3)
  fit <- fpa_iq(bids, bidders = 3)
  for (level in c(0.5, 2 / 3, 0.95, 0.999, 0.9999)) {
    expect_identical(
      colnames(confint(fit, 0.5, level)),
      colnames(confint(lm(bids ~ 1), level = level))
    )
  }
})
