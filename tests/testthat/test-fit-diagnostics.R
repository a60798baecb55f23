test_that("effects nested in auctions are named", {
  withr::local_seed(1)
  data <- lettings(rep(3:5, 50))
  data$lot <- data$id %% 10
  data$day <- data$id %/% 10
  for (formula in c(log(bid) ~ factor(id), log(bid) ~ 1 | lot^day)) {
    expect_warning(
      fit <- letting_fit(formula, data), "`factor[(].*` has a level of its own",
      class = "iqauction_warning_nested"
    )
    expect_match(printed(fit), "level of its own")
  }
})

test_that("effects nested in bidder counts leave each on its own scale", {
  withr::local_seed(2)
  data <- lettings(rep(3:5, 80))
  for (levels in c(3, 20)) {
    data$district <- 100 * data$n + (data$id %/% 3) %% levels
    data$other <- match(data$district, sample(unique(data$district)))
    for (formula in c(log(bid) ~ log(size) + factor(district),
                      log(bid) ~ log(size) + factor(other),
                      log(bid) ~ log(size) | other)) {
      expect_warning(
        fit <- letting_fit(formula, data), "`factor[(].*` is nested in bidder"
      )
      model <- lm(log(bid) ~ log(size) + factor(district), data)
      expect_equal(
        log(augment(fit)$.homogenized),
        unname(residuals(model)) + ave(log(data$bid), data$n)
      )
    }
  }
  expect_error(test_equal_values(fit), "to be comparable")
  expect_error(pool_bidders(fit), "to be comparable")
  expect_warning(
    letting_fit(log(bid) ~ log(size) + factor(n), data), "`factor[(]n[)]`"
  )
})

test_that("effects nested in `by` groups still let counts be compared", {
  withr::local_seed(3)
  data <- lettings(rep(3:5, 80))
  data$county <- data$id %% 8
  data$region <- data$county > 3
  expect_no_warning(
    fit <- letting_fit(log(bid) ~ log(size) | county, data, by = ~region)
  )
  expect_gt(test_equal_values(fit, across = ~bidders)$p.value, 0.01)
  expect_error(test_equal_values(fit), "to be comparable")
})

test_that("winning bids that are read as all bids draw a warning", {
  withr::local_seed(4)
  data <- transform(lettings(rep(3, 100)), bid = bid / size)
  data$rank <- ave(data$bid, data$id, FUN = rank)
  advice <- "observed = \"winning\""
  winners <- data[data$rank == 1, ]
  expect_warning(letting_fit(bid ~ 1, winners, bidders = ~n), advice)
  expect_warning(letting_fit(bid ~ 1, data, subset = rank == 1), advice)
  expect_no_warning(fit <- letting_fit(
    bid ~ 1, data, subset = rank == 1, bidders = ~n, observed = "winning"
  ))
  expect_identical(nobs(fit), 100L)
})

test_that("a covariate that moves bids and not the reserve is named", {
  withr::local_seed(5)
  for (type in types) {
    data <- reserve_auctions(1500, 3, type)
    quality <- runif(1500)[data$auction]
    data$quality <- quality
    data$noise <- sample(letters[1:4], 1500, TRUE)[data$auction]
    data$size <- rlnorm(1500, 5)[data$auction]
    data[c("bid", "reserve")] <- data[c("bid", "reserve")] * data$size
    formula <- log(bid) ~ log(size) + quality + noise
    fit <- function(data, formula) {
      quietly(fpa_iq(formula, data, ~auction, type = type, reserve = ~reserve))
    }
    expect_no_warning(fit(data, formula))

    # The distance of every value from the reserve grows with quality.
    data$bid <- data$reserve + (data$bid - data$reserve) * (1 + quality)
    expect_warning(
      result <- fit(data, formula), "depend on `quality` in",
      class = "iqauction_warning_reserve"
    )
    expect_match(printed(result), "[(]pooled[)] on log[(]size[)] With")
    data[c("bid", "reserve")] <- data[c("bid", "reserve")] / data$size
    expect_warning(result <- fit(data, log(bid) ~ quality), "`quality`")
    expect_no_match(printed(result), "Homogenized")
  }
})
