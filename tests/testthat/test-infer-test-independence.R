test_that("with two bidders the estimate is Spearman's", {
  withr::local_seed(1)
  bids <- matrix(runif(400) + runif(200), 200) * rep(1:2, each = 200)
  test <- test_independence(fpa_asymmetric(bids, group = c("a", "b")))
  expect_equal(test$estimate[[1]], cor(bids, method = "spearman")[1, 2])
  expect_lt(test$p.value, 1e-6)
  expect_s3_class(test, "htest")
})

test_that("asymmetry and thin mixes are not taken for dependence", {
  withr::local_seed(2)
  z <- replicate(200, {
    data <- data.frame(auction = rep(1:60, rep(2:7, 10)))
    data$kind <- runif(270) < 0.4
    data$bid <- runif(270) + 0.5 * data$kind
    fit <- quietly(fpa_asymmetric(bid ~ 1, data, ~auction, ~kind))
    test_independence(fit)$statistic
  })
  expect_lt(abs(mean(z)), 0.2)
  expect_equal(sd(z), 1, tolerance = 0.15)
})

test_that("a printout mentions correlated bids, and only those", {
  withr::local_seed(4)
  text <- vapply(list(NULL, 0.3), function(sd) {
    data <- simulate_auctions(300, 3, heterogeneity = sd)
    printed(fpa_iq(bid ~ 1, data, ~auction))
  }, "")
  expect_identical(grepl("`fpa_ml()` allows", text, fixed = TRUE), 1:2 == 2)
})

test_that("the test needs auctions", {
  expect_error(test_independence(fpa_iq(1:99, bidders = 3)), "Refit with")
})

test_that("it is the F test for auction effects on the ranks", {
  withr::local_seed(3)
  data <- sized_sales(90)
  data$own <- runif(nrow(data))
  data$county <- factor(sample(45, 90, TRUE))[data$auction]
  for (right in c(~ log(size) + region, ~ own + log(size), ~ size + county)) {
    formula <- update(right, log(bid) ~ .)
    fit <- suppressWarnings(quietly(fpa_iq(formula, data, ~auction)))
    bids <- augment(fit)$.homogenized
    data$rank <- ave(bids, data$bidders, FUN = function(x) c(scale(rank(x))))
    small <- lm(update(right, rank ~ factor(bidders) + .), data)
    naive <- anova(small, update(small, . ~ . + factor(auction)))
    expect_equal(test_independence(fit, "greater")$p.value, naive$`Pr(>F)`[2])
  }
})

test_that("estimated slopes are not taken for negative dependence", {
  withr::local_seed(4)
  for (scheme in c("pooled", "by_bidders")) {
    z <- replicate(40, {
      data <- sized_sales(300)
      data$district <- sample(letters[1:20], 300, TRUE)[data$auction]
      test_independence(quietly(fpa_iq(
        log(bid) ~ log(size) + district, data, ~auction, homogenize = scheme
      )))$statistic
    })
    expect_lt(abs(mean(z)), 0.5)
    expect_equal(sd(z), 1, tolerance = 0.3)
  }
})

test_that("thin bidder counts do not dilute the correlation", {
  withr::local_seed(5)
  truth <- 6 / pi * asin(0.8 / 2)
  for (counts in list(c(rep(3:5, 60), 12:40, 12:30), rep(6:90, 3))) {
    id <- rep(seq_along(counts), counts)
    bid <- 50 + 2 * rnorm(length(counts))[id] + rnorm(length(id))
    fit <- fpa_iq(bid, auction = id)
    expect_equal(test_independence(fit)$estimate[[1]], truth, tolerance = 0.1)
    expect_equal(summary(fit)$correlation$estimate, truth, tolerance = 0.1)
  }
})

test_that("a printout mentions correlated bids only if its model has none", {
  withr::local_seed(21)
  fit <- function(data) {
    quietly(fpa_iq(log(bid) ~ 1, data, ~auction, type = "procurement"))
  }
  shared <- shared_auctions(300)
  expect_match(printed(fit(shared)), "Rank correlation.*`fpa_ml\\(\\)` allows")
  expect_no_match(printed(ml_fit(shared)), "Rank correlation")
  alone <- fit(simulate_auctions(300, 3, function(u) 1 + u, "procurement"))
  expect_no_match(printed(alone), "Rank correlation")
  expect_match(printed(summary(alone)), "Rank correlation")
})
