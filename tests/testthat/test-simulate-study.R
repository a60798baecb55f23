test_that("monte_carlo() recovers the known properties of a mean", {
  withr::local_seed(1)
  study <- monte_carlo(
    function() rnorm(25, mean = 3),
    list(
      shifted = function(x) c(mean = mean(x) + 1),
      interval = function(x) {
        data.frame(
          estimate = mean(x), conf.low = mean(x) - 0.329,
          conf.high = mean(x) + 0.329
        )
      }
    ),
    truth = 3, reps = 1000
  )
  z <- function(name, truth) {
    (study[[name]] - truth) / study[[paste0(name, ".se")]]
  }
  expect_lt(max(abs(z("bias", c(1, 0)))), 3)
  expect_lt(max(abs(z("mse", c(1.04, 0.04)))), 3)
  expect_lt(abs(z("mad", 0.2 * sqrt(2 / pi))[2]), 3)
  expect_lt(abs(z("coverage", 0.9)[2]), 3)
  expect_relative_error(study$bias.se, rep(0.2 / sqrt(1000), 2), 0.1)
  expect_equal(study$half_width, c(NA, 0.329))
  withr::local_pdf(NULL)
  expect_silent(print(plot(study, "coverage")))
})

test_that("failures and bad arguments are reported", {
  withr::local_seed(2)
  design <- function() runif(1)
  picky <- function(x) if (x < 0.5) stop("too small") else x
  expect_warning(study <- monte_carlo(design, picky, 0, 40), "too small")
  expect_lt(study$reps, 40)
  expect_error(monte_carlo(design, toString, 0, 5), "must return numbers")
  expect_error(monte_carlo(design, list(mean), 0), "`estimators`")
  expect_error(monte_carlo(1, mean, 0), "`design`")
  expect_error(monte_carlo(design, mean, 1:2, 5), "`truth`")
  expect_error(
    monte_carlo(design, function(x) data.frame(at = x, estimate = 1), 0, 5),
    "label its rows alike"
  )
})

test_that("a two-worker cluster gives the same numbers as one process", {
  skip_on_cran()
  skip_if_not_installed("future")
  skip_if(exists(".__DEVTOOLS__", asNamespace("iqauction")), "not installed")
  # As at the console: a function in a list finds a variable in the workspace.
  workspace <- globalenv()
  workspace$study_size <- 300
  evalq(study_law <- list(draw = function() runif(study_size)), workspace)
  withr::defer(rm("study_size", "study_law", envir = workspace))
  design <- evalq(function() fpa_iq(study_law$draw(), bidders = 3), workspace)
  median <- evalq(function(fit) {
    value_quantile(fit, 0.5, TRUE, NULL, 0.9, "bootstrap", reps = 20)
  }, globalenv())
  fit <- highway_fit()
  run <- function() {
    withr::local_seed(3)
    list(
      monte_carlo(design, median, 0.75, reps = 12),
      value_quantile(fit, 0.5, TRUE, NULL, 0.9, "bootstrap", reps = 20),
      test_monotone(fit, reps = 10), runif(1)
    )
  }
  expected <- run()
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run(), expected)
  process <- monte_carlo(Sys.getpid, identity, Sys.getpid(), reps = 4)
  expect_gt(process$mad, 0)
})
