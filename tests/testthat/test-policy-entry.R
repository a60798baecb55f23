test_that("entry costs and the effects of new rules are those of the truth", {
  withr::local_seed(1)
  for (type in types) {
    sign <- type_sign(type)
    outside <- 1.5 - sign / 2
    # What the auctioneer gains in each auction, over its outside value.
    surplus <- function(data) {
      best <- tapply(sign * data$bid, data$auction, max)
      mean(replace(best - sign * outside, is.na(best), 0))
    }
    fit <- entry_fit(entry_auctions(4000, type), type)
    costs <- entry_costs(fit, level = 0.999)
    expect_true(costs$dispersion.low < 0.8 && 0.8 < costs$dispersion.high)

    now <- entry_auctions(4e4, type)
    lots <- now[!duplicated(now$auction), ]
    rate <- tapply(lots$bidders / lots$potential, lots$potential, mean)
    marginal <- weighted.mean(0.06 * exp(0.8 * qnorm(rate)), 3:10 * rate)
    expect_equal(costs$marginal / marginal, 1, tolerance = 0.04)
    expect_equal(
      costs$rate, sum(lots$bidders) / sum(lots$potential), tolerance = 0.02
    )

    more <- entry_auctions(4e4, type, potential = 3:10 + 4)
    found <- counterfactual(fit, outside_value = outside, add = 4)
    expect_lt(abs(found$gain - (surplus(more) - surplus(now))), 0.008)
    expect_equal(found$entrants, sum(!is.na(more$bid)) / 4e4, tolerance = 0.04)
    expect_gt(found$gain_fixed, 2 * found$gain)
    expect_identical(
      tail(names(found), 4),
      c("gain_rate", "entrants", "entry_spending", "gain_fixed")
    )
  }
})

test_that("a sale is the mirror of procurement, in any units", {
  withr::local_seed(2)
  data <- entry_auctions(600)
  for (selection in c(0, 0.5)) {
    answers <- Map(function(type, amounts, unit) {
      own <- transform(data, bid = amounts(bid))
      fit <- fpa_ml(bid ~ 1, own, ~auction, type = type, heterogeneity = FALSE)
      fit <- estimate_entry(fit, ~potential, selection = selection)
      found <- counterfactual(
        fit, amounts(1.7), outside_value = amounts(2), fee = 0.01 * unit
      )
      c(
        unlist(entry_costs(fit)) / c(1, unit, unit, 1), found$entrants,
        unlist(found[c("gain", "gain_fixed", "entry_spending")]) / unit
      )
    }, types, list(function(x) 1e4 * (30 - x), identity), c(1e4, 1)) |>
      quietly()
    expect_equal(answers[[1]], answers[[2]], tolerance = 1e-3)
  }
})

test_that("auctions with one bid or none may be recorded or not", {
  withr::local_seed(3)
  data <- entry_auctions(4000, cost = 0.2, sd = 0.15)
  found <- sapply(0:2, function(fewest) {
    own <- data[data$bidders >= fewest, ]
    fit <- entry_fit(own, lone = if (fewest == 2) 2, shared = TRUE)
    expect_identical(fit$entry$fewest, fewest + 0)
    expect_equal(fit$entry$lone, 2, tolerance = 0.02)
    unlist(entry_costs(fit)[c("rate", "marginal")])
  })
  expect_equal(
    found[[1, 1]], sum(!is.na(data$bid)) / (4000 * 6.5), tolerance = 0.01
  )
  expect_relative_error(found[, 2:3], found[, c(1, 1)], 0.06)
})

