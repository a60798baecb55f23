# The local estimator in plain R: the bids at 1 / n, ..., 1 near the point `at`.
plain_local_bids <- function(model, at) {
  distance <- t((t(model$x) - at) / model$window)
  near <- rowSums(abs(distance) >= 1) == 0
  distance <- distance[near, , drop = FALSE]
  weight <- apply(1 - distance^2, 1, prod)^model$power
  y <- if (model$logged) log(model$bid[near]) else model$bid[near]
  if (model$degree == 1) {
    levels <- seq(0.05, 0.95, by = 0.1)
    problem <- aqr_problem(y, distance, 1L, 1L, weight / mean(weight))
    theta <- aqr_path(problem, levels, 0.15)$theta
    coef <- aqr_coefficients(problem, theta, 0.15)$bid
    y <- vapply(seq_along(y), function(i) {
      rise <- c(distance[i, ] %*% coef[-1, , drop = FALSE])
      y[i] - approx(sort(coef[1, ] + rise), rise, y[i], rule = 2)$y
    }, numeric(1))
  }
  n <- length(model$bid)
  share <- cumsum(weight[order(y)]) / sum(weight)
  y <- sort(y)[findInterval(1:n / n - 1e-12, share) + 1]
  if (model$logged) exp(y) else y
}

# nolint start: object_usage_linter.
curved_auctions <- function(auctions, type = "sale", draw = stats::runif) {
  data <- sloped_auctions(auctions, type, bend = 2)
  for (name in c("z", "w")) {
    data[[name]] <- draw(auctions)[data$auction]
    data[c("bid", "value")] <- data[c("bid", "value")] + sin(data[[name]])
  }
  data[c("bid", "value")] <- data[c("bid", "value")] + 100
  data
}
# nolint end

own_fit_values <- function(fit, data, rows, smoothing = NULL) {
  curve <- fit$curves[[1]]
  curve$sample_size <- 0
  x <- fit$x[rows, , drop = FALSE]
  own <- curve_rows(curve, data$bid[rows], x, smoothing)
  at_least_bid(own$value, data$bid[rows], curve)
}

test_that("a local fit is the plain estimator on its repeated bids", {
  withr::local_seed(1)
  for (type in types) {
    data <- curved_auctions(500, type)
    data$tied <- round(data$bid, 1)
    data$twice <- 2 * data$x
    fit <- function(formula, ...) {
      quietly(fpa_local(formula, data, ~auction, type = type, ...))
    }
    for (fit in list(
      fit(log(bid) ~ x + z, trim = c(0.05, 0.1), crra = 0.3),
      fit(bid ~ x + twice + z, kernel = "epanechnikov"),
      fit(tied ~ x, degree = 0, trim = 0.04)
    )) {
      model <- fit$curves[[1]]$model
      at <- model$x[7, ]
      steps <- cpp_integrated_quantile(
        plain_local_bids(model, at), sample_model(model$auction), model$trim, 1L
      )
      expect_equal(local_fits(model, rbind(at))[[1]]$steps, steps)
    }
  }
})

test_that("in a small sample a bid has the value that its own curve gives", {
  withr::local_seed(2)
  data <- curved_auctions(150)
  fit <- fpa_local(log(bid) ~ x + z, data, ~auction, bw = 0.6)
  own <- vapply(1:30, function(i) {
    curve <- condition_curve(fit$curves[[1]], fit$x[i, ])
    value <- curve_values(curve, clamp(data$bid[i], bid_range(curve)))
    max(value, data$bid[i])
  }, numeric(1))
  expect_identical(fitted(fit)[1:30], own)
})

test_that("a grid's corners average to the row that they serve", {
  knots <- list(c(0, 1, 2, 9), c(5, 6))
  x <- rbind(c(0.25, 5.5), c(1, 6), c(9, 5.1), c(4, 5), c(1, 7), c(-1, 5))
  corners <- grid_corners(knots, c(1, 1), x)
  expect_identical(tabulate(corners$row, 6), c(4L, 1L, 2L, 0L, 0L, 0L))
  mean <- rowsum(corners$weight * corners$at[corners$point, ], corners$row)
  expect_equal(unname(mean), x[1:3, ])
  expect_identical(spaced_values(c(9, 0:8 / 4, 1), 1), c(0, 1, 2, 9))
})

test_that("values from a grid are near the exact ones, and as near the truth", {
  withr::local_seed(3)
  size <- function(x) mean(abs(x))
  cases <- list(
    list(log(bid) ~ x, type = "procurement", flat = TRUE),
    list(bid ~ x + z + w, type = "sale", bw = 0.5),
    list(bid ~ x + z + w, type = "procurement", bw = 0.8, degree = 0)
  )
  for (case in cases) {
    draw <- if (isTRUE(case$flat)) numeric else runif
    data <- curved_auctions(1800, case$type, draw)
    case$flat <- NULL
    fit <- quietly(do.call(fpa_local, c(case, list(data, ~auction))))
    exact <- own_fit_values(fit, data, 1:300)
    value <- quietly(predict(fit, data[1:300, ]))
    error <- size(exact - data$value[1:300])
    expect_gt(size(value - exact), 0)
    expect_lt(size(value - exact), error)
    expect_lt(size(value - data$value[1:300]), 1.1 * error)
  }
})

test_that("a grid depends on neither the order, the threads nor other rows", {
  withr::local_seed(4)
  data <- curved_auctions(1800, draw = rexp)
  data$z[1:3] <- 50
  fit <- quietly(fpa_local(bid ~ x + z, data, ~auction, bw = c(0.4, 1)))
  expect_message(value <- fitted(fit), "too few neighbours")
  # predict() leaves out bids that are far from the fitted ones.
  rows <- which(data$z < 2)[1:60]
  rows <- rows[!is.na(quietly(predict(fit, data[rows, ])))]
  expect_gt(length(rows), 50)
  expect_identical(value[rows], predict(fit, data[rows, ]))
  sparse <- which(data$z > 5)
  expect_identical(
    is.na(value[sparse]), is.na(own_fit_values(fit, data, sparse))
  )
  withr::local_options(iqauction.threads = 1)
  expect_identical(value[rows], predict(fit, data[rows, ]))
  shuffled <- quietly(update(fit, data = data[sample(nrow(data)), ]))
  expect_equal(predict(shuffled, data[rows, ]), value[rows])
})

test_that("a covariate with few values is not interpolated", {
  withr::local_seed(5)
  data <- sloped_auctions(1800)
  data$x <- round(data$x, 1)
  fit <- fpa_local(bid ~ x, data, ~auction, bw = 0.3)
  expect_identical(fitted(fit), own_fit_values(fit, data, seq_len(5400)))
})
