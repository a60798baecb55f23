test_that("pooled homogenization removes only the covariate effect", {
  model <- lm(log(bid) ~ factor(bidders) + log(estimate) + work, highway)
  effect <- rowSums(predict(model, type = "terms")[, -1])
  fit <- highway_fit(log(bid) ~ log(estimate) + work)
  rows <- augment(fit)
  expect_equal(rows$.homogenized, highway$bid / exp(unname(effect)))
  expect_equal(rows$.value, rows$.value_homogenized * exp(unname(effect)))
  expect_named(homogenization(fit), "pooled")
  expect_equal(
    unname(coef(summary(homogenization(fit)$pooled))),
    unname(coef(summary(model)))
  )
  three <- highway$bidders == 3
  expect_equal(
    rows$.value_homogenized[three],
    pmax(paper_values(rows$.homogenized[three], 3, "procurement"), 0)
  )
})

test_that("by_bidders is the paper's regression for each count", {
  for (formula in c(log(bid) ~ log(estimate) * days, bid ~ estimate + days)) {
    fit <- highway_fit(formula, homogenize = "by_bidders")
    expect_named(homogenization(fit), as.character(2:7))
    for (count in c(2, 6)) {
      model <- lm(formula, highway[highway$bidders == count, ])
      centred <- unname(residuals(model) + mean(fitted(model)))
      expect_equal(
        augment(fit)$.homogenized[highway$bidders == count],
        if (is.call(formula[[2]])) exp(centred) else centred
      )
      expect_equal(coef(homogenization(fit)[[count - 1]]), coef(model))
    }
  }
})

test_that("true costs are recovered in their own units", {
  rows <- augment(highway_fit(), smooth = TRUE)
  expect_lt(median(abs(rows$.value / rows$cost - 1)), 0.02)
  expect_equal(rows$.markup, rows$bid - rows$.value)
  expect_gte(min(rows$.markup), -1e-9)
})

test_that("offsets, dots, splines and a missing intercept work", {
  ratio <- highway$bid / highway$estimate
  rows <- augment(highway_fit(log(bid) ~ offset(log(estimate))))
  expect_equal(rows$.homogenized, ratio * exp(mean(log(highway$estimate))))

  expected <- fitted(highway_fit(log(bid) ~ estimate + days))
  few <- highway[c("project", "bid", "estimate", "days")]
  expect_equal(fitted(highway_fit(log(bid) ~ ., few)), expected)
  expect_equal(fitted(highway_fit(log(bid) ~ 0 + estimate + days)), expected)

  fit <- highway_fit(log(bid) ~ splines::bs(log(estimate), 5) + poly(days, 2))
  expect_equal(predict(fit, highway), fitted(fit))
  model <- homogenization(fit)$pooled
  new <- transform(highway[1:3, ], .bidders = factor(bidders))
  expect_equal(unname(predict(model, new)), unname(fitted(model)[1:3]))
})

test_that("collinear covariates and absent levels work, and are reported", {
  data <- transform(highway, twice = 2 * log(estimate), same = "a")
  fit <- highway_fit(log(bid) ~ log(estimate) + twice + bidders + same, data)
  expect_equal(fitted(fit), fitted(highway_fit(log(bid) ~ log(estimate))))
  expect_match(printed(fit), "No slope for `twice`, `bidders`")

  data <- highway[!(highway$bidders == 2 & highway$work != "bridge"), ]
  formula <- log(bid) ~ log(estimate) + work
  fit <- highway_fit(formula, data, homogenize = "by_bidders")
  alone <- highway_fit(log(bid) ~ log(estimate), data[data$bidders == 2, ])
  expect_equal(fitted(fit)[data$bidders == 2], fitted(alone))
  expect_length(homogenization(fit), 6)
  new <- data.frame(estimate = 600, work = c("bridge", "paving"))
  expect_message(result <- value_quantile(fit, 0.5, newdata = new), "unknown")
  expect_identical(which(is.na(result$estimate)), 7L)
})

test_that("equal bids in an auction stay tied after homogenization", {
  data <- highway
  second <- which(!duplicated(data$project))[1:200] + 1
  data$bid[second] <- data$bid[second - 1]
  values <- fitted(highway_fit(data = data))
  expect_identical(values[second], values[second - 1])
})

test_that("a fit without covariates has no regressions", {
  expect_length(homogenization(fpa_iq(c(1, 2, 4), bidders = 2)), 0)
  expect_error(homogenization(1), "`fit` must be a fit")
})

test_that("a robust regression that does not settle says so", {
  withr::local_seed(1)
  frame <- stats::model.frame(~x, data.frame(x = stats::runif(200)))
  y <- replace(frame$x + stats::rnorm(200), 1, 1e6)
  ones <- rep(1L, 200)
  expect_warning(
    homogenize_robustly(frame, y, ones, 1L, rounds = 2),
    class = "iqauction_warning_convergence"
  )
  expect_no_warning(homogenize_robustly(frame, y, ones, 1L))
})
