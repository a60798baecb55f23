# Records with heterogeneity: the best bids, reserves, unknown rivals and bid
# histories. The truth is the simulator's, which shares no code with the fit.

shared_data <- function(auctions, type, bidders = 3:6, ...) {
  law <- function(u) 100 + 60 * qbeta(u, 2, 3)
  simulate_auctions(auctions, bidders, law, type, heterogeneity = 0.2, ...)
}

markup_ratio <- function(fit, data, rows = TRUE) {
  mean((data$bid - fitted(fit))[rows], na.rm = TRUE) /
    mean((data$bid - data$value)[rows], na.rm = TRUE)
}

# Reserves keep out about a fifth, and move with half of the effect of `x`.
reserved_data <- function(auctions, type, ...) {
  x <- rnorm(auctions)
  usual <- if (type == "sale") 102 else 149
  reserve <- usual * exp(rnorm(auctions, 0, 0.08) - 0.1 * x)
  data <- shared_data(auctions, type, reserve = reserve, ...)
  data$x <- x[data$auction]
  amounts <- c("value", "bid", "reserve")
  data[amounts] <- data[amounts] * exp(0.2 * data$x)
  data
}

test_that("the best three bids give the winners' markups and prices", {
  for (type in types) {
    withr::local_seed(1)
    data <- best_bids_of(shared_data(1500, type, 3:8), type, 3)
    fit <- expect_no_warning(quietly(
      fpa_ml(log(bid) ~ 1, data, ~auction, ~bidders, type, observed = "best")
    ))
    won <- augment(fit)$.won
    expect_equal(markup_ratio(fit, data, won), 1, tolerance = 0.12)
    expect_equal(
      quietly(counterfactual(fit, average = TRUE))$payment,
      mean(data$bid[won]), tolerance = 0.005
    )
    expect_match(printed(fit), "only the best bids")
    expect_message(
      value_quantile(fit, faced_rank(0.01, type)), "have a listed bid in fewer"
    )
  }
})

test_that("a list that has every bid is a record of all bids", {
  withr::local_seed(2)
  data <- shared_data(200, "sale")
  fit <- function(...) quietly(fpa_ml(log(bid) ~ 1, data, ~auction, ...))
  expect_equal(fitted(fit(~bidders, observed = "best")), fitted(fit()))
})

test_that("the best bids need no heterogeneity, and take risk aversion", {
  withr::local_seed(3)
  data <- simulate_auctions(1000, 5, function(u) 1 + u, crra = 0.4)
  data <- best_bids_of(data, "sale", 2)
  fit <- quietly(fpa_ml(bid ~ 1, data, ~auction, 5, observed = "best",
                        crra = 0.4, heterogeneity = FALSE))
  expect_equal(c(quantile(fit, 5:9 / 10)), 1 + 5:9 / 10, tolerance = 0.02,
               ignore_attr = TRUE)
  expect_equal(markup_ratio(fit, data), 1, tolerance = 0.08)
})

test_that("short auctions point to the best bids", {
  withr::local_seed(4)
  data <- best_bids_of(shared_data(200, "sale", 2:5), "sale", 3)
  expect_match(
    printed(quietly(fpa_iq(log(bid) ~ 1, data, ~auction, ~bidders))),
    'of the auctions have fewer bids than bidders.*`observed = "best"` in'
  )
  expect_error(
    fpa_iq(bid ~ 1, data, ~auction, ~bidders, observed = "best"), "fpa_ml"
  )
  expect_error(fpa_ml(bid ~ 1, data, ~auction, observed = "best"), "`bidders`")
  expect_error(
    fpa_ml(bid ~ 1, data, ~auction, observed = "best", group = ~bidders),
    "`group` needs all bids"
  )
  winners <- best_bids_of(data, "sale", 1)
  expect_error(
    fpa_ml(bid ~ 1, winners, ~auction, ~bidders, observed = "best"), "winning"
  )
})

