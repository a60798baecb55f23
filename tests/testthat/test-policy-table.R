# The `table` that `code` gives, and the sentences that it `said` on the way.
heard <- function(code) {
  said <- character()
  table <- withCallingHandlers(code, iqauction_note = function(note) {
    said <<- c(said, gsub("\\s+", " ", conditionMessage(note)))
    invokeRestart("muffleMessage")
  })
  list(table = table, said = sort(said))
}

# Fits of each sort to simulated auctions among these numbers of `bidders`.
varied_fits <- function(type, bidders) {
  law <- function(u) stats::qlnorm(u, 0, 0.3)
  draw <- function(...) simulate_auctions(200, bidders, law, type, ...)
  all <- draw(heterogeneity = 0.15)
  won <- draw(observed = "winning")
  reserved <- draw(reserve = law(if (type == "sale") 0.2 else 0.8) *
                     stats::runif(200, 0.9, 1.1))
  iq <- function(...) fpa_iq(bid ~ 1, ..., type = type)
  ml <- function(...) fpa_ml(log(bid) ~ 1, ..., type = type)
  suppressMessages(list(
    plain = iq(draw(), ~auction),
    trimmed = iq(draw(), ~auction, trim = 0.05, crra = 0.3),
    winning = iq(won, bidders = ~bidders, observed = "winning"),
    shared = ml(all, ~auction),
    reserved = ml(reserved, ~auction, ~bidders, reserve = ~reserve)
  ))
}

test_that("the ways of putting one question give one answer and one warning", {
  ways <- list(
    list(average = TRUE), list(n_bidders = 3), list(add = 0),
    list(n_bidders = 3, average = TRUE), list(mix = c(a = 1, b = 2))
  )
  expect_alike <- function(f, fit, ...) {
    args <- list(fit, ..., outside_value = 1, level = 0.9, reps = 9)
    ask <- function(way) heard(withr::with_seed(1, do.call(f, c(args, way))))
    plain <- ask(NULL)
    answers <- setdiff(names(plain$table), c("bidders", "n_bidders"))
    for (other in lapply(ways, ask)) {
      expect_equal(other$table[answers], plain$table[answers])
      expect_identical(other$said, plain$said)
    }
  }
  withr::local_seed(1)
  for (type in types) {
    for (fit in varied_fits(type, 3)) {
      expect_alike(counterfactual, fit, 1 + type_sign(type) * c(-0.1, 0.25))
      expect_alike(optimal_reserve, fit)
    }
  }
})

test_that("an average is the weighted mean of its rows", {
  columns <- c("prob_award", "payment", "bidder_surplus", "gain")
  for (type in types) {
    withr::local_seed(2)
    for (fit in varied_fits(type, c(2, 3, 3, 5))) {
      ask <- function(...) quietly(counterfactual(fit, 1, NULL, 1.1, ...))
      rows <- ask()
      mean <- ask(average = TRUE)
      weight <- prop.table(auctions_by_cell(fit))
      expect_equal(weight, c(0.25, 0.5, 0.25), tolerance = 0.02)
      expect_equal(unlist(mean[columns]), colSums(weight * rows[columns]))
      expect_equal(
        mean$gain_rate, mean$gain / sum(weight * rows$gain / rows$gain_rate)
      )
      each <- ask(by_group = TRUE)
      expect_equal(each$bidder_surplus, rows$bidder_surplus)
    }
  }
})

test_that("an average keeps the numbers of bidders that were asked apart", {
  withr::local_seed(3)
  fit <- fpa_iq(bid ~ 1, simulate_auctions(2000, 2:3), ~auction)
  found <- counterfactual(fit, n_bidders = c(2, 10, 200), average = TRUE)
  expect_equal(found$payment, c(1 / 3, 9 / 11, 199 / 201), tolerance = 0.02)
  expect_identical(found$auctions, rep(2000, 3))
  expect_identical(found$n_bidders, c(2L, 10L, 200L))
  mixes <- list(c(a = 1, b = 1), c(a = 4, b = 6))
  expect_equal(
    counterfactual(fit, mix = mixes, average = TRUE)$payment, found$payment[1:2]
  )
  best <- quietly(optimal_reserve(fit, n_bidders = 2:3, average = TRUE))
  expect_equal(best$reserve, c(0.5, 0.5), tolerance = 0.1)
  # No other reserve does better on average.
  grid <- quietly(counterfactual(fit, 0:100 / 100, 2, average = TRUE))
  expect_lte(max(grid$gain), best$gain[1] + 1e-9)
})

