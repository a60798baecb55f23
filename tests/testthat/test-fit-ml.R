test_that("it recovers markups and the factor, where fpa_iq() can't", {
  withr::local_seed(1)
  for (type in types) {
    data <- shared_auctions(1200, type)
    expect_silent(fit <- fpa_ml(log(bid) ~ 1, data, ~auction, type = type))
    expect_equal(markup_ratio(fit, data), 1, tolerance = 0.05)
    plain <- quietly(fpa_iq(log(bid) ~ 1, data, ~auction, type = type))
    expect_gt(markup_ratio(plain, data), 1.5)

    quantiles <- value_quantile(fit, c(0.2, 0.8))
    expect_relative_error(quantiles$estimate, 100 + 100 * quantiles$prob, 0.04)
    within <- var(residuals(lm(log(bid / factor) ~ factor(bidders), data)))
    shared <- var(log(data$factor))
    expect_equal(
      heterogeneity(fit)$estimate[1:2],
      c(shared / (shared + within), sqrt(shared)),
      tolerance = 0.05
    )
    rows <- augment(fit)
    expect_gt(cor(rows$.heterogeneity, data$factor), 0.9)
    expect_lt(median(abs(rows$.value / data$value - 1)), 0.04)
    expect_match(printed(fit), "multiplicative unobserved.*Converged in")
  }
})

test_that("additive heterogeneity goes with risk aversion and covariates", {
  withr::local_seed(2)
  data <- shared_auctions(1000, "sale", 30, additive = TRUE, crra = 0.4)
  data$x <- runif(1000)[data$auction]
  data[c("bid", "value")] <- data[c("bid", "value")] + 1e6 + 500 * data$x
  fit <- ml_fit(data, bid ~ x, "sale", crra = 0.4)
  expect_equal(markup_ratio(fit, data), 1, tolerance = 0.05)
  expect_equal(heterogeneity(fit)$estimate[2], 30, tolerance = 0.08)
  median <- value_quantile(fit, 0.5, newdata = data.frame(x = 0))$estimate
  expect_lt(max(abs(median - 1e6 - 150)), 8)
  expect_equal(predict(fit, data), fitted(fit))
})

test_that("auctions that differ in spread get the second factor", {
  withr::local_seed(3)
  parts <- lapply(c(-1, 0, 0, 1), function(node) {
    law <- function(u) qlnorm(u, 5, 0.2 * exp(0.5 * node))
    simulate_auctions(300, 3:6, law, "procurement", heterogeneity = 0.2)
  })
  data <- do.call(rbind, parts)
  data$auction <- cumsum(c(TRUE, diff(data$auction) != 0))
  fit <- ml_fit(data)
  expect_equal(heterogeneity(fit)$estimate[3], sqrt(0.125), tolerance = 0.2)
  expect_equal(markup_ratio(fit, data), 1, tolerance = 0.08)
})

test_that("with no heterogeneity, allowing for it costs little", {
  withr::local_seed(4)
  data <- shared_auctions(1000, sd = 0)
  fit <- ml_fit(data)
  expect_equal(markup_ratio(fit, data), 1, tolerance = 0.025)
  expect_lt(heterogeneity(fit)$estimate[1], 0.02)
})

test_that("gross errors are named, and they and rounding do little harm", {
  withr::local_seed(5)
  data <- shared_auctions(800)
  clean <- markup_ratio(ml_fit(data), data)
  rows <- c(12, 400, 1500, 2222)
  wrong <- data
  wrong$bid[rows] <- wrong$bid[rows] * c(100, 0.01)
  for (heterogeneity in c(TRUE, FALSE)) {
    fit <- despite_misfit(ml_fit(wrong, heterogeneity = heterogeneity))
    expect_match(printed(fit), "gross errors in rows 12, 400, 1500 and 2222")
    same <- despite_misfit(ml_fit(data, heterogeneity = heterogeneity))
    expect_relative_error(quantile(fit), quantile(same), 0.05)
  }
  fit <- ml_fit(wrong)
  expect_equal(which(augment(fit)$.gross > 0.5), rows)
  expect_equal(markup_ratio(fit, wrong, -rows), clean, tolerance = 0.02)

  data$bid <- round(data$bid / 5) * 5
  expect_equal(markup_ratio(ml_fit(data), data), clean, tolerance = 0.04)
  data$bid <- round(data$bid / 40) * 40
  expect_warning(ml_fit(data), "are tied", class = "iqauction_warning_model")
})

