test_that("weights make values rise everywhere, for any rho", {
  withr::local_seed(1)
  for (type in types) {
    bids <- uniform_bids(300, 3, type)
    h <- paper_bandwidth(bids)
    expect_lt(min(naive_tilt(bids, 1 / 300, h, 3, type)$slope), 0)
    for (rho in c(-1, 0, 0.5, 1, 2)) {
      fit <- fpa_tilt(bids, bidders = 3, type = type, bw = "paper", rho = rho)
      p <- weights(fit)
      expect_equal(sum(p), 1)
      expected <- naive_tilt(bids, p, h, 3, type)
      expect_equal(fitted(fit), expected$values)
      expect_gte(min(expected$slope), 0)
      # The constraint binds, or the weights would have moved too far.
      expect_lt(min(expected$slope), 0.01)
      expect_equal(glance(fit)$divergence, switch(as.character(rho),
        "0" = -sum(log(300 * p)),
        "1" = sum(p * log(300 * p)),
        (300 - sum((300 * p)^rho)) / (rho * (1 - rho))
      ))
    }
    strict <- weights(update(fit, margin = 0.3))
    slope <- naive_tilt(bids, strict, h, 3, type)$slope
    expect_equal(min(slope), 0.3, tolerance = 0.01)
  }
})

test_that("the divergence is as low as a general solver's", {
  skip_if_not_installed("nloptr")
  withr::local_seed(2)
  bids <- uniform_bids(80, 3)
  h <- 1.1 * paper_bandwidth(bids)
  fit <- fpa_tilt(bids, bidders = 3, bw = h)
  kept <- range(bids[!is.na(fitted(fit))])
  grid <- seq(kept[1], kept[2], length.out = 300)
  unit <- lapply(1:80, function(i) naive_bid_density(bids[i], grid, h))
  part <- function(name) sapply(unit, `[[`, name) / 80
  cdf <- part("cdf")
  g <- part("density")
  slope <- part("slope")
  peer <- nloptr::nloptr(
    rep(1, 80), function(q) 4 * (80 - sum(sqrt(q))), function(q) -2 / sqrt(q),
    lb = rep(1e-6, 80),
    eval_g_ineq = function(q) c(cdf %*% q * slope %*% q - 3 * (g %*% q)^2),
    eval_jac_g_ineq = function(q) {
      c(cdf %*% q) * slope + c(slope %*% q) * cdf - 6 * c(g %*% q) * g
    },
    eval_g_eq = function(q) sum(q) - 80, eval_jac_g_eq = function(q) rep(1, 80),
    opts = list(algorithm = "NLOPT_LD_SLSQP", xtol_rel = 1e-8, maxeval = 300)
  )
  expect_gt(peer$objective, 0.01)
  expect_relative_error(fit$divergence, peer$objective, 0.01)
})

test_that("weights are uniform if values already rise, and follow the rows", {
  withr::local_seed(3)
  fit <- fpa_tilt(1:200, bidders = 4)
  expect_identical(weights(fit), rep(1 / 200, 200))
  expect_match(printed(fit), "already monotone")

  data <- simulate_auctions(200, 2:3)
  data$bid <- c(NA, round(data$bid[-1], 3))
  fit <- quietly(fpa_tilt(bid ~ 1, data, ~auction, bw = "paper"))
  p <- weights(fit)
  expect_equal(c(rowsum(p[-1], data$bidders[-1])), c(1, 1))
  key <- paste(data$bid, data$bidders)
  expect_equal(p, p[match(key, key)])
  withr::local_pdf(NULL)
  expect_silent(print(plot(fit, "weights")))
  expect_error(plot(highway_fit(), "weights"), "Only a fit from")
})

test_that("the corrected constraint holds under a reserve", {
  withr::local_seed(4)
  for (type in types) {
    data <- reserve_auctions(200, 3, type)
    fit <- fpa_tilt(
      bid ~ 1, data, ~auction,
      type = type, reserve = ~reserve, bw = 0.04, support = no_bounds
    )
    used <- !is.na(data$bid)
    s <- sqrt(abs(data$bid - data$reserve))[used]
    kappa <- sum(!used) / sum(used)
    inverse <- function(at) {
      parts <- naive_bid_density(s, at, 0.04, weights(fit)[used])
      at^2 + at * (parts$cdf + kappa) / parts$density
    }
    gain <- abs(fitted(fit) - data$reserve)[used]
    kept <- !is.na(gain)
    expect_equal(gain[kept], inverse(s[kept]))
    grid <- seq(min(s[kept]), max(s[kept]), length.out = 2000)
    expect_gte(min(diff(inverse(grid))), 0)
    expect_gt(fit$divergence, 0)
  }
})

test_that("a gap that no weights can bridge is an error that says where", {
  bids <- c(1:200 / 200, 1.3, 1.31, 1.6)
  expect_snapshot(error = TRUE, {
    fpa_tilt(bids, bidders = 3, bw = 0.1)
    fpa_tilt(bids, bidders = 3, bw = 0.2)
    fpa_tilt(bids, bidders = 3, kernel = "epanechnikov")
    fpa_tilt(bids, bidders = 3, margin = 1)
  })
  fit <- fpa_tilt(bids, bidders = 3, bw = 0.1, trim = c(0, 0.02))
  expect_false(is.unsorted(fitted(fit), na.rm = TRUE))
})