test_that("covariates move entry costs, and forecasts follow the bidders", {
  withr::local_seed(4)
  draw <- function(x, potential = 3:10) {
    data <- entry_auctions(
      length(x), cost = 0.08 * exp(x), potential = potential
    )
    data$x <- x[data$auction]
    data$size <- exp(data$x / 2)
    transform(data, bid = bid * size)
  }
  data <- draw(runif(3000, -1, 1))
  bids <- quietly(fpa_ml(log(bid) ~ x, data, ~auction, type = "procurement",
                         heterogeneity = FALSE))
  fit <- quietly(estimate_entry(bids, ~potential, ~x))
  expect_equal(fit$entry$par[[2]] / sd(data$x[!duplicated(data$auction)]), 1,
               tolerance = 0.15)
  expect_equal(
    entry_costs(fit, ~size)$marginal * exp(
      mean(data$x[!is.na(fitted(fit))]) / 2
    ),
    entry_costs(fit)$marginal, tolerance = 0.02
  )
  new <- data.frame(x = c(-1, 1), potential = c(9, 3))
  table <- price_quantile(fit, c(0.25, 0.5), new)
  drawn <- simulate(fit, 4000, 1, new)
  for (row in 1:2) {
    truth <- draw(rep(new$x[row], 1e4), new$potential[row])
    prices <- tapply(truth$bid, truth$auction, min)
    expect_relative_error(
      table$estimate[table$.row == row],
      quantile(prices, c(0.25, 0.5), na.rm = TRUE, names = FALSE), 0.02
    )
    expect_equal(
      sum(drawn$auction == row) / 4000, sum(
        !is.na(truth$bid)
      ) / sum(!is.na(prices)),
      tolerance = 0.06
    )
  }
  expect_message(price_quantile(fit, newdata = new["x"]), "no column")
  expect_error(
    price_quantile(fit, 0.5, data.frame(x = 0, potential = 11)), "Row 1"
  )

  entry_p <- function(fit) with(diagnose(fit), p.value[check == "entry"])
  expect_gt(entry_p(fit), 0.01)
  expect_warning(plain <- estimate_entry(bids, ~potential), "not reproduce")
  expect_lt(entry_p(plain), 0.01)
  withr::local_pdf(NULL)
  expect_silent(print(plot(fit, "entry")))
  expect_identical(quietly(update(fit))$entry$par, fit$entry$par)
  # A saved fit holds no environment.
  expect_no_error(
    serialize(fit, NULL, refhook = function(x) stop("Found one."))
  )
})

test_that("stated selection gives back entry costs that are else too large", {
  withr::local_seed(5)
  data <- entry_auctions(4000, cost = 0.03, dispersion = 0.5, selection = 0.6)
  lots <- data[!duplicated(data$auction), ]
  rate <- tapply(lots$bidders / lots$potential, lots$potential, mean)
  truth <- weighted.mean(0.03 * exp(0.5 * qnorm(rate)), 3:10 * rate)
  marginal <- function(x) entry_costs(entry_fit(data, selection = x))$marginal
  expect_equal(marginal(0.6) / truth, 1, tolerance = 0.08)
  expect_gt(marginal(0) / truth, 1.25)
  expect_equal(marginal(1e-6), marginal(0), tolerance = 0.005)
  # Where rivals are few, weaker firms enter too.
  few <- entry_auctions(1e4, cost = 0.03, dispersion = 0.5, selection = 0.6,
                        potential = 3)
  expect_relative_error(
    price_quantile(entry_fit(data, selection = 0.6), 0.5, few[1, ])$estimate,
    median(tapply(few$bid, few$auction, min), na.rm = TRUE), 0.015
  )
})

test_that("entrants who can't see their rivals have the same entry costs", {
  withr::local_seed(9)
  for (shared in c(FALSE, TRUE)) {
    data <- entry_auctions(3000)
    lots <- data[!duplicated(data$auction), ]
    rate <- tapply(lots$bidders / lots$potential, lots$potential, mean)
    # A cost of rank u wins with the chance (1 - p u)^(N - 1).
    p <- rate[data$potential - 2]
    size <- data$potential
    beaten <- 1 - p * (data$value - 1)
    blind <- data$value + (beaten^size - (1 - p)^size) /
      (size * p * beaten^(size - 1))
    factor <- rlnorm(3000, 0, 0.1 * shared)[data$auction]
    fit <- quietly(estimate_entry(
      fpa_ml(log(bid) ~ 1, transform(data, bid = c(blind) * factor), ~auction,
             type = "procurement", rivals = "unknown", heterogeneity = shared),
      ~potential
    ))
    truth <- weighted.mean(0.06 * exp(0.8 * qnorm(rate)), 3:10 * rate)
    costs <- entry_costs(fit, level = 0.95)
    expect_equal(costs$marginal / truth, 1, tolerance = 0.08)
    expect_lt(costs$marginal.high / costs$marginal.low, 1.3)
    expect_equal(fit$entry$lone, 2, tolerance = 0.03)
  }
})

test_that("signs that entry is misread are named", {
  withr::local_seed(10)
  data <- entry_auctions(600)
  said <- function(data, ...) printed(suppressWarnings(entry_fit(data, ...)))
  expect_match(said(data[data$bidders > 2, ]), "No auction has two")
  expect_match(said(data[data$bidders != 1, ]), "does not reproduce")
  expect_match(said(data, lone = 2000), "`lone` is far from 2")
  lots <- data[!duplicated(data$auction) & data$bidders < data$potential, ]
  idle <- rbind(data, transform(lots, bid = NA))
  expect_match(said(idle), "count as bidders who entered")
})

