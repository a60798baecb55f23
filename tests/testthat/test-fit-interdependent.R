slopes <- list(sqrt, function(a) (a + a^2) / 2)
pairs <- withr::with_seed(
  1, simulate_interdependent(2000, slopes, c(0.6, 0.2), intercept = 1)
)
fit_pairs <- function(data = pairs, degree = 1, ...) {
  fpa_interdependent(bid ~ z, data, ~auction, degree = degree, ...)
}
pair_fit <- fit_pairs()
estimates <- function(fit) coef(fit, c(0.25, 0.5, 0.75))$estimate

test_that("it recovers slopes, weights, signals and values at a tie", {
  table <- coef(pair_fit, c(0.25, 0.75))
  expect_equal(table$term, rep(c("gamma", "pi", "(Intercept)"), c(4, 2, 1)))
  expect_equal(table$group, c(1, 1, 2, 2, 1, 2, NA))
  truth <- c(unlist(lapply(slopes, function(f) f(c(0.25, 0.75)))), 0.6, 0.2, 1)
  expect_lt(max(abs(table$estimate - truth)), 0.12)
  rows <- augment(pair_fit)
  expect_lt(mean(abs(rows$.signal - pairs$signal)), 0.015)
  expect_lt(mean(abs(rows$.value - pairs$pivotal)), 0.05)
  expect_equal(predict(pair_fit, pairs[6:1, ]), fitted(pair_fit)[6:1])
})

test_that("private values in closed form give weights near zero", {
  withr::local_seed(2)
  z <- matrix(stats::runif(16000, 0.5, 2), 2)
  value <- z * stats::runif(16000)
  bid <- value / (1 + sqrt(1 - (1 / z^2 - 1 / z[2:1, ]^2) * value^2))
  data <- data.frame(
    auction = c(col(z)), identity = c("a", "b"), z = c(z), bid = c(bid)
  )
  fit <- fit_pairs(data, degree = 0:8)
  table <- coef(fit, 0.5, level = 0.99, reps = 199)
  truth <- c(0.5, 0.5, 0, 0, 0)
  expect_lt(max(abs(table$estimate - truth)), 0.04)
  expect_true(all(table$estimate[3:4] >= 0))
  expect_true(all(table$conf.low < truth & truth < table$conf.high))

  new <- data.frame(identity = c("b", "a"), z = c(1.5, 1))
  middle <- value_quantile(fit, 0.5, newdata = new, level = 0.99, reps = 40)
  expect_equal(middle$group, c("b", "a"))
  expect_equal(middle$estimate, c(0.75, 0.5), tolerance = 0.03)
  expect_true(all(middle$conf.high - middle$conf.low < 0.1))
  answer <- function(accessor) accessor(fit, 0.6, newdata = new)$estimate
  expect_equal(answer(value_cdf), 0.6 / new$z, tolerance = 0.03)
  expect_equal(answer(value_density), 1 / new$z, tolerance = 0.05)
  expect_equal(
    answer(bid_function), 0.6 / (1 + sqrt(1 + c(0.2, -0.2))),
    tolerance = 0.02
  )
})

test_that("errors fall with the number of auctions", {
  skip_on_cran()
  withr::local_seed(3)
  truth <- c(unlist(lapply(slopes, function(f) f(1:3 / 4))), 0.3, 0.8)
  error <- vapply(c(2000, 32000), function(n) {
    squares <- replicate(3, {
      data <- simulate_interdependent(n, slopes, c(0.3, 0.8))
      (estimates(fit_pairs(data, 0:3))[1:8] - truth)^2
    })
    sqrt(c(mean(squares[1:6, ]), mean(squares[7:8, ])))
  }, numeric(2))
  expect_true(all(error[, 2] < 0.6 * error[, 1] & error[, 2] < 0.025))
})

