naive_gaussian <- function(bids, at, h, p = 1 / length(bids)) {
  t <- outer(at, bids, "-") / h
  p <- rep_len(p, length(bids))
  list(
    cdf = drop(pnorm(t) %*% p), density = drop(dnorm(t) %*% p) / h,
    slope = drop((-t * dnorm(t)) %*% p) / h^2
  )
}

test_that("Gaussian sums are exact far from zero, at any bandwidth", {
  withr::local_seed(1)
  bids <- sort(1e9 + c(rnorm(3000, 0, 0.01), round(runif(300, -5, 20), 1)))
  at <- sort(c(1e9 + seq(-60, 90, length.out = 200), sample(bids, 100)))
  p <- prop.table(runif(length(bids)))
  for (h in c(1e-3, 0.7, 100)) {
    expected <- naive_gaussian(bids, at, h, p)
    for (what in names(expected)) {
      result <- cpp_bid_density(bids, p * length(p), -1L, h, at, what)
      expect_lt(
        max(abs(result - expected[[what]])), 1e-11 * max(abs(expected[[what]]))
      )
    }
  }
})

test_that("both steps of GPV equal their naive transcription", {
  withr::local_seed(2)
  for (type in types) {
    bids <- round(5 + rlnorm(800, sdlog = 0.4), 3)
    h <- paper_bandwidth(bids)
    values <- bids + (ecdf(bids)(bids) - (type != "sale")) /
      (3 * naive_gaussian(bids, bids, h)$density)
    values[bids < min(bids) + h | bids > max(bids) - h] <- NA
    fit <- fpa_gpv(
      bids, bidders = 4, type = type, bw = "paper", kernel = "gaussian",
      support = no_bounds
    )
    expect_equal(fitted(fit), values, tolerance = 1e-9)
    kept <- values[!is.na(values)]
    at <- seq(4, 9, by = 0.5)
    expect_equal(
      value_density(fit, at, bw = 0.3)$estimate,
      naive_gaussian(kept, at, 0.3, 1 / 800)$density
    )
  }
})

test_that("Marmer and Shneyerov's density takes the Gaussian slope", {
  withr::local_seed(3)
  bids <- sort(uniform_bids(1000, 3))
  fit <- fpa_ms(bids, bidders = 3, bw = 0.08, kernel = "gaussian")
  own <- naive_gaussian(bids, bids[500], 0.08)
  value <- bids[500] + 0.5 / (2 * own$density)
  expect_equal(fitted(fit)[500], value)
  expect_equal(
    1 / value_density(fit, value + 1e-9)$estimate,
    1.5 / own$density - 0.5 * own$slope / (2 * own$density^3)
  )
})

test_that("the boundary correction is local linear", {
  withr::local_seed(4)
  bids <- uniform_bids(300, 3)
  t <- (max(bids) - bids) / 0.05
  moment <- c(0.5, dnorm(0), 0.5)
  flat <- mean(dnorm(t)) / 0.05 / moment[1]
  linear <- mean((moment[3] - moment[2] * t) * dnorm(t)) / 0.05 /
    (moment[1] * moment[3] - moment[2]^2)
  fit <- fpa_gpv(
    bids, bidders = 3, bw = 0.05, kernel = "gaussian", boundary = "correct"
  )
  expect_equal(
    fitted(fit)[which.max(bids)],
    max(bids) + 0.5 / (flat * exp(linear / flat - 1))
  )
})

test_that("weights make the Gaussian inverse bid function rise", {
  withr::local_seed(5)
  bids <- simulate_auctions(100, 5, function(u) qexp(0.9 * u))$bid
  plain <- fpa_gpv(bids, bidders = 5, bw = 0.03, kernel = "gaussian")
  expect_gt(nrow(plain$nonmonotone), 0)
  fit <- fpa_tilt(bids, bidders = 5, bw = 0.03, kernel = "gaussian")
  kept <- range(bids[!is.na(fitted(fit))])
  at <- seq(kept[1], kept[2], length.out = 1000)
  own <- naive_gaussian(bids, at, 0.03, weights(fit))
  expect_gt(min(diff(at + own$cdf / (4 * own$density))), -1e-9)
})

test_that("a Gaussian density of values has unit mass and like errors", {
  withr::local_seed(6)
  fit <- fpa_iq(uniform_bids(3000, 4), bidders = 4)
  for (bw in list("plugin", 0.03)) {
    density <- value_density(fit, 0:4000 / 1000, bw = bw, kernel = "gaussian")
    expect_equal(sum(density$estimate) / 1000, 1, tolerance = 3e-3)
  }
  ask <- function(...) value_density(fit, c(1.3, 1.6), level = 0.95, ...)
  ratio <- ask(bw = 0.05, kernel = "gaussian")$std.error /
    ask(bw = 0.15)$std.error
  expect_lt(max(abs(ratio - 1)), 0.2)
})

test_that("it is refused where no amount of money is smoothed", {
  withr::local_seed(7)
  data <- sloped_auctions(100)
  expect_error(fpa_aqr(bid ~ x, data, ~auction, kernel = "gaussian"), "levels")
  expect_error(
    fpa_local(bid ~ x, data, ~auction, kernel = "gaussian"), "covariates"
  )
  fit <- fpa_gpv(uniform_bids(600, 3), bidders = 3, kernel = "gaussian")
  expect_error(value_cdf(fit, smooth = TRUE, kernel = "gaussian"), "ranks")
  expect_equal(
    value_quantile(fit, 0.5, smooth = TRUE)$estimate, 1.5, tolerance = 0.03
  )
})
