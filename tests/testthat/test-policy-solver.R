test_that("the solver gives the closed form for two uniform bidders", {
  for (favour in c(1, 1.25)) {
    high <- c(favour, 2)
    k <- 1 / high^2 - 1 / rev(high)^2
    value <- outer((1:1e4 - 0.5) / 1e4, high)
    score <- value / (1 + sqrt(1 - rep(k, each = 1e4) * value^2))
    wins <- t(2 * t(score) / (1 - k * t(score)^2) / rev(high))
    truth <- rbind(
      colMeans(wins), colMeans(wins * score) / c(favour, 1),
      colMeans(wins * (value - score)) / c(favour, 1)
    )
    laws <- list(identity, function(u) 2 * u)
    found <- solved_outcomes(laws, c(1, 1), c(favour, 1))
    expect_equal(found[-(1:2)], c(truth), tolerance = 1e-3)
    # The best of the two values has the mean 13 / 12.
    expect_equal(found[2], 13 / 12 - sum(truth[-1, ]), tolerance = 0.01)
    bids <- solved_outcomes(laws, c(1, 1), c(favour, 1), at = c(0.2, 0.9))
    own <- c(0.2, 0.9, 0.2, 0.9) * rep(c(favour, 1), each = 2)
    expect_equal(
      c(bids) * rep(c(favour, 1), each = 2),
      own / (1 + sqrt(1 - rep(k, each = 2) * own^2)),
      tolerance = 1e-3
    )
  }
})

test_that("mergers give the revenues of Marshall and others (1994)", {
  revenue <- vapply(1:4, function(k) {
    solved_outcomes(list(identity), c(5 - k, 1), draws = c(1, k))[1]
  }, 1)
  expect_lt(max(abs(revenue - c(0.667, 0.651, 0.609, 0.506))), 1e-3)
})

test_that("identical groups give the symmetric outcomes, far from zero", {
  law <- function(u) 1e6 + u
  for (n in c(2, 5, 40)) {
    r <- c(0, 0.4, 0.9)
    found <- solved_outcomes(list(law, law), c(1, n - 1), reserves = 1e6 + r)
    award <- 1 - r^n
    expect_equal(found[3, ] + found[6, ], award, tolerance = 1e-3)
    expect_equal(found[3, ] * (n - 1), found[6, ], tolerance = 1e-6)
    expect_equal(
      found[5, ] + found[8, ], (1 - r^n * (n + 1 - n * r)) / (n + 1),
      tolerance = 5e-3
    )
    expect_lt(max(found[2, ]), 1e-8)
  }
  averse <- solved_outcomes(list(identity), 3, crra = 0.5)
  expect_equal(averse[1], 0.8 * 0.75, tolerance = 1e-3)
})

test_that("lone and dominant bidders pay what keeps the others out", {
  alone <- solved_outcomes(list(identity), 1, reserves = c(0.5, -Inf, 2))
  expect_equal(alone[3:5, 1], c(0.5, 0.25, 0.125), tolerance = 1e-3)
  expect_true(all(is.na(alone[, 2])))
  expect_identical(alone[, 3], numeric(5))
  apart <- solved_outcomes(list(identity, function(u) 3 + u), c(1, 1))
  expect_equal(apart[6:8], c(1, 1, 2.5), tolerance = 1e-3)
})

test_that("a reserve with unequal supports keeps out the right types", {
  laws <- list(identity, function(u) 0.5 + u)
  found <- solved_outcomes(laws, c(3, 1), reserves = c(0.2, 0.7, 1.2))
  expect_equal(found[3, ] + found[6, ], c(1, 1 - 0.7^3 * 0.2, 0.3),
               tolerance = 1e-3)
  at <- seq(0.7, 1, by = 0.05)
  bids <- matrix(solved_outcomes(laws, c(3, 1), reserves = 0.7, at = at), 7)
  expect_equal(bids[1, ], c(0.7, 0.7), tolerance = 1e-3)
  expect_true(all(diff(bids) >= 0, bids <= at + 1e-12))
})

test_that("no type gains against the solved bids, by an independent count", {
  withr::local_seed(1)
  for (round in 1:6) {
    laws <- replicate(2, {
      steps <- sort(stats::rlnorm(30, stats::runif(1, 0, 0.3), 0.3))
      stats::approxfun(0:29 / 29, steps)
    })
    count <- sample(1:3, 2, TRUE)
    reserve <- if (round %% 2 == 0) 1 else -Inf
    u <- (1:2000 - 0.5) / 2000
    values <- cbind(laws[[1]](u), laws[[2]](u))
    bids <- vapply(1:2, function(g) {
      all <- solved_outcomes(laws, count, reserves = reserve, at = values[, g])
      replace(matrix(all, 2000)[, g], values[, g] < reserve, -Inf)
    }, u)
    tried <- sort(bids[is.finite(bids)])
    for (g in 1:2) {
      wins <- function(b) {
        (findInterval(b, bids[, 1]) / 2000)^(count[1] - (g == 1)) *
          (findInterval(b, bids[, 2]) / 2000)^(count[2] - (g == 2))
      }
      types <- intersect(1:19 * 100, which(values[, g] > reserve))
      best <- apply(outer(-tried, values[types, g], `+`) * wins(tried), 2, max)
      own <- (values[types, g] - bids[types, g]) * wins(bids[types, g])
      expect_lt(max(best - own), 0.02 * max(best) + 1e-4)
    }
  }
})

test_that("a distribution that is all steps is solved too", {
  withr::local_seed(2)
  solved <- replicate(20, {
    laws <- replicate(2, {
      steps <- sort(stats::rlnorm(12, 0, 0.3))
      function(u) steps[ceiling(12 * u)]
    })
    found <- solved_outcomes(laws, sample(1:3, 2, TRUE), c(1.05, 1))
    found[3] + found[6]
  })
  expect_equal(solved, rep(1, 20))
})
