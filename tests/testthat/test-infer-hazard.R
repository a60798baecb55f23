test_that("the standard error is Proposition 3's, corrected", {
  # F = v^2 with five bidders and unit risk aversion: the paper's first design.
  bid <- function(u) sqrt(u) + log1p(sqrt(u) / 6)
  n <- 20000
  fit <- third_price(bid((1:n - 0.5) / n), bidders = 5, cara = 1)
  for (level in c(0.3, 0.8)) {
    edges <- level * 0:400 / 400
    u <- edges[-1] - level / 800
    weight <- 3 * u^2 / level^3 * exp(bid(u) - sqrt(level)) * diff(bid(edges))
    variance <- drop(weight %*% (outer(u, u, pmin) - outer(u, u)) %*% weight)
    expect_equal(value_quantile(fit, level, level = 0.95)$std.error,
                 sqrt(variance / n), tolerance = 0.005)
  }
})

test_that("asymptotic and bootstrap intervals agree, with clusters too", {
  withr::local_seed(1)
  play <- simulate_game(1200, bent_strategy, quantile = qexp)
  tenders <- simulate_game(400, "third_price", 4, sqrt, "procurement", 2)
  tenders$x <- runif(400)[tenders$auction]
  tenders$bid <- tenders$bid + tenders$x + runif(400)[tenders$auction]
  fits <- list(
    hazard_game(play$bid, bent_strategy),
    third_price(bid ~ x, tenders, ~auction, type = "procurement", cara = 2)
  )
  for (fit in fits) {
    limits <- function(...) {
      value_quantile(fit, 1:4 / 5, newdata = data.frame(x = 1.5), level = 0.95,
                     uniform = TRUE, ...)
    }
    normal <- limits()
    drawn <- limits(interval = "bootstrap", reps = 400)
    expect_equal(normal$std.error, drawn$std.error, tolerance = 0.1)
    expect_equal(normal$conf.high - normal$conf.low,
                 drawn$conf.high - drawn$conf.low, tolerance = 0.12)
    expect_true(all(normal$conf.high - normal$estimate > 2 * normal$std.error))
  }
})

test_that("the first bid's level gets no asymptotic interval", {
  withr::local_seed(2)
  fit <- adverse_selection(runif(100), 0.5)
  expect_message(
    limits <- value_quantile(fit, c(0, 0.5), level = 0.9), "No interval for 1"
  )
  expect_identical(is.na(limits$conf.low), c(TRUE, FALSE))
})
