# Runs all tests on the installed package, and exits with their verdict.

Sys.setenv(NOT_CRAN = "true")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "iqauction", load_package = "installed", reporter = "summary",
  stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
cat(
  sum(results$passed), "passed,", failed, "failed,", sum(results$skipped),
  "skipped\n"
)
quit(status = as.integer(failed > 0))
