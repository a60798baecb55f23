covers <- function(result, truth) {
  result$conf.low <= truth & truth <= result$conf.high
}

test_that("standard errors match the closed forms for uniform values", {
  withr::local_seed(1)
  n <- 4e5
  fit <- fpa_iq(uniform_bids(n, 2), bidders = 2)
  # With two bidders B' = 1/2, so s = a / 2; and Q' = 1.
  a <- 0.6
  s <- a / 2
  root_n <- (a * (1 - a) / 4 - s^2 + s * (0.5 - a)) / n
  smooth <- value_quantile(fit, a, TRUE, level = 0.95, bw = 0.1)
  expect_relative_error(
    smooth$std.error, sqrt(s^2 * 350 / 429 / (0.1 * n) + root_n), 0.03
  )
  step <- value_quantile(fit, a, level = 0.95)
  scale <- (4 * s^2 / n)^(1 / 3)
  expect_relative_error(step$std.error, 0.5134 * scale, 0.05)
  expect_relative_error(
    (step$conf.high - step$estimate) / step$std.error, 0.9982 / 0.5134, 0.005
  )
})

test_that("default intervals and bands cover", {
  skip_on_cran()
  withr::local_seed(2)
  a <- c(0.3, 0.7)
  hits <- replicate(100, {
    fit <- fpa_iq(
      uniform_bids(2000, 3, "procurement"),
      bidders = 3, type = "procurement", support = no_bounds
    )
    band <- value_quantile(fit, 2:8 / 10, TRUE, level = 0.9, uniform = TRUE)
    c(
      mean(covers(value_quantile(fit, a, level = 0.9), 1 + a)),
      mean(covers(value_cdf(fit, 1 + a, TRUE, level = 0.9), a)),
      mean(covers(value_density(fit, 1 + a, level = 0.9), 1)),
      mean(covers(bid_function(fit, 1 + a, level = 0.9), (4 + 2 * a) / 3)),
      all(covers(band, 1 + 2:8 / 10))
    )
  })
  expect_lt(max(abs(rowMeans(hits) - 0.9)), 0.08)
})

test_that("the density's error counts its rescaling to a mass of one", {
  skip_on_cran()
  withr::local_seed(11)
  at <- 1 + c(0.3, 0.5)
  draw <- function() fpa_iq(1 + runif(2000) * 2 / 3, bidders = 3)
  spread <- apply(replicate(150, value_density(draw(), at)$estimate), 1, sd)
  for (interval in c("asymptotic", "bootstrap")) {
    se <- replicate(15, value_density(
      draw(), at,
      level = 0.9, interval = interval, reps = 39
    )$std.error)
    expect_relative_error(rowMeans(se), spread, 0.25)
  }
})

test_that("errors are clustered by auction", {
  withr::local_seed(3)
  bids <- uniform_bids(3000, 4)
  se <- function(fit, ...) {
    value_quantile(fit, 0.5, TRUE, level = 0.95, bw = 0.2, ...)$std.error
  }
  # Four copies of each bid in an auction are no more informative than one.
  copied <- rep(bids, each = 4) + 1e-9 * 1:4
  copied <- fpa_iq(copied, auction = rep(1:3000, each = 4))
  single <- se(fpa_iq(bids, bidders = 4))
  expect_relative_error(se(copied), single, 0.1)
  expect_relative_error(se(copied, interval = "bootstrap"), single, 0.15)
})

test_that("the error in homogenization is counted, by either method", {
  withr::local_seed(4)
  data <- sized_sales(700, 3)
  fit <- fpa_iq(log(bid) ~ log(size), data, ~auction)
  far <- data.frame(size = exp(mean(log(data$size)) + c(0, 30)))
  slope_error <- 30 * coef(summary(homogenization(fit)$pooled))[2, 2]
  for (interval in c("asymptotic", "bootstrap")) {
    result <- value_quantile(fit, 0.5, TRUE, far, 0.95, interval, reps = 300)
    relative <- result$std.error / result$estimate
    expect_relative_error(
      relative[2], sqrt(relative[1]^2 + slope_error^2), 0.15
    )
  }
})

