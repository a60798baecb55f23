# Installs what the tests need, and runs all of them on a fresh build.
#
# Tests on real bids also run if environment variables name their files; see
# CONTRIBUTING.md.

source("tools/setup.R")
suggested <- declared("Suggests")
install_missing(suggested[c("testthat", "withr")])
# Tests that compare with another package are skipped without it.
others <- suggested[!names(suggested) %in% c("knitr", "rmarkdown")]
install_missing(others, required = FALSE)
install_iqauction(tempfile("library"))

if (!nzchar(Sys.getenv("IQAUCTION_TEST_PROCESSES"))) {
  Sys.setenv(IQAUCTION_TEST_PROCESSES = 2)
}
source("tools/harden/tests.R")
