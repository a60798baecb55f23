test_that("a long search starts one spinner, which ends with its caller", {
  before <- cli::cli_progress_num()
  search <- function() {
    tick <- search_ticker()
    idle <- cli::cli_progress_num()
    tick()
    tick()
    c(idle, cli::cli_progress_num()) - before
  }
  expect_equal(search(), c(0, 1))
  expect_equal(cli::cli_progress_num(), before)
})

test_that("workers use as many threads as the user allows", {
  skip_on_cran()
  skip_if_not_installed("future")
  withr::local_options(iqauction.threads = 1)
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  threads <- function(data) getOption("iqauction.threads")
  expect_identical(monte_carlo(function() 0, threads, 0, reps = 2)$bias, 1)
})
