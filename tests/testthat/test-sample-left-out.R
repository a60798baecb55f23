test_that("lettings with no bidder are left out with a note", {
  withr::local_seed(1)
  data <- lettings(rep(2:4, 30))
  expected <- fitted(letting_fit(log(bid) ~ log(size), data))
  none <- data.frame(id = 91:92, n = 0, size = 0:1, cost = NA, bid = c(NA, 0))
  data <- rbind(data, none)
  expect_message(
    fit <- fpa_iq(log(bid) ~ log(size), data, ~id, ~n, "procurement"),
    "2 rows in auctions with no bidder"
  )
  expect_equal(fitted(fit), c(expected, NA, NA))
})

test_that("rows outside `subset` are not validated", {
  withr::local_seed(2)
  data <- lettings(rep(2:4, 30))
  expected <- fitted(letting_fit(log(bid) ~ poly(size, 2), data))
  junk <- data.frame(
    id = c(1, 1, 2, 99), n = c(-1, 2.5, 7, Inf), size = c(Inf, -1, 1e200, NaN),
    cost = NA, bid = c(-1, Inf, 0, 5)
  )
  expect_no_warning(fit <- letting_fit(
    log(bid) ~ poly(size, 2), rbind(data, junk),
    bidders = ~n, subset = !is.na(cost)
  ))
  expect_equal(fitted(fit), c(expected, rep(NA, 4)))
})

test_that("rows that are not bids but count as bidders draw a note", {
  withr::local_seed(3)
  data <- transform(lettings(rep(3, 50)), rank = 0:2)
  expect_message(
    fit <- fpa_iq(bid ~ 1, data, ~id, subset = rank > 0), "fewer bids than"
  )
  expect_match(printed(fit), "Every auction has fewer bids than bidders")
  expect_silent(fpa_iq(bid ~ 1, data, ~id, bidders = 2, subset = rank > 0))
})

test_that("zero bids are flagged, and leave costs bounded", {
  withr::local_seed(4)
  bids <- replace(rlnorm(600, 0, 0.25), c(7, 300), 0)
  fit <- function(bids) fpa_iq(bids, bidders = 2, type = "procurement")
  expect_message(zero <- fit(bids), "2 bids are zero, in rows 7 and 300")
  expect_identical(min(fitted(zero)), 0)
  expect_match(
    printed(quietly(fit(replace(bids, 7, -99)))), "zero or negative.*no bound"
  )
  expect_silent(fit(bids - 1))
})

test_that("a firm's repeated rows are one bidder, with its best bid", {
  withr::local_seed(5)
  for (type in types) {
    data <- contract_data(type)
    data$firm <- paste("firm", sequence(tabulate(data$auction)))
    extra <- data[sample(nrow(data), 25), ]
    extra$bid <- extra$bid + rep_len(0:1, 25) * if (type == "sale") -1 else 1
    both <- rbind(data, extra)
    for (fitter in c("fpa_iq", "fpa_gpv", "third_price", "fpa_asymmetric")) {
      fit <- function(data, ...) {
        own <- if (fitter == "fpa_asymmetric") list(group = ~kind)
        do.call(fitter, c(list(bid ~ x, data, ~auction, type = type, ...), own))
      }
      expect_message(
        found <- fit(both, firm = ~firm), "25 rows that repeat a `firm`"
      )
      expect_equal(fitted(found), c(fitted(quietly(fit(data))), rep(NA, 25)))
    }
    found <- quietly(fpa_iq(bid ~ x, both, ~auction, type = type, firm = ~firm))
    expect_equal(quietly(predict(found, both))[seq_len(nrow(data))],
                 fitted(found)[seq_len(nrow(data))])
  }
})

test_that("`firm` goes with missing names, `subset` and a reserve", {
  data <- data.frame(
    id = rep(1:2, each = 4), bid = c(9, 1, 2, 3, 4, 5, 6, 7),
    firm = c("a", "a", "b", "c", "", "", NA, "a")
  )
  rows <- augment(quietly(fpa_iq(bid ~ 1, data, ~id, firm = ~firm)))
  expect_identical(rows$.bidders, rep(3:4, each = 4))
  expect_identical(which(is.na(rows$.value)), 2L)
  fit <- quietly(fpa_iq(bid ~ 1, data, ~id, firm = ~firm, subset = bid < 9))
  expect_identical(which(is.na(fitted(fit))), 1L)
  data$bid[2] <- 0
  fit <- quietly(fpa_iq(bid ~ 1, data, ~id, NULL, "procurement", firm = ~firm))
  expect_identical(which(is.na(fitted(fit))), 2L)
  expect_error(fpa_iq(bid ~ 1, data, bidders = 4, firm = ~firm), "`auction`")

  withr::local_seed(6)
  data <- transform(reserve_auctions(200, 3, "sale"), firm = 1:3)
  fit <- function(data) {
    quietly(fpa_iq(bid ~ 1, data, ~auction, reserve = 1.4, firm = ~firm))
  }
  twice <- data[c(1:600, 1:99), ]
  expect_equal(value_cdf(fit(twice), 1.6), value_cdf(fit(data), 1.6))
})

test_that("a thin count that can't be fitted is left out with a note", {
  withr::local_seed(7)
  data <- lettings(c(rep(4, 200), 2))
  main <- data$n == 4
  formula <- log(bid) ~ log(size)
  for (setting in list(
    list(fpa_gpv, bw = 20), list(fpa_tilt, bw = 30), list(fpa_local),
    list(fpa_aqr, probs = 0:4 / 4), list(third_price),
    list(fpa_iq, trim = c(0.5, 0))
  )) {
    fit <- function(data) {
      do.call(setting[[1]], c(
        list(formula, data, ~id, type = "procurement"), setting[-1]
      ))
    }
    expect_message(thin <- fit(data), "2 rows in small groups")
    expect_match(printed(thin), "no estimate for 2 bidders")
    expect_equal(quantile(thin, 0.7), quantile(quietly(fit(data[main, ])), 0.7))
  }
  expect_error(
    letting_fit(formula, lettings(rep(2:3, 100)), fitter = third_price),
    "200 bids in auctions with 2 bidders"
  )
})
