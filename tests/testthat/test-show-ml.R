# Simulated auctions with private parts uniform on [2, 3].
factor_auctions <- function(n_auctions, type, logged = TRUE, bidders = 3) {
  simulate_auctions(
    n_auctions, bidders, function(u) 2 + u, type,
    heterogeneity = 0.2, additive = !logged
  )
}

factor_fit <- function(data, type, logged = TRUE, ...) {
  formula <- if (logged) log(bid) ~ 1 else bid ~ 1
  suppressMessages(fpa_ml(formula, data, ~auction, type = type, ...))
}

# The largest distance between the observed and fitted distribution functions.
misfit <- function(fit, check) {
  table <- plot(fit, "fit")$data
  table <- table[table$check == check, ]
  excess <- (table$observed - table$fitted) * (table$high - table$low)
  max(abs(unlist(tapply(excess, table$cell, cumsum))))
}

test_that("fitted gaps and bids match closed forms", {
  withr::local_seed(1)
  for (type in types) {
    # Bids at even ranks of the uniform law on [1, 2].
    data <- data.frame(auction = 1:500, bid = sample(1 + ppoints(2000)))
    fit <- factor_fit(data, type, FALSE, heterogeneity = FALSE)
    table <- split(plot(fit, "fit")$data, ~check)
    expect_lt(max(abs(table$bid$fitted - 1)), 0.05)
    expect_lt(max(abs(table$gap$fitted - 4 * (1 - table$gap$at)^3)), 0.1)
    # The tails run to the last price, and their heights are log counts.
    tails <- table$`price tail`
    prices <- tapply(data$bid, data$auction, if (type == "sale") max else min)
    expect_true(tails$low[1] <= min(prices) && last(tails$high) >= max(prices))
    expect_equal(sum(expm1(tails$observed)), 500)
  }
})

test_that("the plot of fit passes the true model and exposes a wrong one", {
  withr::local_seed(1)
  for (type in types) {
    for (logged in c(TRUE, FALSE)) {
      data <- factor_auctions(1000, type, logged)
      fit <- factor_fit(data, type, logged)
      expect_lt(misfit(fit, "bid"), 0.04)
      expect_lt(misfit(fit, "gap"), 0.04)
      wrong <- despite_misfit(
        factor_fit(data, type, logged, heterogeneity = FALSE)
      )
      expect_lt(misfit(wrong, "bid"), 0.04)
      expect_gt(misfit(wrong, "gap"), 0.08)
    }
  }
})

test_that("the plot of fit allows for spread, lost bids, winners and pools", {
  withr::local_seed(2)
  for (type in types) {
    data <- simulate_auctions(2000, 4:5, function(u) u - 0.5, type)
    spread <- exp(0.4 * (rbinom(2000, 4, 0.5) - 2))[data$auction]
    mixed <- transform(data, bid = 20 + bid * spread + rnorm(2000)[auction])
    mixed$bid[runif(nrow(mixed)) < 0.2] <- NA
    fit <- factor_fit(mixed, type, FALSE)
    expect_gt(heterogeneity(fit)$estimate[3], 0.2)
    expect_lt(max(misfit(fit, "bid"), misfit(fit, "gap")), 0.05)

    won <- simulate_auctions(2000, 2:3, qlnorm, type, observed = "winning")
    fit <- factor_fit(won, type, bidders = ~bidders, observed = "winning")
    expect_identical(
      unique(plot(fit, "fit")$data$check), c("bid", "price tail")
    )
    expect_lt(misfit(fit, "bid"), 0.04)
    expect_lt(misfit(quietly(pool_bidders(fit)), "bid"), 0.05)
  }
})

test_that("the plotted factor is the simulated one, in each `by` group", {
  withr::local_seed(3)
  for (type in types) {
    data <- simulate_auctions(1600, 4, function(u) 2 + u, type)
    data$region <- c("north", "south")[data$auction %% 2 + 1]
    # Skewed, so that a reflection would show.
    shift <- (rgamma(1600, 4) - 4)[data$auction] / 2
    data$bid <- data$bid * exp(shift * ifelse(data$region == "north", 0.2, 0.4))
    fit <- factor_fit(data, type, by = ~region)
    table <- plot(fit, "heterogeneity")$data
    parts <- split(table, table$.panel)
    expect_named(parts, c("region = north", "region = south"))
    for (i in 1:2) {
      at <- log(parts[[i]]$at)
      truth <- dgamma(4 + at / (0.1 * i), 4) / (0.1 * i)
      expect_equal(area(at, parts[[i]]$fitted), 0.99, tolerance = 0.01)
      expect_lt(area(at, abs(parts[[i]]$fitted - truth)), 0.15)
    }
    shares <- heterogeneity(fit)$estimate[c(1, 4)]
    expect_equal(glance(fit)$heterogeneity_share, mean(shares))
    expect_match(
      plot(fit, "heterogeneity", panels = 1)$labels$caption, "Showing the 1"
    )
  }
})

