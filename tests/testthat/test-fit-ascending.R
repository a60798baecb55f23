test_that("closing prices give the values, and beat inverting each count", {
  for (type in types) {
    withr::local_seed(1)
    data <- simulate_auctions(3000, 2:5, record_law, type,
                              observed = "winning", format = "ascending")
    fit <- ascending(log(bid) ~ 1, data, bidders = ~bidders, type = type)
    table <- quietly(value_quantile(fit, 2:8 / 10))
    plain <- mapply(function(count, level) {
      share <- stats::pbeta(faced_rank(level, type), count - 1, 2)
      quantile(data$bid[data$bidders == count], faced_rank(share, type))
    }, table$bidders, table$prob)
    truth <- record_law(table$prob)
    expect_lt(max(abs(table$estimate / truth - 1)), 0.025)
    expect_lt(mean((table$estimate - truth)^2), mean((plain - truth)^2))
    expect_equal(fitted(fit), data$bid)
    expect_equal(mean(augment(fit)$.winner_value), mean(data$value),
                 tolerance = 0.015)
  }
})

test_that("the same values bring the same revenue in either format", {
  skip_on_cran()
  for (type in types) {
    fits <- Map(function(format, fitter) {
      data <- withr::with_seed(2, record_data(4000, type, 0, "winning",
                                              format = format))
      arguments <- if (fitter == "fpa_ml") list(observed = "winning")
      fit <- do.call(record_fit, c(list(data, type, fitter), arguments))
      expect_lt(record_error(fit), 0.025)
      quietly(pool_bidders(fit))
    }, c("ascending", "first_price"), c("ascending", "fpa_ml"))
    paid <- lapply(fits, function(fit) {
      counterfactual(fit, record_law(0.5), c(2, 6))$payment
    })
    expect_equal(paid[[1]], paid[[2]], tolerance = 0.015)
  }
})

test_that("bids become prices and counts by the stated rule", {
  for (type in types) {
    withr::local_seed(3)
    data <- simulate_auctions(300, 2:4, record_law, type, format = "ascending")
    prices <- withr::with_seed(3, simulate_auctions(
      300, 2:4, record_law, type, observed = "winning", format = "ascending"
    ))
    # Firms bid several times, and the winner may jump past the price.
    sign <- type_sign(type)
    won <- sign * (data$value - data$bid) > 0
    data$bid[won] <- data$value[won]
    rows <- rbind(transform(data, bid = bid - sign * 20), data)
    rows <- rows[sample.int(nrow(rows)), ]
    expect_silent(
      fit <- ascending(bid ~ 1, rows, ~auction, type = type, firm = ~firm)
    )
    direct <- ascending(prices$bid, bidders = prices$bidders, type = type)
    expect_equal(quantile(fit, 0.5), quantile(direct, 0.5), tolerance = 1e-6)
    expect_setequal(stats::na.omit(fitted(fit)), prices$bid)
    expect_match(printed(fit), "1,500 rows whose bids did not set the price")
  }
  alone <- rbind(rows, transform(rows[c(1, 1), ], auction = 0, firm = 1:2,
                                 bid = c(NA, 400)))
  expect_message(update(fit, data = alone), "1 row in auctions that lack a")
})

test_that("a lone bidder pays the reserve, and failures may be unrecorded", {
  withr::local_seed(4)
  data <- record_data(4000, format = "ascending")
  data <- data[!is.na(data$bid), ]
  lone <- !data$auction %in% data$auction[duplicated(data$auction)]
  fit <- record_fit(data, fitter = "ascending", firm = ~firm)
  expect_lt(record_error(fit), 0.025)
  expect_true(all(is.na(fitted(fit)[lone])))
  expect_true(all(augment(fit)$.winner_value[lone] > data$reserve[lone]))
  data$bid[lone] <- data$value[lone]
  proxy <- record_fit(data, fitter = "ascending", firm = ~firm)
  expect_identical(quantile(proxy), quantile(fit))

  # With one count, the most firms in any auction is that count.
  counted <- quietly(ascending(
    log(bid) ~ x, data[data$bidders == 4, ], ~auction, firm = ~firm,
    reserve = ~reserve
  ))
  expect_identical(counted$sample$keys$bidders, 4L)
  expect_lt(record_error(counted), 0.025)
})

