test_that("equal bidders of any number bid the closed form", {
  withr::local_seed(1)
  for (n in 3:6) {
    data <- simulate_interdependent(
      50, function(a) a^2, 0.4, matrix(2, 1, n), intercept = 1, bidders = n
    )
    # One rival ties, and the others' parts have a third of its mean.
    tie <- 2 * (1 + 0.4 * (1 + (n - 2) / 3)) * data$signal^2
    expect_equal(data$pivotal - 1, tie, tolerance = 1e-4)
    expect_equal(data$bid - 1, tie * (n - 1) / (n + 1), tolerance = 1e-3)
  }
})

test_that("no bidder gains by deviating, where some skip bids", {
  withr::local_seed(2)
  # With linear slopes, a rival who is beaten has half its highest part.
  gain <- function(data, pi, z) {
    each <- split(data, data$identity)
    beaten <- function(bid) {
      sapply(each, function(own) {
        approx(c(0, own$bid), c(0, own$signal), bid, rule = 2, ties = max)$y
      })
    }
    max(sapply(1:3, function(i) {
      profit <- function(bid, a) {
        below <- beaten(bid)[, -i]
        (z[i] * a + drop(below %*% (pi[i, -i] * z[-i])) / 2 - bid) *
          below[, 1] * below[, 2]
      }
      own <- each[[i]][1:40, ]
      tried <- quantile(data$bid, 1:300 / 300)
      best <- vapply(own$signal, function(a) max(profit(tried, a)), 1)
      max(best - profit(own$bid, own$signal)) / max(best)
    }))
  }
  uneven <- rbind(c(1, 0.6, 0.2), c(0.3, 1, 0.5), c(0, 0.7, 1))
  cases <- list(
    list(diag(3), c(2, 1.8, 0.6)), list(uneven, c(1, 2, 0.7)),
    list(matrix(c(0.6, 0.3, 0), 3, 3), c(2.6, 0.36, 0.74))
  )
  for (case in cases) {
    data <- simulate_interdependent(
      3000, pi = case[[1]], z = rbind(case[[2]]), bidders = 3
    )
    expect_lt(gain(data, case[[1]], case[[2]]), 2e-3)
  }
  # In that last game, the second bidder's bids jump.
  second <- sort(data$bid[data$identity == 2])
  expect_gt(max(diff(second)), 0.1 * max(second))
  # The check can fail: those bids are no equilibrium of another game.
  expect_gt(gain(data, diag(3), case[[2]]), 0.01)
})

test_that("a value has each weight in its place", {
  withr::local_seed(3)
  pi <- rbind(c(1, 0.6, 0.2), c(0.3, 1, 0.5), c(0, 0.7, 1))
  data <- simulate_interdependent(4, pi = pi, bidders = 3)
  expect_equal(data$value, c(pi %*% matrix(data$z * data$signal, 3)))
  expect_error(simulate_interdependent(4, pi = 1:2 / 4, bidders = 3), "`pi`")
  expect_error(simulate_interdependent(4, bidders = 7), "`bidders`")
})

test_that("three bidders' weights, slopes and values are recovered", {
  skip_on_cran()
  withr::local_seed(4)
  pi <- rbind(c(1, 0.6, 0.2), c(0.3, 1, 0.5), c(0, 0.7, 1))
  data <- simulate_interdependent(
    2500, list(sqrt, identity, identity), pi, intercept = 100,
    type = "procurement", bidders = 3
  )
  data$identity <- c("c", "a", "b")[data$identity]
  fit <- fpa_interdependent(
    bid ~ z, data[sample(7500), ], ~auction, type = "procurement", degree = 0
  )
  table <- coef(fit, 0.25, level = 0.999, reps = 50)
  weights <- table[table$term == "pi", ]
  place <- function(name) match(name, c("c", "a", "b"))
  truth <- pi[cbind(place(weights$group), place(weights$rival))]
  expect_lt(max(abs(weights$estimate - truth)), 0.15)
  expect_true(all(weights$conf.low < truth & truth < weights$conf.high))
  expect_equal(table$estimate[1:3], c(0.25, 0.25, 0.5), tolerance = 0.1)
  expect_lt(mean(abs(predict(fit, data[1:300, ]) - data$pivotal[1:300])), 0.05)
  expect_output(print(fit), "Weights on the rivals' components")
  expect_equal(max(as.integer(ggplot2::layer_data(plot(fit, "coef"))$PANEL)), 4)

  expect_error(predict(fit, data[1:2, ]), "lacks a rival")
  refused <- function(rows, message) {
    expect_error(fpa_interdependent(bid ~ z, rows, ~auction), message)
  }
  refused(data[-(3 * 1:300), ], ".bidders == 3")
  refused(data[1:900, ], "at least 600")
  twin <- data$identity == "b"
  data$z[twin] <- 2 * data$z[data$identity == "a"]
  refused(data, "varies too little")
})
