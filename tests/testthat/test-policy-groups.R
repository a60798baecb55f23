# nolint start: object_usage_linter.
fit_tenders <- function(data, type = "procurement", ..., formula = plain ~ 1,
                        preference = c(small = 0.02)) {
  quietly(fpa_asymmetric(formula, data, ~auction, ~group, type,
                         preference = preference, ...))
}
# nolint end

test_that("ending a preference has the effect that it has in simulation", {
  for (type in c("sale", "procurement")) {
    worlds <- lapply(list(c(small = 0.02), NULL), function(preference) {
      withr::with_seed(1, favoured_tenders(2e4, 0, type, preference))
    })
    sign <- type_sign(type)
    truth <- mapply(function(data, share) {
      score <- sign * data$plain * (1 + share * (data$group == "small"))^sign
      first <- !duplicated(data$auction)
      won <- order(data$auction, -score)[first]
      value <- data$value * data$plain / data$bid
      best <- order(data$auction, -sign * value)[first]
      c(
        mean(data$plain[won]), mean(data$group[won] == "small"),
        mean(abs(value[best] - value[won]))
      )
    }, worlds, c(0.02, 0))
    fit <- pool_bidders(fit_tenders(worlds[[1]], type))
    ask <- function(...) {
      counterfactual(fit, preference = list(small = c(0.02, 0)), average = TRUE,
                     ...)
    }
    whole <- ask()
    wins <- subset(ask(by_group = TRUE), group == "small")
    expect_lt(max(abs(whole$payment - truth[1, ])), 0.06)
    expect_lt(abs(whole$gain[2] - sign * diff(truth[1, ])), 0.03)
    expect_lt(max(abs(wins$prob_win - truth[2, ])), 0.012)
    expect_lt(max(abs(whole$misallocation - truth[3, ])), 0.012)
    expect_equal(wins$win_gain, wins$prob_win - wins$prob_win[1])
  }
})

test_that("procurement is the mirror of a sale", {
  withr::local_seed(2)
  sales <- uniform_pair(2000)
  fits <- Map(function(data, type) {
    fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, type, support = c(-Inf, Inf))
  }, list(sales, transform(sales, bid = 3 - bid)), c("sale", "procurement"))
  ask <- function(fit, place) {
    counterfactual(fit, place(c(-Inf, 0.6)), outside_value = place(0.1),
                   mix = c(weak = 3, strong = 1), merge = c(weak = 2))
  }
  sale <- ask(fits[[1]], identity)
  mirror <- ask(fits[[2]], function(x) 3 - x)
  same <- c("prob_award", "bidder_surplus", "gain", "misallocation")
  expect_equal(mirror[same], sale[same], tolerance = 1e-4)
  expect_equal(mirror$payment, 3 * sale$prob_award - sale$payment,
               tolerance = 1e-4)
  expect_equal(
    3 - optimal_reserve(fits[[2]], 2.9)$reserve,
    optimal_reserve(fits[[1]], 0.1)$reserve,
    tolerance = 1e-3
  )
})

test_that("groups with one distribution give the symmetric answers", {
  withr::local_seed(3)
  columns <- c("prob_award", "payment", "bidder_surplus", "auctioneer_surplus")
  for (type in c("sale", "procurement")) {
    data <- simulate_auctions(600, 3, function(u) 10 + 2 * u, type, crra = 0.3,
                              heterogeneity = 0.05)
    data$x <- runif(600)[data$auction]
    data$added <- data$bid + data$x
    data$bid <- data$bid * exp(data$x)
    new <- data.frame(x = 0.1)
    fit <- function(f, formula = log(bid) ~ x) {
      quietly(f(formula, data, ~auction, type = type, crra = 0.3))
    }
    cases <- list(
      list(fit(fpa_iq)), list(fit(fpa_ml), sees_factor = TRUE),
      list(fit(fpa_ml), sees_factor = FALSE),
      list(fit(fpa_ml, added ~ x), sees_factor = FALSE)
    )
    for (case in cases) {
      middle <- quietly(value_quantile(case[[1]], 0.5, newdata = new))$estimate
      ask <- function(f, ...) {
        quietly(do.call(f, c(case, outside_value = middle, list(...), list(
          newdata = new
        ))))
      }
      reserves <- c(middle, -type_sign(type) * Inf)
      own <- ask(counterfactual, reserve = reserves)
      split <- ask(counterfactual, reserve = reserves, mix = c(a = 1, b = 2))
      # Smoothing shortens the long winning tail of these steps, which only the
      # symmetric answer makes up for.
      stepped <- inherits(case[[1]], "fpa_iq")
      if (stepped) {
        raw <- ask(counterfactual, mix = c(a = 1, b = 2), smooth = FALSE)
        expect_equal(
          raw$bidder_surplus / own$bidder_surplus[2], 1,
          tolerance = 0.01
        )
      }
      for (name in setdiff(columns, if (stepped) "bidder_surplus")) {
        expect_equal(split[[name]], own[[name]], tolerance = 0.01, label = name)
      }
      expect_equal(
        ask(optimal_reserve, merge = 1)$auctioneer_surplus,
        ask(optimal_reserve)$auctioneer_surplus,
        tolerance = 0.02
      )
    }
  }
})

test_that("a merger keeps to the reserve under which the bids were made", {
  withr::local_seed(4)
  data <- simulate_auctions(3000, 4, reserve = 0.3)
  fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, 4, reserve = 0.3))
  found <- counterfactual(fit, merge = c(1, 4))
  own <- counterfactual(fit)
  expect_equal(found$prob_award, rep(own$prob_award, 2), tolerance = 1e-6)
  expect_equal(found$payment, c(own$payment, 0.3 * own$prob_award),
               tolerance = 5e-3)
  expect_error(counterfactual(fit, 0.1, merge = 2), "can't be below")
})