test_that("reserves with heterogeneity give markups, slopes and awards", {
  for (type in types) {
    withr::local_seed(5)
    all <- reserved_data(1200, type)
    awarded <- mean(tapply(!is.na(all$bid), all$auction, any))
    records <- list(
      all = all, all = all[!is.na(all$bid), ], best = best_bids_of(all, type, 3)
    )
    for (i in seq_along(records)) {
      fit <- expect_no_warning(quietly(fpa_ml(
        log(bid) ~ x, records[[i]], ~auction, ~bidders, type,
        observed = names(records)[i], reserve = ~reserve
      )))
      expect_true(fit$heterogeneous)
      expect_equal(markup_ratio(fit, records[[i]]), 1, tolerance = 0.1)
      slope <- coef(homogenization(fit)$pooled)[["x"]]
      expect_equal(slope, 0.2, tolerance = 0.1)
      expect_equal(heterogeneity(fit)$estimate[2], 0.2, tolerance = 0.15)
      own <- quietly(counterfactual(fit, average = TRUE))
      expect_equal(own$prob_award, awarded, tolerance = 0.05)
    }
  }
})

test_that("a stricter reserve with heterogeneity pays what it would", {
  withr::local_seed(6)
  fit <- quietly(fpa_ml(
    log(bid) ~ 1, shared_data(1500, "sale", 4, reserve = 100), ~auction, 4,
    reserve = 100
  ))
  truth <- shared_data(4e4, "sale", 4, reserve = 130, observed = "winning")
  own <- quietly(counterfactual(fit, 130))
  expect_equal(own$prob_award, mean(!is.na(truth$bid)), tolerance = 0.05)
  expect_equal(own$payment, sum(truth$bid, na.rm = TRUE) / 4e4,
               tolerance = 0.05)
  expect_error(counterfactual(fit, 90), "can't be below")
  expect_error(counterfactual(fit, sees_factor = TRUE), "not for a fit with")
})

test_that("a reserve that never binds changes little", {
  withr::local_seed(7)
  data <- shared_data(400, "sale")
  fit <- function(...) {
    quietly(fpa_ml(log(bid) ~ 1, data, ~auction, ~bidders, ...))
  }
  expect_equal(
    mean(residuals(fit(reserve = 1))), mean(residuals(fit())), tolerance = 0.02
  )
})

test_that("reserves that move with the factor are noticed", {
  withr::local_seed(8)
  data <- simulate_auctions(600, 4, function(u) 1 + u,
                            reserve = runif(600, 1.1, 1.4))
  factor <- rlnorm(600, 0, 0.2)[data$auction]
  data[c("bid", "reserve")] <- data[c("bid", "reserve")] * factor
  fit <- function(formula) {
    quietly(fpa_ml(formula, data, ~auction, 4, reserve = ~reserve))
  }
  expect_match(
    printed(suppressWarnings(fit(log(bid) ~ 1))), "Reserves move with"
  )
  mended <- suppressWarnings(fit(log(bid) ~ log(reserve)))
  expect_no_match(printed(mended), "Reserves move with")
})

test_that("too few rival bids under reserves are fitted with no factor", {
  withr::local_seed(9)
  data <- shared_data(25, "sale", 4, reserve = 100)
  fit <- function(...) {
    suppressWarnings(fpa_ml(log(bid) ~ 1, data, ~auction, reserve = 100, ...))
  }
  expect_message(plain <- fit(), "fewer than 30 auctions")
  expect_false(plain$heterogeneous)
  expect_error(fit(heterogeneity = TRUE), "fewer than 30 auctions")
})

test_that("bids against unknown rivals are those of the closed form", {
  # With uniform values a bid is the mean of the best rival's, given a win.
  auction <- with_beliefs(auction_model("sale", NA), c(2, 2, 5, 5, 5, 5, 5))
  par <- c(0, 0, numeric(3 + round(10 * 500^(1 / 7))))
  found <- cpp_ml_curves(500, 0, auction, par)
  u <- found$rank[-1]
  expect_equal(found$bid[-1], (u^2 + 4 * u^5) / (2 * u + 5 * u^4),
               tolerance = 1e-4)
})

