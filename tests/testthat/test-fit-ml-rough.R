# Designs that the likelihood's model does not contain, or that mislead a
# search.

test_that("each bidder count gives back its own prices", {
  withr::local_seed(1)
  for (type in types) {
    data <- shared_auctions(1200, type, 0.5)
    large <- (runif(1200) < 0.06)[data$auction] & data$bidders <= 3
    data$bid <- data$bid * ifelse(large, 30, 1)
    fit <- ml_fit(data, type = type)
    expect_length(fit$gross, 0)
    expect_relative_error(
      quietly(counterfactual(fit))$payment, mean_prices(data, type), 0.03
    )
  }
})

test_that("whole auctions that are gross errors are named and left out", {
  withr::local_seed(2)
  data <- shared_auctions(700, "sale")
  wrong <- data$auction %in% c(11, 222, 333)
  spoilt <- data
  spoilt$bid[wrong] <- data$bid[wrong] *
    ifelse(data$auction[wrong] > 300, 1e-3, 1e3)
  fit <- ml_fit(spoilt, type = "sale")
  clean <- ml_fit(data[!wrong, ], type = "sale")
  expect_identical(fit$gross, which(wrong))
  expect_match(printed(fit), "3 auctions \\(`auction` 11, 222 and 333\\)")
  expect_equal(quietly(counterfactual(fit)), quietly(counterfactual(clean)),
               tolerance = 0.02)
  expect_equal(summary(fit)$table, summary(clean)$table, tolerance = 0.02)
  expect_equal(heterogeneity(fit), heterogeneity(clean), tolerance = 0.02)
})

test_that("all counts find the same humps of the factor", {
  withr::local_seed(3)
  for (humps in list(c(0, 1.5), c(0, 1, 3))) {
    sizes <- function(n) exp(rnorm(n, 0, 0.05) + sample(humps, n, TRUE))
    data <- shared_auctions(600, sd = sizes)
    fit <- ml_fit(data)
    factor <- log(data$factor[!duplicated(data$auction)])
    expect_relative_error(
      value_quantile(fit, 0.5)$estimate, rep(150 * exp(mean(factor)), 4), 0.04
    )
    expect_equal(heterogeneity(fit)$estimate[2], sd(factor), tolerance = 0.04)
  }
})

test_that("copies of auctions add nothing", {
  withr::local_seed(4)
  data <- shared_auctions(300)
  twice <- rbind(data, transform(data, auction = auction + 300))
  expect_equal(
    value_quantile(ml_fit(twice), level = 0.9),
    value_quantile(ml_fit(data), level = 0.9),
    tolerance = 0.05
  )
})

test_that("a model that misses the winning bids says so from the start", {
  withr::local_seed(5)
  data <- shared_auctions(600, sd = 0.3)
  expect_warning(
    fit <- ml_fit(data, heterogeneity = FALSE), "heterogeneity = TRUE",
    class = "iqauction_warning_misfit"
  )
  expect_match(printed(fit), "The model does not fit.*mean winning bid is")
  expect_message(counterfactual(fit), "does not fit")
  expect_no_match(printed(ml_fit(data)), "does not fit")
})

test_that("a fit that takes many bids for errors warns", {
  withr::local_seed(6)
  data <- shared_auctions(400, sd = 0.1)
  wrong <- runif(nrow(data)) < 0.12
  data$bid[wrong] <- data$bid[wrong] * exp(rnorm(sum(wrong), 0, 6))
  expect_warning(
    despite_misfit(ml_fit(data)), "for gross errors",
    class = "iqauction_warning_model"
  )
})

test_that("bids heaped under a ceiling are no gross errors", {
  withr::local_seed(7)
  withr::local_pdf(NULL)
  auction <- rep(1:300, sample(3:10, 300, TRUE))
  war <- (runif(300) < 0.05)[auction]
  off <- ifelse(war, runif(length(war), 0.05, 0.3), rexp(length(war), 50))
  data <- data.frame(auction, ceiling = rlnorm(300, 16)[auction])
  data$bid <- data$ceiling * (1 - off)
  fit <- suppressWarnings(
    ml_fit(data, log(bid) ~ log(ceiling), reserve = ~ceiling)
  )
  expect_lt(length(fit$gross), 0.02 * nrow(data))
  costs <- c(8e6, 9e6, 9.5e6)
  bids <- bid_function(fit, costs, newdata = data.frame(ceiling = 1e7))$estimate
  expect_true(all(bids > costs & bids < 1e7))
  withr::local_pdf(NULL)
  expect_silent(print(plot(fit, "fit")))
})

test_that("prices that span orders of magnitude give back their mean", {
  withr::local_seed(8)
  for (type in types) {
    data <- simulate_auctions(
      3000, 2:6, function(u) qlnorm(u, 9, 2), type,
      observed = "winning", format = "ascending"
    )
    fit <- despite_misfit(
      ascending(log(bid) ~ 1, data, bidders = ~bidders, type = type)
    )
    expect_length(fit$gross, 0)
    payment <- quietly(counterfactual(fit, average = TRUE))$payment
    expect_equal(payment, mean(data$bid), tolerance = 0.15)
  }
})

