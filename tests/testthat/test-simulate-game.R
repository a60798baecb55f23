test_that("bids are the paper's, with the Weibull's misprint corrected", {
  withr::local_seed(1)
  beta <- simulate_game(200, "third_price", 5, sqrt, cara = 1)
  expect_equal(beta$bid, beta$value + log1p(beta$value / 6), tolerance = 1e-9)
  weibull <- simulate_game(200, "third_price", 5, qexp, cara = 1)
  expect_equal(weibull$bid, weibull$value + log1p(expm1(weibull$value) / 3),
               tolerance = 1e-9)
  firms <- simulate_game(50, "adverse_selection", delta = 0.25)
  expect_equal(firms$bid, 1.75 * firms$value)
})

test_that("no third-price bidder gains by deviating", {
  withr::local_seed(2)
  for (type in types) {
    sign <- type_sign(type)
    data <- simulate_game(1e5, "third_price", 4, sqrt, type, cara = 2)
    rivals <- matrix(sign * data$bid, 4)[-1, ]
    top <- pmax(rivals[1, ], rivals[2, ], rivals[3, ])
    price <- colSums(rivals) - top - pmin(rivals[1, ], rivals[2, ], rivals[3, ])
    me <- data[which.min(abs(data$value - 0.7)), ]
    utility <- vapply(sign * me$bid + c(-0.1, 0, 0.1), function(bid) {
      mean((bid > top) * -expm1(-2 * (sign * me$value - price)))
    }, numeric(1))
    expect_identical(which.max(utility), 2L)
  }
})

test_that("bad games are refused", {
  withr::local_seed(3)
  expect_snapshot(error = TRUE, {
    simulate_game(5, "third_price")
    simulate_game(5, "second_price")
    simulate_game(5, "adverse_selection")
    simulate_game(5, "third_price", 3, delta = 0.5)
    simulate_game(50, function(type, ratio) type - 2 * ratio)
  })
})
