# nolint start: object_usage_linter.
mixed_regression <- function(auctions, ...) {
  data <- sloped_auctions(auctions)
  data$bid <- data$bid + 1000
  data$kind <- factor(data$auction %% 3)
  # Some auctions have more than one design row.
  data$z <- (data$auction %% 5 == 0) * runif(nrow(data))
  data <- data[sample(nrow(data)), ]
  expect_warning(
    fit <- fpa_aqr(bid ~ x + kind + z, data, ~auction, probs = 0:10 / 10, ...),
    "varies within an auction"
  )
  fit
}
# nolint end

whole_effects <- function(fit) {
  aqr_effects(
    aqr_problems(fit)[[1]], fit$curves[[1]]$model$theta, fit$levels,
    fit$bandwidth, cell_units(fit)[[1]]
  )
}

test_that("a replicate is the weighted sum of the auctions' effects", {
  withr::local_seed(1)
  for (degree in 1:3) {
    fit <- mixed_regression(2200, degree = degree)
    effects <- whole_effects(fit)
    for (share in list(NULL, 0.5)) {
      plan <- resample_plan(resampling_units(fit$sample), share)
      draw <- replicate_source(fit, plan)$draw
      model <- draw(7)[[1]]$curves[[1]]$model
      excess <- drawn_counts(plan, 7) / (share %||% 1) - 1
      for (name in c("bid", "slope")) {
        expect_equal(
          c(model[[name]] - fit$curves[[1]]$model[[name]]),
          c(excess %*% effects[[name]]),
          tolerance = 1e-5
        )
      }
    }
    withr::with_options(list(iqauction.threads = 1), {
      expect_identical(draw(7)[[1]]$curves[[1]]$model, model)
    })
  }
})

test_that("errors of coefficients add up over batches of auctions", {
  withr::local_seed(2)
  fit <- mixed_regression(200)
  fit$problems <- aqr_problems(fit)
  effects <- whole_effects(fit)
  value <- function(level) {
    own <- (level - 1) * 5 + 1:5
    lever <- fit$curves[[1]]$model$lever[level]
    effects$bid[, own] + lever * effects$slope[, own]
  }
  whole <- cbind(value(11), 0.7 * value(3) + 0.3 * value(4), value(1))
  errors <- coefficient_errors(
    fit, 1, cell_units(fit)[[1]], "value",
    level_weights(fit$levels, c(1, 0.23, 0)), TRUE,
    room = 500
  )
  expect_equal(errors$sd, sqrt(colSums(whole^2)))
  expect_equal(errors$covariance[[2]], crossprod(whole[, c(2, 7, 12)]))
})

test_that("a very wide window does not carry its bias into the intervals", {
  withr::local_seed(1)
  # Against one rival, a bid is the mean of the values below its rank.
  value <- function(a) 100 + 30 * a - 30 * a^2 + 20 * a^3
  rank <- sample(stats::ppoints(4000))
  data <- data.frame(
    auction = rep(1:2000, each = 2),
    bid = 100 + 15 * rank - 10 * rank^2 + 5 * rank^3
  )
  fit <- fpa_aqr(bid ~ 1, data, ~auction, bw = 0.75, probs = 0:20 / 20)
  result <- value_quantile(fit, 0.65, level = 0.95, reps = 199)
  expect_gt(result$estimate - value(0.65), 3 * result$std.error)
  expect_lt(result$conf.low, value(0.65))
  expect_gt(result$conf.high, value(0.65))
})