test_that("independent bids give less error than the smoothed steps", {
  withr::local_seed(6)
  law <- function(u) 50 + qbeta(u, 2, 3)
  for (type in types) {
    errors <- replicate(12, {
      bids <- simulate_auctions(100, 4, law, type)$bid
      fits <- quietly(list(
        fpa_ml(bids, bidders = 4, type = type),
        fpa_iq(bids, bidders = 4, type = type)
      ))
      vapply(fits, function(fit) {
        mean((quantile(fit, 1:19 / 20, smooth = TRUE) - law(1:19 / 20))^2)
      }, 1)
    })
    expect_lt(mean(errors[1, ]), mean(errors[2, ]))
  }
})

test_that("records with no rival bids are fitted without, and say so", {
  withr::local_seed(7)
  for (type in types) {
    data <- shared_auctions(2000, type, NULL, observed = "winning", crra = 0.3)
    expect_message(
      fit <- fpa_ml(bid ~ 1, data, bidders = ~bidders, type = type,
                    observed = "winning", crra = 0.3),
      "without unobserved heterogeneity"
    )
    probs <- if (type == "sale") c(0.6, 0.9) else c(0.1, 0.4)
    found <- value_quantile(fit, probs)
    expect_relative_error(found$estimate, 100 + 100 * found$prob, 0.03)
    expect_equal(markup_ratio(fit, data), 1, tolerance = 0.05)
  }
  expect_message(fpa_ml(data$bid, bidders = 3), "without `auction`")
  expect_silent(fpa_ml(data$bid, bidders = 3, heterogeneity = FALSE))
})

test_that("a pool uses every auction, and thin counts borrow strength", {
  withr::local_seed(8)
  law <- function(u) qlnorm(u, 5, 0.25)
  for (sd in c(0.1, 0)) {
    data <- simulate_auctions(120, 3:26, law, "procurement", heterogeneity = sd)
    fit <- ml_fit(data, heterogeneity = sd > 0)
    expect_equal(markup_ratio(fit, data), 1, tolerance = 0.15)
    pool <- quietly(pool_bidders(fit))
    expect_s3_class(pool, "pooled_fit")
    found <- value_quantile(pool, 1:3 / 4, level = 0.95)
    expect_identical(found$bidders, rep(NA_integer_, 3))
    expect_relative_error(found$estimate, law(1:3 / 4), 0.03)
    expect_false(anyNA(found$conf.low))
    data$bid[data$bidders == 9] <- 1.2 * data$bid[data$bidders == 9]
    moved <- quietly(pool_bidders(ml_fit(data, heterogeneity = sd > 0)))
    expect_gt(quantile(moved, 0.5), quantile(pool, 0.5))
  }
})

test_that("`by` groups have factors of their own, and `support` clips", {
  withr::local_seed(9)
  data <- rbind(shared_auctions(300, sd = 0.1), shared_auctions(305, sd = 0.4))
  data$auction <- cumsum(c(TRUE, diff(data$auction) != 0))
  data$region <- cut(data$auction, c(0, 300, 600, 605), c("a", "b", "c"))
  expect_message(
    fit <- fpa_ml(log(bid) ~ 1, data, ~auction, NULL, "procurement",
                  by = ~region),
    "small groups"
  )
  found <- heterogeneity(fit)
  expect_named(found, c("region", "term", "estimate"))
  expect_relative_error(found$estimate[found$term == "sd"], c(0.1, 0.4), 0.2)
  alone <- ml_fit(data[data$region == "a", ])
  expect_equal(fitted(fit)[data$region == "a"], fitted(alone))

  clipped <- ml_fit(data[data$region == "a", ], support = c(100, Inf))
  expect_equal(fitted(clipped), pmax(fitted(alone), 100))
  expect_equal(glance(clipped)$n_clipped, sum(fitted(alone) <= 100))
})

test_that("results do not depend on threads, and leave R's generator alone", {
  withr::local_seed(10)
  data <- shared_auctions(1200)
  state <- .Random.seed
  answers <- lapply(c(1, 3), function(threads) {
    withr::local_options(iqauction.threads = threads)
    lapply(c(TRUE, FALSE), function(heterogeneity) {
      fit <- despite_misfit(ml_fit(data, heterogeneity = heterogeneity))
      list(fitted(fit), value_quantile(fit, 0.5, level = 0.9))
    })
  })
  expect_identical(answers[[1]], answers[[2]])
  expect_identical(.Random.seed, state)
})

test_that("a long winning tail is pointed out", {
  withr::local_seed(11)
  pareto <- function(u) (1 - u)^-0.7
  data <- simulate_auctions(1500, 3, pareto, heterogeneity = 0.2)
  expect_match(printed(ml_fit(data, type = "sale")), "depends heavily on the")
  expect_no_match(printed(ml_fit(shared_auctions(200))), "winning tail")
})

