test_that("every variant converges to the simulated truth", {
  withr::local_seed(1)
  law <- function(u) 1 + u^1.5
  variants <- list(
    list(crra = 0.5), list(crra = -0.5), list(observed = "winning"),
    list(reserve = 1.35), list(rivals = "unknown"),
    list(rivals = "unknown", crra = 0.4), list(reserve = 1.35, crra = 0.4),
    list(observed = "winning", reserve = 1.35, crra = 0.3)
  )
  for (type in types) {
    probs <- if (type == "sale") c(0.6, 0.75, 0.9) else c(0.1, 0.25, 0.4)
    for (rules in variants) {
      error <- vapply(c(500, 3e4), function(n) {
        counts <- if (is.null(rules$rivals)) 3 else c(2, 2, 6)
        data <- rlang::exec(simulate_auctions, n, counts, law, type, !!!rules)
        fit <- quietly(rlang::exec(
          fpa_iq, bid ~ 1, data, ~auction, ~bidders, type, !!!rules
        ))
        estimate <- c(
          value_quantile(fit, probs)$estimate,
          value_quantile(fit, probs, smooth = TRUE)$estimate
        )
        sqrt(mean((estimate - law(probs))^2))
      }, numeric(1))
      expect_lt(error[2], min(0.016, error[1]))
    }
  }
})

test_that("simulated bidders have no profitable deviation", {
  withr::local_seed(2)
  data <- simulate_auctions(3e4, c(2, 5), crra = 0.4, rivals = "unknown")
  rival <- ecdf(data$bid)
  # Of every seven bidders, two face one rival and five face four.
  utility <- function(b, v) (v - b)^0.6 * (2 * rival(b) + 5 * rival(b)^4)
  for (i in order(data$value)[c(3e4, 6e4, 9e4)]) {
    v <- data$value[i]
    best <- max(utility(seq(0, v, length.out = 200), v))
    expect_gt(utility(data$bid[i], v), 0.99 * best)
  }
  data <- simulate_auctions(50, 3, function(u) 1 + u, reserve = 1.4)
  strength <- data$value - 1
  expected <- 1 + strength - (strength^3 - 0.4^3) / (3 * strength^2)
  expect_equal(data$bid, ifelse(strength < 0.4, NA, expected))
})

test_that("a reserve works whether or not empty auctions are recorded", {
  withr::local_seed(3)
  for (type in types) {
    data <- reserve_auctions(1e4, 3, type, out = 0.6)
    r <- data$reserve[1]
    at <- if (type == "sale") 1.8 else 1.2
    wide <- matrix(data$bid, ncol = 3, byrow = TRUE)
    for (fitter in c(fpa_iq, fpa_gpv, fpa_tilt)) {
      fits <- quietly(list(
        fitter(bid ~ 1, data, ~auction, type = type, reserve = r),
        fitter(bid ~ 1, na.omit(data), ~auction, type = type, reserve = r),
        fitter(wide, type = type, reserve = r)
      ))
      for (fit in fits) {
        expect_lt(abs(value_cdf(fit, at)$estimate - (at - 1)), 0.025)
        expect_lt(abs(value_density(fit, at)$estimate - 1), 0.12)
      }
      expect_lt(median(abs(fitted(fits[[1]]) - data$value), na.rm = TRUE), 0.01)
    }
    fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, type = type, reserve = r))
    expect_equal(value_cdf(fit, r)$estimate, r - 1, tolerance = 0.02)
    expect_message(value_quantile(fit, 0.5), "beyond the reserve")
    expect_match(printed(fit), "keeps out an estimated 60%.*drew no bid")
  }
})

test_that("intervals allow for the estimated share kept out", {
  withr::local_seed(4)
  data <- reserve_auctions(1500, 2, "sale", out = 0.7)
  fit <- fpa_iq(bid ~ 1, data, ~auction, reserve = 1.7)
  result <- value_cdf(fit, 1.72, TRUE, level = 0.95, reps = 200)
  expect_relative_error(result$std.error, sqrt(0.72 * 0.28 / 3000), 0.25)
  result <- counterfactual(fit, level = 0.95, reps = 200)
  expect_relative_error(
    result$prob_award.high - result$prob_award.low,
    2 * 1.96 * 1.4 * sqrt(0.21 / 3000), 0.2
  )
})

test_that("winning bids get asymptotic intervals that match the bootstrap's", {
  withr::local_seed(5)
  data <- simulate_auctions(4000, 3, observed = "winning")
  fit <- fpa_iq(bid ~ 1, data, bidders = 3, observed = "winning")
  se <- function(...) value_quantile(fit, c(0.4, 0.8), TRUE, NULL, 0.95, ...)
  expect_relative_error(se()$std.error, se("bootstrap", 300)$std.error, 0.2)
  expect_gt(test_monotone(fit, 19)$p.value, 0.05)
})

test_that("a reserve that scales with the covariates homogenizes exactly", {
  withr::local_seed(6)
  data <- reserve_auctions(300, 3, "sale")
  expected <- fitted(fpa_iq(bid ~ 1, data, ~auction, reserve = 1.4))
  data$size <- rlnorm(300)[data$auction]
  data[c("bid", "reserve")] <- data[c("bid", "reserve")] * data$size
  fit <- fpa_iq(log(bid) ~ log(size), data, ~auction, reserve = ~reserve)
  expect_equal(fitted(fit), expected * data$size)
})

test_that("combinations that can't work are refused by name", {
  withr::local_seed(7)
  data <- na.omit(reserve_auctions(50, 3, "sale"))
  data$x <- data$auction
  bids <- c(2, 3, 5)
  expect_snapshot(error = TRUE, {
    fpa_iq(bid ~ 1, data, ~auction, observed = "winning")
    fpa_iq(c(2, 3), auction = c(1, 1), bidders = 3, observed = "winning")
    fpa_iq(bids, bidders = 3, observed = "winning", reserve = 1)
    fpa_iq(bids, bidders = 3, reserve = 1)
    fpa_iq(bids, auction = c(1, 1, 2), reserve = 2.5)
    fpa_iq(log(bid) ~ x, data, ~auction, reserve = 1.4)
    fpa_iq(bid ~ 1, data, ~auction, reserve = ~ I(1 / x))
    fpa_iq(bid ~ 1, data, ~auction, reserve = 1.4, rivals = "unknown")
    fpa_iq(bids, bidders = 3, crra = 1)
    estimate_crra(fpa_iq(bid ~ 1, data, ~auction, reserve = 1.4))
  })
})
