# The mean outcomes of auctions simulated under a rule, with an outside value.
simulated_outcomes <- function(data, type, outside) {
  sign <- if (type == "sale") 1 else -1
  data <- data[order(data$auction, -sign * data$value), ]
  winner <- data[!duplicated(data$auction), ]
  sold <- !is.na(winner$bid)
  total <- function(x) sum(x[sold]) / length(sold)
  c(
    prob_award = mean(sold), payment = total(winner$bid),
    bidder_surplus = total(sign * (winner$value - winner$bid)),
    auctioneer_surplus = total(sign * (winner$bid - outside))
  )
}

test_that("on the steps, the payment is the textbook integral", {
  withr::local_seed(1)
  fit <- fpa_iq(uniform_bids(200, 3), bidders = 3)
  u <- (1:2e5 - 0.5) / 2e5
  q <- value_quantile(fit, u)$estimate
  for (m in c(2, 5)) {
    for (r in c(0, 1.4)) {
      p <- mean(q < r)
      expected <- m * (1 - p) * p^(m - 1) * r +
        m * (m - 1) * mean(q * u^(m - 2) * (1 - u) * (q >= r))
      result <- counterfactual(fit, r, m, smooth = FALSE)
      expect_equal(result$payment, expected)
      expect_equal(result$prob_award, 1 - p^m)
    }
  }
  expect_named(result, c(
    "bidders", "n_bidders", "reserve", "prob_award", "payment",
    "bidder_surplus", "auctioneer_surplus", "gain", "gain_rate"
  ))
  expect_equal(counterfactual(fit), counterfactual(fit, smooth = FALSE))
  expect_equal(counterfactual(fit, 0.5, 1)$payment, 0.5)
  expect_identical(counterfactual(fit, 99)$payment, 0)
})

test_that("power laws and their mirrors match the closed forms", {
  withr::local_seed(2)
  for (gamma in c(1, 2)) {
    bids <- runif(3e5)^(1 / gamma) * 3 * gamma / (3 * gamma + 1)
    r <- (1 + gamma)^(-1 / gamma)
    p <- r^gamma
    payment <- 2 * (1 - p) * p * r + 2 * (
      (1 - p * r) / (1 + 1 / gamma) - (1 - p^2 * r) / (2 + 1 / gamma)
    )
    sale <- fpa_iq(bids, bidders = 4)
    expect_relative_error(counterfactual(sale, r, 2)$payment, payment, 0.01)
    expect_relative_error(optimal_reserve(sale)$reserve, r, 0.01)
    mirror <- fpa_iq(2 - bids, bidders = 4, type = "procurement") |> quietly()
    result <- counterfactual(mirror, 2 - r, 2, outside_value = 2)
    expect_relative_error(result$auctioneer_surplus, payment, 0.01)
    expect_relative_error(2 - optimal_reserve(mirror, 2)$reserve, r, 0.01)
  }
})

test_that("outcomes and bids agree with auctions run under the new rule", {
  withr::local_seed(3)
  law <- function(u) 1 + qbeta(u, 2, 3)
  for (type in types) {
    for (crra in c(0, 0.4)) {
      data <- simulate_auctions(2e4, 4, law, type, crra = crra)
      fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, type = type, crra = crra))
      outside <- if (type == "sale") 1 else 2
      new <- simulate_auctions(4e4, 2, law, type, reserve = 1.4, crra = crra)
      expected <- simulated_outcomes(new, type, outside)
      result <- counterfactual(fit, 1.4, 2, outside)
      expect_relative_error(unlist(result[names(expected)]), expected, 0.04)
      some <- new[1:20, ]
      bids <- counterfactual_bids(fit, some$value, 1.4, 2)$estimate
      expect_equal(bids, some$bid, tolerance = 0.002)
    }
  }
})

test_that("every estimator and every kind of record gives the same answer", {
  withr::local_seed(4)
  draw <- function(n, ...) simulate_auctions(n, 3, function(u) 1 + u, ...)
  data <- draw(1e4)
  winners <- draw(3e4, observed = "winning")
  fits <- list(
    fpa_gpv(bid ~ 1, data, ~auction), fpa_ms(bid ~ 1, data, ~auction),
    fpa_tilt(bid ~ 1, data, ~auction),
    fpa_iq(bid ~ 1, draw(1e4, reserve = 1.3), ~auction, reserve = 1.3),
    fpa_iq(winners$bid, bidders = 3, observed = "winning")
  )
  for (fit in fits) {
    # Two bidders with values uniform on [0, 1] and a reserve of 1/2 pay 5/12.
    result <- counterfactual(fit, 1.5, 2, outside_value = 1)
    expect_relative_error(result$auctioneer_surplus, 5 / 12, 0.025)
    expect_lt(abs(optimal_reserve(fit, 1)$reserve - 1.5), 0.06)
  }
  data <- simulate_auctions(2e4, c(2, 2, 5), crra = 0.3, rivals = "unknown")
  fit <- fpa_iq(bid ~ 1, data, ~auction, crra = 0.3, rivals = "unknown")
  expected <- simulated_outcomes(data, "sale", 0)
  result <- counterfactual(fit)[names(expected)]
  expect_relative_error(unlist(result), expected, 0.02)
  neutral <- counterfactual(update(fit, crra = 0), c(-Inf, -100))
  expect_equal(neutral$payment[1], neutral$payment[2])
})