test_that("online bid histories get no wild answer, and no foreign advice", {
  withr::local_seed(9)
  for (round in 1:4) {
    auction <- rep(1:150, 2 + rpois(150, 6))
    data <- data.frame(
      auction, firm = seq_along(auction),
      open = sample(c(0.01, 1, 25, 50, 100), 150, TRUE)[auction],
      bid = 110 * exp(0.25 * rt(150, 4)[auction] + rnorm(auction, -0.3, 0.5))
    )
    data <- data[data$bid >= data$open, ]
    prices <- tapply(data$bid, data$auction, function(x) sort(x, TRUE)[2])
    fit <- suppressWarnings(quietly(
      ascending(log(bid) ~ 1, data, ~auction, firm = ~firm, reserve = ~open)
    ))
    notes <- capture_messages(best <- optimal_reserve(fit, 150))
    expect_no_match(paste(notes, collapse = " "), "trim")
    expect_lte(best$reserve, max(prices, na.rm = TRUE))
    found <- quietly(counterfactual(fit))
    expect_equal(found$payment, mean(prices, na.rm = TRUE), tolerance = 0.12)
    expect_false(isTRUE(found$bidder_surplus > 2 * found$payment))
  }
})

test_that("a fit does not depend on how its factors are written", {
  withr::local_seed(10)
  data <- record_data(200, observed = "winning", format = "ascending")
  data$kind <- sample(5, 200, TRUE)
  formulas <- list(
    log(bid) ~ x | kind, log(bid) ~ x + factor(kind),
    log(bid) ~ I(5 - 2 * x) + factor(-kind)
  )
  answers <- lapply(formulas, function(formula) {
    quietly(counterfactual(
      ascending(formula, data, bidders = ~bidders, reserve = ~reserve)
    ))
  })
  expect_equal(answers[[2]], answers[[1]], tolerance = 1e-5)
  expect_equal(answers[[3]], answers[[1]], tolerance = 1e-5)
})

test_that("a reserve that few auctions had shows nothing", {
  withr::local_seed(11)
  for (type in types) {
    out <- c(rep(1e-4, 3), runif(997, 0.4, 0.7))
    reserve <- record_law(faced_rank(out, type))
    data <- simulate_auctions(1000, 3, record_law, type, reserve)
    expect_message(
      fit <- fpa_ml(log(bid) ~ 1, data, ~auction, 3, type, reserve = ~reserve),
      "Too few auctions had a reserve more lenient"
    )
    ranks <- faced_rank(c(0.1, 0.6), type)
    values <- quietly(value_quantile(fit, ranks))$estimate
    expect_equal(values, c(NA, record_law(ranks[2])), tolerance = 0.02)
    for (average in c(FALSE, TRUE)) {
      expect_message(
        found <- counterfactual(fit, record_law(ranks), level = 0.9,
                                average = average),
        "NA for reserves more lenient"
      )
      expect_identical(is.na(found$payment.low), c(TRUE, FALSE))
    }
    bids <- quietly(counterfactual_bids(fit, 400, record_law(ranks[1])))
    expect_identical(bids$estimate, NA_real_)
  }
})

test_that("a surplus that rests on the unseen tail is withheld", {
  withr::local_seed(12)
  data <- simulate_auctions(
    150, 8, function(u) (1 - u)^-1.5, observed = "winning", format = "ascending"
  )
  fit <- despite_misfit(quietly(ascending(log(bid) ~ 1, data, bidders = 8)))
  notes <- capture_messages(found <- counterfactual(fit, level = 0.9))
  expect_match(notes, "surplus is NA with 8 bidders", all = FALSE)
  expect_identical(found$bidder_surplus.high, NA_real_)
  expect_false(is.na(found$payment))
  bounded <- despite_misfit(quietly(update(fit, support = c(0, 100))))
  expect_false(is.na(quietly(counterfactual(bounded))$bidder_surplus))
})

test_that("a best reserve may pass the bids only where values are known", {
  withr::local_seed(13)
  bids <- runif(2000) / 2
  fit <- fpa_ml(bids, bidders = 2, heterogeneity = FALSE)
  expect_equal(optimal_reserve(fit, 0.5)$reserve, 0.75, tolerance = 0.05)

  prices <- pmin(runif(100), runif(100))
  fit <- ascending(prices[prices < 0.7], bidders = 2)
  best <- quietly(optimal_reserve(fit, 0.68))
  expect_lte(best$reserve, 0.7)
})

test_that("a pool of few prices has intervals wherever it has prices", {
  withr::local_seed(14)
  data <- simulate_auctions(
    180, 3:14, function(u) qnorm(u, 110, 20),
    observed = "winning", format = "ascending"
  )
  pool <- quietly(pool_bidders(ascending(bid ~ 1, data, bidders = ~bidders)))
  found <- quietly(value_quantile(pool, c(0.1, 5:9 / 10, 0.99), level = 0.95))
  expect_identical(is.na(found$conf.low), c(TRUE, rep(FALSE, 5), TRUE))
})

test_that("intervals allow for rival bids that move together", {
  withr::local_seed(15)
  fits <- replicate(100, simplify = FALSE, {
    data <- simulate_auctions(
      150, 6, function(u) qlnorm(u, 5, 0.1), "procurement",
      heterogeneity = 0.15
    )
    despite_misfit(ml_fit(data, heterogeneity = FALSE))
  })
  medians <- do.call(rbind, lapply(fits, value_quantile, 0.5, level = 0.95))
  # Errors for independent bids would be about half as large.
  expect_gt(mean(medians$std.error), 0.8 * sd(medians$estimate))
  expect_lt(mean(medians$std.error), 1.5 * sd(medians$estimate))
})

test_that("a reserve's intervals allow for that too", {
  withr::local_seed(16)
  fits <- replicate(40, simplify = FALSE, {
    data <- simulate_auctions(
      150, 6, function(u) qlnorm(u, 5, 0.1), heterogeneity = 0.15
    )
    suppressWarnings(ml_fit(
      data, type = "sale", bidders = 6, reserve = 1, heterogeneity = FALSE
    ))
  })
  medians <- do.call(rbind, lapply(fits, value_quantile, 0.5, level = 0.95))
  expect_equal(mean(medians$std.error), sd(medians$estimate), tolerance = 0.3)
})
