failed_checks <- function(fit, level = 0.01) {
  table <- diagnose(fit)
  table$check[table$p.value < level]
}

test_that("each check passes the true model, and finds its own departure", {
  withr::local_seed(1)
  for (type in types) {
    data <- covaried_auctions(1000, type, slope = 0.3)
    fit <- ml_fit(data, log(bid) ~ x, type)
    expect_identical(
      diagnose(fit)$check,
      c("price", "gap", "correlation", "spread", "bidders", "competition")
    )
    expect_length(failed_checks(fit), 0)
    expect_identical(
      failed_checks(ml_fit(data, log(bid) ~ x, type, spread = ~1)), "spread"
    )
    naive <- quietly(fpa_iq(log(bid) ~ x, data, ~auction, type = type))
    expect_true(all(c("price", "gap", "correlation") %in% failed_checks(naive)))
    expect_match(printed(diagnose(naive)), "markups are too large.*`fpa_ml")
  }
})

test_that("the observed figures are those of the data", {
  withr::local_seed(2)
  data <- shared_auctions(400)
  table <- diagnose(
    quietly(fpa_iq(log(bid) ~ 1, data, ~auction, type = "procurement"))
  )
  best <- sapply(split(data$bid, data$auction), function(x) sort(x)[1:2])
  expect_equal(table$observed[1], mean(best[1, ]))
  expect_equal(table$observed[2], median(log(best[2, ] / best[1, ])))
  scarcity <- 1 / sqrt(tabulate(data$auction))
  slope <- coef(lm(log(best[1, ]) ~ scarcity))[[2]]
  expect_equal(table$observed[4], expm1(slope * (2^-0.5 - 4^-0.5)))
})

test_that("a counterfactual says when bids do not respond to rivals", {
  withr::local_seed(3)
  for (type in types) {
    data <- shared_auctions(1500, type, 0.08, rivals = "unknown")
    fit <- ml_fit(data, type = type)
    expect_identical(failed_checks(fit), "bidders")
    said <- function(...) {
      toString(capture_messages(counterfactual(..., sees_factor = FALSE)))
    }
    expect_match(said(fit, add = 1), "overstate.*\\s+\"unknown\"")
    expect_match(said(fit, n_bidders = 3), "overstate")
    expect_identical(said(fit), "")
    unknown <- ml_fit(data, type = type, rivals = "unknown")
    expect_length(failed_checks(unknown), 0)
    sound <- ml_fit(shared_auctions(1500, type, 0.08), type = type)
    expect_identical(said(sound, add = 1), "")
    # Two bidders against four, with values uniform on [100, 200].
    price <- function(n) {
      own <- (n - 1) / n * ppoints(1000)^(1 / n)
      mean(log(if (type == "sale") 1 + own else 2 - own))
    }
    expect_equal(
      bidder_response(sound)$model, expm1(price(2) - price(4)), tolerance = 0.1
    )
  }
})

test_that("the share of wins shows a preference that the fit lacks", {
  withr::local_seed(4)
  mixes <- list(c(a = 1, b = 1), c(a = 1, b = 2))
  data <- simulate_asymmetric(600, mixes, function(u) 1 + u, "procurement")
  score <- data$bid / ifelse(data$group == "a", 1.05, 1)
  data$won <- score == ave(score, data$auction, FUN = min)
  fit <- ml_fit(data, group = ~group)
  expect_length(failed_checks(fit), 0)
  stated <- suppressWarnings(ml_fit(data, group = ~group, winner = ~won))
  expect_identical(failed_checks(stated), "wins")

  withr::local_pdf(NULL)
  expect_identical(nlevels(plot(fit, "heterogeneity")$data$.panel), 1L)
  table <- plot(fit, "fit")$data
  expect_length(unique(table$.panel[table$check == "gap"]), 2)
})

