test_that("coefficients match the finely stacked programme, ends included", {
  skip_if_not_installed("quantreg")
  withr::local_seed(1)
  data <- sloped_auctions(30)
  probs <- c(0, 0.1, 0.5, 1)
  for (degree in 1:3) {
    fit <- fpa_aqr(
      bid ~ x, data, ~auction,
      bw = 0.4, degree = degree, probs = probs
    )
    problem <- aqr_problems(fit)[[1]]
    for (i in seq_along(probs)) {
      x <- cbind(1, data$x)
      peer <- stacked_aqr(data$bid, x, probs[i], 0.4, degree, 400)
      expected <- peer$coef[, 1] + probs[i] / 2 * peer$coef[, 2] / 0.4
      expect_lt(max(abs(coef(fit, probs[i])$estimate - expected)), 0.05)
      ours <- problem$back %*% matrix(fit$curves[[1]]$model$theta[, i], 2)
      ours[1, 1] <- ours[1, 1] + problem$offset
      expect_relative_error(peer$loss(ours), peer$loss(peer$coef), 1e-4)
    }
  }
})

test_that("it recovers coefficients, quantiles, ranks and values", {
  withr::local_seed(2)
  new <- data.frame(x = c(0.1, 0.9))
  probs <- c(0.1, 0.3, 0.7, 0.9)
  for (type in types) {
    data <- sloped_auctions(3000, type)
    fit <- fpa_aqr(bid ~ x, data, ~auction, type = type, probs = 0:20 / 20)
    result <- coef(fit, probs)
    expect_named(result, c("bidders", "prob", "term", "estimate"))
    truth <- c(rbind(1 + probs, 1 + 2 * probs))
    expect_lt(max(abs(result$estimate - truth)), 0.15)
    ends <- coef(fit, 0:1, level = 0.999)
    truth <- c(1, 1, 2, 3)
    expect_true(all(ends$conf.low < truth & truth < ends$conf.high))
    q <- value_quantile(fit, probs, newdata = new)
    expect_equal(
      q$estimate, c(t(cbind(1, new$x) %*% matrix(result$estimate, 2)))
    )
    rows <- augment(fit)
    expect_lt(mean(abs(rows$.value - data$value)), 0.02)
    expect_equal(sloped_value(rows$.rank, data$x), data$value, tolerance = 0.01)
    expect_equal(predict(fit, data), fitted(fit))
    at <- sloped_value(0.5, 0.9)
    answers <- c(
      value_cdf(fit, at, newdata = new[2, , drop = FALSE])$estimate,
      value_density(fit, at, new[2, , drop = FALSE])$estimate,
      bid_function(fit, at, newdata = new[2, , drop = FALSE])$estimate,
      counterfactual(fit, NULL, 2, newdata = new[2, , drop = FALSE])$payment
    )
    third <- if (type == "sale") 1 / 3 else 2 / 3
    expect_relative_error(
      answers, c(0.5, 1 / 2.8, rep(sloped_value(third, 0.9), 2)), 0.1
    )
  }
})

test_that("logs, winning bids and risk aversion work", {
  withr::local_seed(3)
  new <- data.frame(x = 0.7, size = 2)
  grid <- 0:20 / 20
  error <- function(fit, truth) {
    q <- value_quantile(fit, c(0.6, 0.8), newdata = new)$estimate
    max(abs(q / truth - 1))
  }
  data <- sized_sales(3000, 3)
  fit <- fpa_aqr(log(bid) ~ log(size), data, ~auction, probs = grid)
  expect_lt(error(fit, 2 * c(1.6, 1.8)), 0.015)
  data <- sloped_auctions(6000, observed = "winning", crra = 0.3)
  fit <- fpa_aqr(
    bid ~ x, data,
    bidders = 3, observed = "winning", crra = 0.3, probs = grid
  )
  expect_lt(error(fit, sloped_value(c(0.6, 0.8), 0.7)), 0.02)
})

test_that("order, units, wild bids and threads do not matter", {
  withr::local_seed(4)
  data <- sloped_auctions(200)
  values <- function(data) fitted(fpa_aqr(bid ~ x, data, ~auction, bw = 0.3))
  expected <- values(data)
  shuffle <- sample(600)
  other <- transform(data, bid = 1e8 * bid, x = 1e6 + x / 1e-3)[shuffle, ]
  expect_equal(values(other) / 1e8, expected[shuffle], tolerance = 1e-5)
  withr::with_options(
    list(iqauction.threads = 1), expect_identical(values(data), expected)
  )
  top <- which.max(data$bid - 2 * data$x)
  wild <- function(b) values(transform(data, bid = replace(bid, top, b)))
  expect_equal(wild(1e12)[-top], wild(50)[-top], tolerance = 1e-5)
})

