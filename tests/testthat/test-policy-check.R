test_that("a missing covariate shows in the payment, with both figures", {
  data <- highway[ave(highway$bid, highway$project, FUN = length) > 1, ]
  fit <- quietly(fpa_iq(bid ~ 1, data, ~project, type = "procurement"))
  paid <- mean(tapply(data$bid, data$project, min))
  model <- quietly(counterfactual(fit))
  auctions <- table(table(data$project))
  note <- misfit_notes(fit)
  expect_match(note, sprintf("is %.1f, but the mean winning bid is %.1f.",
                             weighted.mean(model$payment, auctions), paid))
  expect_match(note, "not independent")
  expect_identical(misfit_notes(fit, optimal_reserve, 900), note)
})

test_that("winning bids on projects of all sizes point to a covariate", {
  withr::local_seed(1)
  n <- rep(2:4, each = 100)
  cost <- 2 - runif(300)^(1 / n)
  size <- rlnorm(300, 14, 1.1)
  data <- data.frame(n, size, bid = size * (cost + (2 - cost) / n))
  fit <- suppressWarnings(quietly(fpa_iq(
    bid ~ 1, data, bidders = ~n, observed = "winning", type = "procurement"
  )))
  expect_match(misfit_notes(fit), "clipped.*covariate for size")
  expect_length(misfit_notes(update(fit, log(bid) ~ log(size))), 0)
})

test_that("a pool of counts with different values does not fit", {
  withr::local_seed(2)
  data <- simulate_auctions(1000, c(2, 5))
  data$bid <- 100 + data$bid + 0.5 * (data$bidders == 5)
  fit <- fpa_iq(bid ~ 1, data, bidders = ~bidders)
  expect_length(misfit_notes(fit), 0)
  expect_match(misfit_notes(pool_bidders(fit), n_bidders = 3), "do not share")
})

test_that("the check is quiet where the model is right", {
  withr::local_seed(3)
  expect_silent(counterfactual(highway_fit()))
  settings <- expand.grid(
    type = c("sale", "procurement"), observed = c("all", "winning"),
    reserve = c(FALSE, TRUE), from = c(-0.5, 100), stringsAsFactors = FALSE
  )
  for (i in seq_len(nrow(settings))) {
    rules <- as.list(settings[i, 1:2])
    rules$reserve <- if (settings$reserve[i]) settings$from[i] + 0.5
    rules$crra <- i %% 3 / 4
    values <- function(u) settings$from[i] + u
    data <- do.call(simulate_auctions, c(list(300, c(2, 4), values), rules))
    rules$trim <- 0.03 * (i %% 5 < 2)
    expect_length(misfit_notes(
      do.call(fpa_iq, c(list(bid ~ 1, data, ~auction, ~bidders), rules))
    ), 0)
  }
})

test_that("the ends of fpa_ms() do not inflate surplus or markups", {
  withr::local_seed(4)
  fit <- fpa_ms(100 + 2 / 3 * runif(6000), bidders = 3)
  # Three bidders with uniform values keep 1/4, and shade by 1/6 on average.
  expect_equal(counterfactual(fit)$bidder_surplus, 1 / 4, tolerance = 0.03)
  row <- summary(fit, level = 0.95, reps = 39)$table[4, ]
  expect_true(row$conf.low < 1 / 6 && 1 / 6 < row$conf.high)
})
