test_that("reserves that ignore a covariate leave quantiles and slopes right", {
  for (type in types) {
    withr::local_seed(1)
    data <- record_data(4000, type)
    fit <- record_fit(data, type)
    expect_true(fit$converged)
    expect_lt(record_error(fit, c(0.1, 0.25, 0.5, 0.75, 0.9)), 0.02)
    expect_equal(coef(homogenization(fit)$pooled), c(x = 0.1), tolerance = 0.03)
    expect_lt(coef(lm(log(bid) ~ x, data))[["x"]], 0.07)
    expect_lt(mean(abs(fitted(fit) / data$value - 1), na.rm = TRUE), 0.01)
    expect_identical(is.na(fitted(fit)), is.na(data$bid))
  }
})

test_that("winners, unrecorded failures and risk aversion combine", {
  skip_on_cran()
  cases <- expand.grid(
    type = types, observed = c("all", "winning"), recorded = c(TRUE, FALSE),
    stringsAsFactors = FALSE
  )
  for (i in seq_len(nrow(cases))) {
    withr::local_seed(i)
    case <- cases[i, ]
    crra <- 0.4 * (i %% 3 == 0)
    data <- record_data(6000, case$type, crra, case$observed)
    data <- data[case$recorded | !is.na(data$bid), ]
    fit <- record_fit(data, case$type, observed = case$observed, crra = crra)
    expect_lt(record_error(fit), if (case$recorded) 0.02 else 0.04)
    slope <- tidy(homogenization(fit)$pooled)
    expect_lt(abs(slope$estimate - 0.1), 3.5 * slope$std.error)
  }
})

test_that("with one reserve for all it agrees with fpa_iq()", {
  for (type in types) {
    withr::local_seed(2)
    reserve <- 50 + faced_rank(0.4, type)
    data <- simulate_auctions(3000, 3, function(u) 50 + u, type, reserve)
    independent <- function(...) fpa_ml(..., heterogeneity = FALSE)
    fits <- lapply(list(independent, fpa_iq), function(fitter) {
      quietly(fitter(bid ~ 1, data, ~auction, 3, type, reserve = reserve))
    })
    both <- function(ask, ...) lapply(fits, function(x) quietly(ask(x, ...)))
    found <- both(quantile, faced_rank(c(0.3, 5:9 / 10), type), smooth = TRUE)
    expect_identical(unname(is.na(found[[1]])), c(TRUE, logical(5)))
    expect_lt(max(abs(found[[1]] - found[[2]]), na.rm = TRUE), 0.01)
    found <- both(counterfactual, outside_value = 50.5)
    expect_identical(found[[1]]$reserve, reserve)
    expect_equal(found[[1]], found[[2]], tolerance = 0.02)
    found <- both(counterfactual, outside_value = 50.5, merge = 2)
    expect_lt(abs(found[[1]]$gain - found[[2]]$gain), 0.005)
    # Uniform values have a closed form.
    bid <- 0.8 - (0.8^3 - 0.4^3) / (3 * 0.8^2)
    table <- bid_function(fits[[1]], 50 + faced_rank(0.8, type))
    expect_lt(abs(table$estimate - 50 - faced_rank(bid, type)), 0.005)
  }
})

test_that("a reserve that never binds changes nothing", {
  withr::local_seed(3)
  data <- simulate_auctions(2000, 3, function(u) 50 + u)
  data$reserve <- 40 + data$auction %% 5
  fit <- quietly(fpa_ml(bid ~ 1, data, ~auction, reserve = ~reserve))
  expect_lt(max(abs(quantile(fit, 1:9 / 10) - 50 - 1:9 / 10)), 0.02)
  expect_equal(counterfactual(fit)$payment, 50.5, tolerance = 2e-4)
})

test_that("factors, fixed effects, offsets and `by` get their slopes", {
  skip_on_cran()
  withr::local_seed(4)
  data <- record_data(6000)
  data$site <- data$auction %% 51
  data$region <- c("north", "south")[1 + (data$auction > 3000)]
  data$size <- stats::runif(6000, 1, 2)[data$auction]
  lift <- with(data, size * exp(site / 100 + (region == "south") * x / 5))
  data[c("bid", "reserve")] <- data[c("bid", "reserve")] * lift
  fit <- quietly(fpa_ml(
    log(bid) ~ x + offset(log(size)) | site, data, ~auction, ~bidders,
    by = ~region, reserve = ~reserve
  ))
  slopes <- vapply(homogenization(fit), coef, 1)
  expect_equal(slopes, c(north = 0.1, south = 0.3), tolerance = 0.02)
  new <- data.frame(x = 1, size = 3, site = 20, region = "south")
  table <- value_quantile(fit, 0.6, newdata = new, level = 0.999)
  truth <- 3 * record_law(0.6) * exp(0.5)
  expect_true(all(table$conf.low < truth & truth < table$conf.high))
  expect_lt(max(table$std.error / truth), 0.02)
  expect_equal(quietly(predict(fit, data)), fitted(fit))
  apart <- quietly(update(fit, homogenize = "by_bidders"))
  expect_named(homogenization(apart),
               c("3:north", "3:south", "4:north", "4:south"))
})