test_that("a diagnosis is the same each time, and draws and prints", {
  withr::local_seed(5)
  withr::local_pdf(NULL)
  data <- covaried_auctions(200, "sale")
  fit <- ml_fit(data, log(bid) ~ x, "sale")
  seed <- .Random.seed
  table <- diagnose(fit, folds = 2)
  expect_identical(.Random.seed, seed)
  expect_identical(withr::with_seed(9, diagnose(fit, folds = 2)), table)
  expect_silent(print(plot(table)))
  expect_match(printed(table), "quantile loss")
  expect_match(printed(table[1:2]), "check observed 1 price")
  expect_error(diagnose(fit, folds = 1), "`folds` must be")
  expect_error(diagnose(fpa_iq(1:100, bidders = 2)), "`auction`")
  expect_error(
    diagnose(quietly(fpa_iq(bid ~ 1, data[1:30, ], ~auction))), "at least 20"
  )
})

test_that("folds score the forecasts of refits, and rank two fits", {
  withr::local_seed(6)
  data <- covaried_auctions(600, "procurement", sd = 0.2)
  data$bid[5] <- NA
  fit <- quietly(fpa_iq(log(bid) ~ x, data, ~auction, type = "procurement"))
  scores <- function(fit) {
    table <- diagnose(fit, folds = 3)
    stats::setNames(table$observed, table$check)[c("coverage", "loss")]
  }
  ml <- quietly(fpa_ml(log(bid) ~ x, data, ~auction, type = "procurement"))
  found <- lapply(list(fit, ml, quietly(update(ml, . ~ 1))), scores)
  expect_lt(abs(found[[2]][1] - 0.9), 0.04)
  expect_lt(found[[2]][2], min(found[[1]][2], found[[3]][2]))

  fold <- order(cpp_uniforms(600, 1)) %% 3
  whole <- data[data$auction != data$auction[5], ]
  best <- whole[whole$bid == ave(whole$bid, whole$auction, FUN = min), ]
  levels <- 1:10 / 10 - 0.05
  loss <- unlist(lapply(0:2, function(k) {
    trained <- quietly(update(fit, data = data[fold[data$auction] != k, ]))
    held <- best[fold[best$auction] == k, ]
    own <- quietly(price_quantile(trained, levels, held, ~bidders))
    error <- log(held$bid[own$.row] / own$estimate)
    error * (own$prob - (error < 0))
  }))
  expect_equal(found[[1]][["loss"]], mean(loss))
})

test_that("a fit of the wrong `type` says so", {
  withr::local_seed(7)
  for (type in types) {
    data <- shared_auctions(400, type)
    other <- setdiff(types, type)
    expect_message(
      fit <- fpa_iq(log(bid) ~ 1, data, ~auction, type = other), type
    )
    expect_match(printed(fit), paste0("use `type = \"", type))
    expect_no_match(printed(ml_fit(data, type = type)), "`type")
  }
})

test_that("rounding, huge bids and a row for each auction raise no alarm", {
  withr::local_seed(8)
  data <- covaried_auctions(400, "sale", sd = 0)
  rounded <- fpa_iq(bid ~ 1, transform(shared_auctions(400, "sale", 0),
                                       bid = 5 * round(bid / 5)), ~auction)
  expect_length(failed_checks(rounded), 0)
  far <- transform(data, bid = 1e9 + bid / exp(0.2 * x) / 100 + x)
  table <- diagnose(fpa_iq(bid ~ x, far, ~auction), folds = 2)
  expect_gt(min(table$p.value, na.rm = TRUE), 0.01)
  won <- data[data$bid == ave(data$bid, data$auction, FUN = max), ]
  fit <- fpa_iq(log(bid) ~ x, won, bidders = ~bidders, observed = "winning")
  expect_identical(diagnose(fit)$check, c("price", "bidders"))
})

test_that("folds are the same with a column for each bidder", {
  withr::local_seed(20)
  data <- simulate_auctions(200, 3)
  wide <- data.frame(matrix(data$bid, ncol = 3, byrow = TRUE))
  expect_equal(
    diagnose(fpa_iq(cbind(X1, X2, X3) ~ 1, wide), folds = 2)$observed,
    diagnose(fpa_iq(bid ~ 1, data, ~auction), folds = 2)$observed
  )
})