test_that("a likelihood's displays draw, say what they show, and use no seed", {
  withr::local_pdf(NULL)
  withr::local_seed(4)
  data <- factor_auctions(240, "sale", bidders = 2:9)
  data$bid[1] <- 1e4
  fit <- factor_fit(data, "sale")
  plain <- despite_misfit(factor_fit(data, "sale", heterogeneity = FALSE))
  seed <- .Random.seed
  for (which in c("fit", "heterogeneity")) {
    expect_silent(print(plot(fit, which)))
    expect_error(plot(fit, which, level = 0.9), "no intervals")
    expect_error(plot(highway_fit(), which), "fpa_ml")
  }
  expect_identical(.Random.seed, seed)
  expect_match(plot(fit, "fit")$labels$caption, "6 groups.*1 gross error")
  expect_match(plot(fit)$labels$caption, "centre of the unobserved")
  expect_false(any(grepl("centre", plot(plain)$labels$caption)))

  both <- compare_fits(with = fit, without = plain, at = 0.5)
  expect_match(printed(both), "with: for an auction at the centre")
  expect_match(plot(both)$labels$caption, "^with: for")
  expect_identical(
    glance(plain)[c("heterogeneity_share", "converged")],
    data.frame(heterogeneity_share = NA_real_, converged = TRUE)
  )
})

test_that("the plot of reserves follows `sees_factor`", {
  withr::local_seed(5)
  fit <- factor_fit(factor_auctions(200, "sale"), "sale")
  for (sees in c(TRUE, FALSE)) {
    plot <- quietly(plot(fit, "reserve", outside_value = 2, sees_factor = sees))
    expected <- quietly(
      counterfactual(fit, plot$data$reserve, NULL, 2, sees_factor = sees)
    )
    expect_equal(plot$data$gain, expected$gain)
    # No fifth of the width is left to reserves that change nothing.
    shown <- plot$coordinates$limits
    lax <- plot$data$reserve < shown$x[1] + diff(shown$x) / 5
    expect_gt(max(plot$data$gain[lax]), diff(shown$y) / 100)
    expect_match(plot$labels$caption, if (sees) "sees" else "does not see")
  }
  expect_error(plot(highway_fit(), "reserve", sees_factor = TRUE), "not allow")
})

test_that("the ranks of a thin count stay below one", {
  withr::local_seed(1)
  data <- simulate_auctions(102, c(rep(3, 100), 12, 12), function(u) 1 + u)
  plot <- plot(quietly(fpa_ml(bid ~ 1, data, ~auction)), "markup")
  expect_true(all(plot$data$prob > 0 & plot$data$prob < 1))
})

test_that("the band of a mean gain over mixes is that of the table", {
  withr::local_seed(20)
  fit <- quietly(fpa_ml(log(bid) ~ x, favoured_tenders(300), ~auction,
                        type = "procurement", group = ~group,
                        preference = c(small = 0.02), heterogeneity = FALSE))
  plot <- quietly(plot(fit, "reserve", outside_value = 108, level = 0.9))
  band <- plot$layers[[1]]$data[c(5, 20), ]
  expected <- quietly(counterfactual(fit, band$reserve, outside_value = 108,
                                     average = TRUE, level = 0.9))
  expect_equal(band$conf.low, expected$gain.low)
  expect_equal(band$conf.high, expected$gain.high)
})

test_that("a summary's bootstrap and default errors agree with no factor", {
  withr::local_seed(21)
  data <- simulate_auctions(600, 3, function(u) 1 + u)
  fit <- quietly(fpa_ml(bid ~ 1, data, ~auction, heterogeneity = FALSE))
  errors <- function(...) {
    table <- summary(fit, level = 0.95, ...)$table
    table$std.error[table$variable == "markup"][1]
  }
  expect_equal(errors(interval = "bootstrap", reps = 60) / errors(), 1,
               tolerance = 0.3)
})
