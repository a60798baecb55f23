test_that("multiples of each auction's reserve match simulated auctions", {
  skip_on_cran()
  for (type in types) {
    withr::local_seed(1)
    data <- record_data(6000, type)
    stricter <- if (type == "sale") 1.15 else 0.85
    first <- data[!duplicated(data$auction), ]
    paid <- function(multiple) {
      reserve <- rep(multiple * first$reserve * exp(-first$x / 10), 20)
      sales <- simulate_auctions(
        length(reserve), 3:4, record_law, type, reserve,
        observed = "winning", format = "ascending"
      )
      c(mean(!is.na(sales$bid)), sum(sales$bid, na.rm = TRUE) / nrow(sales))
    }
    truth <- rbind(paid(1), paid(stricter))
    for (rows in list(TRUE, !is.na(data$bid))) {
      fit <- record_fit(data[rows, ], type)
      ask <- function(...) {
        counterfactual(fit, NULL, NULL, 400, data.frame(x = 0), ...,
                       multiple = c(1, stricter))
      }
      table <- ask(average = TRUE)
      expect_lt(max(abs(table[c("prob_award", "payment")] / truth - 1)), 0.012)
      expect_equal(table$gain, c(0, diff(table$auctioneer_surplus)))
      each <- ask()
      expect_identical(each$reserve, rep(NA_real_, 4))
      expect_equal(c(rowsum(each$payment, each$multiple, FALSE)) / 2,
                   table$payment, tolerance = 3e-3)
    }
  }
})

test_that("an amount is set against the auctions' own reserves", {
  withr::local_seed(2)
  fit <- record_fit(record_data(600))
  own <- counterfactual(fit, outside_value = 300)
  expect_identical(own$multiple, c(1, 1))
  expect_identical(own$gain, c(0, 0))
  for (table in list(
    counterfactual(fit, 420, outside_value = 300), optimal_reserve(fit, 300)
  )) {
    expect_equal(table$gain, table$auctioneer_surplus - own$auctioneer_surplus)
  }
  expect_error(counterfactual(fit, 10), "can't be below")
  expect_message(counterfactual(fit, multiple = 0.5), "They are held at")
  expect_message(counterfactual_bids(fit, 500), "for the most lenient")
})

test_that("a row of newdata brings its own reserve", {
  withr::local_seed(3)
  fit <- record_fit(record_data(600))
  new <- data.frame(x = c(-1, 1), reserve = c(350, 450))
  table <- counterfactual(fit, newdata = new, multiple = c(1, 1.1))
  expect_equal(table$reserve, c(350, 385, 350, 385, 450, 495, 450, 495))
  amount <- counterfactual(fit, 495, newdata = new[2, ])
  expect_equal(amount$gain, table$gain[c(6, 8)])
  expect_equal(
    counterfactual_bids(fit, 600, newdata = new[2, ]),
    counterfactual_bids(fit, 600, 450, newdata = new[2, "x", drop = FALSE])
  )
  new$reserve[2] <- NA
  expect_error(counterfactual(fit, newdata = new), "Row 2 of `newdata` has no")
})

test_that("with additive effects, a multiple is of the reserve as it was set", {
  withr::local_seed(4)
  data <- simulate_auctions(3000, 3, reserve = rep(0.3, 3000))
  data$x <- 10 + 10 * data$auction %% 2
  data[c("bid", "reserve")] <- data[c("bid", "reserve")] + data$x
  fit <- quietly(fpa_ml(bid ~ x, data, ~auction, reserve = ~reserve))
  out <- 0.3 + 0.02 * c(10.3, 20.3)
  expect_equal(counterfactual(fit, multiple = 1.02)$prob_award,
               1 - mean(out^3), tolerance = 0.02)
})

test_that("`multiple` serves any fit with a reserve, and is checked", {
  withr::local_seed(5)
  data <- simulate_auctions(300, 3, reserve = 0.3)
  fit <- fpa_iq(bid ~ 1, data, ~auction, reserve = 0.3)
  table <- counterfactual(fit, multiple = c(1, 2))
  expect_equal(table[names(table) != "multiple"],
               counterfactual(fit, c(0.3, 0.6)))
  expect_error(counterfactual(fit, multiple = 0.5), "can't be below")
  expect_error(counterfactual(fit, multiple = -1), "positive numbers")
  expect_error(counterfactual(fit, 0.4, multiple = 1), "not both")
  none <- quietly(fpa_iq(bid ~ 1, data, ~auction))
  expect_error(counterfactual(none, multiple = 1), "this one has none")
})
