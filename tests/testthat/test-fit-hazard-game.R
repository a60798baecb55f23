test_that("the solver matches both closed forms, to its tolerance", {
  withr::local_seed(1)
  levels <- 1:200 / 200
  gap <- function(fit, exact) {
    truth <- quantile(exact, levels)
    max(abs(quantile(fit, levels) - truth)) / diff(range(truth))
  }
  tied <- function() 1 + round(rexp(500), 1)
  for (bids in list(rexp(25), tied(), 3e6 + 1e6 * runif(300))) {
    linear <- hazard_game(bids, function(type, ratio) type + 0.7 * ratio)
    expect_lt(gap(linear, adverse_selection(bids, 0.3)), 1e-7)
    for (cara in c(0.5, 20) / sd(bids)) {
      exact <- third_price(bids, bidders = 5, cara = cara)
      fit <- hazard_game(bids, cara_strategy(3, cara))
      expect_lt(gap(fit, exact), 1e-3)
      expect_lt(max(abs(fitted(fit) - fitted(exact))) / sd(bids), 1e-4)
      fine <- update(fit, tolerance = 1e-8)
      expect_lt(max(abs(fitted(fine) - fitted(exact))) / sd(bids), 1e-7)
    }
  }
})

test_that("procurement is the mirror image, and `bidders` reaches the game", {
  withr::local_seed(2)
  data <- simulate_game(200, "third_price", 3:4, qexp, "procurement", 1)
  strategy <- function(type, ratio, bidders) type - log1p(ratio / (bidders - 2))
  fit <- hazard_game(bid ~ 1, strategy, data, ~auction, type = "procurement")
  exact <- third_price(bid ~ 1, data, ~auction, type = "procurement",
                       support = no_bounds, cara = 1)
  expect_equal(fitted(fit), fitted(exact), tolerance = 1e-4)
  expect_equal(value_density(fit, 1:2), value_density(exact, 1:2),
               tolerance = 1e-3)
})

test_that("a game with no closed form agrees with deSolve and the truth", {
  withr::local_seed(3)
  play <- simulate_game(40000, bent_strategy, quantile = sqrt)
  fit <- hazard_game(play$bid, bent_strategy)
  expect_lt(max(abs(quantile(fit, 1:9 / 10) - sqrt(1:9 / 10))), 0.01)
  expect_equal(estimates(value_density, fit, c(0.5, 0.8)), c(1, 1.6),
               tolerance = 0.03)

  skip_if_not_installed("deSolve")
  b <- sort(play$bid[1:30])
  type <- b[1]
  for (j in 2:30) {
    slope <- function(t, y, parms) {
      list(uniroot(function(r) bent_strategy(y, r) - b[j], c(0, 50),
                   tol = 1e-13)$root)
    }
    path <- deSolve::ode(type[j - 1], log(j - 1:0), slope, NULL, rtol = 1e-10,
                         atol = 1e-10)
    type[j] <- path[2, 2]
  }
  expect_equal(fitted(hazard_game(b, bent_strategy, tolerance = 1e-8)), type,
               tolerance = 1e-7)
})

test_that("types may be on another scale, from a bound given or not", {
  withr::local_seed(4)
  strategy <- function(type, ratio) 1e6 * (type + ratio)^2
  play <- simulate_game(5000, strategy, quantile = function(u) 1 + u)
  fit <- hazard_game(play$bid, strategy)
  expect_equal(fitted(fit), fitted(adverse_selection(sqrt(play$bid / 1e6), 0)),
               tolerance = 1e-5)
  known <- update(fit, lower = 1)
  expect_equal(quantile(known, 0)[[1]], 1)
  expect_equal(quantile(known), quantile(fit), tolerance = 1e-5)
  at <- quantile(known, 1e-4)[[1]]
  expect_equal(estimates(value_cdf, known, at), 1e-4)
  expect_gt(estimates(value_density, known, at), 0)
})

test_that("a strategy need not take vectors, and is kept as it was", {
  withr::local_seed(5)
  bids <- runif(60)
  weight <- 0.5
  power <- function(x, k) if (k == 0) 1 else x * power(x, k - 1)
  junk <- runif(1e5)
  fit <- hazard_game(bids, function(t, r) t + power(weight, 2) * max(r, 0))
  expect_equal(fitted(fit), fitted(adverse_selection(bids, 0.75)))
  swapped <- hazard_game(bids, function(ratio, type) type + ratio / 4)
  expect_equal(fitted(swapped), fitted(fit))
  band <- function() {
    withr::with_seed(1, value_density(fit, 0.5, level = 0.9, reps = 5))
  }
  before <- band()
  weight <- 9
  expect_identical(band(), before)
  expect_lt(length(serialize(fit, NULL)), 5e4)
})

test_that("a game that can't be solved says where and why", {
  bids <- 1:100 / 100
  solve <- function(strategy, ...) hazard_game(bids, strategy, ...)
  expect_snapshot(error = TRUE, {
    solve(function(type, ratio) ratio - type)
    solve(function(type, ratio) type - ratio)
    solve(function(type, ratio) ifelse(type > 0.25, NaN, type + ratio))
    solve(function(type, ratio) 0.8 * tanh(type + ratio))
    solve(function(type, ratio) type + 1e-3 * ratio / (1 + ratio))
    solve(function(type, ratio) type + ratio, type = "procurement")
    solve(function(type, ratio) type + ratio, lower = 0.5)
    solve(function(type, ratio) "high")
    solve(function(type) type)
    solve(bent_strategy, tolerance = 0)
  })
  expect_error(solve(function(type, ratio) stop("oops")), "`strategy` failed")
})

test_that("homogenization must be one that the game preserves", {
  withr::local_seed(6)
  data <- sized_sales(60, 4)
  fit <- function(formula, strategy) {
    hazard_game(formula, strategy, data, ~auction)
  }
  expect_equal(
    fitted(fit(log(bid) ~ log(size), function(type, ratio) type + ratio / 2)),
    fitted(third_price(log(bid) ~ log(size), data, ~auction))
  )
  expect_equal(
    fitted(fit(bid ~ size, cara_strategy(2, 1))),
    fitted(third_price(bid ~ size, data, ~auction, cara = 1)),
    tolerance = 0.01
  )
  expect_error(fit(log(bid) ~ log(size), cara_strategy(2, 1)), "do not scale")
  expect_error(fit(bid ~ size, function(t, r) t^3 + t + r), "do not shift")
})
