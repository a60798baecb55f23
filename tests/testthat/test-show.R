test_that("print() and summary() read as they should", {
  fit <- highway_fit(trim = c(0, 0.01))
  expect_snapshot(fit)
  expect_snapshot(summary(fit))
  expect_snapshot(summary(fpa_iq(c(1, 2, 4, 5) * 1e6, bidders = 2)))
})

test_that("print() fits a screen and flags thin groups and extreme bids", {
  withr::local_seed(1)
  many <- fpa_iq(bid ~ 1, simulate_auctions(90, 2:31), ~auction)
  expect_lte(length(capture.output(print(many))), 24)
  expect_match(printed(many), "20 more groups.*rough estimates")

  bids <- uniform_bids(1000, 3)
  expect_false(grepl("extreme|Thin", printed(fpa_iq(bids, bidders = 3))))
  expect_match(printed(fpa_iq(round(bids, 1), bidders = 3)), "heavily tied")
  wild <- fpa_iq(c(bids, 1e4), bidders = 3)
  expect_match(printed(wild), "extreme bids.*without 1 bid.*row 1001")
  expect_false(grepl("extreme", printed(update(wild, trim = 0.01))))
})

test_that("the summary's numbers are those of the rows", {
  fit <- highway_fit(trim = 0.02)
  table <- as.data.frame(summary(fit))
  rows <- na.omit(augment(fit))
  rate <- 1 - rows$.value_homogenized / rows$.homogenized
  part <- table[table$variable == "markup_rate", ]
  expect_equal(part$bidders, c(2:7, NA))
  for (name in c("mean", "sd", "median")) {
    f <- match.fun(name)
    expected <- c(unname(tapply(rate, rows$bidders, f)), f(rate))
    expect_equal(part[[name]], expected)
  }
  expect_identical(part$n[7], nobs(fit))
  expect_equal(glance(fit)$median_markup_rate, median(rate))
  expect_equal(glance(fit)$n_trimmed, nrow(highway) - nrow(rows))
})

test_that("tidiers and standard methods agree with the accessors", {
  fit <- highway_fit()
  expected <- value_quantile(fit, c(0.25, 0.5, 0.75), smooth = TRUE)
  expect_identical(tidy(fit, smooth = TRUE)[-1], expected)
  expect_identical(tidy(fit)$term[1], "cost 25% (2 bidders)")
  expect_identical(c(t(quantile(fit, smooth = TRUE))), expected$estimate)
  expect_identical(quantile(fpa_iq(c(1, 2, 4), bidders = 2), 0.5), c(`50%` = 3))
  expect_identical(augment(fit)[names(highway)], highway)
  expect_identical(augment(fit)$.value, fitted(fit))
  expect_identical(glance(fit)$n_auctions, 1200L)
})

test_that("update() changes the formula or any argument", {
  fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), highway, ~project)
  expect_identical(
    fitted(quietly(update(fit, . ~ . - log(days), type = "procurement"))),
    fitted(highway_fit(log(bid) ~ log(estimate)))
  )
  expect_identical(update(fit, trim = 0.1, evaluate = FALSE)$trim, 0.1)
  hidden <- lapply(list(fpa_iq), function(f) f(1:9, bidders = 2))[[1]]
  expect_identical(update(hidden, bidders = 3)$sample$bidders, 3L)
  expect_error(update(fit, . ~ 1, 3), "Name each")
})

test_that("every plot draws, with the right words", {
  withr::local_pdf(NULL)
  fits <- list(highway_fit(), fpa_iq(c(1, 2, 4, 5), bidders = 2, trim = 0.25))
  plots <- c("inverse_bid", "quantile", "cdf", "density", "markup", "minorant")
  for (fit in fits) {
    for (which in plots) {
      expect_silent(print(plot(fit, which, smooth = which == "markup")))
    }
  }
  expect_equal(ggplot2::layer_data(autoplot(fits[[1]])),
               ggplot2::layer_data(plot(fits[[1]])))
  expect_identical(plot(fits[[1]])$labels$y, "Homogenized cost")
  expect_identical(plot(fits[[2]])$labels$y, "Value")
  expect_error(plot(fits[[1]], "pie"), "`which`")
})

test_that("the minorant plot shows the paper's V_n", {
  withr::local_seed(2)
  for (type in types) {
    b <- sort(uniform_bids(50, 3, type))
    v <- if (type == "sale") paper_v(b, 3) else paper_c(b, 3)
    table <- minorant_table(quietly(fpa_iq(b, bidders = 3, type = type)))
    expect_equal(table$sample, v - v[51] * 0:50 / 50)
    expect_equal(min(table$sample - table$minorant), 0)
  }
})
