# Quantiles of the winning bid of `n` bidders with values uniform on [1, 2].
uniform_price <- function(probs, n, type) {
  if (type == "sale") {
    1 + (n - 1) / n * probs^(1 / n)
  } else {
    2 - (n - 1) / n * (1 - probs)^(1 / n)
  }
}

# The winning bid of each auction that had one.
winning_bids <- function(data, type, auction = data$auction) {
  sign <- if (type == "sale") 1 else -1
  best <- tapply(replace(sign * data$bid, is.na(data$bid), -Inf), auction, max)
  sign * unname(best[is.finite(best)])
}

# How far the shares of `prices` below some `quantiles` are from their `probs`.
level_error <- function(quantiles, prices, probs = c(0.05, 0.5, 0.95)) {
  max(abs(ecdf(prices)(quantiles) - probs))
}

test_that("forecasts match the closed form, for any count or a mix of them", {
  probs <- c(0.05, 0.3, 0.5, 0.95)
  for (type in types) {
    # Bids at even ranks: 3,000 auctions of two, and 1,000 of four.
    n <- rep(c(2, 4), c(6000, 4000))
    rank <- c(ppoints(6000), ppoints(4000))
    bid <- 1 + (rank * (n - 1) + (type != "sale")) / n
    for (fitter in list(fpa_iq, fpa_ml, fpa_gpv)) {
      fit <- quietly(fitter(bid, bidders = n, type = type))
      table <- quietly(price_quantile(fit, probs, n_bidders = c(2, 4)))
      expect_named(table, c(".row", "n_bidders", "prob", "estimate"))
      expect_relative_error(
        table$estimate, uniform_price(probs, table$n_bidders, type), 0.002
      )
      mixed <- quietly(price_quantile(fit, probs))$estimate
      below <- vapply(mixed, function(x) {
        own <- function(n) mean(uniform_price(ppoints(5000), n, type) < x)
        0.75 * own(2) + 0.25 * own(4)
      }, 1)
      expect_lt(max(abs(below - probs)), 0.005)
    }
    fit <- quietly(fpa_iq(bid, bidders = n, type = type))
    expect_message(
      table <- price_quantile(fit, probs, n_bidders = 7), "had 7 bidders"
    )
    expect_relative_error(table$estimate, uniform_price(probs, 7, type), 0.005)
  }
})

test_that("forecasts follow each auction's factor, spread and covariates", {
  withr::local_seed(1)
  draw <- function(x, type) {
    data <- simulate_auctions(length(x), 4, function(u) u - 0.5, type)
    data$x <- x[data$auction]
    factor <- exp(0.5 * x + rnorm(length(x), 0, 0.05))[data$auction]
    transform(data, bid = (3 + bid * exp(0.6 * x)) * factor)
  }
  for (type in types) {
    fit <- ml_fit(draw(runif(2000, -1, 1), type), log(bid) ~ x, type)
    seed <- .Random.seed
    table <- price_quantile(fit, newdata = data.frame(x = c(-0.8, 0.8)))
    expect_identical(.Random.seed, seed)
    expect_identical(table$.row, rep(1:2, each = 3))
    for (row in 1:2) {
      prices <- winning_bids(draw(rep(c(-0.8, 0.8)[row], 1e4), type), type)
      expect_lt(level_error(table$estimate[table$.row == row], prices), 0.06)
    }
  }
})

