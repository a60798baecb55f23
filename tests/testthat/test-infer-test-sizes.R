# Under a true null, p-values are uniform. Their mean and the share below 0.2
# show a miscalibration in far fewer samples than the share below 0.05.
expect_uniform <- function(p_values) {
  error <- 3 / sqrt(length(p_values))
  testthat::expect_lt(abs(mean(p_values) - 0.5), error * sqrt(1 / 12))
  testthat::expect_lt(abs(mean(p_values <= 0.2) - 0.2), error * 0.4)
}

# Winning bids, for values uniform on [10, 11] and scaled by exp(0.3 x).
scaled_winners <- function(n, bidders, type) {
  strength <- stats::runif(n)^(1 / bidders) * (bidders - 1) / bidders
  x <- stats::rnorm(n)
  bid <- if (type == "sale") 10 + strength else 11 - strength
  data.frame(x, bid = bid * exp(0.3 * x))
}

test_that("test_monotone() has uniform p-values in equilibrium", {
  withr::local_seed(1)
  p_values <- function(fit) {
    # Half a step centres the p-values of 19 simulations on 0.5.
    replicate(40, test_monotone(quietly(fit()), reps = 19)$p.value - 0.025)
  }
  expect_uniform(c(
    p_values(function() fpa_iq(100 + uniform_bids(300, 3), bidders = 3)),
    p_values(function() {
      data <- reserve_auctions(150, 3, "procurement")
      fpa_iq(bid ~ 1, data, ~auction, type = "procurement", reserve = 1.6)
    }),
    p_values(function() {
      data <- scaled_winners(300, 5, "sale")
      fpa_iq(log(bid) ~ x, data, bidders = 5, observed = "winning", trim = 0.02)
    })
  ))
})

test_that("thin bidder counts do not hide a gap from test_monotone()", {
  withr::local_seed(2)
  bidders <- rep(c(4, 2:3, 5:10), c(1200, 2:3, 5:10))
  bids <- runif(length(bidders))
  bids <- 10 + bids + 0.04 * (bids > 0.5 & bidders == 4)
  fit <- quietly(fpa_iq(bids, bidders = bidders))
  expect_lte(test_monotone(fit, reps = 99)$p.value, 0.02)
})

test_that("test_monotone() places a gap in winning bids among all types", {
  withr::local_seed(3)
  share <- runif(1000)
  bids <- 10 + share^(1 / 4) + 0.1 * (share > 0.5)
  result <- test_monotone(fpa_iq(bids, bidders = 4, observed = "winning"), 39)
  expect_identical(result$p.value, 1 / 40)
  expect_lt(abs(result$details$prob - mean(share <= 0.5)^(1 / 4)), 0.01)
})

test_that("the slope test has uniform p-values with winners or few auctions", {
  withr::local_seed(4)
  p_value <- function(formula, data, ...) {
    fit <- fpa_aqr(formula, data, probs = c(0.1, 0.9), bw = 0.4, ...)
    test_constant_slopes(fit)$p.value
  }
  expect_uniform(vapply(rep(types, 30), function(type) {
    data <- scaled_winners(200, 6, type)
    p_value(log(bid) ~ x, data, bidders = 6, type = type, observed = "winning")
  }, numeric(1)))
  expect_uniform(replicate(60, {
    data <- data.frame(id = rep(1:30, each = 3), x = rep(rnorm(30), each = 3))
    p_value(bid ~ x, transform(data, bid = x + uniform_bids(90, 3)), ~id)
  }))
  data <- sloped_auctions(600, observed = "winning")
  expect_lt(p_value(bid ~ x, data, bidders = 3, observed = "winning"), 0.001)
})

test_that("quantile regression covers among weak winners, or says nothing", {
  withr::local_seed(5)
  # Winners have these shares of the winning bids on their weak side.
  weaker <- c(0.002, 0.04, 0.1, 0.5)
  for (type in types) {
    probs <- abs((type != "sale") - weaker^(1 / 6))
    covered <- replicate(25, {
      data <- scaled_winners(1500, 6, type)
      data$bid <- data$bid / exp(0.3 * data$x) + data$x
      fit <- fpa_aqr(bid ~ x, data, bidders = 6, type = type,
                     observed = "winning", probs = probs, bw = 0.3)
      table <- quietly(coef(fit, probs, level = 0.95))
      truth <- c(rbind(10 + probs, 1))
      table$conf.low <= truth & truth <= table$conf.high
    })
    expect_true(all(is.na(covered[1:2, ])))
    expect_gte(min(rowMeans(covered[-(1:2), ])), 0.8)
  }
  data <- scaled_winners(200, 6, "sale")
  fit <- fpa_aqr(log(bid) ~ x, data, bidders = 6, observed = "winning")
  expect_message(
    band <- coef(fit, c(0.3, 0.8, 0.9), level = 0.9, uniform = TRUE),
    "No interval for 2 estimates among the lowest 61%"
  )
  expect_identical(is.na(band$conf.low), band$prob == 0.3)
})
