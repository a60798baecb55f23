# The core's replicates against those that R arranges and refits one by one.

# Replaces one of the package's functions until the caller returns.
local_internal <- function(name, value, frame = parent.frame()) {
  original <- get(name, asNamespace("iqauction"))
  withr::defer(utils::assignInNamespace(name, original, "iqauction"), frame)
  utils::assignInNamespace(name, value, "iqauction")
}

# nolint start: object_usage_linter.
crossed_step_fits <- function(type) {
  law <- function(u) 500 + 40 * qbeta(u, 2, 3)
  with_covariates <- function(data) {
    size <- max(data$auction)
    data$x <- runif(size)[data$auction]
    data$f <- factor(sample(rep_len(1:4, size)))[data$auction]
    data$region <- data$auction %% 2
    data$kind <- sample(c("a", "b"), nrow(data), TRUE)
    transform(data, scaled = bid * exp(x), moved = bid + 30 * x)
  }
  data <- with_covariates(simulate_auctions(240, 2:3, law, type = type))
  best <- data[order(-type_sign(type) * data$bid), ]
  best <- best[!duplicated(best$auction), ]
  bound <- with_covariates(
    simulate_auctions(200, 3, law, type = type, reserve = 516)
  )
  bound$reserve <- 516 * exp(bound$x)
  iq <- function(formula, rows = data, ...) {
    fpa_iq(formula, rows, ~auction, type = type, ...)
  }
  kinds <- function(formula, ...) {
    fpa_asymmetric(formula, data, ~auction, ~kind, type = type, ...)
  }
  reserved <- function(rows) {
    iq(log(scaled) ~ x, rows, bidders = 3, reserve = ~reserve)
  }
  quietly(list(
    iq(round(bid, 1) ~ 1, trim = 0.02, support = c(503, 530)),
    iq(log(scaled) ~ x + f, crra = 0.3, homogenize = "by_bidders"),
    iq(moved ~ x | f, by = ~region),
    iq(moved ~ x, best, bidders = ~bidders, observed = "winning"),
    iq(log(scaled) ~ x, rivals = "unknown"),
    reserved(bound), reserved(bound[!is.na(bound$bid), ]),
    pool_bidders(iq(log(scaled) ~ x | f, trim = c(0.01, 0.03))),
    kinds(log(scaled) ~ x, preference = c(a = 0.01), trim = c(0, 0.02)),
    pool_bidders(kinds(moved ~ x, crra = 0.2)),
    kinds(moved ~ x, affiliated = TRUE, subset = .bidders == 2)
  ))
}
# nolint end

resampled_answers <- function(fit) {
  new <- data.frame(x = c(0.5, 0.503), f = factor(2:3), region = 1)
  level <- 0.5 + 0.2 * type_sign(fit$type)
  typical <- value_quantile(fit, level, newdata = new)$estimate[1]
  at <- typical + c(-3, 0, 3)
  ask <- function(f, ...) f(fit, ..., level = 0.9, reps = 5)
  boot <- function(...) ask(..., newdata = new, interval = "bootstrap")
  answers <- list(
    boot(value_quantile, 3:5 / 8, smooth = TRUE), boot(value_density, at),
    boot(bid_function, at, smooth = TRUE),
    ask(value_cdf, at, newdata = new, interval = "subsample"), ask(summary)
  )
  if (inherits(fit, "fpa_asymmetric")) {
    return(answers)
  }
  strict <- typical + type_sign(fit$type) * c(6, 9)
  c(answers, list(
    ask(counterfactual, strict, 1:2, typical, newdata = new),
    ask(counterfactual_bids, at, n_bidders = 4, newdata = new),
    ask(optimal_reserve, typical, newdata = new)
  ))
}

test_that("the core's replicates are R's, on any number of threads", {
  run <- function(fits, threads) {
    withr::local_options(iqauction.threads = threads)
    withr::with_seed(2, quietly(lapply(fits, resampled_answers)))
  }
  in_r <- function(fits) {
    local_internal("is_step_fit", function(fit) FALSE)
    run(fits, 1)
  }
  for (type in types) {
    fits <- withr::with_seed(1, crossed_step_fits(type))
    core <- run(fits, 3)
    expect_false(anyNA(core[[2]][[1]]$conf.low))
    expect_identical(run(fits, 1), core)
    expect_equal(in_r(fits), core, tolerance = 1e-8)
  }
})

test_that("rows share their work only if they are alike", {
  unit <- c(1, 1, 2, 1, 2, 3)
  x <- cbind(c(5, 5, 5, 6, 5, 7))
  alike <- alike_rows(unit, x, NULL, c(1, 1, 1, 1, 2, 1))
  expect_identical(alike$kept, c(1L, 3L, 4L, 5L, 6L))
  expect_identical(alike$place, c(1L, 1L, 2L, 3L, 4L, 5L))
})

test_that("a run for another worker weighs about as much as the fit", {
  # covr adds its counters to the functions that are weighed.
  skip_on_covr()
  withr::local_seed(3)
  data <- simulate_auctions(3000, 3:4)
  data$x <- runif(3000)[data$auction]
  data$bid <- (1 + data$bid) * exp(data$x)
  local_internal("run_seeded", function(reps, work, ...) {
    rlang::abort("", "weighed", bytes = length(serialize(work, NULL)))
  })
  weight <- function(fit, code) {
    bytes <- tryCatch(quietly(code), weighed = function(signal) signal$bytes)
    bytes / length(serialize(fit, NULL))
  }
  for (fitter in list(fpa_gpv, fpa_ml)) {
    fit <- quietly(fitter(log(bid) ~ x, data, ~auction))
    boot <- function(f) f(fit, level = 0.9, interval = "bootstrap")
    expect_lt(weight(fit, boot(value_quantile)), 2)
    expect_lt(weight(fit, boot(counterfactual)), 2)
    expect_lt(weight(fit, boot(summary)), 2)
  }
  expect_lt(weight(fit, boot(heterogeneity)), 2)
})
