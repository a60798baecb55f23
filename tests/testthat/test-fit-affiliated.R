test_that("the chance of winning is the kernel product-limit estimate", {
  withr::local_seed(1)
  bids <- matrix(runif(180) + runif(60), 60)
  own <- c(bids)
  rival <- c(vapply(1:3, function(j) apply(bids[, -j], 1, max), numeric(60)))
  normal <- function(x) qnorm((sum(own < x) + sum(own <= x) + 1) / 362)
  z <- vapply(own, normal, numeric(1))
  price <- sort(unique(rival))
  kept <- vapply(price, function(y) {
    weight <- pmax(1 - ((z - normal(y)) / 1.1)^2, 0)
    1 - sum(weight[rival == y]) / max(sum(weight[rival <= y]), 1e-300)
  }, numeric(1))
  chance <- rev(cumprod(rev(c(kept[-1], 1))))
  jumps <- kept < 1 & chance > 0
  fit <- fpa_asymmetric(bids, affiliated = TRUE, bw = 1.1)
  expect_equal(c(fitted(fit)), hull_slopes(price[jumps], chance[jumps], own))
})

test_that("affiliated values are recovered, where independence misleads", {
  withr::local_seed(2)
  laws <- list(a = function(u) 1 + u, b = function(u) 1 + u^1.5)
  for (type in types) {
    data <- simulate_asymmetric(20000, 3, laws$a, type, affiliation = 0.5)
    fit <- fpa_asymmetric(bid ~ 1, data, ~auction, type = type,
                          affiliated = TRUE)
    truth <- laws$a(1:3 / 4)
    expect_lt(max(abs(quantile(fit, smooth = TRUE) - truth)), 0.015)
    plain <- fpa_iq(bid ~ 1, data, ~auction, type = type)
    expect_gt(max(abs(quantile(plain, smooth = TRUE) - truth)), 0.06)

    data <- simulate_asymmetric(30000, c(a = 1, b = 2), laws, type, c(a = 0.05),
                                affiliation = 0.4)
    fit <- update(fit, group = ~group, preference = c(a = 0.05))
    expect_lt(mean_error(fit, data, smooth = TRUE), 0.008)
  }
})
