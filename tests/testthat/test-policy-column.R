# A counterfactual reserve that is a column.

column_data <- function(type = "sale") {
  data <- simulate_auctions(300, 3:4, function(u) 1 + u, type)
  data$x <- runif(300)[data$auction]
  data$appraisal <- runif(300, 1.1, 1.6)[data$auction] * exp(data$x)
  data$bid <- data$bid * exp(data$x)
  data
}

outcomes <- c("prob_award", "payment", "bidder_surplus", "gain")

test_that("a column of `newdata` gives each row its own reserve", {
  withr::local_seed(1)
  data <- column_data()
  new <- data[c(1, 50), c("x", "appraisal")]
  for (fitter in list(fpa_iq, fpa_ml, fpa_aqr)) {
    fit <- quietly(fitter(log(bid) ~ x, data, ~auction))
    for (ask in list(counterfactual, function(...) {
      counterfactual_bids(..., at = 4)
    })) {
      own <- quietly(ask(fit, reserve = ~1.2 * appraisal, newdata = new))
      for (row in 1:2) {
        amount <- 1.2 * new$appraisal[row]
        alone <- quietly(ask(fit, reserve = amount, newdata = new[row, ]))
        expect_equal(own[own$.row == row, -1], alone[-1], ignore_attr = TRUE)
      }
    }
  }
})

test_that("a column of the data gives the mean over the fitted auctions", {
  for (type in types) {
    withr::local_seed(2)
    data <- column_data(type)
    fit <- quietly(fpa_iq(log(bid) ~ x, data, ~auction, type = type))
    rows <- augment(fit)
    rows <- rows[!duplicated(rows$auction) & rows$bidders == 3, ]
    amounts <- rows$appraisal * rows$.homogenized / rows$bid
    ask <- function(...) {
      table <- quietly(counterfactual(fit, ..., outside_value = 2.4))
      table[table$bidders == 3, ]
    }
    own <- ask(~appraisal, level = 0.9, reps = 20)
    expect_equal(unlist(own[outcomes]), colMeans(ask(amounts)[outcomes]))
    expect_identical(own$reserve, NA_real_)
    expect_true(own$payment.low < own$payment && own$payment < own$payment.high)
    expect_equal(ask(~appraisal, merge = 1)$payment, own$payment,
                 tolerance = 0.02)
  }
})

test_that("a multiple of the fitted reserves is such a column", {
  withr::local_seed(3)
  fit <- record_fit(record_data(400))
  ask <- function(...) quietly(counterfactual(fit, ...))[outcomes]
  expect_equal(ask(~1.1 * reserve), ask(multiple = 1.1))
  expect_message(counterfactual(fit, ~reserve / 2), "`reserve` would make")
})

test_that("a column that is no reserve is refused", {
  withr::local_seed(4)
  data <- column_data()
  fit <- quietly(fpa_iq(log(bid) ~ x, data, ~auction))
  expect_error(counterfactual(fit, ~apraisal), "no column `apraisal`")
  expect_error(counterfactual(fit, ~value), "same for all bids")
  expect_error(counterfactual(fit, ~appraisal / (auction != 2)), "In row 4")
  expect_error(counterfactual(fit, ~appraisal, newdata = data[1, "x", FALSE]),
               "`newdata` has no column")
  expect_error(counterfactual_bids(fit, reserve = ~appraisal), "`newdata`")
})
