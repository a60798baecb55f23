test_that("the Caltrans fit matches Luo and Wan's Table 3", {
  fit <- quietly(fpa_iq(
    log(bid / 1000) ~ log(estimate) + log(days),
    caltrans_bids(real_file("IQAUCTION_CALTRANS")), ~project,
    type = "procurement", homogenize = "by_bidders", subset = .bidders %in% 2:7
  ))
  table <- as.data.frame(summary(fit))
  table <- split(table[!is.na(table$bidders), ], ~variable)
  expect_identical(table$bid$n, c(206L, 474L, 564L, 470L, 402L, 252L))
  expect_relative_error(
    table$homogenized$mean, c(652.5, 587.7, 566.3, 508.9, 464.4, 478.5), 0.025
  )
  expect_relative_error(
    table$value$mean, c(402.1, 468.0, 477.8, 453.8, 423.6, 441.7), 0.025
  )
})

test_that("the timber fit warns of its outliers, and trimming cures them", {
  timber <- read.csv(real_file("IQAUCTION_TIMBER"))
  fit <- fpa_iq(
    log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) +
      factor(year) + factor(forest), timber, ~auctionid
  )
  expect_identical(nobs(fit), 60758L)
  expect_match(printed(fit), "extreme bids drive the mean value.*`trim")
  step <- value_quantile(fit, 1:3 / 4)$estimate
  expect_relative_error(value_quantile(fit, 1:3 / 4, TRUE)$estimate, step, 0.1)
  trimmed <- update(fit, trim = 0.02)
  expect_false(grepl("extreme", printed(trimmed)))
  expect_equal(value_quantile(trimmed, 1:3 / 4)$estimate, step)
})

test_that("heterogeneity halves the Caltrans markups, and no cost is zero", {
  fit <- quietly(fpa_ml(
    log(bid) ~ log(estimate) + log(days),
    caltrans_bids(real_file("IQAUCTION_CALTRANS")), ~project,
    type = "procurement", subset = .bidders %in% 2:7
  ))
  # Another implementation gave these, with bootstrap errors of 0.008 and 0.02.
  expect_lt(abs(last(summary(fit)$table$mean) - 0.113), 0.016)
  expect_lt(abs(heterogeneity(fit)$estimate[1] - 0.6), 0.04)
  expect_gt(min(fitted(fit), na.rm = TRUE), 0)
  expect_true(fit$converged)
})

test_that("the Caltrans spread falls with the estimate", {
  fit <- quietly(fpa_ml(
    log(bid) ~ log(estimate) + log(days),
    caltrans_bids(real_file("IQAUCTION_CALTRANS")), ~project,
    type = "procurement"
  ))
  new <- data.frame(estimate = c(1e5, 1e7), days = 60)
  found <- quietly(counterfactual(fit, newdata = new))
  rates <- with(found[found$bidders == 4, ], bidder_surplus / payment)
  # The log of the standard deviation of log bids has a slope near -0.2.
  expect_equal(diff(log(rates)) / log(100), -0.2, tolerance = 0.3)
})

test_that("the halves of the timber file agree, and give back their prices", {
  timber <- read.csv(real_file("IQAUCTION_TIMBER"))
  surplus <- vapply(0:1, function(half) {
    fit <- quietly(fpa_ml(
      log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) |
        year + forest,
      timber[timber$auctionid %% 2 == half, ], ~auctionid
    ))
    rows <- augment(fit)[-fit$gross, ]
    prices <- mean_prices(
      with(rows, data.frame(auction = auctionid, bidders = .bidders,
                            bid = .homogenized)), "sale"
    )
    found <- quietly(counterfactual(fit))
    expect_relative_error(found$payment, prices, 0.1)
    # A reserve that a twentieth of the winners' values miss loses that share.
    top <- with(rows, tapply(.value_homogenized, auctionid, max))
    reserve <- quantile(top, 0.05, na.rm = TRUE)
    lost <- quietly(counterfactual(fit, reserve, average = TRUE))
    expect_lt(abs(lost$prob_award - 0.95), 0.015)
    best <- quietly(optimal_reserve(fit, median(prices)))$reserve
    expect_lt(max(best), max(rows$.homogenized, na.rm = TRUE))
    found$bidder_surplus
  }, numeric(8))
  expect_lt(max(abs(log(surplus[, 1] / surplus[, 2]))), log(2))
})

