test_that("GPV equals its naive transcription", {
  withr::local_seed(1)
  for (type in types) {
    bids <- round(5 + rlnorm(800, sdlog = 0.4), 3)
    h <- paper_bandwidth(bids)
    values <- bids + (ecdf(bids)(bids) - (type != "sale")) /
      (3 * naive_bid_density(bids, bids, h)$density)
    values[bids < min(bids) + h | bids > max(bids) - h] <- NA
    fit <- fpa_gpv(
      bids,
      bidders = 4, type = type, bw = "paper", support = no_bounds
    )
    expect_equal(fitted(fit), values, tolerance = 1e-9)

    # Trimmed bids count in the normalization and in the ranks.
    kept <- values[!is.na(values)]
    h <- paper_bandwidth(kept, -1 / 7, 800)
    at <- seq(4, 9, by = 0.5)
    expect_equal(
      value_density(fit, at)$estimate,
      naive_bid_density(kept, at, h, p = 1 / 800)$density
    )
    low <- sum(is.na(values) & bids < median(bids))
    expect_equal(value_quantile(fit, 0.5)$estimate, sort(kept)[400 - low])
  }
})

test_that("running sums stay accurate far from zero and beside a cluster", {
  withr::local_seed(2)
  bids <- sort(1e9 + c(rnorm(2e4, 0, 0.01), runif(300, -5, 20)))
  at <- 1e9 + seq(-6, 21, length.out = 200)
  p <- prop.table(runif(length(bids)))
  expected <- naive_bid_density(bids, at, 0.7, p)
  for (what in names(expected)) {
    result <- cpp_bid_density(bids, p * length(p), 3L, 0.7, at, what)
    expect_lt(max(abs(result - expected[[what]])), 1e-11)
  }
})

test_that("the boundary correction is local linear, and needs no trimming", {
  withr::local_seed(3)
  bids <- uniform_bids(2e5, 3)
  fit <- fpa_gpv(bids, bidders = 3, boundary = "correct", bw = 0.05)
  expect_lt(max(abs(fitted(fit) - (1 + 1.5 * (bids - 1)))), 0.02)

  bids <- bids[1:300]
  top <- max(bids)
  t <- (top - bids) / 0.2
  kernel <- naive_kernels$epanechnikov
  moment <- function(j) integrate(function(t) t^j * kernel(t), 0, 1)$value
  flat <- mean(kernel(t)) / 0.2 / moment(0)
  linear <- mean((moment(2) - moment(1) * t) * kernel(t)) / 0.2 /
    (moment(0) * moment(2) - moment(1)^2)
  fit <- update(fit, bw = 0.2, kernel = "epanechnikov")
  expect_equal(
    fitted(fit)[which.max(bids)], top + 0.5 / (flat * exp(linear / flat - 1))
  )
})

test_that("it reports where pseudo-values fall", {
  withr::local_seed(4)
  bids <- c(runif(500), 1.05 + runif(500))
  fit <- fpa_gpv(bids, bidders = 3, bw = 0.2)
  longest <- fit$nonmonotone[which.max(fit$nonmonotone$bids), ]
  expect_lt(abs(longest$from - 1.05), 0.1)
  expect_match(printed(fit), "not monotone")
  expect_false(is.unsorted(value_quantile(fit, 2:8 / 10)$estimate))
  expect_match(printed(fpa_gpv(1:200, bidders = 3)), "is monotone")
  expect_error(fpa_gpv(bids, bidders = 3, bw = 2), "smaller `bw`")
})

test_that("Marmer-Shneyerov equals its naive transcription", {
  withr::local_seed(5)
  for (type in types) {
    b <- sort(5 + rbeta(600, 2, 2))
    lever <- (1:600 / 600 - (type != "sale")) / 2
    g <- naive_bid_density(b, b, paper_bandwidth(b))$density
    raw <- b + lever / g
    values <- vapply(1:600, function(j) {
      if (j >= 300) max(raw[300:j]) else min(raw[j:300])
    }, numeric(1))
    fit <- fpa_ms(b, bidders = 3, type = type, bw = "paper")
    expect_equal(value_quantile(fit, 1:600 / 600)$estimate, values)

    at <- quantile(values, 3:7 / 10, names = FALSE)
    j <- vapply(at, function(v) max(which(values <= v)), numeric(1))
    expect_equal(value_cdf(fit, at)$estimate, j / 600)
    slope <- naive_bid_density(b, b[j], paper_bandwidth(b, -1 / 7))$slope
    expect_equal(
      value_density(fit, at)$estimate,
      1 / (3 / (2 * g[j]) - lever[j] * slope / g[j]^3)
    )
  }
})

test_that("kernel estimators converge, and ignore order and units", {
  withr::local_seed(6)
  for (type in types) {
    bids <- uniform_bids(3e4, 3, type)
    shuffle <- sample(3e4)
    for (fitter in c(fpa_gpv, fpa_ms, fpa_tilt)) {
      fit <- fitter(bids, bidders = 3, type = type)
      for (smooth in c(FALSE, TRUE)) {
        q <- value_quantile(fit, 2:8 / 10, smooth)$estimate
        expect_lt(max(abs(q - (1 + 2:8 / 10))), 0.025)
      }
      expect_lt(abs(value_density(fit, 1.5)$estimate - 1), 0.15)
      expect_lt(abs(bid_function(fit, 1.5)$estimate - median(bids)), 0.02)
      again <- fitter(1e6 * bids[shuffle], bidders = 3, type = type)
      expect_equal(fitted(again) / 1e6, fitted(fit)[shuffle], tolerance = 1e-6)
    }
  }
})

test_that("they get intervals and plots like any other fit", {
  withr::local_seed(7)
  withr::local_pdf(NULL)
  data <- sized_sales(500, 3)
  for (fitter in c(fpa_gpv, fpa_ms, fpa_tilt)) {
    fit <- fitter(log(bid) ~ log(size), data, ~auction)
    new <- data.frame(size = 1)
    results <- list(
      value_quantile(fit, 0.5, newdata = new, level = 0.9999, reps = 60),
      value_density(fit, 1.5, new, level = 0.9999, reps = 60)
    )
    for (i in 1:2) {
      expect_lt(results[[i]]$conf.low, c(1.5, 1)[i])
      expect_gt(results[[i]]$conf.high, c(1.5, 1)[i])
    }
    expect_lt(results[[1]]$std.error, 0.03)
    expect_error(
      value_cdf(fit, 1, level = 0.9, interval = "asymptotic"), "no asymptotic"
    )
    for (which in c("inverse_bid", "quantile", "density", "minorant")) {
      expect_silent(print(plot(fit, which)))
    }
    expect_match(printed(summary(fit)), "Markup rate")
  }
})

test_that("compare_fits() lays the fits side by side", {
  withr::local_seed(8)
  bids <- uniform_bids(1000, 3)
  iq <- fpa_iq(bids, bidders = 3)
  gpv <- fpa_gpv(bids, bidders = 3)
  table <- compare_fits(mine = iq, gpv, at = 0.5, smooth = c(TRUE, FALSE))
  expect_identical(levels(table$fit), c("mine", "fpa_gpv"))
  expect_identical(table$estimate, unname(c(
    quantile(iq, 0.5, smooth = TRUE), quantile(gpv, 0.5)
  )))
  expect_match(printed(table), "bidders prob mine fpa_gpv 3 0.5 1")
  withr::local_pdf(NULL)
  expect_silent(print(plot(compare_fits(list(iq, gpv), what = "density"))))
  expect_error(compare_fits(iq), "two or more")
  expect_error(compare_fits(iq, highway_fit()), "same `type`")
})
