# Auctions of five, in the first `rigged` of which the losers cover the winner.
ring_auctions <- function(auctions, rigged, type = "procurement") {
  data <- simulate_auctions(
    auctions, 5, function(u) 1 + u, type, heterogeneity = 0.1
  )
  best <- ave(data$bid, data$auction, FUN = if (type == "sale") max else min)
  cover <- data$auction <= rigged & data$bid != best
  step <- runif(sum(cover), 1.01, 1.06)
  data$bid[cover] <- best[cover] * if (type == "sale") 1 / step else step
  data
}

test_that("a ring is flagged, also in the printout, and competition is not", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  for (type in types) {
    fit <- ml_fit(ring_auctions(500, 300, type), type = type)
    seed <- .Random.seed
    test <- test_competition(fit)
    expect_identical(test$details$test, c("margin", "lead"))
    expect_lt(max(test$details$p.adjusted), 0.01)
    expect_true(test$details$share[1] > 0 && test$details$share[1] < 0.6)
    expect_match(printed(summary(fit)), "Close finishes are rarer.*too small")
    expect_silent(print(plot(test)))
    expect_identical(.Random.seed, seed)

    fit <- ml_fit(ring_auctions(500, 0, type), type = type)
    expect_gt(test_competition(fit)$p.value, 0.05)
    expect_no_match(printed(summary(fit)), "Close finishes")
  }
})

test_that("the statistics are those of their definitions", {
  withr::local_seed(2)
  data <- ring_auctions(200, 80)
  fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, type = "procurement"))
  sorted <- sapply(split(log(data$bid), data$auction), sort)
  gaps <- sort(sorted[2, ] - sorted[1, ])
  chance <- sapply(c(20, 50, 100, 150), function(k) {
    pbinom(sum(gaps < gaps[k] / 3), k - 1, 1 / 3)
  })
  test <- test_competition(fit, unit = 0)
  expect_identical(test$details$test, "margin")
  expect_equal(test$p.value, 4 * min(chance))

  fit <- quietly(update(fit, log(bid) ~ 1))
  weighted <- diff(sorted) * 4:1
  expect_equal(
    winner_leads(own_record(fit, own_auctions(fit))),
    unname(weighted[1, ] / colSums(weighted))
  )
})

test_that("rounding raises no flag, whatever the units and the order of rows", {
  withr::local_seed(3)
  expect_equal(
    rounding_units(c(1200, 1350, 0.75, 0.8, pi, 3), rep(1:3, each = 2)),
    c(50, 50, 0.05, 0.05, 0, 0)
  )
  data <- ring_auctions(3000, 0)
  test <- function(bid, rows = seq_along(bid), ...) {
    own <- data.frame(bid, auction = data$auction)[rows, ]
    fit <- quietly(fpa_iq(bid ~ 1, own, ~auction, type = "procurement"))
    test_competition(fit, ...)$details
  }
  rounded <- round(data$bid, 2)
  expect_gt(test(rounded)$p.value, 0.05)
  expect_equal(test(1000 * rounded), test(rounded))
  expect_equal(test(rounded, sample(15000)), test(rounded))
  expect_gt(test(0.03 * round(data$bid / 0.03), unit = 0.03)$p.value, 0.05)
  expect_error(test(rounded, unit = -1), "`unit` must be.*Row 1")

  low <- ave(rounded, data$auction, FUN = function(x) sum(x == min(x)))
  expect_warning(test(rounded, low == 1), "never tied")
})

test_that("`by` groups are tested apart, and thin records are refused", {
  withr::local_seed(4)
  data <- ring_auctions(610, 150)
  data$period <- cut(data$auction, c(0, 150, 600, 610), c("a", "b", "c"))
  fit <- quietly(
    fpa_iq(bid ~ 1, data, ~auction, type = "procurement", by = ~period)
  )
  expect_message(details <- test_competition(fit)$details, "Left out 1 `by`")
  expect_identical(details$p.adjusted < 0.01, c(TRUE, FALSE))
  expect_identical(details$p.adjusted, p.adjust(details$p.value, "holm"))
  expect_error(
    test_competition(quietly(update(fit, subset = period == "c"))),
    "at least 20"
  )
  expect_error(test_competition(fpa_iq(1:100, bidders = 2)), "`auction`")
  expect_error(test_competition(fit, level = 2), "`level`")
})