test_that("bids under real ceilings are no gross errors", {
  tenders <- read.csv(real_file("IQAUCTION_CEILINGS"))
  for (shared in c(FALSE, TRUE)) {
    fit <- suppressWarnings(quietly(fpa_ml(
      log(bid) ~ log(ceiling), tenders, ~auction, type = "procurement",
      heterogeneity = shared, reserve = ~ceiling
    )))
    # With a factor, some of the price wars count as errors.
    expect_lt(length(fit$gross), (if (shared) 0.05 else 0.02) * nobs(fit))
    expect_match(printed(fit), "does not fit")
    # Types beyond the ceilings are wild, and must not sway the prices.
    table <- diagnose(fit)
    expect_equal(table$model[1], table$observed[1], tolerance = 0.1)
    expect_lt(table$p.value[table$check == "competition"], 0.001)
  }
})

test_that("each eBay item gives back its prices, or says that it does not", {
  bids <- read.csv(real_file("IQAUCTION_EBAY"))
  bids <- bids[!is.na(bids$bidder), ]
  for (item in split(bids, bids$item)) {
    fit <- suppressWarnings(quietly(
      ascending(log(bid) ~ 1, item, ~auctionid, firm = ~bidder)
    ))
    prices <- stats::na.omit(fitted(fit))
    payment <- quietly(counterfactual(fit, average = TRUE))$payment
    expect_true(
      abs(payment / mean(prices) - 1) < 0.05 ||
        grepl("does not fit", printed(fit))
    )
    expect_lte(max(quietly(optimal_reserve(fit))$reserve), max(prices))
  }
})

test_that("the whole eBay file fits as it comes, and says what is wrong", {
  bids <- read.csv(real_file("IQAUCTION_EBAY"))
  notes <- function(...) {
    printed(suppressWarnings(quietly(
      ascending(log(bid) ~ item, bids, ~auctionid, firm = ~bidder, ...)
    )))
  }
  plain <- notes(reserve = ~openbid)
  expect_match(plain, "2 rows whose bid does not meet.*missing for 16 bids")
  expect_match(plain, "losing bids in an auction are correlated")
  shared <- notes(reserve = ~openbid, heterogeneity = TRUE)
  expect_match(shared, "628 prices.*Entry does not fit.*Converged")
})

test_that("real prices are forecast out of sample, and look competitive", {
  caltrans <- caltrans_bids(real_file("IQAUCTION_CALTRANS"))
  timber <- read.csv(real_file("IQAUCTION_TIMBER"))
  fits <- quietly(list(
    fpa_ml(log(bid) ~ log(estimate) + log(days), caltrans, ~project,
           type = "procurement"),
    fpa_ml(log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) |
             year + forest, timber, ~auctionid)
  ))
  for (fit in fits) {
    table <- quietly(diagnose(fit, folds = 2))
    expect_lt(abs(table$observed[table$check == "coverage"] - 0.9), 0.03)
    expect_gt(test_competition(fit)$p.value, 0.05)
  }
})

test_that("entry changes who wins at Caltrans, and hardly the price", {
  bids <- caltrans_bids(real_file("IQAUCTION_CALTRANS"))
  bids$size <- ifelse(bids$small_business == 1, "small", "large")
  fit <- quietly(estimate_entry(
    fpa_ml(log(bid) ~ log(estimate) + log(days), bids, ~project, firm = ~firm,
           type = "procurement", group = ~size, preference = c(small = 0.05)),
    c(small = ~small_plan_holders, large = ~large_plan_holders),
    ~ log(estimate) + log(days)
  ))
  # Another implementation gave these, with bootstrap errors of 0.01, 0.75 and
  # 0.0008.
  costs <- entry_costs(fit, ~estimate)
  expect_lt(max(abs(costs$marginal - c(0.04, 0.048))), 0.01)
  expect_lt(abs(costs$dispersion[1] - 2.9), 0.75)
  ask <- function(...) {
    counterfactual(fit, outside_value = 6e5, preference = c(small = 0), ...)
  }
  expect_lt(abs(ask()$gain_rate - 0.0022), 0.0008)
  expect_equal(ask(by_group = TRUE)$win_gain[2], -0.05, tolerance = 0.2)
})