test_that("all methods roughly agree, for every question", {
  withr::local_seed(5)
  data <- sized_sales(1200, 3)
  data$bid <- data$bid / data$size + data$size
  fit <- fpa_iq(bid ~ size, data, ~auction)
  new <- data.frame(size = 8)
  accessors <- list(
    function(...) value_quantile(fit, 0.5, TRUE, new, 0.95, ...),
    function(...) value_cdf(fit, 9.5, TRUE, new, 0.95, ...),
    function(...) bid_function(fit, 9.5, TRUE, new, 0.95, ...),
    function(...) value_density(fit, 9.5, new, 0.95, ...)
  )
  width <- function(x) x$conf.high - x$conf.low
  for (accessor in accessors) {
    expected <- width(accessor())
    for (interval in c("bootstrap", "subsample")) {
      result <- accessor(interval, reps = 200)
      expect_relative_error(width(result), expected, 0.35)
    }
  }
  step <- function(...) width(value_quantile(fit, 0.5, level = 0.95, ...))
  expect_relative_error(step(interval = "subsample", reps = 200), step(), 0.25)
})

test_that("joint intervals for the step estimator follow Corollary 1", {
  withr::local_seed(6)
  fit <- fpa_iq(uniform_bids(1e6, 2), bidders = 2)
  probs <- c(0.5, 0.7, 0.9)
  joint <- value_quantile(fit, probs, level = 0.95, uniform = TRUE)
  each <- value_quantile(fit, probs, level = 0.95^(1 / 3))
  expect_relative_error(
    joint$conf.high - joint$conf.low, each$conf.high - each$conf.low, 0.02
  )
})

test_that("intervals hold the estimate, respect the model and follow units", {
  withr::local_seed(7)
  bids <- 0.2 + rlnorm(400, sdlog = 0.4)
  answers <- function(scale) {
    fit <- quietly(fpa_iq(scale * bids, bidders = 2, type = "procurement"))
    at <- scale * c(-1, 0, 0.3, 1, 2, 50)
    lapply(list(
      value_quantile(fit, 0:10 / 10, level = 0.95),
      value_cdf(fit, at, TRUE, level = 0.95),
      value_density(fit, at, level = 0.95, uniform = TRUE),
      bid_function(fit, at, level = 0.95)
    ), `[`, c("estimate", "conf.low", "conf.high", "std.error"))
  }
  seed <- .Random.seed
  results <- answers(1)
  expect_identical(.Random.seed, seed)
  for (result in results) {
    expect_true(all(covers(result, result$estimate)))
  }
  expect_gte(min(unlist(results[1:3])), 0)
  expect_lte(max(results[[2]]), 1)
  expect_equal(
    Map(`/`, answers(1e6), c(1e6, 1, 1e-6, 1e6)), results,
    tolerance = 1e-5
  )
})

test_that("groups with few auctions get no interval, and say so", {
  withr::local_seed(8)
  data <- simulate_auctions(105, c(rep(3, 100), rep(9, 5)))
  fit <- fpa_iq(bid ~ 1, data, ~auction)
  expect_message(
    result <- value_quantile(fit, 0.5, level = 0.95), "fewer than 10 auctions"
  )
  expect_identical(is.na(result$conf.low), c(FALSE, TRUE))
})

test_that("bad requests are refused with the reason", {
  fit <- fpa_iq(1:50, bidders = 2)
  expect_snapshot(error = TRUE, {
    value_quantile(fit, level = 0.95, interval = "bootstrap")
    value_quantile(fit, level = 95)
    value_quantile(fit, uniform = TRUE)
    value_quantile(fit, level = 0.95, reps = 1e9)
  })
})

test_that("confint(), tidy(), summary() and plots carry the intervals", {
  withr::local_seed(9)
  fit <- highway_fit(data = highway[highway$bidders %in% 3:4, ])
  expected <- value_quantile(fit, 0.5, level = 0.9)
  expect_identical(tidy(fit, 0.5, TRUE, 0.9)[-1], expected)
  limits <- confint(fit, 0.5, level = 0.9)
  expect_identical(colnames(limits), c("5 %", "95 %"))
  expect_identical(c(limits), c(expected$conf.low, expected$conf.high))

  summary <- summary(fit, level = 0.99, reps = 200)
  rows <- augment(fit)
  truth <- mean((rows$bid - rows$cost) / rows$bid)
  expect_true(covers(summary$table[15, ], truth))
  expect_match(printed(summary), "lower .*upper .*99% limits")

  withr::local_pdf(NULL)
  for (which in c("inverse_bid", "quantile", "cdf", "density", "markup")) {
    plot <- plot(fit, which, level = 0.95)
    expect_s3_class(plot$layers[[1]]$geom, "GeomRibbon")
    expect_silent(print(plot))
  }
  expect_error(plot(fit, "minorant", level = 0.95), "no intervals")
})
