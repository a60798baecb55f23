# Installs what the tests need, and runs all of them on a fresh build.
#
# Tests on real bids also run if IQAUCTION_CALTRANS and IQAUCTION_TIMBER name
# the files.

source("tools/setup.R")
suggested <- declared("Suggests")
install_missing(suggested[!names(suggested) %in% c("knitr", "rmarkdown")])
install_iqauction(tempfile("library"))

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
