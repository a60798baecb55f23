test_that("small cases match a calculation by hand", {
  # y = 1, 2 + 1, 4 + 2 * 2, 5 + 3 * 1
  expect_equal(fitted(fpa_iq(c(1, 2, 4, 5), bidders = 2)), c(1, 3, 8, 8))
  # y = 10, 11 - 3 * 1, 13 - 2 * 2, 14 - 1: the first three pool
  fit <- fpa_iq(c(10, 11, 13, 14), bidders = 2, type = "procurement")
  expect_equal(fitted(fit), c(9, 9, 9, 13))
})

test_that("pseudo-values equal the paper's V_n, C_n and Appendix B", {
  withr::local_seed(1)
  for (type in types) {
    for (bidders in c(2, 3, 7)) {
      for (n in c(2, 3, 65, 514, 3000)) {
        bids <- 5 + rlnorm(n)
        fit <- fpa_iq(bids, bidders = bidders, type = type, support = no_bounds)
        expect_relative_error(
          fitted(fit), paper_values(bids, bidders, type), 1e-9
        )
      }
    }
  }
})

test_that("pseudo-values equal fdrtool's minorant", {
  skip_if_not_installed("fdrtool")
  withr::local_seed(2)
  gcm <- function(y) {
    n <- length(y) - 1
    hull <- fdrtool::gcmlcm(0:n / n, y)
    rep(hull$slope.knots, round(diff(hull$x.knots) * n))
  }
  for (type in types) {
    bids <- uniform_bids(2e5, 5, type)
    bids <- bids[!duplicated(bids)]
    fit <- fpa_iq(bids, bidders = 5, type = type, support = no_bounds)
    expect_relative_error(fitted(fit), paper_values(bids, 5, type, gcm), 1e-9)
  }
})

test_that("equal bids get equal values, as one weighted point", {
  withr::local_seed(3)
  for (type in types) {
    for (digits in 1:3) {
      b <- sort(round(uniform_bids(5000, 3, type), digits))
      expected <- isoreg(ave(raw_slopes(b, 3, type), b))$yf
      values <- fitted(
        fpa_iq(b, bidders = 3, type = type, support = no_bounds)
      )
      expect_equal(values, expected, tolerance = 1e-9)
      expect_identical(values, values[match(b, b)])
    }
  }
})

test_that("order, units and threads do not matter", {
  withr::local_seed(4)
  for (type in types) {
    bids <- round(uniform_bids(3e5, 4, type), 5)
    values <- function(x) {
      fitted(fpa_iq(x, bidders = 4, type = type, support = no_bounds))
    }
    expected <- values(bids)
    shuffle <- sample(length(bids))
    expect_identical(values(bids[shuffle]), expected[shuffle])
    expect_equal(values(bids * 1e9), expected * 1e9, tolerance = 1e-9)
    expect_equal(values(bids * 1e-200) * 1e200, expected, tolerance = 1e-9)
    expect_equal(values(bids - 1.5), expected - 1.5, tolerance = 1e-9)
    withr::with_options(
      list(iqauction.threads = 1), expect_identical(values(bids), expected)
    )
    expect_false(is.unsorted(expected[order(bids)]))
  }
})

test_that("the sort agrees with R's on awkward input", {
  withr::local_seed(5)
  n <- 2e5
  inputs <- list(
    runif(n), rcauchy(n), 2^runif(n, -1000, 1000), rep(c(0, -0, 1), n),
    c(1 + runif(n) * 1e-12, 1e300, -1e300), as.double(n:1), rep(3, n),
    1 + sample(0:9, n, TRUE) * .Machine$double.eps, 5e-324 * sample(n),
    c(rep(1, n), runif(50)), runif(2049), 7, numeric()
  )
  for (x in inputs) {
    expect_identical(cpp_sort(x, 2L), sort(x))
  }
})