test_that("forecasts and draws hold for reserves, open auctions and groups", {
  withr::local_seed(2)
  law <- function(u) 100 + 50 * u
  for (type in types) {
    for (format in c("first_price", "ascending")) {
      draw <- function(reserve) {
        simulate_auctions(length(reserve), 4, law, type, reserve,
                          heterogeneity = 0.08, format = format)
      }
      data <- draw(runif(1500, 105, 145))
      fit <- quietly(if (format == "ascending") {
        ascending(log(bid) ~ 1, data, ~auction, 4, type, firm = ~firm,
                  reserve = ~reserve, heterogeneity = TRUE)
      } else {
        fpa_ml(log(bid) ~ 1, data, ~auction, 4, type, reserve = ~reserve)
      })
      new <- data.frame(reserve = 125)
      truth <- draw(rep(125, 1e4))
      prices <- quantile(winning_bids(truth, type), c(0.05, 0.5, 0.95))
      own <- price_quantile(fit, newdata = new)$estimate
      expect_relative_error(own, unname(prices), 0.015)
      # Among many others, its reserve is read between those of the tables.
      many <- data.frame(reserve = c(125, runif(60, 110, 140)))
      expect_relative_error(
        price_quantile(fit, newdata = many)$estimate[1:3], own, 0.002
      )
      drawn <- simulate(fit, 1e4, 1, new)
      expect_lt(abs(mean(is.na(drawn$bid)) - mean(is.na(truth$bid))), 0.02)
      expect_relative_error(
        unname(
          quantile(winning_bids(drawn, type, drawn$sim), c(0.05, 0.5, 0.95))
        ),
        own, 0.005
      )
    }
  }
  laws <- list(a = function(u) 1 + u, b = function(u) 1.2 + 0.8 * u)
  draw <- function(size, mixes) {
    data <- simulate_asymmetric(size, mixes, laws, "procurement", c(b = 0.1))
    transform(data, score = bid / ifelse(group == "b", 1.1, 1))
  }
  mixes <- list(c(a = 1, b = 1), c(a = 1, b = 2), c(a = 3, b = 1))
  data <- draw(1500, mixes[1:2])
  fit <- ml_fit(data, group = ~group, preference = c(b = 0.1))
  for (mix in mixes[2:3]) {
    truth <- draw(5000, mix)
    prices <- with(truth, bid[score == ave(score, auction, FUN = min)])
    expect_relative_error(
      price_quantile(fit, mix = mix)$estimate,
      unname(quantile(prices, c(0.05, 0.5, 0.95))), 0.02
    )
  }
  expect_identical(
    price_quantile(fit, n_bidders = 3)$estimate,
    price_quantile(fit, mix = mixes[[2]])$estimate
  )
  expect_error(price_quantile(fit, n_bidders = 9), "No fitted auction")
})

test_that("the ways of asking for a forecast agree", {
  withr::local_seed(3)
  data <- sized_sales(400)
  fit <- ml_fit(data, log(bid) ~ log(size), "sale", by = ~region)
  new <- data.frame(size = c(1, 2, NA), n = c(2, 4, 3), region = "south")
  expect_message(
    own <- price_quantile(fit, 0.5, new, ~n), "No result for row 3"
  )
  all <- quietly(price_quantile(fit, 0.5, new["size"], 2:4))
  expect_identical(nrow(all), 18L)
  both <- merge(own, all, c(".row", "n_bidders", "region"))
  expect_identical(both$estimate.x, both$estimate.y)
  expect_identical(is.na(own$estimate), c(FALSE, FALSE, TRUE))
  withr::local_options(iqauction.threads = 1)
  expect_identical(quietly(price_quantile(fit, 0.5, new, ~n)), own)
  rising <- price_quantile(fit, 0:20 / 20, new[1, ])$estimate
  expect_true(all(diff(rising) > 0))

  fits <- lapply(c(1, 1e6), function(unit) {
    quietly(
      fpa_iq(log(bid) ~ log(size), transform(data, bid = bid * unit), ~auction)
    )
  })
  prices <- lapply(
    fits, function(x) price_quantile(x, newdata = new[1, ])$estimate
  )
  expect_equal(prices[[2]], 1e6 * prices[[1]])
})

