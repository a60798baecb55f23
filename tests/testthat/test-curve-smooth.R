test_that("the smoothed quantile is equation (4) where the window fits", {
  withr::local_seed(1)
  for (type in types) {
    bids <- uniform_bids(200, 3, type)
    fit <- fpa_iq(bids, bidders = 3, type = type, support = no_bounds)
    values <- sort(fitted(fit))
    u <- (1:2e5 - 0.5) / 2e5
    probs <- c(0.15, 0.4, 0.85)
    for (name in names(naive_kernels)) {
      expected <- vapply(probs, function(a) {
        mean(naive_kernels[[name]]((a - u) / 0.15) * values[ceiling(200 * u)])
      }, numeric(1)) / 0.15
      result <- value_quantile(fit, probs, TRUE, bw = 0.15, kernel = name)
      expect_equal(result$estimate, expected, tolerance = 1e-8)
    }
  }
})

test_that("it is monotone, within the support, and inverted by the cdf", {
  withr::local_seed(2)
  draws <- list(runif, rlnorm, function(n) 1 / runif(n)^2, function(n) {
    round(rexp(n) + 1, 1)
  })
  for (draw in draws) {
    for (type in types) {
      fit <- suppressWarnings(
        quietly(fpa_iq(draw(sample(30:600, 1)), bidders = 2, type = type)),
        classes = "iqauction_warning_clipped"
      )
      for (bw in list("plugin", "paper", 0.01, 0.3, 5)) {
        q <- value_quantile(fit, 0:500 / 500, TRUE, bw = bw)$estimate
        expect_gte(min(diff(q) / max(abs(q))), -1e-12)
        expect_gte(q[1], fit$support[1])
        level <- value_cdf(fit, q[301], TRUE, bw = bw)$estimate
        back <- value_quantile(fit, level, TRUE, bw = bw)$estimate
        expect_equal(back, q[301], tolerance = 1e-8)
      }
    }
  }
})

test_that("it beats the step estimate, and is consistent at the spiking end", {
  withr::local_seed(3)
  for (type in types) {
    probs <- c(0.5, type == "sale")
    rmse <- function(n, smooth) {
      errors <- replicate(30, {
        bids <- uniform_bids(n, 3, type)
        fit <- fpa_iq(bids, bidders = 3, type = type, support = no_bounds)
        value_quantile(fit, probs, smooth)$estimate - (1 + probs)
      })
      sqrt(rowMeans(errors^2))
    }
    smoothed <- rmse(2000, TRUE)
    expect_true(all(smoothed < c(0.8, 0.5) * rmse(2000, FALSE)))
    expect_lt(rmse(50000, TRUE)[2], smoothed[2] / 2)
  }
})

test_that("plug-in results follow the units and ignore wild bids", {
  withr::local_seed(4)
  bids <- simulate_auctions(1000, 3, function(u) qbeta(u, 2, 4))$bid
  answers <- function(bids, scale = 1, shift = 0) {
    fit <- fpa_iq(scale * bids + shift, bidders = 3)
    at <- scale * c(0.2, 0.3, 0.5) + shift
    c(
      (value_quantile(fit, 2:8 / 10, TRUE)$estimate - shift) / scale,
      value_density(fit, at)$estimate * scale
    )
  }
  expected <- answers(bids)
  expect_equal(answers(bids, 1e7, -3e7), expected, tolerance = 1e-6)
  expect_equal(answers(bids, 1e-9), expected, tolerance = 1e-6)
  expect_equal(answers(c(bids, 1e3, 1e9)), expected, tolerance = 0.02)
})

test_that("tiny and heavily tied samples give sound answers", {
  withr::local_seed(5)
  samples <- c(
    lapply(c(2:6, 12, 25), function(n) 1 + runif(n)),
    list(c(rep(1, 50), 2), c(1, rep(2, 5000)), sample(3, 400, TRUE))
  )
  for (bids in samples) {
    for (type in types) {
      fit <- quietly(fpa_iq(bids, bidders = 3, type = type))
      q <- value_quantile(fit, 0:20 / 20, TRUE)$estimate
      expect_true(all(is.finite(q)) && min(diff(q)) > -1e-12)
      expect_true(all(is.finite(fitted(fit, smooth = TRUE))))
      for (bw in c("plugin", "paper")) {
        density <- value_density(fit, bw = bw)$estimate
        expect_true(all(is.finite(density) & density >= 0))
      }
    }
  }
})

test_that("absurd units and bandwidths are refused, not mishandled", {
  for (scale in c(1e200, 1e-200)) {
    fit <- fpa_iq(scale * 1:50, bidders = 2)
    expect_error(value_density(fit), "Change their units")
    expect_error(value_quantile(fit, level = 0.9), "Change their units")
    expect_error(fpa_gpv(scale * 1:50, bidders = 2), "Change their units")
    expect_equal(summary(fit)$table$sd[1] / scale, sd(1:50))
  }
  expect_error(value_density(fpa_iq(1:50, bidders = 2), bw = 1e200), "`bw`")
})
