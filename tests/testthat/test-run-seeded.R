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