test_that("what it can't do is refused", {
  withr::local_seed(12)
  data <- shared_auctions(60)
  fit <- ml_fit(data)
  expect_snapshot(error = TRUE, {
    fpa_ml(bid ~ 1, data[1:40, ], ~auction)
    fpa_ml(c(1, 2, 2, 3), bidders = 2)
    fpa_ml(data$bid, bidders = 3, heterogeneity = TRUE)
    fpa_ml(bid ~ 1, data, ~auction, heterogeneity = "yes")
    heterogeneity(fpa_iq(bid ~ 1, data, ~auction))
    heterogeneity(fit, level = 0.9, interval = "subsample")
    test_monotone(fit)
  })
})

test_that("a gross error does not sway the slopes", {
  withr::local_seed(13)
  data <- shared_auctions(300, "sale", 20, additive = TRUE)
  data$x <- rlnorm(300, 0, 2)[data$auction]
  data$bid <- data$bid + 500 * data$x
  slope <- function(fit) coef(homogenization(fit)$pooled)[["x"]]
  clean <- ml_fit(data, bid ~ x, "sale")
  expect_equal(slope(clean), coef(lm(bid ~ factor(bidders) + x, data))[["x"]])
  data$bid[7] <- 1e12
  fit <- ml_fit(data, bid ~ x, "sale")
  expect_equal(slope(fit), slope(clean), tolerance = 1e-3)
  expect_identical(which(augment(fit)$.gross > 0.5), 7L)
  found <- lapply(list(fit, clean), value_quantile, level = 0.9)
  expect_equal(found[[1]]$estimate, found[[2]]$estimate, tolerance = 0.005)
  # The curvature behind the errors is noisy where values end sharply.
  expect_equal(found[[1]]$std.error, found[[2]]$std.error, tolerance = 0.3)
})

test_that("ties that are not rounding count once, and are reported", {
  withr::local_seed(14)
  data <- shared_auctions(800)
  tied <- data$auction <= 120
  data$bid[tied] <- ave(data$bid, data$auction)[tied]
  fit <- ml_fit(data)
  expect_equal(markup_ratio(fit, data, !tied), 1, tolerance = 0.06)
  expect_match(printed(fit), "There are 300, first in row 2")
})

test_that("a repeated row adds no weight to an average over auctions", {
  withr::local_seed(14)
  data <- shared_auctions(200)
  fit <- ml_fit(data[c(seq_len(nrow(data)), 3 * 1:40), ])
  expect_equal(counterfactual(fit, average = TRUE)$auctions, 200)
})

test_that("round bids with no heterogeneity get no spikes", {
  withr::local_seed(15)
  data <- simulate_auctions(600, 3, function(u) 1 + u, "procurement")
  data$bid <- round(data$bid, 1)
  # Seven amounts can't show where the bids end, but they keep costs in range.
  expect_warning(fit <- ml_fit(data), "off by a fifth")
  found <- counterfactual(fit, level = 0.95, sees_factor = TRUE)
  expect_equal(found$bidder_surplus, 0.25, tolerance = 0.3)
  expect_gt(min(fitted(fit)), 0.7)
})

test_that("rare large auctions are heterogeneity, and no gross errors", {
  withr::local_seed(16)
  rare <- function(n) rlnorm(n, 0, 0.1) * ifelse(runif(n) < 0.05, 10, 1)
  data <- shared_auctions(500, sd = rare)
  fit <- ml_fit(data)
  expect_lt(sum(augment(fit)$.gross), 3)
  expect_equal(markup_ratio(fit, data), 1, tolerance = 0.1)
})

test_that("predictions on the fit's own rows allow for repeated firms", {
  withr::local_seed(17)
  data <- shared_auctions(100)
  data$firm <- sequence(tabulate(data$auction))
  data <- rbind(data, transform(data[1:5, ], bid = 1.3 * bid))
  fit <- ml_fit(data, firm = ~firm)
  expect_equal(predict(fit, data)[1:350], fitted(fit)[1:350])
})

test_that("the warning of no convergence shows braces as they are", {
  withr::local_seed(1)
  data <- simulate_auctions(200, 3)
  data$region <- c("{north}", "{south}")[1 + data$auction %% 2]
  fit <- fpa_ml(bid ~ 1, data, ~auction, by = ~region, heterogeneity = FALSE)
  fit$converged <- fit$curves[[1]]$model$converged <- FALSE
  expect_warning(announce(fit), "region = {north}", fixed = TRUE)
})