test_that("two like groups enter as one does, and may have two equilibria", {
  withr::local_seed(6)
  data <- entry_auctions(1500, potential = 2 * 1:5, sd = 0.1)
  # The entrants are some of the potential bidders, half of whom are in group a.
  seat <- unlist(lapply(split(data$potential, data$auction), function(x) {
    sample(x[1], length(x))
  }))
  data$group <- ifelse(seat %% 2 == 0, "a", "b")
  bids <- ml_fit(data, group = ~group)
  halves <- c(b = ~I(potential / 2), a = ~I(potential / 2))
  fit <- quietly(estimate_entry(bids, halves))
  one <- entry_fit(data, shared = TRUE)
  expect_relative_error(
    entry_costs(fit)$marginal, rep(entry_costs(one)$marginal, 2), 0.1
  )
  ask <- function(fit, ...) counterfactual(fit, outside_value = 2, ...)
  expect_equal(
    ask(fit, fee = 0.02)$gain, ask(one, fee = 0.02)$gain, tolerance = 0.2
  )
  groups <- ask(fit, fee = c(a = -0.02), by_group = TRUE)
  expect_identical(sign(groups$win_gain), c(1, -1))
  expect_equal(sum(groups$entrants), ask(fit, fee = c(a = -0.02))$entrants)
  expect_identical(ask(fit, add = c(b = -100), by_group = TRUE)$entrants[2], 0)
  expect_identical(ask(fit, preference = c(a = 0))$gain, 0)
  expect_identical(
    withr::with_options(
      list(iqauction.threads = 1), ask(fit, 1.8)
    ), ask(fit, 1.8)
  )
  prices <- lapply(
    list(fit, one), price_quantile, newdata = data.frame(potential = 4)
  )
  expect_relative_error(prices[[1]]$estimate, prices[[2]]$estimate, 0.02)

  tight <- suppressWarnings(
    quietly(estimate_entry(bids, halves, dispersion = 0.05))
  )
  expect_match(printed(tight), "several equilibria")
  expect_warning(found <- ask(tight, fee = 0.01), "several equilibria")
  expect_lt(found$gain_least, found$gain_most)
})

test_that("the best reserve beats its neighbours, and intervals hold it", {
  withr::local_seed(7)
  fit <- entry_fit(entry_auctions(800))
  seed <- .Random.seed
  best <- optimal_reserve(fit, 2, level = 0.9)
  expect_identical(.Random.seed, seed)
  near <- counterfactual(
    fit, best$reserve + c(-0.03, 0, 0.03), outside_value = 2
  )
  expect_identical(which.max(near$gain), 2L)
  expect_true(
    best$reserve.low <= best$reserve && best$reserve <= best$reserve.high
  )
  expect_identical(
    counterfactual(fit, n_bidders = 20, outside_value = 2)$n_bidders, 20L
  )
  expect_identical(
    counterfactual_bids(fit, 1.5, n_bidders = 3),
    counterfactual_bids(
      with_fields(fit, list(entry = NULL)), 1.5, n_bidders = 3
    )
  )
})

test_that("bad input about entry is refused, with its rows", {
  withr::local_seed(8)
  data <- entry_auctions(200)
  bids <- ml_fit(data, heterogeneity = FALSE)
  fit <- entry_fit(data)
  row <- which(data$bidders > 2)[2]
  changed <- function(value, rows = row) {
    estimate_entry(bids, replace(data$potential, rows, value))
  }
  expect_snapshot(error = TRUE, {
    changed(50)
    changed(NA)
    changed(1, data$auction == data$auction[row])
    estimate_entry(bids, ~bidders)
    estimate_entry(bids, 10)
    estimate_entry(bids, ~potential, ~bid)
    estimate_entry(bids, ~potential, selection = 2)
    estimate_entry(bids, ~potential, lone = "a")
    estimate_entry(highway_fit(), ~bidders)
    entry_costs(bids)
    counterfactual(bids, fee = 1)
    counterfactual(fit, fee = 1)
    counterfactual(fit, outside_value = 2, merge = 2)
    counterfactual(fit, outside_value = 2, fee = c(a = 1))
    simulate_auctions(5, 3, entry = list(cost = 1))
  })
  part <- quietly(fpa_ml(log(bid) ~ 1, data, ~auction, type = "procurement",
                         heterogeneity = FALSE, subset = auction > 50))
  expect_length(quietly(estimate_entry(part, ~potential))$entry$kind, 150)
})