test_that("the curvature and the bootstrap give the same errors", {
  skip_on_cran()
  withr::local_seed(5)
  fit <- record_fit(record_data(800, "procurement"), "procurement")
  errors <- sapply(c("asymptotic", "bootstrap"), function(interval) {
    new <- data.frame(x = c(-3, 3))
    policy <- counterfactual(fit, level = 0.9, interval = interval, reps = 60)
    c(
      value_quantile(fit, 0.5, FALSE, new, 0.9, interval, 60)$std.error,
      policy$payment.high - policy$payment.low
    )
  })
  expect_lt(max(abs(log(errors[, 1] / errors[, 2]))), 0.45)
})

test_that("threads and gross errors leave the fit alone", {
  withr::local_seed(6)
  data <- record_data(2500)
  fit <- record_fit(data)
  alone <- withr::with_options(list(iqauction.threads = 1), record_fit(data))
  expect_identical(alone$curves, fit$curves)
  wild <- which(!is.na(data$bid))[c(5, 500)]
  data$bid[wild] <- data$bid[wild] * c(1e3, 1e9)
  spoilt <- record_fit(data)
  expect_identical(spoilt$gross, wild)
  expect_equal(quantile(spoilt), quantile(fit), tolerance = 0.003)
})

test_that("the test of independence sees a factor, and not the reserve", {
  withr::local_seed(7)
  data <- record_data(1500)
  expect_gt(test_independence(record_fit(data))$p.value, 0.01)
  amounts <- c("bid", "reserve")
  data[amounts] <- data[amounts] * stats::rlnorm(1500, 0, 0.2)[data$auction]
  suppressWarnings(
    expect_warning(fit <- record_fit(data), class = "iqauction_warning_shared"),
    c("iqauction_warning_entry", "iqauction_warning_misfit")
  )
  expect_lt(test_independence(fit)$p.value, 1e-6)
})

test_that("a record that can't be read is refused with the reason", {
  withr::local_seed(8)
  data <- record_data(200)
  row <- which(duplicated(data$auction) & !is.na(data$bid) &
                 !is.na(c(NA, utils::head(data$bid, -1))))[1]
  spoil <- function(name, rows, value) {
    data[[name]][rows] <- value
    record_fit(data)
  }
  expect_error(spoil("reserve", row, 1), "`reserve` must be the same for all")
  expect_error(spoil("x", row, 9), paste("Row", row, "differs"))
  expect_error(spoil("bid", row + 0:99, 1), paste("Row", row, "has the bid 1 "))
  failed <- !data$auction %in% data$auction[!is.na(data$bid)]
  expect_error(spoil("reserve", failed, NA), "drew no bid needs its")
  expect_error(spoil("reserve", failed, -1), "drew no bid needs its")
  data$odd <- data$auction == data$auction[failed][1]
  apart <- quietly(update(record_fit(data), . ~ . + odd))
  expect_match(printed(apart), "Left out 1 auction with no bid")
  expect_error(record_fit(data, group = ~bidders), "can't be combined")
  expect_error(fpa_iq(log(bid) ~ x, data, ~auction, reserve = ~reserve),
               "`fpa_ml()` takes any", fixed = TRUE)
  expect_error(predict(record_fit(data), data[names(data) != "reserve"]),
               "`reserve`")

  winners <- simulate_auctions(300, 3, reserve = 0.6, observed = "winning")
  expect_error(
    fpa_ml(stats::na.omit(winners$bid), bidders = 3, observed = "winning",
           reserve = 0.6),
    "Can't tell how many"
  )
})

test_that("entry that the model can't explain is a warning", {
  withr::local_seed(9)
  data <- record_data(800)
  fit <- function(data, ...) {
    quietly(fpa_ml(log(bid) ~ x, data, ~auction, heterogeneity = FALSE, ...))
  }
  suppressWarnings(classes = "iqauction_warning_shared", expect_warning(
    wrong <- fit(data, ~bidders, reserve = ~log(reserve)),
    "model\\s+expects", class = "iqauction_warning_entry"
  ))
  expect_match(printed(wrong), "Entry does not fit")
  four <- data[data$bidders == 4, ]
  expect_no_warning(fit(four, reserve = ~reserve))
  full <- which(tapply(!is.na(data$bid), data$auction, sum) == 4)[1]
  twice <- rbind(four, transform(four[four$auction == full, ], bid = bid + 1))
  expect_warning(fit(twice, reserve = ~reserve), "the most in any auction")
  expect_error(fit(data, reserve = ~I(0 * reserve)), "any bidder would meet")
  expect_error(fit(data, type = "procurement", reserve = ~reserve), "`type`")
})

