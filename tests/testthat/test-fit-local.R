test_that("local constant is the paper's estimator on weighted quantiles", {
  withr::local_seed(1)
  data <- sloped_auctions(150)
  weight <- naive_kernels$triweight((data$x - 0.4) / 0.3)
  order <- order(data$bid)
  share <- cumsum(weight[order]) / sum(weight)
  b <- vapply(1:450 / 450, function(a) {
    data$bid[order][which(share >= a - 1e-12)[1]]
  }, numeric(1))
  fit <- fpa_local(bid ~ x, data, ~auction, bw = 0.3, degree = 0)
  expect_equal(
    value_quantile(fit, 1:450 / 450, newdata = data.frame(x = 0.4))$estimate,
    appendix_b_slopes(paper_v(b, 3))
  )
})

test_that("local linear bid quantiles are close to quantreg's", {
  skip_if_not_installed("quantreg")
  withr::local_seed(2)
  data <- sloped_auctions(3000, bend = 2)
  fit <- fpa_local(bid ~ x, data, ~auction, bw = 0.25)
  weight <- naive_kernels$triweight((data$x - 0.05) / 0.25)
  near <- weight > 0
  probs <- c(0.2, 0.5, 0.8)
  withr::local_options(warnPartialMatchDollar = FALSE) # quantreg has some.
  peer <- quantreg::rq(
    bid ~ I(x - 0.05), probs, data[near, ],
    weights = weight[near]
  )
  ours <- bid_quantile(condition_curve(fit$curves[[1]], 0.05), probs)
  expect_lt(max(abs(ours - coef(peer)[1, ])), 0.01)
})

test_that("it converges to a truth that is not linear", {
  withr::local_seed(3)
  new <- data.frame(x = c(0.25, 0.75))
  truth <- sloped_value(2:8 / 10, rep(new$x, each = 7), bend = 3)
  for (type in types) {
    error <- vapply(c(300, 3e4), function(n) {
      data <- sloped_auctions(n, type, bend = 3)
      fit <- quietly(fpa_local(log(bid) ~ x, data, ~auction, type = type))
      sqrt(mean((value_quantile(fit, 2:8 / 10, TRUE, new)$estimate - truth)^2))
    }, numeric(1))
    expect_lt(error[2], min(0.04, error[1]))
  }
})

test_that("it values each bid, and gives intervals and counterfactuals", {
  withr::local_seed(4)
  data <- sloped_auctions(150)
  fit <- fpa_local(bid ~ x, data, ~auction, bw = 0.4)
  expect_lt(median(abs(fitted(fit) - data$value)), 0.12)
  new <- data.frame(x = 0.5)
  for (smooth in c(FALSE, TRUE)) {
    q <- value_quantile(fit, 0.5, smooth, new, level = 0.999, reps = 30)
    expect_true(q$conf.low < 2.5 && 2.5 < q$conf.high)
  }
  expect_relative_error(counterfactual(fit, newdata = new)$payment, 2.5, 0.05)
  expect_false(anyNA(value_quantile(fit, 0.5, level = 0.9, reps = 20)))
  expect_identical(nobs(fit), 450L)
})

test_that("it says when a point has too few neighbours", {
  withr::local_seed(5)
  data <- sloped_auctions(200)
  fit <- fpa_local(bid ~ x, data, ~auction)
  expect_message(
    q <- value_quantile(fit, 0.5, newdata = data.frame(x = c(7, 0.5))),
    "too few neighbours"
  )
  expect_identical(is.na(q$estimate), c(TRUE, FALSE))
  far <- quietly(value_cdf(fit, 2, newdata = data.frame(x = 7), level = 0.9))
  expect_identical(far$conf.low, NA_real_)
  data$z <- data$auction
  named <- fpa_local(bid ~ x + z, data, ~auction, bw = c(z = 90, x = 0.5))
  expect_identical(named$window[1, ], c(x = 0.5, z = 90))
  expect_snapshot(error = TRUE, {
    update(fit, bw = 1e-4)
    update(fit, bw = c(1, 2))
    update(fit, . ~ factor(x > 0.5))
  })
})

test_that("the reference auction does not depend on the order of the rows", {
  withr::local_seed(8)
  data <- sloped_auctions(200, observed = "winning")
  reference <- function(data) {
    fpa_local(bid ~ x, data, bidders = 3, observed = "winning")$reference
  }
  expect_identical(c(reference(data)), sort(data$x)[100])
  expect_identical(reference(data[200:1, ]), reference(data))
})

test_that("a bid's value does not turn on the rounding of its logarithm", {
  withr::local_seed(9)
  data <- sized_sales(100, 3)
  data$x <- round(log(data$size))
  value <- function(data) {
    fitted(fpa_local(log(bid) ~ x, data, ~auction, bw = 3))
  }
  expect_equal(value(transform(data, bid = 1700 * bid)) / 1700, value(data))
})