test_that("the optimum is global, and corners are flagged", {
  withr::local_seed(5)
  humps <- function(u) u + 0.07 * sin(4 * pi * u)
  fit <- fpa_iq(simulate_auctions(700, 3, humps)$bid, bidders = 3)
  for (smooth in c(TRUE, FALSE)) {
    best <- optimal_reserve(fit, 0.1, smooth = smooth)
    all <- counterfactual(fit, 0:2000 / 2000, NULL, 0.1, smooth = smooth)
    expect_gte(best$auctioneer_surplus, max(all$auctioneer_surplus) - 1e-9)
    expect_false(best$corner)
  }
  high <- fpa_iq(4 + uniform_bids(2000, 3), bidders = 3)
  expect_message(best <- optimal_reserve(high), "corner")
  expect_lt(abs(best$reserve - 5), 0.01)
  expect_equal(best$gain, 0)
  expect_identical(quietly(optimal_reserve(high, 50))$prob_award, 0)
})

test_that("newdata puts reserves and outcomes on an auction's own scale", {
  data <- highway[highway$bidders == 4, ]
  new <- data.frame(estimate = 1500)
  for (formula in c(log(bid) ~ log(estimate), bid ~ log(estimate))) {
    fit <- highway_fit(formula, data)
    move <- function(a) value_quantile(fit, a, newdata = new)$estimate
    old <- function(a) value_quantile(fit, a)$estimate
    here <- quietly(counterfactual(fit, move(0.5), 3, move(0.9), new))
    there <- quietly(counterfactual(fit, old(0.5), 3, old(0.9)))
    scale <- (move(0.9) - move(0.5)) / (old(0.9) - old(0.5))
    expect_equal(here$prob_award, there$prob_award)
    expect_equal(here$gain, scale * there$gain)
    expect_equal(
      here$payment,
      move(0.9) * here$prob_award - scale * there$auctioneer_surplus
    )
    expect_equal(
      quietly(optimal_reserve(fit, move(0.9), newdata = new))$gain,
      scale * quietly(optimal_reserve(fit, old(0.9)))$gain
    )
  }
})

test_that("intervals cover, and the band finds that a reserve helps", {
  withr::local_seed(6)
  fit <- fpa_iq(bid ~ 1, simulate_auctions(2000, 2), ~auction)
  result <- counterfactual(
    fit, 0:8 / 10,
    level = 0.99, reps = 199, uniform = TRUE
  )
  gain <- (0:8 / 10)^2 - 4 / 3 * (0:8 / 10)^3
  expect_true(all(result$gain.low <= gain & gain <= result$gain.high))
  expect_gt(max(result$gain.low), 0)
  expect_lt(max(result$payment.high - result$payment.low), 0.15)
  best <- optimal_reserve(fit, level = 0.99, reps = 199)
  expect_true(best$reserve.low < 0.5 && 0.5 < best$reserve.high)
  expect_lt(best$reserve.high - best$reserve.low, 0.25)
  bids <- counterfactual_bids(fit, 0.6, n_bidders = 3, level = 0.99, reps = 99)
  expect_true(bids$conf.low < 0.4 && 0.4 < bids$conf.high)
  withr::local_pdf(NULL)
  expect_silent(print(plot(fit, "reserve", level = 0.9, reps = 19)))
})

test_that("what the data cannot answer is refused", {
  withr::local_seed(7)
  fit <- fpa_iq(
    bid ~ 1, reserve_auctions(100, 3, "sale"), ~auction,
    reserve = 1.4
  )
  expect_identical(counterfactual(fit)$reserve, 1.4)
  expect_snapshot(error = TRUE, {
    counterfactual(fit, 1.2)
    counterfactual(fit, n_bidders = 2.5)
    counterfactual(highway_fit(), n_bidders = 1)
    optimal_reserve(highway_fit())
  })
  expect_true(all(is.na(counterfactual(highway_fit())$auctioneer_surplus)))
  expect_message(counterfactual(highway_fit(trim = 0.01)), "nearest cost")
})

test_that("a spike does not stand for a trimmed tail, and outliers are noted", {
  withr::local_seed(31)
  bids <- c(0.5 * runif(1959), 0.52, 100 * 1:40)
  fit <- fpa_iq(bids, bidders = 2, trim = c(0, 0.02))
  expect_gt(max(fitted(fit), na.rm = TRUE), 30)
  expect_lt(quietly(counterfactual(fit))$bidder_surplus, 0.45)
  notes <- capture_messages(optimal_reserve(update(fit, trim = 0)))
  expect_match(notes, "Do not rely", all = FALSE)
})