test_that("a bid function takes its reserve from newdata", {
  withr::local_seed(10)
  fit <- record_fit(record_data(600))
  new <- data.frame(x = c(-1, 1), reserve = c(400, 480))
  table <- quietly(bid_function(fit, c(450, 600), newdata = new, level = 0.9))
  policy <- counterfactual_bids(fit, c(450, 600), newdata = new)
  expect_equal(table$estimate, policy$estimate, tolerance = 1e-3)
  expect_identical(is.na(table$conf.low), table$at < new$reserve[table$.row])
  beyond <- data.frame(x = 0, reserve = 1e6)
  beyond <- quietly(bid_function(fit, 600, newdata = beyond))
  expect_identical(beyond$estimate, rep(NA_real_, 2))
  drawn <- bid_function(fit, 600, FALSE, new[2, ], 0.9, "bootstrap", 30)
  expect_lt(max(abs(log(drawn$std.error / table$std.error[c(6, 8)]))), 0.6)
})

test_that("rounded and heaped amounts give the same curves", {
  skip_on_cran()
  withr::local_seed(11)
  data <- simulate_auctions(5000, 4, record_law, reserve = 300)
  fit <- function(data) {
    quietly(fpa_ml(log(bid) ~ 1, data, ~auction, 4, reserve = 300,
                   heterogeneity = FALSE))
  }
  unit <- sample(c(5, 5, 20), nrow(data), TRUE)
  rounded <- transform(data, bid = round(bid / unit) * unit)
  found <- fit(rounded)
  at <- record_law(1:3 / 4)
  expect_true(found$converged)
  expect_equal(value_density(found, at), value_density(fit(data), at),
               tolerance = 0.05)
  shuffled <- fit(rounded[sample.int(nrow(data)), ])
  expect_equal(quantile(shuffled), quantile(found), tolerance = 1e-4)
})

test_that("no bid is claimed under a laxer reserve than any that was tried", {
  for (type in types) {
    withr::local_seed(12)
    law <- function(u) record_law(faced_rank(u, type))
    reserve <- law(stats::runif(800, 0.3, 0.5))
    data <- simulate_auctions(800, 4, record_law, type, reserve)
    fit <- quietly(fpa_ml(bid ~ 1, data, ~auction, 4, type, reserve = ~reserve))
    new <- data.frame(.reserve = law(c(0.1, 0.4)))
    bids <- quietly(bid_function(fit, law(0.7), newdata = new))$estimate
    expect_identical(is.na(bids), c(TRUE, FALSE))
    shading <- stats::integrate(function(u) 3 * u^2 * law(u), 0.4, 0.7)$value
    expect_equal(bids[2], (shading + 0.4^3 * law(0.4)) / 0.7^3,
                 tolerance = 0.01)
  }
})

test_that("a thin group is left out with its failed auctions", {
  withr::local_seed(13)
  data <- record_data(600)
  data$region <- "main"
  bids <- tapply(!is.na(data$bid), data$auction, sum)
  thin <- data$auction %in% c(which(bids == 0)[1], which(bids == 2)[1])
  data$region[thin] <- "far"
  fit <- record_fit(data, by = ~region)
  expect_equal(fitted(fit)[!thin], fitted(record_fit(data[!thin, ])),
               tolerance = 1e-6)
  expect_true(all(is.na(fitted(fit)[thin])))
})

test_that("the slopes print, and agree with their covariance", {
  withr::local_seed(14)
  slopes <- homogenization(record_fit(record_data(400)))[[1]]
  expect_equal(sqrt(c(vcov(slopes))), tidy(slopes)$std.error)
  expect_match(printed(summary(slopes)), "Std. Error.* x 0[.](09|10)")
})

test_that("a merger's errors allow for the slopes", {
  skip_on_cran()
  withr::local_seed(15)
  data <- record_data(800)
  fit <- record_fit(data[data$bidders == 4, ])
  width <- vapply(c("asymptotic", "bootstrap"), function(interval) {
    table <- quietly(counterfactual(
      fit, 550, newdata = data.frame(x = 3), merge = 2, level = 0.9,
      interval = interval, reps = 60
    ))
    table$payment.high - table$payment.low
  }, 1)
  expect_lt(abs(log(width[1] / width[2])), 0.4)
})
