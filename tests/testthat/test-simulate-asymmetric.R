uniform_on <- function(low, high) function(u) low + (high - low) * u

# The largest share of its profit that a middling or strong type gains by a
# different bid, against the simulated rivals of bidders with values near its
# own. All auctions have one mix. Nothing of the solver is used.
simulated_gain <- function(data, type, preference = NULL, window = 1) {
  sign <- type_sign(type)
  size <- data$bidders[1]
  groups <- data$group[seq_len(size)]
  rate <- ifelse(groups %in% names(preference), preference[groups], 0)
  weight <- if (type == "sale") 1 + rate else -1 / (1 + rate)
  bids <- matrix(data$bid, size)
  values <- matrix(data$value, size)
  gains <- lapply(which(!duplicated(groups)), function(me) {
    rivals <- lapply(seq_len(size)[-me], function(j) weight[j] * bids[j, ])
    best <- do.call(pmax, rivals)
    strength <- order(order(sign * values[me, ])) / ncol(values)
    grid <- seq(min(bids), max(bids), length.out = 200)
    vapply(c(0.6, 0.8, 0.95), function(level) {
      beaten <- sort(best[abs(strength - level) <= window])
      at <- which.min(abs(strength - level))
      tried <- c(bids[me, at], grid)
      wins <- findInterval(weight[me] * tried, beaten)
      profit <- sign * (values[me, at] - tried) * wins
      1 - profit[1] / max(profit)
    }, numeric(1))
  })
  max(unlist(gains))
}

test_that("uniform bidders with different upper bounds match the closed form", {
  withr::local_seed(1)
  laws <- list(weak = qunif, strong = uniform_on(0, 2))
  data <- simulate_asymmetric(5000, c(weak = 1, strong = 1), laws)
  k <- ifelse(data$group == "weak", 1, -1) * (1 - 1 / 4)
  exact <- data$value / (1 + sqrt(1 - k * data$value^2))
  expect_lt(max(abs(data$bid - exact)), 2e-5)
})

test_that("uniform bidders with different lower bounds match the closed form", {
  withr::local_seed(2)
  low <- c(weak = 0, strong = 0.5)
  high <- c(weak = 1, strong = 2)
  laws <- Map(uniform_on, low, high)
  data <- simulate_asymmetric(500, c(weak = 1, strong = 1), laws)
  top <- (prod(high) - mean(low)^2) / sum(high - low)
  for (g in 1:2) {
    gap <- low[[3 - g]] - low[[g]]
    room <- function(bid) 4 * (low[[3 - g]] - bid)
    shape <- function(bid) {
      (sum(low) - 2 * bid) * exp(gap / (sum(low) - 2 * bid))
    }
    constant <- (gap^2 / (high[[g]] - low[[g]]) - room(top)) / shape(top)
    inverse <- function(bid) {
      low[[g]] + gap^2 / (constant * shape(bid) + room(bid))
    }
    own <- data[data$group == names(low)[g] & data$value > 0.252, ]
    exact <- vapply(own$value, function(value) {
      uniroot(function(b) inverse(b) - value, c(0.251, top), tol = 1e-10)$root
    }, numeric(1))
    expect_lt(max(abs(own$bid - exact)), 2e-5)
  }
  hopeless <- data[data$value < 0.249, ]
  expect_gt(nrow(hopeless), 50)
  expect_identical(hopeless$bid, hopeless$value)
})

test_that("identical groups bid as in simulate_auctions()", {
  laws <- list(function(u) qbeta(u, 2, 5), function(u) qlnorm(0.01 + 0.98 * u))
  mixes <- list(c(a = 1, b = 1), c(b = 3), c(c = 4, a = 2, b = 1))
  for (law in laws) {
    for (type in types) {
      data <- withr::with_seed(3, simulate_asymmetric(900, mixes, law, type))
      same <- withr::with_seed(3, simulate_auctions(900, c(2, 3, 7), law, type))
      expect_identical(data[c("auction", "bidders", "value")], same[1:3])
      expect_lt(max(abs(data$bid - same$bid)), 2e-5 * (law(1) - law(0)))
    }
  }
  expect_identical(
    data$group[1:12], rep(c("a", "b", "a", "b", "c"), c(1, 4, 2, 1, 4))
  )
})

test_that("symmetric affiliated bids match a quadrature", {
  withr::local_seed(4)
  # Frank's parameter for a Kendall's tau of one half, and its copula.
  theta <- 5.736283
  copula <- quote(-log(1 + (exp(-theta * u) - 1) * (exp(-theta * y) - 1)^3 /
                         (exp(-theta) - 1)^3) / theta)
  hazard <- function(u) {
    at <- list(u = u, y = u, theta = theta)
    eval(D(D(copula, "u"), "y"), at) / eval(D(copula, "u"), at)
  }
  bid <- function(value) {
    weight <- function(v) exp(-integrate(hazard, v^2, value^2)$value)
    value - integrate(Vectorize(weight), 0, value)$value
  }
  sale <- simulate_asymmetric(10, 4, sqrt, affiliation = 0.5)
  expect_named(sale, c("auction", "bidders", "value", "bid"))
  expect_lt(max(abs(sale$bid - vapply(sale$value, bid, 0))), 2e-5)
  mirror <- function(u) 1 - sqrt(1 - u)
  tender <- simulate_asymmetric(10, 4, mirror, "procurement", NULL, 0.5)
  expect_lt(max(abs(1 - tender$bid - vapply(1 - tender$value, bid, 0))), 2e-5)
})