test_that("standard errors match the spread over samples", {
  skip_on_cran()
  withr::local_seed(4)
  runs <- replicate(25, {
    fit <- fit_pairs(simulate_interdependent(1500), 0)
    table <- coef(fit, 0.5, level = 0.9, reps = 50)
    cbind(table$estimate, table$std.error)
  })
  ratio <- rowMeans(runs[, 2, ]) / apply(runs[, 1, ], 1, stats::sd)
  expect_true(all(ratio > 0.65 & ratio < 1.6))
})

test_that("row order, units, labels and the mirror change nothing", {
  withr::local_seed(5)
  own <- estimates(pair_fit)
  same <- function(x, y) expect_equal(x, y, tolerance = 1e-4)
  order <- sample(4000)
  same(fitted(fit_pairs(pairs[order, ])), fitted(pair_fit)[order])
  scaled <- transform(pairs, bid = 1000 * bid + 50, z = z * c(10, 2))
  same(
    estimates(fit_pairs(scaled)) / rep(c(100, 500, 1, 1000), c(3, 3, 2, 1)),
    own + c(rep(0, 8), 0.05)
  )
  swapped <- fit_pairs(transform(pairs, identity = 3 - identity))
  same(estimates(swapped), own[c(4:6, 1:3, 8, 7, 9)])
  mirror <- fit_pairs(transform(pairs, bid = 9 - bid), type = "procurement")
  same(estimates(mirror), c(own[1:8], 9 - own[9]))
  same(augment(mirror)$.signal, augment(pair_fit)$.signal)
  same(
    value_quantile(mirror, 0.2)$estimate,
    9 - value_quantile(pair_fit, 0.8)$estimate
  )
})

test_that("wild bids barely move the fit", {
  wild <- transform(pairs, bid = replace(bid, c(1, 4), c(1e6, -1e6)))
  expect_lt(max(abs(estimates(fit_pairs(wild)) - estimates(pair_fit))), 0.03)
})

test_that("intervals follow the seed, and a band is wider", {
  interval <- function(...) {
    withr::with_seed(6, coef(pair_fit, level = 0.9, reps = 99, ...))
  }
  point <- interval()
  expect_identical(interval(), point)
  band <- interval(uniform = TRUE)
  expect_true(all(band$conf.high[1:18] > point$conf.high[1:18]))
})

test_that("a bid whose rival is left out goes too, and is reported", {
  pairs$bid[3] <- NA
  expect_message(fit <- fit_pairs(pairs), "1 row in auctions that lack a rival")
  expect_equal(which(is.na(fitted(fit))), 3:4)
  expect_equal(nobs(fit), 3998)
  interval <- function(fit) {
    withr::with_seed(7, coef(fit, 0.5, level = 0.9, reps = 20))
  }
  expect_equal(interval(fit), interval(fit_pairs(pairs[-3:-4, ])))
})

test_that("the fit prints, plots, tidies and holds no environment", {
  expect_output(print(pair_fit), "Weight on the rival's component: 0.")
  expect_output(print(summary(pair_fit)), "correlation of the signals")
  expect_equal(glance(pair_fit)$n_auctions, 2000)
  expect_equal(tidy(pair_fit, 0.5)$group, 1:2)
  drawn <- ggplot2::layer_data(plot(pair_fit, "coef"))
  expect_setequal(drawn$y, utils::head(coef(pair_fit, 0:100 / 100), -1)[[4]])
  drawn <- ggplot2::layer_data(plot(pair_fit, "quantile"))
  middle <- lapply(split(drawn, drawn$group), function(line) {
    stats::approx(line$x, line$y, 0.5, ties = mean)$y
  })
  expect_equal(unname(unlist(middle)), tidy(pair_fit, 0.5)$estimate,
               tolerance = 0.01)
  expect_no_error(serialize(pair_fit, NULL, refhook = function(x) stop("env")))
  fit <- fpa_interdependent(bid ~ z, pairs, ~auction, degree = 0)
  expect_equal(nobs(update(fit, subset = auction <= 1000)), 2000)
})