test_that("estimates converge to the simulated truth", {
  withr::local_seed(6)
  for (type in types) {
    error <- vapply(c(2e3, 2e5), function(n) {
      fit <- quietly(fpa_iq(uniform_bids(n, 3, type), bidders = 3, type = type))
      mean(abs(value_quantile(fit)$estimate - (1 + 1:9 / 10)))
    }, numeric(1))
    expect_lt(error[2], min(0.01, error[1] / 2))
  }
})

test_that("trimmed bids keep their ranks", {
  withr::local_seed(7)
  for (type in types) {
    b <- sort(uniform_bids(100, 3, type))
    fit <- fpa_iq(
      b,
      bidders = 3, type = type, trim = c(0.05, 0.29), support = no_bounds
    )
    inner <- isoreg(raw_slopes(b, 3, type)[6:71])$yf
    expect_equal(fitted(fit), c(rep(NA, 5), inner, rep(NA, 29)))
    expect_identical(nobs(fit), 66L)
  }
  tied <- fpa_iq(c(1, 2, 2, 2, 3, 4, 5, 6, 6, 6), bidders = 2, trim = 0.2)
  expect_identical(which(is.na(fitted(tied))), 1L)
})

test_that("costs are floored at zero, and the fit says so", {
  bids <- c(1, 10, 11, 12)
  expect_message(
    fit <- fpa_iq(bids, bidders = 2, type = "procurement"),
    "Raised 2 costs to the lower bound"
  )
  free <- fitted(update(fit, support = no_bounds))
  expect_equal(free, c(-8, -8, 9, 11))
  expect_equal(fitted(fit), pmax(free, 0))
  expect_identical(highway_fit(bid ~ estimate)$support, no_bounds)
  expect_message(
    capped <- fpa_iq(bids, bidders = 2, support = c(0, 13)), "Lowered 3 values"
  )
  expect_equal(fitted(capped), c(1, 13, 13, 13))
  expect_message(fpa_iq(bids, bidders = 2, support = c(0, 5)), "outside")
})

test_that("a saved fit is small and gives the same answers", {
  make <- function() {
    ballast <- runif(1e6)
    unit <- 600
    formula <- log(bid) ~ log(estimate / unit)
    do.call(fpa_iq, list(formula, quote(highway), ~project))
  }
  fit <- make()
  expect_identical(fit$call[[1]], quote(iqauction::fpa_iq))
  saved <- serialize(fit, NULL)
  expect_lt(length(saved), 3 * length(serialize(highway, NULL)))
  expect_identical(
    value_quantile(unserialize(saved), newdata = highway[1, ]),
    value_quantile(fit, newdata = highway[1, ])
  )
  fit$format_version <- 99L
  expect_error(fitted(fit), "later version")
})

test_that("bad arguments are named", {
  bids <- c(1, 2, 4, 5)
  expect_snapshot(error = TRUE, {
    fpa_iq(bids, bidders = 2, tpye = "sale")
    fpa_iq(bids, bidders = 2, trim = 0.5)
    fpa_iq(bids, bidders = 2, support = c(1, 0))
    fpa_iq(c(1, 2, 3), bidders = 2, trim = 0.4)
    fpa_iq(c(0, 1, 1.7e308), bidders = 2)
  })
  expect_error(fpa_iq(bids, bidders = 2, type = "procurment"), "`type`")
  withr::local_options(iqauction.threads = 0)
  expect_error(fpa_iq(bids, bidders = 2), "iqauction.threads")
})

test_that("a trimmed bid does not spoil the cost of its neighbour", {
  withr::local_seed(11)
  bids <- sort(100 + uniform_bids(1000, 3, "procurement"))
  costs <- function(bids) {
    fit <- fpa_iq(bids, bidders = 3, type = "procurement", trim = 0.01)
    fitted(fit)
  }
  wrong <- costs(replace(bids, 1:10, 1))
  expect_lt(abs(mean(wrong - costs(bids), na.rm = TRUE)), 0.01)
})
