test_that("fixed effects give what lm() gives on their dummies", {
  withr::local_seed(1)
  data <- county_lettings()
  data$state <- data$county %/% 10
  data$people <- runif(60)[data$county]
  model <- lm(log(bid) ~ factor(n) + log(size) + factor(year) + factor(county),
              data)
  effect <- unname(rowSums(predict(model, type = "terms")[, -1]))
  for (formula in c(
    log(bid) ~ log(size) | year + county,
    log(bid) ~ log(size) + factor(year) + factor(county),
    log(bid) ~ log(size) + people + factor(year) | state + factor(county)
  )) {
    fit <- letting_fit(formula, data)
    expect_equal(augment(fit)$.homogenized, data$bid / exp(effect))
    expect_equal(predict(fit, data), fitted(fit))
    expect_equal(
      coef(summary(homogenization(fit)$pooled))["log(size)", ],
      coef(summary(model))["log(size)", ]
    )
  }
  expect_match(printed(fit), "No slope for `people`")
  data$bid <- augment(fit)$.homogenized * data$size
  data$late <- data$year > 2013
  data$cell <- paste(data$state, data$late)
  expect_equal(
    fitted(letting_fit(log(bid) ~ log(size) | state^late, data)),
    fitted(letting_fit(log(bid) ~ log(size) + cell, data))
  )
})

test_that("absorbing a factor changes no interval or test", {
  withr::local_seed(2)
  data <- county_lettings(counties = 8)
  new <- data[c(1, 50, 300), ]
  for (scheme in c("pooled", "by_bidders")) {
    answers <- lapply(
      c(log(bid) ~ log(size) | year + county,
        log(bid) ~ log(size) + factor(year) + factor(county)),
      function(formula) {
        fit <- letting_fit(formula, data, homogenize = scheme)
        withr::with_seed(1, quietly(list(
          value_quantile(fit, 0.5, TRUE, level = 0.9),
          value_cdf(fit, c(200, 400), TRUE, new, 0.9),
          value_quantile(fit, 0.5, TRUE, new, 0.9, "bootstrap", 9),
          counterfactual(fit, newdata = new[1, ], level = 0.9, reps = 9),
          test_equal_values(fit)$details, test_independence(fit)$details
        )))
      }
    )
    expect_equal(answers[[1]], answers[[2]], tolerance = 1e-6)
  }
})

test_that("levels that are barely linked are still solved", {
  withr::local_seed(3)
  data <- lettings(rep(3, 3000))
  # Each crew works in two years, so that only a chain links the first and last.
  data$crew <- (data$id - 1) %/% 4
  data$year <- (data$id + 1) %/% 4
  fit <- letting_fit(log(bid) ~ log(size) | crew + year, data)
  left <- log(augment(fit)$.homogenized)
  left <- left - mean(left)
  expect_lt(max(abs(c(rowsum(left, data$crew), rowsum(left, data$year)))), 1e-8)
  expect_equal(predict(fit, data), fitted(fit))

  # The cells are as many as the levels can fit.
  model <- homogenization(fit)$pooled
  cell <- paste(data$crew, data$year)
  within <- function(x) x - ave(x, cell)
  naive <- lm(within(log(bid)) ~ 0 + within(log(size)), data)
  expect_equal(unname(coef(model)), unname(coef(naive)))
  expect_equal(model$df.residual, 9000 - length(unique(cell)) - 1)
  expect_named(coef(model), "log(size)")
})

test_that("new levels and unlinked pairs of them have no answer", {
  withr::local_seed(4)
  data <- lettings(rep(3, 200))
  data$year <- data$id %% 4
  data$county <- 10 * (data$year > 1) + data$id %% 5
  fit <- letting_fit(log(bid) ~ log(size) | year + county, data)
  new <- data.frame(size = 100, year = c(0, 0), county = c(1, 11))
  expect_message(result <- value_quantile(fit, 0.5, newdata = new), "unknown")
  expect_identical(is.na(result$estimate), c(FALSE, TRUE))
  new$county[2] <- 99
  expect_error(value_quantile(fit, newdata = new), "never saw")
})