test_that("rows add up over groups, and average over mixes", {
  withr::local_seed(5)
  data <- favoured_tenders(1000)
  data <- data[data$auction <= 500 | data$bidders > 2, ]
  fit <- fit_tenders(data, formula = log(bid) ~ x)
  ask <- function(...) {
    quietly(counterfactual(fit, c(104, Inf), outside_value = 110, ...))
  }
  whole <- ask()
  parts <- ask(by_group = TRUE)
  cell <- paste(parts$mix, parts$reserve)
  sums <- rowsum(parts[c("prob_win", "bidder_surplus")], cell, reorder = FALSE)
  expect_equal(sums$prob_win, whole$prob_award)
  expect_equal(sums$bidder_surplus, whole$bidder_surplus)
  expect_equal(
    ask(average = TRUE)$payment,
    c(matrix(whole$payment, 2) %*% prop.table(c(1, 2, 2, 2, 2)))
  )
  # A row of the data is about its whole auction, whichever group it is from.
  new <- counterfactual(fit, newdata = data[1:2, ], preference = c(small = 0))
  expect_equal(new$payment[new$.row == 1], new$payment[new$.row == 2])
  pooled <- pool_bidders(fit)
  expect_equal(
    quietly(counterfactual(pooled, add = c(large = -Inf)))$payment[4:5],
    rep(counterfactual(pooled, mix = c(small = 2))$payment, 2)
  )
  expect_message(counterfactual(fit, mix = c(small = 5)), "pooled over")
})

test_that("trimmed bids leave their auctions in an average", {
  withr::local_seed(7)
  fit <- fit_tenders(favoured_tenders(500), trim = 0.05)
  expect_equal(quietly(counterfactual(fit, average = TRUE))$auctions, 500)
})

test_that("intervals are fixed by the seed, and not by the threads", {
  withr::local_seed(6)
  fit <- fit_tenders(favoured_tenders(500), formula = log(bid) ~ x)
  ask <- function(threads) {
    withr::local_options(iqauction.threads = threads)
    withr::with_seed(1, quietly(list(
      counterfactual(fit, preference = c(small = 0), level = 0.9, reps = 20),
      optimal_reserve(fit, 104, level = 0.9, reps = 10, average = TRUE),
      counterfactual_bids(fit, 104, level = 0.9, reps = 10)
    )))
  }
  found <- ask(1)
  expect_identical(ask(2), found)
  expect_true(with(found[[1]], all(gain.low <= gain, gain <= gain.high)))
  expect_true(with(found[[2]], reserve.low < reserve && reserve < reserve.high))
  expect_true(all(found[[3]]$conf.low > 104))
})

test_that("a failure to solve is reported, and is no number", {
  note <- unsolved_note(list(list(keys = list(mix = "2 a"))))
  expect_warning(emit(list(note)), "no equilibrium with 2 a")
  # The range of these values overflows.
  found <- solved_outcomes(list(function(u) 1e308 * (2 * u - 1)), 2)
  expect_true(all(is.na(found)))
})

test_that("rules for groups are checked", {
  withr::local_seed(7)
  fit <- pool_bidders(fit_tenders(favoured_tenders(300)))
  alike <- fpa_iq(runif(90), bidders = 3)
  expect_snapshot(error = TRUE, {
    counterfactual(fit, preference = c(tiny = 0.1))
    counterfactual(fit, mix = c(1, 2))
    counterfactual(fit, mix = c(small = 1.5))
    counterfactual(fit, mix = c(small = 1))
    counterfactual(fit, mix = c(small = 80, large = 80))
    counterfactual(fit, merge = 2)
    counterfactual(fit, n_bidders = 4)
    counterfactual(fit, add = 1:1e9)
    counterfactual(alike, preference = c(small = 0.1))
    counterfactual(alike, merge = 4)
    plot(alike, "preference")
  })
  expect_message(
    found <- counterfactual(fit, merge = c(large = 2), average = TRUE),
    "Left out of the average"
  )
  expect_identical(found$auctions, 180)
})

test_that("the plot of a preference has the counterfactuals' numbers", {
  withr::local_seed(8)
  fit <- pool_bidders(fit_tenders(favoured_tenders(500)))
  drawn <- plot(fit, "preference", level = 0.9, reps = 10)$data
  shares <- list(small = 0:6 / 100)
  whole <- counterfactual(fit, preference = shares, average = TRUE)
  expect_equal(drawn$estimate[drawn$line == "Buyer"], -whole$gain)
  expect_true(all(diff(drawn$estimate[drawn$line == "small"]) > 0))
  expect_true(all(drawn$conf.low <= drawn$conf.high))
})

test_that("test_equal_values() tells unlike groups from like ones", {
  withr::local_seed(9)
  p_values <- function(laws) {
    data <- favoured_tenders(1000, laws = laws)
    fit <- fit_tenders(data)
    fits <- list(fit, pool_bidders(fit), quietly(fpa_ml(
      log(bid) ~ x, data, ~auction, type = "procurement", group = ~group,
      preference = c(small = 0.02)
    )))
    vapply(fits, function(fit) {
      quietly(test_equal_values(fit, across = ~group, reps = 199))$p.values
    }, numeric(2))
  }
  expect_lt(max(p_values(favoured_laws)), 0.02)
  expect_gt(min(p_values(favoured_laws$large)), 0.01)
})
