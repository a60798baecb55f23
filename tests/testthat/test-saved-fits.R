holds_environment <- function(fit) {
  found <- FALSE
  serialize(fit, NULL, refhook = function(x) {
    found <<- TRUE
    NULL
  })
  found
}

# `tools/save-fits.R` writes a file for each format version, and one for each
# fitter added since. Never rewrite one: a later release must open it as it is.
test_that("fits saved by each release give the same answers", {
  files <- dir(test_path("fixtures"), "^fits-v", full.names = TRUE)
  expected <- paste0("fits-v", 1:format_version, ".rds")
  expect_true(all(expected %in% basename(files)))
  all <- lapply(files, readRDS)
  current <- grepl(paste0("^fits-v", format_version, "\\D"), basename(files))
  expect_setequal(
    unlist(lapply(all[current], function(x) names(x$fits))),
    names(contract_fitters())
  )
  # Up to format 2, these fits were resampled by default. They still can be.
  resampled <- c(fpa_aqr = "bootstrap", fpa_local = "subsample")
  for (saved in all) {
    for (name in names(saved$fits)) {
      fit <- saved$fits[[name]]
      old_default <- fit$format_version <= 2 && name %in% names(resampled)
      interval <- if (old_default) resampled[[name]] else "auto"
      # A later release may add columns, at the end.
      answers <- Map(function(new, old) {
        if (identical(names(new), names(old))) new else new[seq_along(old)]
      }, standard_answers(fit, interval = interval), saved$answers[[name]])
      expect_equal(answers, saved$answers[[name]], tolerance = 1e-6,
                   label = name)
    }
  }
})

test_that("every function reads an older fit as it reads that fit upgraded", {
  files <- dir(test_path("fixtures"), "^fits-v[12]", full.names = TRUE)
  newest <- readRDS(test_path("fixtures", "fits-v3.rds"))$fits
  uses <- list(
    printed, nobs, homogenization, residuals, quantile, coef, weights,
    function(fit) format(formula(fit)),
    heterogeneity, test_independence, estimate_crra, counterfactual,
    function(fit) predict(fit, fit$sample$data[1:7, ]),
    function(fit) optimal_reserve(fit, 3),
    function(fit) counterfactual_bids(fit, 2.5),
    function(fit) test_equal_values(fit, reps = 5)$p.value,
    function(fit) test_monotone(fit, 5)$p.value,
    function(fit) quantile(pool_bidders(fit)),
    function(fit) plot(fit)$data, vcov, price_quantile, diagnose
  )
  # The oldest fit of each fitter.
  fits <- do.call(c, lapply(files, function(file) readRDS(file)$fits))
  for (name in unique(names(fits))) {
    upgraded <- upgrade_fit(fits[[name]])
    expect_identical(upgraded$assumptions, newest[[name]]$assumptions)
    for (use in uses) {
      # Only the package's own refusals count as answers.
      answer <- function(fit) {
        withr::with_seed(1, tryCatch(
          quietly(use(fit)), rlang_error = conditionMessage
        ))
      }
      expect_equal(answer(fits[[name]]), answer(upgraded), label = name)
    }
  }
})

test_that("a fit opens in a new process and on a worker", {
  skip_on_cran()
  skip_if_not_installed("future")
  withr::local_seed(1)
  fits <- contract_fits("procurement", 80)
  plain <- lapply(fits, `[[<-`, "call", NULL)
  expect_false(any(vapply(plain, holds_environment, NA)))
  here <- lapply(fits, standard_answers)

  file <- withr::local_tempfile()
  saveRDS(list(fits, standard_answers), file)
  script <- withr::local_tempfile(fileext = ".R", lines = c(
    "library(iqauction)",
    "file <- commandArgs(trailingOnly = TRUE)",
    "saved <- readRDS(file)",
    "saveRDS(lapply(saved[[1]], saved[[2]]), file)"
  ))
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)))
  expect_identical(readRDS(file), here)

  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  there <- future::future(lapply(fits, standard_answers), seed = NULL)
  expect_identical(future::value(there), here)
})
