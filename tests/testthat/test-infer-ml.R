test_that("errors from the curvature match those of the bootstrap", {
  withr::local_seed(1)
  data <- simulate_auctions(
    250, 3:4, function(u) qlnorm(u, 5, 0.2), "procurement", heterogeneity = 0.2
  )
  data$x <- rnorm(250)[data$auction]
  data$bid <- data$bid * exp(data$x)
  fit <- ml_fit(data, log(bid) ~ x)
  errors <- function(interval) {
    ask <- function(f, ...) {
      f(fit, ..., level = 0.9, interval = interval, reps = 30)
    }
    policy <- ask(counterfactual, 150, sees_factor = FALSE)
    c(
      ask(value_quantile, 0.5, newdata = data.frame(x = c(0, 3)))$std.error,
      ask(heterogeneity)$std.error[1:2], last(ask(summary)$table$std.error),
      policy$prob_award.high - policy$prob_award.low
    )
  }
  ratio <- errors("auto") / errors("bootstrap")
  expect_lt(max(abs(log(ratio))), log(1.7))
  expect_equal(exp(mean(log(ratio))), 1, tolerance = 0.25)
})

test_that("intervals cover, with and without heterogeneity", {
  withr::local_seed(2)
  for (sd in c(0.2, 0)) {
    covered <- replicate(12, {
      data <- shared_auctions(200, "sale", sd)
      fit <- ml_fit(data, type = "sale", heterogeneity = sd > 0)
      inside <- function(table, truth) {
        mean(table$conf.low <= truth & truth <= table$conf.high)
      }
      bids <- bid_function(fit, 160, level = 0.95)
      c(
        inside(value_quantile(fit, c(0.3, 0.8), level = 0.95), c(130, 180)),
        inside(value_cdf(fit, 150, level = 0.95), 0.5),
        inside(value_density(fit, 150, level = 0.95), 0.01),
        inside(bids, 160 - 60 / bids$bidders)
      )
    })
    expect_gt(min(rowMeans(covered)), 0.82)
  }
})

test_that("a band is wider than its intervals", {
  withr::local_seed(3)
  fit <- ml_fit(shared_auctions(200))
  width <- function(uniform) {
    table <- value_quantile(fit, level = 0.9, uniform = uniform)
    table$conf.high - table$conf.low
  }
  expect_true(all(width(TRUE) > width(FALSE)))
})

test_that("the error of the overall markup sums those of separate markets", {
  withr::local_seed(3)
  data <- simulate_auctions(200, 3, function(u) 1 + u)
  data$market <- findInterval(data$auction, c(41, 101))
  fit <- suppressMessages(
    fpa_ml(bid ~ 1, data, ~auction, by = ~market, heterogeneity = FALSE)
  )
  table <- summary(fit, level = 0.9)$table
  for (variable in c("markup", "markup_rate")) {
    se <- table$std.error[table$variable == variable]
    expect_gt(min(se), 0)
    expect_equal(se[4], sqrt(sum((c(0.2, 0.3, 0.5) * se[1:3])^2)))
  }
})
