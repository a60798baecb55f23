test_that("newdata puts every answer on the scale of its auction", {
  for (logged in c(TRUE, FALSE)) {
    formula <- if (logged) log(bid) ~ log(estimate) else bid ~ log(estimate)
    fit <- highway_fit(formula, data = highway[highway$bidders == 4, ])
    new <- data.frame(estimate = c(300, 1500))
    slope <- coef(homogenization(fit)$pooled)[["log(estimate)"]]
    centre <- mean(log(highway$estimate[highway$bidders == 4]))
    shift <- slope * (log(1500) - centre)
    up <- function(x) if (logged) x * exp(shift) else x + shift
    both <- function(accessor, points, new_points = up(points), ...) {
      result <- accessor(fit, new_points, newdata = new, ...)
      expect_identical(result$.row, rep(1:2, each = length(points)))
      list(
        new = result$estimate[result$.row == 2],
        old = accessor(fit, points, ...)$estimate
      )
    }
    q <- both(value_quantile, 1:3 / 4, 1:3 / 4, smooth = TRUE)
    expect_equal(q$new, up(q$old))
    cdf <- both(value_cdf, q$old, smooth = TRUE)
    expect_equal(cdf$new, cdf$old)
    bid <- both(bid_function, q$old)
    expect_equal(bid$new, up(bid$old))
    density <- both(value_density, q$old)
    expect_equal(density$new, density$old / if (logged) exp(shift) else 1)
  }
})

test_that("newdata picks its own `by` group", {
  fit <- highway_fit(by = ~work)
  new <- data.frame(estimate = 600, days = 60, work = c("bridge", "paving"))
  result <- value_quantile(fit, 0.5, newdata = new)
  expect_identical(as.character(result$work), rep(new$work, each = 6))
  expect_identical(nrow(value_quantile(fit, 0.5, newdata = new[1:2])), 36L)
  new$work <- "tunnel"
  expect_error(value_quantile(fit, newdata = new), "not fitted")
})

test_that("newdata finds the caller's functions, and names its own faults", {
  root <- function(x) sqrt(x)
  fit <- highway_fit(log(bid) ~ root(estimate) + work)
  expect_equal(predict(fit, highway), fitted(fit))
  expect_snapshot(error = TRUE, {
    value_quantile(fit, newdata = data.frame(estimate = 1))
    value_quantile(fit, newdata = data.frame(estimate = -1, work = "bridge"))
    value_quantile(fit, newdata = data.frame(estimate = 1, work = "tunnel"))
    value_quantile(fit, newdata = highway[0, ])
    predict(fit, data.frame(estimate = 1, work = "bridge"))
    predict(fit, data.frame(bid = 1, estimate = 1, work = "bridge"))
  })
})

test_that("predict() maps new bids through the inverse bid function", {
  fit <- fpa_iq(c(1, 2, 4, 5), bidders = 2)
  expect_identical(predict(fit), fitted(fit))
  expect_message(
    values <- predict(fit, data.frame(bid = c(0, 2, 4.5, 6, NA))),
    "3 predictions left NA"
  )
  expect_identical(values, c(NA, 3, 8, NA, NA))
  fit <- highway_fit()
  expect_equal(predict(fit, highway, smooth = TRUE), fitted(fit, smooth = TRUE))
  expect_identical(predict(fit, highway), fitted(fit))
})

test_that("new rows find their groups, whatever the type of the keys", {
  withr::local_seed(1)
  data <- simulate_auctions(240, 2:3)
  data$x <- stats::runif(240)[data$auction]
  data$bid <- (100 + data$bid) * exp(data$x)
  kind <- (data$auction - 1) %/% 60 + 1
  noon <- as.POSIXct("2020-01-01", "UTC") + 43200 * 0:3
  keys <- list(
    factor(c("d", "b", "c", "a"), letters[5:1]), c("x", "NA", "", "y"), noon,
    as.Date("2020-01-01") + 0:3, c(0.3, 0.1 + 0.2, 1e5, 2)
  )
  for (key in keys) {
    for (scheme in c("pooled", "by_bidders")) {
      data$key <- key[kind]
      fit <- fpa_iq(
        log(bid) ~ x, data, bidders = ~bidders, by = ~key, homogenize = scheme
      )
      for (rows in list(sample(nrow(data)), which(kind == 1))) {
        expect_equal(predict(fit, data[rows, ]), fitted(fit)[rows])
      }
      rows <- match(4:1, kind)
      table <- value_quantile(fit, 0.5, newdata = data[rows, ])
      expect_identical(table$key, rep(key[4:1], each = 2))
      singly <- lapply(rows, function(i) {
        value_quantile(fit, 0.5, newdata = data[i, ])$estimate
      })
      expect_equal(table$estimate, unlist(singly))
    }
  }
})

test_that("tables are bound as rbind() binds them", {
  part <- function(level, x) {
    data.frame(f = factor(level), day = as.Date("2020-01-01") + x, x = x)
  }
  parts <- list(part("b", 1:2), NULL, part("a", 0.5)[3:1], part("b", 3)[0, ])
  expect_identical(bind_targets(parts), do.call(rbind, parts))
  expect_null(bind_targets(list()))
})
