# nolint start: object_usage_linter.
fit_groups <- function(data, ..., type = "procurement",
                       formula = log(bid) ~ x) {
  quietly(fpa_ml(formula, data, ~auction, type = type, group = ~group,
                 preference = c(small = 0.02), ...))
}
# nolint end

group_markups <- function(fit, data) {
  mean <- function(value) {
    tapply(abs(value / data$bid - 1), data$group, base::mean)
  }
  c(mean(fitted(fit)) / mean(data$value))
}

test_that("each group's markups and values are recovered", {
  withr::local_seed(1)
  for (type in c("sale", "procurement")) {
    data <- favoured_tenders(2500, 0.04, type)
    fit <- fit_groups(data, type = type)
    expect_true(fit$converged)
    expect_lt(max(abs(group_markups(fit, data) - 1)), 0.08)
    found <- value_quantile(fit, 1:3 / 4, newdata = data.frame(x = 0))
    truth <- c(favoured_laws$large(1:3 / 4), favoured_laws$small(1:3 / 4))
    expect_identical(found$group, rep(c("large", "small"), each = 3))
    expect_lt(max(abs(found$estimate - truth)), 0.45)
    expect_equal(heterogeneity(fit)$estimate[2], 0.04, tolerance = 0.1)
  }
})

test_that("without heterogeneity the bids need no logs", {
  withr::local_seed(2)
  data <- favoured_tenders(2500)
  data <- transform(data, value = value * plain / bid, bid = plain)
  fit <- fit_groups(data, heterogeneity = FALSE, formula = bid ~ 1)
  expect_lt(max(abs(group_markups(fit, data) - 1)), 0.06)
  expect_error(fit_groups(data, formula = bid ~ 1), "must multiply")
})

test_that("a mix's bids are those of the simulator's equilibrium", {
  withr::local_seed(3)
  fit <- fit_groups(favoured_tenders(500, 0.04))
  own <- which(fit$sample$keys$mix == "2 large + 1 small")
  laws <- lapply(fit$curves[own], function(curve) {
    stats::approxfun(curve$path$level, curve$path$value)
  })
  names(laws) <- c("large", "small")
  data <- simulate_asymmetric(
    200, c(large = 2, small = 1), laws, "procurement", c(small = 0.02)
  )
  for (k in 1:2) {
    rows <- data[data$group == names(laws)[k], ]
    path <- fit$curves[[own[k]]]$path
    bids <- interpolate(path$value, path$bid, rows$value)
    expect_lt(mean(abs(bids - rows$bid)), 0.01 * mean(rows$bid - rows$value))
  }
})

test_that("mixes of one auction are used, whatever the order and threads", {
  withr::local_seed(4)
  data <- favoured_tenders(300, 0.04)
  rare <- data[data$auction %in% c(4, 9), ]
  data <- rbind(data, transform(rare, auction = 0, x = 0, bid = plain * 1.001))
  fit <- fit_groups(data)
  expect_identical(nobs(fit), nrow(data))
  expect_match(printed(fit), "small +5 ")
  withr::local_options(iqauction.threads = 1)
  expect_identical(fitted(fit_groups(data)), fitted(fit))
  order <- sample(nrow(data))
  expect_equal(fitted(fit_groups(data[order, ])), fitted(fit)[order],
               tolerance = 1e-6)
  expect_identical(pool_bidders(fit), fit)
})

test_that("the two kinds of interval for a preference agree", {
  skip_on_cran()
  withr::local_seed(5)
  fit <- fit_groups(favoured_tenders(600, 0.04))
  width <- function(...) {
    found <- counterfactual(fit, preference = c(small = 0), by_group = TRUE,
                            average = TRUE, level = 0.68, ...)
    found$prob_win.high[1] - found$prob_win.low[1]
  }
  expect_equal(width(interval = "bootstrap", reps = 30), width(),
               tolerance = 0.4)
})

test_that("what groups can't be fitted with is refused", {
  withr::local_seed(6)
  data <- favoured_tenders(100)
  expect_error(
    fpa_ml(bid ~ 1, data, ~auction, preference = 0.1), "needs `group`"
  )
  expect_error(fit_groups(data, observed = "winning"), "needs all bids")
  expect_error(fit_groups(data, bidders = ~bidders), "Drop `bidders`")
  expect_error(fit_groups(data, homogenize = "by_bidders"), "one regression")
  expect_error(fit_groups(data[data$auction < 20, ]), "Too few auctions")
})
