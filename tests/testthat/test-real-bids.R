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
