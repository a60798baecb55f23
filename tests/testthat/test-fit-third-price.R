test_that("the quantile is the paper's integral, on and between the steps", {
  withr::local_seed(1)
  bids <- c(round(rexp(40), 1), rexp(20))
  levels <- c(1:60 / 60, runif(30))
  for (cara in c(0, 0.3, 4)) {
    for (bidders in c(3, 7)) {
      fit <- quietly(third_price(bids, bidders = bidders, cara = cara))
      naive <- function(u) naive_types(bids, bidders - 2, cara, u)
      expect_equal(estimates(value_quantile, fit, levels), naive(levels),
                   tolerance = 1e-11)
      expect_equal(fitted(fit), naive(ecdf(bids)(bids)), tolerance = 1e-11)
    }
  }
})

test_that("the cdf inverts the quantile, and the density is its slope", {
  withr::local_seed(2)
  for (type in types) {
    fit <- third_price(5 + rexp(50), bidders = 4, type = type, cara = 2)
    levels <- (3:48 - 0.4) / 50
    at <- estimates(value_quantile, fit, levels)
    expect_equal(estimates(value_cdf, fit, at), levels)
    slope <- estimates(value_cdf, fit, at + 1e-7) -
      estimates(value_cdf, fit, at - 1e-7)
    expect_equal(estimates(value_density, fit, at), slope / 2e-7,
                 tolerance = 1e-5)
    expect_equal(estimates(bid_function, fit, at), sort(fit$sample$bid)[3:48])
    expect_equal(estimates(value_cdf, fit, c(-Inf, 0, 99, Inf)), c(0, 0, 1, 1))
    expect_equal(estimates(value_density, fit, c(-Inf, 0, 99)), c(0, 0, 0))
  }
})

test_that("values are recovered, in sales and in procurement", {
  withr::local_seed(3)
  for (type in types) {
    data <- simulate_game(
      8000, "third_price", c(3, 6), function(u) 5 + qbeta(u, 2, 2), type, 1.5
    )
    fit <- third_price(bid ~ 1, data, ~auction, type = type, cara = 1.5)
    expect_lt(mean(abs(fitted(fit) - data$value)), 0.004)
    density <- estimates(value_density, fit, 5 + c(0.3, 0.6))
    expect_equal(density, rep(dbeta(c(0.3, 0.6), 2, 2), 2), tolerance = 0.04)
    expect_true(all(augment(fit)$.markup <= 0))
  }
})

test_that("nothing overflows or cancels at extreme settings", {
  withr::local_seed(4)
  bids <- runif(2000)
  levels <- c(0.001, 0.1, 0.33333, 1)
  types_of <- function(bids, bidders, cara) {
    fit <- third_price(bids, bidders = bidders, cara = cara)
    expect_true(all(is.finite(estimates(value_density, fit))))
    estimates(value_quantile, fit, levels)
  }
  # In logs, around the largest term.
  stable <- function(b, m, cara) {
    vapply(levels, function(u) {
      j <- seq_len(ceiling(u * 2000))
      top <- pmin(j / 2000, u)
      term <- m * log(top / u) + log(-expm1(m * log((j - 1) / 2000 / top))) +
        cara * (b[j] - b[max(j)])
      b[max(j)] + (max(term) + log(sum(exp(term - max(term))))) / cara
    }, numeric(1))
  }
  for (bidders in c(3, 200)) {
    expect_equal(types_of(bids, bidders, 1e-12), types_of(bids, bidders, 0),
                 tolerance = 1e-12)
    for (cara in c(1e-4, 1, 50)) {
      expect_equal(
        types_of(4e6 * bids, bidders, cara),
        stable(sort(4e6 * bids), bidders - 2, cara), tolerance = 1e-12
      )
      expect_equal(types_of(5e6 + bids, bidders, cara) - 5e6,
                   types_of(bids, bidders, cara), tolerance = 1e-8)
    }
  }
})

test_that("order, units, threads, trimming and smoothing change nothing", {
  withr::local_seed(5)
  bids <- rexp(3e5)
  fit <- third_price(bids, bidders = 5, cara = 2)
  order <- sample(3e5)
  expect_identical(fitted(update(fit, bids[order])), fitted(fit)[order])
  expect_equal(fitted(update(fit, 1e3 * bids, cara = 2e-3)), 1e3 * fitted(fit))
  expect_identical(
    withr::with_options(list(iqauction.threads = 1), fitted(update(fit))),
    fitted(fit)
  )
  expect_false(is.unsorted(fitted(fit)[order(bids)]))
  trimmed <- update(fit, trim = 0.1)
  expect_equal(estimates(value_quantile, trimmed, c(0.05, 0.5)),
               c(NA, estimates(value_quantile, fit, 0.5)))
  expect_identical(quantile(fit, smooth = TRUE), quantile(fit))
  expect_message(value_density(fit, 1, bw = 0.1), "no effect")
})

test_that("additive covariates carry over, and so do risk-neutral scales", {
  withr::local_seed(6)
  data <- simulate_game(1500, "third_price", 4, function(u) 1 + u, cara = 1)
  data$x <- runif(1500)[data$auction]
  fit <- third_price(I(bid + 3 * x) ~ x, data, ~auction, cara = 1)
  expect_lt(mean(abs(fitted(fit) - data$value - 3 * data$x)), 0.01)
  new <- value_quantile(fit, 0.5, newdata = data.frame(x = 1), level = 0.99)
  expect_true(new$conf.low < 4.5 && new$conf.high > 4.5)
  expect_equal(predict(fit, data), fitted(fit))
  # Without risk aversion bids scale with values, so logs are allowed.
  logged <- third_price(log(bid) ~ x, data, ~auction)
  expect_equal(fitted(update(logged, log(7 * bid) ~ x)), 7 * fitted(logged))
  expect_snapshot(
    third_price(log(bid) ~ x, data, ~auction, cara = 1), error = TRUE
  )
})

test_that("the payment is the mean third-highest bid", {
  withr::local_seed(7)
  data <- simulate_game(20000, "third_price", 4)
  price <- tapply(data$bid, data$auction, function(b) sort(b)[2])
  fit <- third_price(bid ~ 1, data, ~auction)
  expect_equal(counterfactual(fit)$payment, mean(price), tolerance = 0.005)
})

test_that("what a third-price fit can't do is refused", {
  withr::local_seed(8)
  data <- simulate_auctions(300, 2:4)
  fit <- third_price(bid ~ 1, data, ~auction, subset = .bidders > 2, cara = 1)
  expect_snapshot(error = TRUE, {
    third_price(data$bid, bidders = 2)
    third_price(bid ~ 1, data, ~auction)
    third_price(data$bid, bidders = 3, cara = -1)
    counterfactual(fit)
    test_monotone(fit)
    pool_bidders(fit)
    value_density(fit, 0.3, level = 0.9, interval = "asymptotic")
  })
})
