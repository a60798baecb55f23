test_that("advice on outliers names their rows, and trims their tail alone", {
  withr::local_seed(1)
  data <- sized_sales(900, 3:5)
  bad <- sort(sample(which(data$bidders == 4), 7))
  for (type in types) {
    for (tail in 1:2) {
      wrong <- data
      wrong$bid <- 100 + uniform_bids(nrow(data), data$bidders, type) +
        data$size
      wrong$bid[bad] <- wrong$bid[bad] + c(-4e3, 4e3)[tail]
      wrong$bid[1] <- NA
      fit <- quietly(fpa_iq(bid ~ offset(size), wrong, ~auction, type = type))
      expect_match(printed(fit), paste0(
        "without 7 bids. Far too ", c("low", "high")[tail], ": rows ",
        toString(bad[-7]), " and ", bad[7]
      ))
      trim <- advised_trim(fit)
      expect_identical(trim, replace(c(0, 0), tail, 0.01))
      trimmed <- quietly(update(fit, trim = trim))
      expect_true(all(is.na(fitted(trimmed)[bad])))
      expect_no_match(printed(trimmed), "extreme")
    }
  }
})

test_that("the advice counts what was trimmed, and keeps the other tail", {
  withr::local_seed(2)
  bids <- c(uniform_bids(970, 3), 1e3 + 1:30)
  fit <- fpa_iq(bids, bidders = 3, trim = c(0.015, 0.01))
  expect_identical(advised_trim(fit), c(0.015, 0.03))
  expect_match(printed(fit), "20 bids, worst of all rows 990, 989")
})

test_that("the advised trim also removes the gap above low outliers", {
  withr::local_seed(6)
  bids <- 100 + uniform_bids(1000, 4, "procurement")
  fit <- fpa_iq(bids - 4e3 * (1:1000 <= 10), bidders = 4, type = "procurement")
  trimmed <- update(fit, trim = advised_trim(fit))
  expect_equal(mean(fitted(trimmed), na.rm = TRUE), 101.5, tolerance = 1e-3)

  bids[c(3, 5)] <- bids[c(3, 5)] / 100
  fit <- quietly(fpa_iq(bids, bidders = 4, type = "procurement"))
  expect_match(printed(fit), "Far too low: rows 3 and 5[.]")
})

test_that("outliers are found in wide input and by every kind of fit", {
  withr::local_seed(3)
  wide <- matrix(uniform_bids(900, 3), 300)
  wide[17, 2] <- 1e4
  expect_match(printed(fpa_iq(wide)), "Far too high: row 17, column 2[.]")
  data <- sized_sales(600, 3:4)
  data$bid[25] <- 1e4 * data$bid[25]
  fits <- quietly(list(
    third_price(log(bid) ~ log(size), data, ~auction),
    fpa_asymmetric(log(bid) ~ log(size), data, ~auction, ~region)
  ))
  for (fit in fits) {
    expect_match(printed(fit), "Far too high: row 25[.]")
    trimmed <- quietly(update(fit, trim = advised_trim(fit)))
    expect_true(is.na(fitted(trimmed)[25]))
  }
  fit <- quietly(fpa_aqr(log(bid) ~ log(size), data, ~auction))
  expect_match(printed(fit), "Far too high: row 25[.]")
})

test_that("a fit whose costs are mostly clipped says what that points to", {
  withr::local_seed(4)
  data <- data.frame(n = rep(c(2, 9), c(100, 900)))
  data$size <- rlnorm(1000, 14, ifelse(data$n == 2, 1.5, 0.01))
  data$bid <- data$size * (2 - runif(1000)^(1 / data$n) * (1 - 1 / data$n))
  fit_to <- function(formula, rows = TRUE) {
    quietly(fpa_iq(
      formula, data[rows, ],
      bidders = ~n, observed = "winning", type = "procurement"
    ))
  }
  expect_warning(
    fit <- fit_to(bid ~ 1), "Most costs with 2 bidders",
    class = "iqauction_warning_clipped"
  )
  expect_match(printed(fit), "project size needs a covariate")
  share <- mean(suppressWarnings(fitted(fit_to(bid ~ 1, 1:100))) == 0)
  expect_warning(fit_to(bid ~ 1, 1:100), paste0("costs [(]", 100 * share, "%"))
  expect_no_warning(fit_to(log(bid) ~ log(size)))

  bids <- replace(uniform_bids(300, 2, "procurement"), 8:9, 1e5)
  expect_warning(
    quietly(
      fpa_iq(bids, bidders = 2, type = "procurement", observed = "winning")
    ),
    "2\\sextreme\\sbids,\\sin\\srows\\s8\\sand\\s9"
  )
})

test_that("with winning bids, a fit says what share of types is trimmed", {
  withr::local_seed(5)
  bids <- 100 + runif(2000)
  winning <- function(...) fpa_iq(bids, observed = "winning", ...)
  # 0.02^(1/4) is 0.376, and 1 - 0.98^(1/4) is 0.005.
  expect_message(
    fit <- winning(bidders = 4, trim = 0.02, type = "procurement"), "38%"
  )
  expect_match(printed(fit), "lowest 0.5% and the highest 38% of costs")
  fit <- quietly(winning(bidders = rep(c(2, 4), 1000), trim = c(0.02, 0)))
  expect_match(printed(fit), "lowest 14% to 38% of values, .* with 4 bidders")
  expect_silent(winning(bidders = 4))
  expect_silent(fpa_iq(bids, bidders = 4, trim = 0.02))
})

test_that("notes do not list scores of bidder counts", {
  expect_identical(name_counts(c(2, 6:49, 51)), "2, 6 to 49 and 51 bidders")
  expect_identical(name_counts(1:40 * 2), "40 counts from 2 to 80 bidders")
})