test_that("unknown rivals give the markups, with any record", {
  for (type in types) {
    withr::local_seed(10)
    data <- shared_data(1000, type, 2:7, rivals = "unknown")
    fit <- function(data, ...) {
      quietly(fpa_ml(log(bid) ~ 1, data, ~auction, ~bidders, type,
                     rivals = "unknown", ...))
    }
    expect_equal(markup_ratio(fit(data), data), 1, tolerance = 0.08)
    best <- best_bids_of(data, type, 3)
    listed <- fit(best, observed = "best")
    expect_equal(markup_ratio(listed, best), 1, tolerance = 0.12)
    expect_equal(quietly(predict(listed, best)), fitted(listed))
    data[c("bid", "value")] <- data[c("bid", "value")] / data$factor
    expect_equal(markup_ratio(fit(data, heterogeneity = FALSE), data), 1,
                 tolerance = 0.08)
  }
  expect_error(fit(data, reserve = 500), "can't be combined with `reserve`")
})

test_that("bid histories give the bidders' surplus, and show a shared factor", {
  for (type in types) {
    withr::local_seed(11)
    data <- shared_data(3000, type, 3:8, format = "ascending")
    winners <- best_bids_of(transform(data, bid = value), type, 1)
    prices <- best_bids_of(data, type, 2)
    prices <- prices$bid[match(winners$auction, prices$auction)]
    truth <- mean(abs(winners$value - prices))
    fit <- function(...) {
      quietly(ascending(log(bid) ~ 1, data, ~auction, NULL, type, firm = ~firm,
                        ...))
    }
    shared <- expect_no_warning(fit(heterogeneity = TRUE))
    own <- quietly(counterfactual(shared, average = TRUE))
    expect_equal(own$bidder_surplus, truth, tolerance = 0.15)
    rows <- augment(shared)
    expect_equal(mean(abs(rows$.winner_value - rows$bid), na.rm = TRUE),
                 own$bidder_surplus, tolerance = 0.03)
    expect_warning(plain <- fit(), "losing bids in an auction are correlated")
    expect_message(counterfactual(plain), "losing bids")
    data$bid <- data$bid / data$factor
    expect_no_warning(fit())
  }
})

test_that("bid histories with heterogeneity take reserves", {
  withr::local_seed(12)
  data <- reserved_data(2000, "sale", format = "ascending")
  fit <- quietly(ascending(log(bid) ~ x, data, ~auction, ~bidders, firm = ~firm,
                           reserve = ~reserve, heterogeneity = TRUE))
  winners <- best_bids_of(transform(data, bid = value), "sale", 1)
  prices <- c(tapply(data$bid, data$auction, function(x) sort(-x)[1]))
  rows <- augment(fit)
  paid <- pmin(rows$.value, rows$bid)
  paid <- ifelse(is.na(paid), rows$reserve, paid)
  expect_equal(
    mean(rows$.winner_value - paid, na.rm = TRUE),
    mean(winners$value + prices, na.rm = TRUE), tolerance = 0.15
  )
  expect_equal(coef(homogenization(fit)$pooled)[["x"]], 0.2, tolerance = 0.1)
  expect_error(
    ascending(log(bid) ~ x, winners, ~auction, ~bidders, heterogeneity = TRUE),
    "from one price an auction"
  )
})

test_that("no record depends on the number of threads", {
  withr::local_seed(13)
  data <- best_bids_of(reserved_data(600, "sale"), "sale", 3)
  data <- data[!is.na(data$bid), ]
  fit <- function(threads) {
    withr::local_options(iqauction.threads = threads)
    quietly(fpa_ml(log(bid) ~ x, data, ~auction, ~bidders, observed = "best",
                   reserve = ~reserve))
  }
  expect_identical(fitted(fit(1)), fitted(fit(2)))
})
