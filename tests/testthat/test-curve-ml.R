test_that("uniform values give the closed-form bids", {
  par <- c(3, log(2), numeric(3 + round(10 * 500^(1 / 7))))
  for (rivals in c(1, 2.5, 90)) {
    found <- cpp_ml_curves(500, 0, auction_model("sale", rivals + 1), par)
    expect_equal(c(found$value), 3 + 2 * found$rank)
    expect_equal(c(found$bid), 3 + 2 * found$rank * rivals / (rivals + 1))
  }
})

test_that("log-normal values give the simulator's bids", {
  for (type in types) {
    sign <- type_sign(type)
    found <- cpp_ml_curves(0, 0.3 * sign, auction_model(type, 4), numeric(23))
    inner <- abs(found$rank - 0.5) < 0.49
    rank <- abs((type != "sale") - found$rank[inner])
    law <- function(u) qlnorm(u, 0, 0.3)
    values <- exp(0.3 * sign * found$value[inner])
    expect_equal(values, law(rank), tolerance = 1e-3)
    expect_equal(
      exp(0.3 * sign * found$bid[inner]), equilibrium_bids(rank, 3, law, type),
      tolerance = 1e-3
    )
  }
})

test_that("a fitted curve's answers agree with each other", {
  withr::local_seed(1)
  for (sd in c(0.2, 0)) {
    fit <- ml_fit(shared_auctions(300, sd = sd), heterogeneity = sd > 0)
    own <- function(table) table$estimate[table$bidders == 3]
    values <- own(value_quantile(fit, 1:999 / 1000))
    expect_false(is.unsorted(values))
    expect_equal(own(value_cdf(fit, values)), 1:999 / 1000)
    density <- own(value_density(fit, values))
    expect_equal(area(values, density), 1, tolerance = 0.01)
    quantile <- function(u) own(value_quantile(fit, u))
    u <- 1:2000 / 2000 - 1 / 4000
    bid <- weighted.mean(quantile(0.3 + 0.7 * u), 1 - u)
    expect_equal(own(bid_function(fit, values[300])), bid, tolerance = 1e-4)
  }
})
