# Runs the tests for coverage.R, in two halves of about equal length. Each has a
# process of its own, since a fork would exit without saving its counts.

run_half <- function(invert) {
  code <- bquote({
    options(iqauction.threads = 1)
    testthat::test_dir(
      Sys.getenv("IQAUCTION_TESTS"), "^(ask|contract|fit|policy)",
      invert = .(invert), reporter = "summary", package = "iqauction",
      load_package = "installed"
    )
  })
  script <- tempfile()
  writeLines(deparse(code), script)
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script))
}

status <- parallel::mclapply(c(FALSE, TRUE), run_half, mc.cores = 2)
stopifnot(identical(status, list(0L, 0L)))
