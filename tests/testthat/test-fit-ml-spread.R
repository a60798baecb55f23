test_that("markups are right however the spread is distributed", {
  withr::local_seed(1)
  laws <- list(
    normal = rnorm, student = function(n) rt(n, 4) / sqrt(2),
    skewed = function(n) rexp(n) - 1,
    two = function(n) sample(c(-1, 1), n, TRUE)
  )
  for (i in seq_along(laws)) {
    type <- types[1 + i %% 2]
    data <- spread_auctions(exp(0.5 * laws[[i]](6000)), type)
    fit <- ml_fit(data, bid ~ 1, type)
    sound <- !seq_len(nrow(data)) %in% fit$gross
    expect_gt(mean(sound), 0.997)
    expect_equal(markup_ratio(fit, data, sound), 1, tolerance = 0.08)
    surplus <- quietly(counterfactual(fit))$bidder_surplus
    expect_relative_error(surplus, 50 * mean(data$spread[sound]) / 3:6, 0.15)
    expect_equal(heterogeneity(fit)$estimate[3], 0.5, tolerance = 0.12)
  }
})

# nolint start: object_usage_linter.
sloped_spreads <- function(auctions, type = "procurement") {
  x <- rnorm(auctions)
  data <- spread_auctions(
    exp(0.4 * x), type, 1000 + 20 * x + rnorm(auctions, 0, 15)
  )
  transform(data, x = x[auction], noise = rnorm(auctions)[auction])
}
# nolint end

test_that("each row of newdata has the spread that its covariates imply", {
  withr::local_seed(2)
  new <- data.frame(x = c(1.5, -1.5, 1.5), noise = 0)
  width <- 50 * exp(0.4 * new$x)
  for (type in types) {
    data <- sloped_spreads(3000, type)
    fit <- ml_fit(data, bid ~ x + noise, type)
    expect_match(printed(fit), "changes by 0.[34]\\d* per unit of `x`\\. ")
    found <- quietly(counterfactual(fit, newdata = new, level = 0.95))
    expect_identical(found$.row, rep(1:3, each = 4))
    truth <- rep(width, each = 4) / 3:6
    expect_relative_error(found$bidder_surplus, truth, 0.15)
    # The runner-up's value is that far from the winning end.
    end <- rep(1000 + 20 * new$x + type_sign(type) * 0.6 * width, each = 4)
    expect_lt(max(abs(found$payment - end + type_sign(type) * 2 * truth)), 4)

    ends <- value_quantile(fit, c(0.1, 0.9), newdata = new)$estimate
    expect_relative_error(
      diff(matrix(ends, 2)), rep(0.8 * width, each = 4), 0.15
    )
    merged <- quietly(counterfactual(fit, newdata = new, merge = 1))
    expect_equal(merged$bidder_surplus, found$bidder_surplus, tolerance = 0.01)
    expect_equal(predict(fit, data), fitted(fit))
  }
})

test_that("`spread` names the covariates, or none", {
  withr::local_seed(3)
  data <- sloped_spreads(500)
  data$size <- ifelse(data$x > 0, "large", "small")
  width <- function(fit, ...) {
    ends <- value_quantile(fit, c(0.1, 0.9), newdata = data.frame(...))
    diff(matrix(ends$estimate[ends$bidders == 3], 2))
  }
  none <- ml_fit(data, bid ~ x, spread = ~1)
  expect_equal(width(none, x = -1), width(none, x = 1))
  expect_gt(heterogeneity(none)$estimate[3], 0.3)

  sized <- ml_fit(data, bid ~ 1, spread = ~size)
  truth <- exp(0.8 * sqrt(2 / pi))
  expect_equal(
    c(width(sized, size = "large") / width(sized, size = "small")), truth,
    tolerance = 0.15
  )
  expect_error(width(sized, x = 1), "`size`")

  fit <- ml_fit(data, bid ~ x)
  expect_message(far <- width(fit, x = 50), "outside the fitted range")
  expect_equal(far, width(fit, x = max(data$x)))
  expect_message(lost <- width(fit, x = c(NA, 1)), "left NA")
  expect_identical(c(is.na(lost)), c(TRUE, FALSE))

  # Neither the covariate's units nor the order of the rows matter.
  other <- transform(data, x = 1e6 - 1e3 * x)[rev(seq_len(nrow(data))), ]
  expect_equal(rev(fitted(ml_fit(other, bid ~ x))), fitted(fit),
               tolerance = 1e-4)
})

test_that("resamples and groups carry the spread's covariates", {
  withr::local_seed(4)
  data <- sloped_spreads(300)
  fit <- ml_fit(data, bid ~ x)
  new <- data.frame(x = c(-1, 1))
  errors <- vapply(c("auto", "bootstrap"), function(interval) {
    table <- quietly(counterfactual(
      fit, newdata = new, level = 0.9, interval = interval, reps = 40
    ))
    c(tapply(table$bidder_surplus.high - table$bidder_surplus.low, table$.row,
             mean))
  }, numeric(2))
  expect_relative_error(errors[, 1], errors[, 2], 0.6)
  expect_relative_error(errors[2, ] / errors[1, ], rep(exp(0.8), 2), 0.4)

  data$group <- sample(c("a", "b"), nrow(data), TRUE)
  grouped <- ml_fit(data, bid ~ x, group = ~group)
  found <- quietly(counterfactual(
    grouped, newdata = new, mix = c(a = 1, b = 2), level = 0.9
  ))
  expect_relative_error(found$bidder_surplus, 12.5 * exp(c(-0.4, 0.4)), 0.25)
  expect_true(all(found$bidder_surplus.low < found$bidder_surplus))
})

test_that("a `spread` that can't be used is refused", {
  withr::local_seed(5)
  data <- sloped_spreads(60)
  data$own <- seq_len(nrow(data))
  data$gap <- replace(data$x, 7, NA)
  data$one <- 1
  expect_snapshot(error = TRUE, {
    fpa_ml(bid ~ x, data, ~auction, spread = "x")
    fpa_ml(bid ~ x, data, ~auction, spread = ~x, heterogeneity = FALSE)
    fpa_ml(bid ~ x, data, ~auction, spread = ~own)
    fpa_ml(bid ~ x, data, ~auction, spread = ~gap)
    fpa_ml(bid ~ x, data, ~auction, spread = ~one)
    fpa_ml(bid ~ x, data, ~auction, spread = ~ x | one)
    fpa_ml(bid ~ x, data, ~auction, spread = ~absent)
  })
})