test_that("quantiles never cross, even far from the data", {
  withr::local_seed(5)
  fit <- fpa_aqr(bid ~ x, sloped_auctions(20), ~auction)
  expect_true(all(fit$convergence$converged))
  for (x in c(-5, 0.5, 9)) {
    q <- quietly(value_quantile(fit, 0:300 / 300, newdata = data.frame(x)))
    expect_false(is.unsorted(q$estimate))
  }
  expect_message(value_cdf(fit, 1, newdata = data.frame(x = 9)), "Extrapolat")
  new <- data.frame(x = 0.5, bid = c(2, 50, 2), .bidders = c(3, 3, 4))
  expect_message(values <- predict(fit, new), "2 predictions left NA")
  expect_identical(is.na(values), c(FALSE, TRUE, TRUE))
})

test_that("a sieve follows a curve, on newdata too, and picks its size", {
  withr::local_seed(6)
  data <- sloped_auctions(1500, bend = 6)
  fit <- fpa_aqr(
    bid ~ splines::bs(x, df = .df, degree = 1), data, ~auction,
    sieve = c(1, 6), probs = 1:9 / 10
  )
  expect_identical(fit$sieve, 6)
  x <- c(0.1, 0.5, 0.8)
  q <- value_quantile(fit, 0.5, newdata = data.frame(x))$estimate
  expect_relative_error(q, sloped_value(0.5, x, 6), 0.04)
  expect_message(value_quantile(fit, 0.95), "outside the fitted levels")
  expect_error(counterfactual(fit), "whole distribution")
})

test_that("collinear columns and rare levels are handled and named", {
  withr::local_seed(7)
  data <- sloped_auctions(200)
  data$twice <- 2 * data$x
  data$kind <- ifelse(data$auction == 1, "rare", "common")
  fit <- fpa_aqr(bid ~ x + twice + kind, data, ~auction)
  expect_match(printed(fit), "collinear.*`twice`.*rare.*`kindrare`.*All 101")
  expect_identical(is.na(coef(fit, 0.5)$estimate), c(FALSE, FALSE, TRUE, FALSE))
  new <- data.frame(x = 0.5, twice = 1:2, kind = "common")
  expect_message(q <- value_quantile(fit, 0.5, newdata = new), "row 2")
  expect_identical(is.na(q$estimate), c(FALSE, TRUE))
})

test_that("standard errors match the spread over samples", {
  skip_on_cran()
  withr::local_seed(8)
  fit_one <- function() {
    fpa_aqr(bid ~ x, sloped_auctions(400), ~auction, bw = 0.3, probs = 4:6 / 10)
  }
  slopes <- replicate(80, unlist(coef(fit_one(), 0.5, level = 0.95)[2, 4:7]))
  expect_relative_error(mean(slopes[2, ]), sd(slopes[1, ]), 0.2)
  expect_gt(mean(slopes[3, ] < 2 & 2 < slopes[4, ]), 0.87)
  fit <- fit_one()
  q <- value_quantile(fit, 0.5, newdata = data.frame(x = 0), level = 0.95)
  intercept <- coef(fit, 0.5, level = 0.95)[1, ]
  expect_relative_error(q$std.error, intercept$std.error, 0.1)
})

test_that("the slope test tells homogenization from its failure", {
  withr::local_seed(9)
  test <- function(formula, data) {
    test_constant_slopes(fpa_aqr(formula, data, ~auction, probs = 1:9 / 10))
  }
  null <- replicate(12, {
    test(log(bid) ~ log(size), sized_sales(300, 3))$p.value
  })
  expect_lte(sum(null < 0.05), 2)
  rejected <- test(bid ~ x, sloped_auctions(300))
  expect_lt(rejected$p.value, 0.001)
  expect_identical(rejected$details$term, "x")
})

test_that("it prints and plots, and refuses what needs one scale", {
  withr::local_seed(10)
  withr::local_pdf(NULL)
  data <- sloped_auctions(100)
  fit <- fpa_aqr(bid ~ x, data, ~auction, probs = 0:10 / 10)
  for (which in c("inverse_bid", "quantile", "density", "markup", "coef")) {
    expect_silent(print(plot(fit, which, level = 0.9, reps = 20)))
  }
  expect_match(printed(summary(fit)), "reference auction.*Markup rate")
  expect_identical(nobs(fit), 300L)
  expect_snapshot(error = TRUE, {
    test_monotone(fit)
    update(fit, degree = 4)
    update(fit, sieve = 3:4)
    update(fit, subset = auction < 3)
    update(fit, . ~ offset(x))
    update(fit, . ~ x - 1)
    test_constant_slopes(highway_fit())
  })
})

test_that("the whole timber file fits with its year effects", {
  skip_on_cran()
  timber <- read.csv(real_file("IQAUCTION_TIMBER"))
  model <- log(actual_bid) ~ log(adv_value) + log(volume_total_1) + factor(year)
  fit <- fpa_aqr(model, timber, ~auctionid, probs = 0:10 / 10)
  expect_true(all(fit$convergence$converged))
  # Values exceed bids, and by about as much as the homogenized fit finds.
  rate <- function(fit) {
    stats::median(fitted(fit) / timber$actual_bid - 1, na.rm = TRUE)
  }
  plain <- quietly(fpa_iq(model, timber, ~auctionid))
  expect_equal(rate(fit) / rate(plain), 1, tolerance = 0.25)
})
