# Every fitter gives a sound result or a clear error, whatever it is fed.

spoilers <- list(
  tiny = function(d) d[d$auction <= sample(8, 1), ],
  tied = function(d) transform(d, bid = round(bid, sample(0:1, 1)), x = 0),
  two_values = function(d) transform(d, bid = 1 + (bid > median(bid))),
  one_differs = function(d) transform(d, bid = c(1, 2 + 0 * bid[-1]), x = 0),
  constant = function(d) transform(d, bid = 5),
  fitted_exactly = function(d) transform(d, bid = 1 + x),
  huge = function(d) {
    transform(d, bid = bid * 10^sample(c(15, 90, 200, 307), 1))
  },
  minute = function(d) {
    transform(d, bid = bid / 10^sample(c(15, 90, 200, 308), 1))
  },
  offset = function(d) transform(d, bid = bid + 10^sample(c(9, 14), 1)),
  negative = function(d) transform(d, bid = bid - 2.5),
  outlier = function(d) {
    transform(d, bid = replace(bid, 7, sample(c(-1, 1), 1) * 1e12))
  },
  missing = function(d) {
    d[] <- lapply(d, function(x) replace(x, runif(length(x)) < 0.08, NA))
    d
  },
  all_missing = function(d) transform(d, bid = NA),
  infinite = function(d) transform(d, bid = replace(bid, 1:2, c(NaN, Inf))),
  wild_covariate = function(d) {
    covariates <- intersect(c("x", "z"), names(d))
    replace(d, covariates, d[covariates] * 10^sample(c(-200, 200), 1))
  },
  empty = function(d) d[0, ]
)

readings <- list(
  fitted = fitted, smooth = function(fit) fitted(fit, smooth = TRUE),
  quantile = function(fit) value_quantile(fit, 0:2 / 2, level = 0.9, reps = 3),
  cdf = function(fit) value_cdf(fit, smooth = TRUE, level = 0.9, reps = 3),
  density = value_density, bid = bid_function,
  summary = function(fit) {
    printed(fit)
    printed(summary(fit))
    summary(fit)$table
  },
  fit = function(fit) plot(fit, "fit")$data,
  factor = function(fit) plot(fit, "heterogeneity")$data,
  policy = function(fit) counterfactual(fit, outside_value = 1)[-(1:3)]
)

# The result of `code`; NULL if the package refused it; or else what went wrong.
attempt <- function(code) {
  tryCatch(
    withCallingHandlers(
      suppressMessages(code),
      rlang_warning = function(warning) invokeRestart("muffleWarning")
    ),
    rlang_error = function(error) NULL, condition = conditionMessage
  )
}

faults <- function(fitter, data) {
  fit <- attempt(fitter(data))
  if (!is.list(fit)) {
    return(fit)
  }
  unlist(lapply(readings, function(reading) {
    result <- attempt(reading(fit))
    numbers <- unlist(Filter(is.numeric, as.list(result)))
    if (is.character(result)) result else if (any(is.nan(numbers))) "NaN"
  }))
}

test_that("hostile input never gives a NaN, or an error from deep inside", {
  skip_on_cran()
  rounds <- as.integer(Sys.getenv("IQAUCTION_ROUNDS", "2"))
  for (seed in seq_len(rounds)) {
    type <- types[seed %% 2 + 1]
    for (name in names(spoilers)) {
      withr::local_seed(100 * seed + nchar(name))
      samples <- lapply(contract_samples(type, 60), spoilers[[name]])
      found <- unlist(Map(faults, contract_fitters(type), samples))
      expect(
        length(found) == 0,
        paste(seed, name, names(found), found, collapse = "\n")
      )
    }
  }
})

test_that("absurd sizes are refused at once", {
  withr::local_seed(1)
  data <- contract_data()
  fit <- fpa_iq(bid ~ x, data, ~auction)
  grid <- seq(0, 1, length.out = 1e5)
  expect_error(value_quantile(fit, level = 0.9, reps = 1e9), "`reps` must be")
  expect_error(test_monotone(fit, reps = 1e9), "`reps` must be")
  expect_error(value_quantile(fit, grid, level = 0.9), "too many")
  expect_error(value_quantile(fit, 1:5000 / 5001, level = 0.9, uniform = TRUE),
               "too many")
  expect_error(
    value_density(fit, 1:900, level = 0.9, interval = "bootstrap", reps = 1e6),
    "too many"
  )
  expect_error(value_cdf(fit, grid, newdata = data.frame(x = grid)), "too many")
  expect_error(counterfactual(fit, grid, n_bidders = 2:9000), "too many")
  expect_error(counterfactual(fit, grid, level = 0.9), "too many")
  expect_error(test_equal_values(fit, grid[2:9000]), "too many")
  expect_error(fpa_aqr(bid ~ x, data, ~auction, probs = grid), "too many")
  expect_error(
    fpa_aqr(bid ~ splines::bs(x, df = .df), data, ~auction, sieve = 1e6),
    "`sieve` must be"
  )
  expect_error(fpa_aqr(bid ~ splines::bs(x, df = 3000), data, ~auction),
               "too many")
  expect_error(simulate_auctions(1e9, 5), "limit")
})
