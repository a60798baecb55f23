# The winners of `size` auctions for each of `counts`, with values or costs
# that are uniform between `from` and `from + 1`.
uniform_winners <- function(size, counts, type = "sale", from = 100, crra = 0) {
  n <- rep(counts, size)
  k <- (n - 1) / (1 - crra)
  above <- runif(length(n))^(1 / n) * k / (k + 1)
  bid <- from + if (type == "sale") above else 1 - above
  data.frame(id = seq_along(n), n, bid)
}

test_that("tests on winners ignore the level of the bids, and their names", {
  withr::local_seed(1)
  for (type in c("sale", "procurement")) {
    data <- uniform_winners(c(3000, 3000), c(2, 5), type, 10, crra = 0.4)
    results <- function(data, ...) {
      fit <- fit_winners(data, type = type, crra = 0.4, ...)
      limits <- value_quantile(fit, 0.5, TRUE, level = 0.95)
      c(
        unlist(estimate_crra(fit)), test_equal_values(fit)$p.values,
        limits$conf.high - limits$conf.low
      )
    }
    plain <- results(data)
    expect_lt(abs(plain[["estimate"]] - 0.4), 0.08)
    expect_identical(results(data, auction = ~id), plain)
    expect_equal(results(transform(data, bid = bid + 1e3)), plain,
                 tolerance = 1e-4)
  }
})

test_that("equal values among winners are accepted, and unequal ones not", {
  withr::local_seed(2)
  p <- replicate(20, {
    data <- uniform_winners(rep(150, 3), c(2, 4, 7), "procurement")
    test_equal_values(fit_winners(data, type = "procurement"))$p.value
  })
  expect_lte(sum(p < 0.05), 3)
  expect_gt(mean(p < 0.5), 0.2)
  data <- uniform_winners(c(500, 500), c(2, 4))
  data$bid <- data$bid + 0.2 * (data$n == 4)
  expect_lt(test_equal_values(fit_winners(data))$p.value, 0.01)
})

test_that("a group whose winners share no ranks with the rest is left out", {
  withr::local_seed(3)
  data <- uniform_winners(c(300, 300, 25), c(2, 3, 40))
  expect_message(test <- test_equal_values(fit_winners(data)), "40 bidders")
  both <- fit_winners(data[data$n < 40, ])
  expect_equal(test$p.values, test_equal_values(both)$p.values)
  expect_message(test_equal_values(both, c(0.1, 0.6)), "seldom win: 0.1")
  few <- fit_winners(uniform_winners(c(15, 15), c(2, 9)))
  expect_error(estimate_crra(few), "the\\s+same\\s+quantile")
})

test_that("ranks with too few winners get a note and no interval", {
  withr::local_seed(4)
  for (type in c("sale", "procurement")) {
    data <- uniform_winners(500, 6, type)
    rank <- abs((type != "sale") - c(0.2, 0.5, 0.8))
    fit <- fit_winners(data, type = type, auction = ~id)
    # The sixth root of 10 in 500 is 0.52.
    expect_message(value_quantile(fit, rank), "2 estimates among .* 52%")
    kernel <- fpa_gpv(data$bid, bidders = 6, type = type, observed = "winning")
    at <- 100 + rank[-2]
    tables <- quietly(list(
      value_quantile(fit, rank[-2], level = 0.95),
      value_quantile(kernel, rank[-2], level = 0.95, reps = 19),
      value_cdf(fit, at, TRUE, level = 0.95),
      value_density(fit, at, level = 0.95), bid_function(fit, at, level = 0.95)
    ))
    for (table in tables) {
      expect_identical(is.na(table$conf.low), c(TRUE, FALSE))
    }
  }
})

test_that("a pool reaches as far as its smallest auctions", {
  withr::local_seed(5)
  fit <- pool_bidders(fit_winners(uniform_winners(c(500, 2000), c(2, 8))))
  table <- expect_silent(value_quantile(fit, 0.3, level = 0.95, reps = 39))
  expect_true(table$conf.low < 100.3 && 100.3 < table$conf.high)
})

test_that("types that never won are no atom in the density", {
  withr::local_seed(6)
  density <- replicate(20, {
    value_density(fit_winners(uniform_winners(2000, 6)), 100.8)$estimate
  })
  expect_equal(mean(density), 1, tolerance = 0.08)
})

test_that("counterfactuals say when they rest on types that never won", {
  withr::local_seed(7)
  fit <- fit_winners(uniform_winners(2000, 6))
  expect_message(
    table <- counterfactual(fit, NULL, c(2, 6, 8), level = 0.95, reps = 49),
    "1 row.*lowest\\s+41%"
  )
  # The second highest of m uniform values has the mean (m - 1) / (m + 1).
  truth <- 100 + c(1 / 3, 5 / 7, 7 / 9)
  expect_identical(
    table$payment.low < truth & truth < table$payment.high, c(NA, TRUE, TRUE)
  )
  expect_equal(table$payment - 100, truth - 100, tolerance = 0.05)
  expect_silent(counterfactual(fit, reserve = 100.7, n_bidders = 6))
  notes <- capture_messages(
    best <- optimal_reserve(fit, 99.4, level = 0.95, reps = 49)
  )
  expect_match(notes, "rely on the best reserve", all = FALSE)
  expect_true(best$reserve.low <= 100.2 && 100.2 <= best$reserve.high)
})

test_that("trimming winners removes many types, and keeps the payment", {
  withr::local_seed(8)
  data <- uniform_winners(20000, 4, "procurement", 1)
  fit <- fit_winners(data, type = "procurement", trim = 0.02)
  expect_message(own <- counterfactual(fit), "highest\\s+38%")
  expect_equal(own$payment, mean(data$bid), tolerance = 2e-3)
  two <- quietly(counterfactual(fit, n_bidders = 2, level = 0.95, reps = 19))
  expect_equal(two$payment, 5 / 3, tolerance = 0.01)
  expect_true(is.na(two$payment.low))
  best <- quietly(optimal_reserve(fit, 2.5, level = 0.95, reps = 19))
  expect_true(best$reserve.low < 1.75 && best$reserve.high == 2.5)
})

test_that("one failed auction does not pin down the chance of an award", {
  withr::local_seed(9)
  rank <- c(0.1, pmax(runif(499)^(1 / 6), 0.31))
  bid <- ifelse(rank < 0.3, NA, 100 + rank - (rank^6 - 0.3^6) / (6 * rank^5))
  fit <- fit_winners(data.frame(n = 6, bid), reserve = 100.3)
  table <- quietly(counterfactual(fit, n_bidders = c(2, 6), level = 0.95,
                                  reps = 39))
  expect_true(is.na(table$prob_award.low[1]))
  expect_lt(table$prob_award.low[2], 1 - 5 / 500)
})

test_that("a handful of winners still gets a counterfactual", {
  fit <- quietly(fpa_iq(c(10, 11, 15), bidders = 3, observed = "winning"))
  payment <- quietly(counterfactual(fit))$payment
  expect_true(payment > 10 && payment < 15)
})