test_that("a likelihood's thin counts do not cost an average its interval", {
  withr::local_seed(4)
  counts <- c(rep(3:5, 40), rep(6:9, 6))
  found <- t(replicate(30, {
    data <- simulate_auctions(
      length(counts), counts, function(u) 1 + u, "procurement",
      heterogeneity = 0.2
    )
    fit <- quietly(fpa_ml(log(bid) ~ 1, data, ~auction, type = "procurement"))
    mean <- quietly(counterfactual(fit, average = TRUE, level = 0.68))
    c(mean$payment, (mean$payment.high - mean$payment.low) / 2)
  }))
  expect_equal(mean(found[, 2]), sd(found[, 1]), tolerance = 0.3)
})

test_that("`add` gives the gain from more bidders, and its rate", {
  for (type in types) {
    withr::local_seed(5)
    data <- simulate_auctions(3000, 2, function(u) u, type)
    fit <- fpa_iq(bid ~ 1, data, ~auction, type = type)
    found <- quietly(counterfactual(fit, add = 1, level = 0.99, reps = 99))
    paid <- if (type == "sale") 1 / 3 else 2 / 3
    expect_identical(c(found$bidders, found$n_bidders), 2:3)
    expect_true(found$gain.low < 1 / 6 && 1 / 6 < found$gain.high)
    expect_lt(found$gain.high - found$gain.low, 0.02)
    expect_lt(found$gain_rate.low, 1 / 6 / paid)
    expect_gt(found$gain_rate.high, 1 / 6 / paid)
    both <- quietly(counterfactual(fit, n_bidders = 2:3))$payment
    expect_equal(found$gain, abs(diff(both)))
    expect_equal(found$gain_rate, abs(diff(both)) / both[1])
    expect_equal(
      quietly(counterfactual_bids(fit, 0.5, add = 1)),
      quietly(counterfactual_bids(fit, 0.5, n_bidders = 3))
    )
  }
  expect_identical(last(names(found)), "gain_rate.high")
  expect_error(counterfactual(fit, add = -1), "With one bidder")
  expect_error(counterfactual(fit, add = 0.5), "`add` must be a whole number")
})

test_that("`multiple` works for bids and for the best reserve", {
  for (type in types) {
    withr::local_seed(6)
    fit <- varied_fits(type, 3)$reserved
    outside <- if (type == "sale") 0.8 else 1.2
    ask <- function(f, ...) quietly(f(fit, outside_value = outside, ...))
    best <- ask(optimal_reserve, multiple = TRUE, level = 0.9)
    grid <- ask(counterfactual, multiple = 70:150 / 100)
    expect_equal(best$multiple, grid$multiple[which.max(grid$gain)],
                 tolerance = 0.01)
    expect_gte(best$gain, max(grid$gain) - 1e-6)
    expect_true(with(best, multiple.low < multiple & multiple < multiple.high))
    near <- ask(optimal_reserve, multiple = c(0.99, 1.01))
    expect_equal(abs(near$multiple - 1), 0.01)
    expect_true(near$corner)

    row <- data.frame(reserve = stats::median(fit$sample$reserve))
    multiple <- if (type == "sale") 1.1 else 0.9
    bids <- function(...) {
      quietly(counterfactual_bids(fit, 1, newdata = row, ...))
    }
    expect_equal(bids(multiple = multiple), bids(multiple * row$reserve))
  }
  expect_error(optimal_reserve(highway_fit(), 900, multiple = TRUE), "has none")
})

test_that("no reserve leaves the bidders a negative surplus", {
  withr::local_seed(1)
  data <- simulate_auctions(3000, 4, stats::qlnorm)
  for (trim in c(0, 0.05)) {
    fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, trim = c(0, trim)))
    found <- quietly(counterfactual(fit, seq(0, 20, by = 0.05)))
    expect_gte(min(found$bidder_surplus), 0)
  }
  said <- heard(counterfactual(fit, 5.25))$said
  expect_match(said, "Do not rely on .*`bidder_surplus`", all = FALSE)
})

test_that("`by` columns that a result would overwrite are refused", {
  data <- transform(highway, late = project %% 2)
  for (name in c("payment", "reserve", "n_bidders", "merge", "gain.low")) {
    data[[name]] <- data$late
    fit <- highway_fit(data = data, by = stats::reformulate(name))
    expect_error(counterfactual(fit), "can't be a column named")
    expect_error(optimal_reserve(fit, 900), "can't be a column named")
  }
})

test_that("a question that is too large is refused before any work", {
  fit <- highway_fit()
  # The missing covariate would be the error once the work had begun.
  rows <- data.frame(estimate = NA_real_, days = rep(50, 2e4))
  expect_error(counterfactual(fit, merge = 2, newdata = rows), "too many mixes")
  expect_error(counterfactual(fit, 1:1e5, newdata = rows), "too many estimates")
  expect_error(optimal_reserve(fit, 900, NULL, rows, 0.9), "too many")
})