test_that("mergers have the outcomes of an ascending auction", {
  withr::local_seed(5)
  data <- simulate_auctions(20000, 3, function(u) 50 + u, observed = "winning",
                            format = "ascending")
  fit <- ascending(data$bid, bidders = 3)
  # Two of three uniform bidders merge: the price is min(max(u, v), w).
  table <- counterfactual(fit, merge = 1:2)
  expect_lt(max(abs(table$payment - 50 - c(1 / 2, 5 / 12))), 0.01)
  expect_identical(table$misallocation, c(0, 0))
  plain <- counterfactual(fit, 50.4)
  expect_equal(counterfactual(fit, 50.4, merge = 1)[names(plain)], plain,
               tolerance = 5e-3)
  table <- counterfactual(fit, merge = 2, by_group = TRUE)
  expect_equal(table$prob_win, c(1, 2) / 3, tolerance = 1e-6)
  # A ring of all pays the reserve.
  table <- counterfactual(fit, 49, merge = 3)
  expect_equal(table$payment, 49)
  expect_lt(abs(table$bidder_surplus - 1.75), 0.02)
})

test_that("tails with few prices get no interval", {
  withr::local_seed(6)
  data <- simulate_auctions(500, 4, observed = "winning", format = "ascending")
  fit <- ascending(data$bid, bidders = 4)
  expect_message(
    table <- value_quantile(fit, c(0.1, 0.3, 0.9, 0.97), level = 0.95),
    "2 estimates in a tail where fewer than 10 prices"
  )
  expect_identical(is.na(table$conf.low), c(TRUE, FALSE, FALSE, TRUE))
})

test_that("what ascending() can't read or answer is refused", {
  withr::local_seed(7)
  data <- simulate_auctions(100, 3, format = "ascending")
  expect_error(ascending(bid ~ 1, data, ~auction), "`bidders` must give")
  expect_error(ascending(bid ~ 1, data, ~auction, 3), "whose they are")
  expect_error(ascending(bid ~ 1, data, bidders = 3, firm = ~firm), "`auction`")
  expect_error(ascending(c(1, 1, 1, 1, 1, 2, 3), bidders = 3, reserve = 1),
               "Too few different prices")
  fit <- ascending(bid ~ 1, data, ~auction, firm = ~firm)
  expect_error(plot(fit, "markup"), "no markups")
  expect_error(counterfactual(fit, mix = c(a = 2), preference = c(a = 0.1)),
               "first-price")
  expect_identical(plot(fit)$labels$x, "Quantile level")
  rounded <- round(4 * data$bid[!duplicated(data$auction)])
  coarse <- quietly(ascending(rounded, bidders = 3))
  expect_match(printed(coarse), "only 5 values")
})

test_that("a price that is the reserve but for rounding counts as that", {
  withr::local_seed(8)
  data <- record_data(800, observed = "winning", format = "ascending")
  fit <- record_fit(data, fitter = "ascending")
  cent <- record_fit(transform(data, bid = bid + 0.01), fitter = "ascending")
  expect_equal(quantile(cent, 0.5), quantile(fit, 0.5), tolerance = 1e-3)
  expect_equal(quietly(predict(cent, cent$sample$data)), fitted(cent))
  expect_warning(
    record_fit(transform(data, bid = bid + 2), fitter = "ascending"),
    class = "iqauction_warning_entry"
  )
})

test_that("a history with gaps gives no wrong price", {
  withr::local_seed(9)
  data <- simulate_auctions(100, 4, format = "ascending")
  fit <- function(data, ...) {
    ascending(bid ~ 1, data, ~auction, ..., firm = ~firm)
  }
  expect_error(fit(transform(data, firm = replace(firm, 6:60, NA))), "Row 6 is")
  expect_error(fit(data, subset = bid < 0.8), "whole auctions")
  expect_identical(nobs(fit(data, subset = auction > 10)), 90L)
  data$bid[1] <- NA
  expect_identical(nobs(quietly(fit(data))), 99L)
})

test_that("bids taken for prices are a warning that says what to give", {
  withr::local_seed(3)
  data <- record_data(600, format = "ascending")
  expect_warning(
    despite_misfit(quietly(
      ascending(log(bid) ~ x, data, NULL, ~bidders, reserve = ~reserve)
    )),
    "taken for an auction", class = "iqauction_warning_entry"
  )
})

test_that("bidders missing from a history are a warning that says why", {
  withr::local_seed(4)
  data <- record_data(600, format = "ascending")
  # In most auctions, only the two highest bidders got to bid.
  place <- ave(-data$bid, data$auction, FUN = rank)
  data <- data[place <= 2 | data$auction <= 60, ]
  data$firm <- seq_len(nrow(data))
  expect_warning(
    despite_misfit(quietly(
      ascending(log(bid) ~ x, data, ~auction, reserve = ~reserve, firm = ~firm)
    )),
    "late arrival", class = "iqauction_warning_entry"
  )
})
