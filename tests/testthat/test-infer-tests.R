test_that("test_equal_values() keeps its size and has power", {
  skip_on_cran()
  withr::local_seed(1)
  p_values <- function(tilt) {
    data <- sized_sales(600, c(2, 5))
    data$bid <- data$bid * ifelse(data$bidders == 5, tilt, 1)
    test_equal_values(fpa_iq(log(bid) ~ log(size), data, ~auction))$p.values
  }
  null <- replicate(60, p_values(1))
  expect_lte(max(rowMeans(null < 0.05)), 0.12)
  expect_lt(abs(mean(null["sup", ]) - 0.5), 0.12)
  expect_lt(max(replicate(5, p_values(1.1))), 0.01)
})

test_that("its Wald test is the squared z of two independent intervals", {
  withr::local_seed(2)
  fit <- fpa_iq(bid ~ 1, simulate_auctions(600, c(3, 5)), ~auction)
  test <- test_equal_values(fit, c(0.4, 0.6), method = "holm")
  limits <- value_quantile(fit, 0.4, TRUE, level = 0.95)
  middle <- (limits$conf.low + limits$conf.high) / 2
  se <- (limits$conf.high - middle) / qnorm(0.975)
  expect_s3_class(test, "htest")
  expect_equal(test$details$statistic[1], diff(middle)^2 / sum(se^2))
  expect_equal(test$p.value, min(1, 2 * min(test$details$p.value)))
  expect_match(printed(test), "equal value distributions.*p.adjusted")
})

test_that("it compares across `by` groups, and on one scale", {
  withr::local_seed(3)
  data <- sized_sales(900, c(2, 5))
  data$bid <- data$bid * ifelse(data$region == "north", 1.2, 1)
  fit <- fpa_iq(log(bid) ~ log(size), data, ~auction, by = ~region)
  expect_lt(test_equal_values(fit, across = ~region)$p.value, 0.001)
  expect_gt(test_equal_values(fit, across = "bidders")$p.value, 0.01)
  expect_error(test_equal_values(fit, across = ~size), "`across` must name")
  expect_error(test_equal_values(fit, 0:1), "strictly between")

  # Larger projects draw more bidders, so by_bidders scales differ.
  separate <- highway_fit(homogenize = "by_bidders")
  expect_gt(test_equal_values(separate)$p.value, 0.01)
  expect_error(test_equal_values(fpa_iq(1:50, bidders = 2)), "nothing to")
})

test_that("test_monotone() passes equilibria and rejects a gap", {
  withr::local_seed(4)
  for (type in types) {
    test <- function(bids) {
      fit <- fpa_iq(bids, bidders = 3, type = type, support = no_bounds)
      test_monotone(fit, reps = 99)
    }
    passed <- replicate(10, test(uniform_bids(500, 3, type))$p.value)
    expect_lte(sum(passed <= 0.05), 1)
    bids <- runif(1000)
    rejected <- test(bids + 0.2 * (bids > 0.5))
    expect_identical(rejected$p.value, 0.01)
    expect_lt(abs(rejected$details$prob - 0.5), 0.05)
  }
  result <- test_monotone(highway_fit(trim = 0.02), reps = 19)
  expect_identical(result$details$bidders, 2:7)
  expect_match(printed(result), "monotone.*p.adjusted")
})

test_that("summary() measures correlation within auctions", {
  withr::local_seed(5)
  data <- simulate_auctions(2000, 2)
  expect_gt(summary(fpa_iq(bid ~ 1, data, ~auction))$correlation$p.value, 0.01)
  data$bid <- data$bid + runif(2000)[data$auction] / 2
  summary <- summary(fpa_iq(bid ~ 1, data, ~auction))
  pairs <- matrix(data$bid, 2)
  expect_equal(
    summary$correlation$estimate,
    cor(pairs[1, ], pairs[2, ], method = "spearman"),
    tolerance = 0.01
  )
  expect_match(printed(summary), "Unobserved differences")
})

test_that("a test names its fit, and never prints it", {
  withr::local_seed(1)
  sales <- simulate_auctions(200, 2:3)
  own <- fpa_iq(bid ~ 1, sales, ~auction)
  for (test in list(test_equal_values, test_independence, test_monotone)) {
    expect_identical(test(own)$data.name, "own")
    expect_identical(do.call(test, list(own))$data.name, "fit")
  }
})
