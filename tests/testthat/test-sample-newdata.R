median_at <- function(fit, ...) {
  value_quantile(fit, 0.5, newdata = data.frame(...))$estimate
}

test_that("functions mean what they meant where the formula was written", {
  withr::local_seed(1)
  data <- lettings(rep(3:4, 100))
  made_with <- function(ballast) {
    base <- 2
    inner <- function(x) log(x, base)
    scaled <- function(x) inner(x)
    band <- function(x) x > 150
    deflate <- function(x) x / base
    fpa_iq(
      log(deflate(bid)) ~ sapply(size, scaled), data, ~id,
      by = ~ band(size)
    )
  }
  fit <- made_with(runif(1e6))
  scaled <- inner <- band <- deflate <- log <- function(x) x / 1000
  data$large <- data$size > 150
  plain <- fpa_iq(base::log(bid / 2) ~ base::log(size), data, ~id, by = ~large)
  expect_equal(
    median_at(fit, size = 200), median_at(plain, size = 200, large = TRUE)
  )
  expect_equal(predict(fit, data), fitted(fit))
  expect_equal(fitted(update(fit, crra = 0)), fitted(fit))
  expect_lt(length(serialize(fit, NULL)), 2 * length(serialize(plain, NULL)))
})

test_that("a function that is too large to keep must still be the same", {
  withr::local_seed(2)
  data <- lettings(rep(3, 100))
  table <- runif(2e5)
  scaled <- function(x) log(x) + 0 * table[1]
  fit <- fpa_iq(log(bid) ~ scaled(size), data, ~id)
  expect_lt(length(serialize(fit, NULL)), 1e5)
  ask <- function(scaled) value_quantile(fit, 0.5, newdata = data[1, ])
  environment(ask) <- list2env(list(fit = fit, data = data), NULL, globalenv())
  plain <- update(fit, . ~ log(size))
  expect_equal(ask(log), value_quantile(plain, 0.5, newdata = data[1, ]))
  expect_error(ask(sqrt), "a function that has changed")
})

test_that("summaries of the data keep their fitted values", {
  withr::local_seed(3)
  data <- lettings(rep(3, 200))
  middle <- median(data$size)
  fit <- letting_fit(bid ~ I(size - mean(size)) + (size > median(size)), data)
  plain <- letting_fit(bid ~ size + (size > middle), data)
  expect_equal(median_at(fit, size = 300), median_at(plain, size = 300))

  fit <- letting_fit(bid ~ rank(size), data)
  expect_error(median_at(fit, size = 300), "depends on the other rows")
  expect_equal(predict(fit, data), fitted(fit))
})

test_that("new columns must mean what the fitted ones meant", {
  withr::local_seed(4)
  data <- lettings(rep(3, 100))
  data$day <- as.Date("2020-01-01") + data$id
  data$code <- 100000L * (1L + data$id %% 2L)
  fit <- letting_fit(log(bid) ~ log(size) + day | code, data)
  at <- function(day, code) median_at(fit, size = 99, day = day, code = code)
  expect_equal(at(data$day[1], 1e5), at(data$day[1], 100000L))
  expect_error(at(as.POSIXct(data$day[1]), 1e5), "class and units")
  data$code <- 2e15 + data$id %% 2
  expect_error(letting_fit(bid ~ 1 | code, data), "over 15 digits")
})