test_that("affiliation is Kendall's tau, and leaves the margins alone", {
  withr::local_seed(5)
  for (tau in c(1e-4, 0.3, 0.8)) {
    values <- matrix(simulate_asymmetric(1e5, 3, affiliation = tau)$value, 3)
    concordant <- sign(diff(values[1, ]) * diff(values[3, ]))
    expect_lt(abs(mean(concordant) - tau), 0.012)
    expect_lt(max(abs(sort(values[2, ]) - ppoints(1e5))), 0.006)
  }
})

test_that("no one gains by deviating under a preference", {
  skip_on_cran()
  withr::local_seed(6)
  favour <- c(small = 0.05)
  for (type in types) {
    for (small in 1:2) {
      mix <- c(small = small, large = 3 - small)
      data <- simulate_asymmetric(1e5, mix, uniform_on(4, 5), type, favour)
      expect_lt(simulated_gain(data, type, favour), 0.005)
      # The same measure rejects bids that ignore the preference.
      data <- simulate_asymmetric(2e4, mix, uniform_on(4, 5), type)
      expect_gt(simulated_gain(data, type, favour), 0.05)
    }
  }
})

test_that("no one gains by deviating under affiliation and a preference", {
  skip_on_cran()
  withr::local_seed(7)
  laws <- list(small = uniform_on(1, 2), large = function(u) 1 + sqrt(u))
  favour <- c(small = 0.05)
  for (type in types) {
    mix <- c(small = 1, large = 2)
    data <- simulate_asymmetric(3e5, mix, laws, type, favour, 0.4)
    expect_lt(simulated_gain(data, type, favour, window = 0.02), 0.01)
  }
})

test_that("no one gains by deviating among three groups with unlike laws", {
  skip_on_cran()
  withr::local_seed(8)
  laws <- list(
    beta = function(u) 0.5 + 1.2 * qbeta(u, 2, 2),
    lognormal = function(u) qlnorm(0.01 + 0.98 * u, 0, 0.25),
    power = function(u) 0.6 + u^1.5
  )
  for (type in types) {
    mix <- c(beta = 1, lognormal = 3, power = 2)
    data <- simulate_asymmetric(1e5, mix, laws, type)
    expect_lt(simulated_gain(data, type), 0.03)
  }
})

test_that("a lone weak bidder stops short of the strongest bid", {
  withr::local_seed(9)
  laws <- list(weak = uniform_on(0, 0.6), strong = qunif)
  data <- simulate_asymmetric(1e4, c(weak = 1, strong = 2), laws)
  tops <- tapply(data$bid, data$group, max)
  expect_gt(tops[["strong"]], tops[["weak"]] + 0.02)
})

test_that("groups that are far apart do not compete", {
  withr::local_seed(10)
  laws <- list(weak = qunif, strong = uniform_on(3, 4))
  mixes <- list(c(weak = 2, strong = 1), c(weak = 1, strong = 2))
  data <- simulate_asymmetric(200, mixes, laws)
  strong <- ifelse(data$auction %% 2 == 1, 1, (3 + data$value) / 2)
  exact <- ifelse(data$group == "weak", data$value, strong)
  expect_lt(max(abs(data$bid - exact)), 2e-5)
})

test_that("strategies that are no equilibrium are refused", {
  model <- asymmetric_model(NULL, qunif, "sale", NULL, 0, NULL)
  shading <- function(share) list(list(value = 0:1, score = c(0, share)))
  expect_lt(deviation_gain(mix_game(model, 2L), shading(0.5)), 1e-5)
  # Bidding 0.6 of the value earns 0.4 * 0.6, where a half would earn 0.25.
  expect_equal(
    deviation_gain(mix_game(model, 2L), shading(0.6)), 0.04, tolerance = 1e-3
  )
  flaw <- function(share, coarser) {
    strategy_flaw(mix_game(model, 2L), shading(share), shading(coarser))
  }
  expect_null(flaw(0.5, 0.50001))
  expect_match(flaw(0.6, 0.6), "could gain 4% of its profit")
  expect_match(flaw(0.5, 0.51), "still move by 1%")
})

test_that("a mix that cannot be solved is an error", {
  skip_on_cran()
  spiked <- function(u) (u - 0.5)^9
  expect_error(simulate_asymmetric(1, 2, spiked), "Found no equilibrium")
})

test_that("bad arguments are refused", {
  mix <- c(a = 1, b = 2)
  expect_snapshot(error = TRUE, {
    simulate_asymmetric(5, c(1, 2))
    simulate_asymmetric(5, list())
    simulate_asymmetric(5, c(a = 1, b = 1.5))
    simulate_asymmetric(5, list(mix, c(a = 1)))
    simulate_asymmetric(5, 1e6)
    simulate_asymmetric(1e9, mix)
    simulate_asymmetric(5, mix, list(a = qunif))
    simulate_asymmetric(5, mix, list(qunif, qunif))
    simulate_asymmetric(5, mix, list(a = qunif, b = qexp))
    simulate_asymmetric(5, 2, function(u) 1 - u)
    simulate_asymmetric(5, 2, function(u) pmax(u, 0.5))
    simulate_asymmetric(5, 2, preference = 0.05)
    simulate_asymmetric(5, mix, affiliation = 0.9)
  })
  for (bad in list(0.05, c(z = 0.05), c(a = -1), c(a = "much"))) {
    expect_error(simulate_asymmetric(5, mix, preference = bad), "`preference`")
  }
})
