test_that("away from the ends it is the paper's kernel density", {
  withr::local_seed(1)
  fit <- fpa_iq(uniform_bids(4200, 7), bidders = 7)
  values <- fitted(fit)
  at <- c(1.2, 1.5, 1.8)
  naive <- function(h, kernel) {
    vapply(at, function(v) mean(kernel((values - v) / h)) / h, numeric(1))
  }
  expect_equal(
    value_density(fit, at, bw = "paper")$estimate,
    naive(1.06 * sd(values) * 4200^(-1 / 7), naive_kernels$triweight)
  )
  expect_equal(
    value_density(fit, at, bw = 0.1, kernel = "epanechnikov")$estimate,
    naive(0.1, naive_kernels$epanechnikov)
  )
})

test_that("it is non-negative and integrates to the share of bids kept", {
  withr::local_seed(2)
  laws <- list(qunif, function(u) qbeta(u, 2, 4), function(u) qexp(0.95 * u))
  for (law in laws) {
    for (type in types) {
      bids <- simulate_auctions(400, 3, law, type)$bid
      for (trim in c(0, 0.05)) {
        fit <- quietly(fpa_iq(bids, bidders = 3, type = type, trim = trim))
        at <- seq(-1, 1.5 * max(fitted(fit), na.rm = TRUE), length.out = 2e4)
        for (bw in list("plugin", "paper", 0.6)) {
          density <- quietly(value_density(fit, at, bw = bw))$estimate
          density[is.na(density)] <- 0
          expect_gte(min(density), 0)
          expect_equal(area(at, density), 1 - 2 * trim, tolerance = 0.005)
        }
      }
    }
  }
})

test_that("it keeps its height at the ends of the support", {
  withr::local_seed(3)
  # The density is (1 + v) / 1.5 on [0, 1].
  bids <- simulate_auctions(4e4, 5, function(u) sqrt(1 + 3 * u) - 1)$bid
  at <- c(-0.05, 0.01, 0.5, 0.97, 1.1)
  truth <- (1 + at) / 1.5 * (at > 0 & at < 1)
  for (bw in list("plugin", 0.2)) {
    density <- value_density(fpa_iq(bids, bidders = 5), at, bw = bw)$estimate
    expect_lt(max(abs(density - truth)), 0.1)
  }
})

test_that("the plug-in rule beats the paper's and finds two humps", {
  withr::local_seed(4)
  at <- 2:8 / 10
  errors <- replicate(20, {
    fit <- fpa_iq(sqrt(runif(4200)) * 12 / 13, bidders = 7)
    vapply(c("plugin", "paper"), function(bw) {
      mean((value_density(fit, at, bw = bw)$estimate - 2 * at)^2)
    }, numeric(1))
  })
  expect_lt(mean(errors["plugin", ]), 0.3 * mean(errors["paper", ]))

  humps <- function(u) u + 0.06 * sin(4 * pi * u)
  fit <- fpa_iq(simulate_auctions(2000, 5, humps)$bid, bidders = 5)
  density <- value_density(fit, c(0.25, 0.5, 0.75))$estimate
  expect_gt(min(density[-2]), 4 * density[2])
})
