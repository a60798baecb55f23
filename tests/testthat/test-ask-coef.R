test_that("slopes are those of lm(), with errors clustered by auction", {
  withr::local_seed(1)
  data <- sloped_tenders(300)
  for (fixed in c(FALSE, TRUE)) {
    plain <- log(bid) ~ x + factor(bidders)
    model <- lm(if (fixed) update(plain, ~ . + county) else plain, data)
    x <- model.matrix(model)
    effect <- rowsum(x * residuals(model), data$auction) %*% solve(crossprod(x))
    variance <- sum(effect[, "x"]^2) * 300 / (300 - ncol(x))
    formula <- if (fixed) log(bid) ~ x | county else log(bid) ~ x
    ml <- ml_fit(data, formula)
    iq <- quietly(fpa_iq(formula, data, ~auction, type = "procurement"))
    for (fit in list(ml, iq)) {
      expect_equal(coef(fit), coef(model)["x"])
      expect_equal(vcov(fit), matrix(variance, dimnames = list("x", "x")))
      table <- tidy(fit, component = "coef", conf.int = TRUE, conf.level = 0.9)
      expect_equal(
        table$conf.high, coef(model)[["x"]] + qnorm(0.95) * sqrt(variance)
      )
    }
    own <- homogenization(ml)$pooled
    expect_equal(coef(summary(own))["x", 2], sqrt(variance))
    expect_equal(tidy(own)$std.error, sqrt(unname(diag(vcov(own)))))
    expect_identical(glance(own)$nobs, nrow(data))
  }
  apart <- quietly(update(iq, log(bid) ~ x, homogenize = "by_bidders"))
  expect_named(coef(apart), paste0(2:5, ": x"))
  expect_identical(vcov(apart) > 0, diag(4) > 0, ignore_attr = TRUE)
  expect_identical(dim(vcov(ml_fit(data))), c(0L, 0L))
})

test_that("the slopes of a joint likelihood follow broom's conventions", {
  withr::local_seed(2)
  data <- data.frame(x = runif(200))
  data$price <- replicate(200, sort(1 + runif(4))[3]) * exp(data$x)
  fit <- quietly(ascending(log(price) ~ x, data, bidders = 4))
  slopes <- homogenization(fit)$pooled
  table <- tidy(slopes, conf.int = TRUE)
  expect_equal(c(table$conf.low, table$conf.high), c(confint(slopes)))
  expect_identical(tidy(fit, component = "coef", conf.int = TRUE), table)
  expect_identical(glance(slopes)$nobs, 200L)
})

test_that("the likelihood is that of the true law, and AIC finds a factor", {
  withr::local_seed(3)
  law <- function(u) qlnorm(u, 5, 0.2)
  # Prices are the third of four values, whose order has 12 arrangements.
  price <- replicate(2000, sort(law(runif(4)))[3])
  rank <- plnorm(price, 5, 0.2)
  truth <- sum(dlnorm(price, 5, 0.2, TRUE) + 2 * log(rank) + log1p(-rank))
  expect_lt(abs(logLik(quietly(ascending(price, bidders = 4))) - truth), 10)

  for (type in types) {
    # Bids are uniform over a range of 75.
    data <- simulate_auctions(500, 4, function(u) 100 + 100 * u, type)
    capped <- simulate_auctions(
      500, 4, law, type, reserve = runif(500, 130, 170)
    )
    for (shared in c(TRUE, FALSE)) {
      for (formula in c(bid ~ 1, log(bid) ~ 1)) {
        own <- logLik(ml_fit(data, formula, type, heterogeneity = shared))
        expect_lt(abs(own / 2000 + log(75)), 0.03)
        expect_identical(nobs(own), 2000L)
        expect_true(attr(own, "df") > 2 && attr(own, "df") < 20)
      }
    }
    both <- vapply(c(TRUE, FALSE), function(shared) {
      own <- logLik(ml_fit(capped, log(bid) ~ 1, type, bidders = 4,
                           reserve = ~reserve, heterogeneity = shared))
      own / nobs(own)
    }, 1)
    expect_lt(abs(diff(both)), 0.02)
  }
  data <- shared_auctions(300)
  plain <- despite_misfit(ml_fit(data, heterogeneity = FALSE))
  expect_lt(AIC(ml_fit(data)), AIC(plain) - 500)
  expect_error(logLik(highway_fit()), "has a likelihood")
})

test_that("headline figures are the fit's own, with the errors of resampling", {
  withr::local_seed(4)
  data <- sloped_tenders(300)
  ml <- ml_fit(data, log(bid) ~ x)
  iq <- quietly(fpa_iq(log(bid) ~ x, data, ~auction, type = "procurement"))
  rates <- function(fit) {
    with(augment(fit), c(mean(.markup / bid), mean((.markup / bid)[.won])))
  }
  for (fit in list(iq, ml)) {
    table <- tidy(fit, component = "headline")
    expect_identical(
      table$term,
      c("markup_rate", "winner_markup_rate", "heterogeneity_share", "x")
    )
    expect_equal(
      table$estimate,
      unname(
        c(rates(fit), c(glance(fit)$heterogeneity_share, NA)[1], coef(fit))
      )
    )
    own <- summary(fit, level = 0.9, reps = 200)
    expect_equal(table$std.error[1], last(own$table$std.error), tolerance = 0.2)
    expect_equal(last(own$winners$mean), table$estimate[2])
    expect_match(printed(own), "Winners' rate")
  }
  expect_identical(table$std.error[3], heterogeneity(ml, 0.9)$std.error[1])
  skip_on_cran()
  spread <- sd(
    replicate(25, rates(ml_fit(sloped_tenders(300), log(bid) ~ x))[2])
  )
  expect_lt(abs(log(table$std.error[2] / spread)), log(1.6))
})

test_that("counts are compared, and risk aversion found, under heterogeneity", {
  withr::local_seed(5)
  for (type in types) {
    data <- shared_auctions(4000, type, 0.05, crra = 0.4)
    fit <- ml_fit(data, type = type)
    risk <- estimate_crra(fit)
    expect_lt(abs(risk$estimate - 0.4), 3 * risk$std.error)
    expect_lt(risk$std.error, 0.06)
    expect_identical(risk$df, 5)
    expect_lt(test_equal_values(fit)$p.value, 0.01)
    expect_gt(
      test_equal_values(ml_fit(data, type = type, crra = 0.4))$p.value, 0.05
    )
  }
  # The second-best of m values that are uniform on [0, 1], from bids of five.
  bids <- apply(matrix(0.8 * runif(5e5), 5), 2, sort, decreasing = TRUE)
  found <- second_best_moments(bids, 5, FALSE)$estimate
  expect_equal(found[4:6], 1:3 / 3:5, tolerance = 0.005)
})

test_that("each auction has one winner, and rates need positive bids", {
  withr::local_seed(6)
  data <- simulate_auctions(200, 3, function(u) u - 0.5)
  fit <- quietly(
    fpa_iq(bid ~ 1, transform(data, bid = round(bid, 1)), ~auction)
  )
  expect_identical(last(summary(fit)$winners$n), 200L)
  expect_message(table <- tidy(fit, component = "headline"), "not positive")
  expect_true(all(is.na(table$estimate)))
})
