new_auctions <- data.frame(x = c(0.5, 0.9))

test_that("normal limits of a quantile regression match its resamples", {
  withr::local_seed(1)
  data <- transform(sloped_auctions(600), bid = bid + 2)
  fits <- list(
    fpa_aqr(bid ~ x, data, ~auction, probs = 0:20 / 20),
    fpa_aqr(log(bid) ~ x, transform(data, bid = 20 - bid), ~auction,
            type = "procurement", crra = 0.3, probs = 0:20 / 20)
  )
  for (fit in fits) {
    own <- new_auctions[1, , drop = FALSE]
    middle <- value_quantile(fit, 0.6, newdata = own)$estimate
    points <- list(c(0.2, 0.525, 0.8), middle, middle)
    Map(function(accessor, points) {
      ask <- function(...) {
        accessor(fit, points, newdata = own, level = 0.9, ...)
      }
      limit <- ask()
      expect_identical(limit, ask(interval = "asymptotic"))
      drawn <- ask(interval = "bootstrap", reps = 150)
      expect_lt(max(abs(limit$std.error / drawn$std.error - 1)), 0.25)
    }, c(value_quantile, value_cdf, bid_function), points)
  }
})

test_that("a quantile's error is that of its coefficients", {
  withr::local_seed(2)
  fit <- fpa_aqr(bid ~ x, sloped_auctions(300), ~auction, probs = 0:10 / 10)
  probs <- c(0.2, 0.55)
  ask <- function(...) {
    suppressMessages(value_quantile(
      fit, probs, newdata = data.frame(x = 0:1), level = 0.95, ...
    ))
  }
  intercepts <- coef(fit, probs, level = 0.95)[c(1, 3), ]
  expect_equal(ask()$std.error[1:2], intercepts$std.error)
  expect_true(all(ask(uniform = TRUE)$conf.high > ask()$conf.high))
  expect_error(ask(smooth = TRUE, interval = "asymptotic"), "no asymptotic")
})

test_that("local errors match the spread over samples, also at the edge", {
  skip_on_cran()
  withr::local_seed(3)
  at <- data.frame(x = c(0.5, 0.99))
  runs <- replicate(80, {
    # Rivals share a shock, so that errors must be clustered.
    x <- rep(runif(1000), each = 3)
    data <- data.frame(auction = rep(1:1000, each = 3), x)
    data$bid <- 100 + x + runif(3000) + rep(rnorm(1000), each = 3)
    fit <- fpa_local(bid ~ x, data, ~auction)
    as.matrix(value_quantile(fit, c(0.2, 0.5), newdata = at, level = 0.9)[4:5])
  })
  ratio <- rowMeans(runs[, 2, ]) / apply(runs[, 1, ], 1, sd)
  expect_true(all(ratio > 0.7 & ratio < 1.4))
})

test_that("local intervals need no seed, and scale with the bids", {
  withr::local_seed(4)
  data <- sloped_auctions(300)
  ask <- function(data, ...) {
    fit <- fpa_local(bid ~ x, data, ~auction)
    value_quantile(fit, 0.5, newdata = new_auctions, level = 0.9, ...)[4:7]
  }
  own <- ask(data)
  expect_false(anyNA(own))
  expect_identical(ask(data, interval = "asymptotic"), own)
  expect_equal(
    ask(transform(data[rev(seq_len(nrow(data))), ], bid = 100 * bid)),
    100 * own, tolerance = 1e-3
  )
})

test_that("the test of nested fits has its size, and finds an interaction", {
  skip_on_cran()
  withr::local_seed(5)
  p_value <- function(added) {
    data <- sloped_auctions(120)
    data$w <- runif(120)[data$auction]
    data$bid <- 1000 + data$bid + added * data$x * data$w
    fit <- fpa_aqr(bid ~ x + w, data, ~auction, probs = 0.5, bw = 0.3)
    anova(fit, fpa_aqr(bid ~ x * w, data, ~auction, probs = 0.5, bw = 0.3))
  }
  null <- replicate(100, p_value(0)$p.value)
  expect_gt(suppressWarnings(ks.test(null, "punif"))$p.value, 0.01)
  expect_lt(p_value(4)$p.value, 0.01)
})

test_that("the test ignores the order of fits and rows, and the basis", {
  withr::local_seed(6)
  data <- sloped_auctions(200)
  fit <- function(formula, rows = data) {
    fpa_aqr(formula, rows, ~auction, probs = 0.5, bw = 0.3)
  }
  small <- fit(bid ~ x)
  cubic <- fit(bid ~ x + I(x^2) + I(x^3))
  own <- anova(small, cubic)
  expect_s3_class(own, "htest")
  expect_equal(own$details$columns, 2)
  same <- function(other) {
    expect_equal(other$statistic, own$statistic, tolerance = 1e-3)
    expect_equal(other$p.value, own$p.value, tolerance = 0.05)
  }
  same(anova(cubic, small))
  same(anova(small, fit(bid ~ splines::bs(x, 3))))
  data <- data[sample(nrow(data)), ]
  same(anova(fit(bid ~ x), fit(bid ~ poly(x, 3))))

  expect_error(anova(small), "two fits")
  expect_error(anova(small, small), "same model")
  expect_error(anova(fit(bid ~ x), fit(bid ~ I(x^2))), "not nested")
  expect_error(anova(small, fit(bid ~ x, data[data$auction > 1, ])), "same bid")
  expect_error(anova(small, cubic, probs = 2), "`probs`")
})

test_that("with many auctions, anova()'s null law is that of random signs", {
  withr::local_seed(30)
  mixing <- matrix(c(1, 0, 0, 1, 2, 0, 0.5, 0, 0.3), 3)
  effects <- matrix(rnorm(500 * 3), 500) %*% mixing
  signs <- matrix(sample(c(-1, 1), 500 * 5000, TRUE), 5000)
  levels <- c(0.5, 0.9, 0.95)
  expect_equal(
    quantile(null_squares(effects, 1), levels),
    quantile(rowSums((signs %*% effects)^2), levels), tolerance = 0.06
  )
})