test_that("data that the estimator is not valid for are refused", {
  withr::local_seed(8)
  refused <- function(message, ...) {
    expect_error(fit_pairs(transform(pairs, ...), 0), message)
  }
  refused("same bidders must meet", auction = replace(auction, 3, 1))
  refused("identities, not 3", identity = replace(identity, 2:3, 7))
  refused("Rows 1 and 2", identity = replace(identity, 1, 2))
  refused("In row 5", z = replace(z, 5, 0))
  refused("varies too little", z = identity * z[2 * auction])
  refused("one numeric", z = z > 1)
  expect_error(fit_pairs(pairs[1:300, ]), "at least 200")
  expect_error(fit_pairs(bidder = ~firm), "no column `firm`")
  expect_error(fit_pairs(bidder = "identity"), "`bidder`")
  expect_error(fit_pairs(degree = 0.5), "`degree`")
  expect_error(fpa_interdependent(log(bid) ~ z, pairs, ~auction), "bid itself")
  expect_error(fpa_interdependent(pairs$bid, pairs, ~auction), "formula")

  # Bids that are paired by signal keep their laws, and lose independence.
  data <- simulate_interdependent(1000, z = cbind(rep(1:2, 500), 1))
  rival <- data$identity == 2
  kind <- data$z[!rival]
  noisy <- data$signal[!rival] + stats::rnorm(1000)
  data$auction[rival][order(kind, data$signal[rival])] <- order(kind, noisy)
  expect_error(fit_pairs(data, 0), "must be independent")
})

test_that("a wrong `type` is refused before any search", {
  expect_error(fit_pairs(pairs, type = "procurement"), "Bids rise as `z` grows")
  expect_error(fit_pairs(transform(pairs, bid = 1e6 - bid)), "Bids fall")

  # A constant rival shows the direction. A constant sum can't, either way.
  withr::local_seed(3)
  z <- stats::runif(600, 0.3, 1.7)
  data <- simulate_interdependent(600, z = cbind(z, 1), intercept = 50)
  expect_equal(fitted(fit_pairs(data, 0)), data$value, tolerance = 0.005)
  expect_error(fit_pairs(data, type = "procurement"), "Bids rise")
  data <- simulate_interdependent(600, pi = c(1, 0), z = cbind(z, 2 - z))
  total <- colSums(matrix(data$bid, 2))
  expect_identical(scale_effect(total, log(cbind(z, 2 - z))), 0)
})

test_that("a model that does not fit draws a warning", {
  withr::local_seed(9)
  data <- simulate_interdependent(4000, function(a) stats::qbeta(a, 4, 4))
  expect_warning(fit <- fit_pairs(data, 0), "does not fit")
  expect_output(print(fit), "does not fit")
})

test_that("questions with no meaning, or no rival, are refused", {
  for (f in list(counterfactual, test_monotone, pool_bidders)) {
    expect_error(f(pair_fit), "private values")
  }
  ask <- function(...) value_quantile(pair_fit, 0.5, newdata = data.frame(...))
  expect_error(ask(identity = 1, z = 1), "lacks a rival")
  expect_error(ask(identity = c(1, 5), z = 1), "not fitted")
  expect_error(ask(z = 1:2), "no column `identity`")
  expect_error(ask(identity = c(1, 2, 1, 2), z = 1), "no column `auction`")
  expect_error(ask(identity = 1:2, z = c(1, -1)), "positive")
  expect_message(gap <- ask(identity = 1:2, z = c(1, NA)), "missing covariate")
  expect_equal(gap$estimate, c(NA_real_, NA))
  expect_message(ask(identity = 1:2, z = c(1, 9)), "Extrapolating")
  far <- data.frame(identity = 1:2, z = 1, bid = c(1.3, 40))
  expect_message(value <- predict(pair_fit, far), "1 prediction left NA")
  expect_equal(is.na(value), c(FALSE, TRUE))
})