test_that("forecasts and draws refuse what they can't answer", {
  fit <- highway_fit()
  new <- highway[1:2, ]
  expect_error(price_quantile(fit, 2), "`probs` must lie")
  expect_error(price_quantile(fit, n_bidders = 1), "`n_bidders` must be")
  expect_error(price_quantile(fit, n_bidders = ~n), "needs `newdata`")
  expect_error(price_quantile(fit, 0.5, new, ~days / 7), "Row 1 of")
  expect_error(price_quantile(fit, mix = c(a = 2)), "needs a fit with `group`")
  expect_error(price_quantile(fit, newdata = new["days"]), "`estimate`")
  expect_error(price_quantile(fit, nbidders = 2), "`n_bidders`")
  expect_error(simulate(fit, 0), "`nsim` must be")
  expect_error(simulate(fit, 1e7), "too many bids")
  expect_error(simulate(fit, seed = "a"), "`seed` must be")
  expect_error(simulate(fit, n_bidders = 3), "`newdata`")
  expect_error(simulate(fit, newdata = new, n_bidders = 2:3), "one auction")
})

test_that("simulated bids are like the data, and give the same fit back", {
  withr::local_seed(4)
  data <- shared_auctions(1000)
  data$x <- rnorm(1000)[data$auction]
  data$bid <- data$bid * exp(0.3 * data$x)
  fit <- ml_fit(data, log(bid) ~ x)
  seed <- .Random.seed
  drawn <- simulate(fit, 3, seed = 1)
  expect_identical(.Random.seed, seed)
  expect_identical(withr::with_seed(1, simulate(fit, 3)), drawn)
  expect_named(drawn, c("sim", "auction", "bid", "value", "bidders", "x"))
  expect_identical(drawn$x, rep(data$x, 3))
  expect_true(all(drawn$bid >= drawn$value))
  again <- quietly(
    fpa_ml(log(bid) ~ x, drawn, ~ sim + auction, type = "procurement")
  )
  expect_equal(
    heterogeneity(again)$estimate[1:2], heterogeneity(fit)$estimate[1:2],
    tolerance = 0.04
  )
  rate <- with(drawn, mean(1 - value / bid))
  expect_equal(rate, mean(1 - fitted(fit) / data$bid), tolerance = 0.03)
  expect_equal(rate, mean(1 - fitted(again) / drawn$bid), tolerance = 0.05)

  counts <- simulate(fit, 2000, 1, data.frame(x = 0))
  expect_lt(max(abs(table(table(counts$sim)) / 2000 - 0.25)), 0.04)
  bare <- fpa_iq(uniform_bids(400, 4), bidders = 4)
  expect_identical(tabulate(simulate(bare)$auction), rep(4L, 100))
})

test_that("a fit with one reserve for all takes a stricter one, and no laxer", {
  withr::local_seed(5)
  for (type in types) {
    data <- reserve_auctions(3000, 3, type, 0.3)
    fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, 3, type, reserve = ~reserve))
    expect_identical(
      price_quantile(fit, newdata = data[1, ])$estimate,
      price_quantile(fit)$estimate
    )
    truth <- reserve_auctions(1e4, 3, type, 0.7)
    found <- price_quantile(fit, newdata = truth[1, ])$estimate
    expect_lt(level_error(found, winning_bids(truth, type)), 0.05)
    laxer <- reserve_auctions(1, 3, type, 0.1)
    expect_error(simulate(fit, newdata = laxer), "Row 1.*more lenient")
    beyond <- data.frame(reserve = if (type == "sale") 9 else 0.1)
    expect_message(price_quantile(fit, newdata = beyond), "almost no bidder")
  }
})

test_that("a covariate keeps its values if a simulated column has its name", {
  fit <- highway_fit(
    log(bid) ~ log(value), transform(highway, value = estimate)
  )
  expect_message(drawn <- simulate(fit, seed = 1), "`value.1`")
  expect_setequal(drawn$value.1, highway$estimate[!is.na(fitted(fit))])
})

test_that("a fit given its reserves as a vector reads new ones by name", {
  withr::local_seed(20)
  data <- record_data(400)
  fit <- quietly(fpa_ml(log(bid) ~ x, data, ~auction, ~bidders,
                        reserve = data$reserve, heterogeneity = FALSE))
  new <- data.frame(x = 0, reserve = c(350, 400))
  found <- price_quantile(fit, 0.5, new, 3)
  expect_equal(found, price_quantile(record_fit(data), 0.5, new, 3))
  expect_gt(found$estimate[2], found$estimate[1])
})
