atoms <- alist(
  x, `a b`, flag, text, grade, gap, county, log(x), I(x^2), (days > 100),
  (x < 2 & flag), (!flag), (text == "p"), (flag | days > 150), poly(days, 2),
  splines::ns(x, 2), cut(days, c(0, 80, 200)), factor(days %/% 70),
  I(days %in% 50:90), (days %% 2), scale(x), ifelse(flag, x, 0),
  C(factor(text), "contr.sum", 1), relevel(factor(text), "q"),
  offset(log(size))
)

random_formula <- function() {
  operators <- c("+", "+", "+", "+", ":", "*", "/", "-", "%in%")
  grow <- function(depth) {
    if (depth == 0 || runif(1) < 0.2) {
      return(sample(atoms, 1)[[1]])
    }
    joined <- call(sample(operators, 1), grow(depth - 1), grow(depth - 1))
    if (runif(1) < 0.08) call("^", call("(", joined), 2) else call("(", joined)
  }
  as.formula(call("~", quote(log(bid)), call("+", grow(2), quote(days))))
}

test_that("random formulas mean what they mean in lm()", {
  withr::local_seed(1)
  data <- formula_data()
  new <- data[c(40, 7, 500), ]
  rounds <- as.integer(Sys.getenv("IQAUCTION_ROUNDS", "2"))
  for (round in seq_len(30 * rounds)) {
    formula <- random_formula()
    label <- deparse1(formula)
    expected <- model.matrix(formula, droplevels(data, exclude = NULL))
    if (ncol(expected) > 200) {
      next
    }
    model <- lm(formula, data)
    fit <- suppressWarnings(letting_fit(formula, data))
    own <- homogenization(fit)$pooled
    expect_equal(model.matrix(own)[, ], model.matrix(model)[, ], label = label)
    expect_equal(coef(own), coef(model), label = label)
    effect <- unname(fitted(model) - mean(fitted(model)))
    removed <- log(data$bid / augment(fit)$.homogenized)
    expect_equal(removed, effect, label = label)
    scaled <- value_quantile(fit, 0.5, newdata = new)$estimate
    expect_equal(
      log(scaled / value_quantile(fit, 0.5)$estimate), effect[c(40, 7, 500)],
      label = label
    )
  }
})

test_that("a model of the quantiles has lm()'s columns too", {
  withr::local_seed(2)
  data <- formula_data()
  formula <- log(bid) ~ (days > 100) + log(size) + text:x
  fit <- letting_fit(formula, data, fitter = fpa_aqr, probs = 0.5)
  expect_identical(coef(fit, 0.5)$term, names(coef(lm(formula, data))))
  fit <- letting_fit(log(bid) ~ x | text, data, fitter = fpa_aqr, probs = 0.5)
  expect_length(coef(fit, 0.5)$term, 4)
})

test_that("a dot leaves out the bids, the design and the fixed effects", {
  withr::local_seed(3)
  data <- formula_data()[c("id", "bid", "size", "days", "text")]
  data$days[5:9] <- NA
  expected <- fitted(letting_fit(log(bid) ~ size + text, data))
  expect_equal(fitted(letting_fit(log(bid) ~ . - days, data)), expected)
  expect_equal(fitted(letting_fit(log(bid) ~ . - days | text, data)), expected)
  expect_equal(
    fitted(letting_fit(bid ~ ., data[1:2])), fitted(letting_fit(bid ~ 1, data))
  )
})

test_that("update() changes each side of the bar", {
  withr::local_seed(4)
  data <- formula_data()
  fit <- quietly(fpa_iq(log(bid) ~ log(size) | text, data, ~id))
  after <- function(new) deparse1(formula(quietly(update(fit, new)))[[3]])
  expect_identical(after(. ~ . + x), "log(size) + x | text")
  expect_identical(after(. ~ x | . + flag^grade), "x | text + flag^grade")
  expect_identical(after(. ~ . | . - text), "log(size)")
  expect_identical(after(. ~ (days > 100) + x), "(days > 100) + x")
  fit <- quietly(fpa_iq(log(bid) ~ (days > 100) + x, data, ~id))
  expect_identical(after(. ~ . - x + size), "(days > 100) + size")
})

test_that("syntax from other packages is refused, and not misread", {
  withr::local_seed(5)
  data <- formula_data()
  expect_snapshot(error = TRUE, {
    fpa_iq(bid ~ x + (1 | county), data, ~id)
    fpa_iq(bid ~ x | county | days, data, ~id)
    fpa_iq(bid ~ 1 | county[x], data, ~id)
    fpa_iq(bid ~ x | counti, data, ~id)
    fpa_iq(base::log10(bid) ~ x, data, ~id)
  })
})
