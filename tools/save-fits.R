# Saves a small fit of each class, with its answers, for later releases to open.
# Run it once for each new format version, on the installed package.

library(iqauction)
helpers <- new.env(parent = asNamespace("iqauction"))
invisible(testthat::source_test_helpers("tests/testthat", helpers))
version <- iqauction:::format_version
file <- paste0("tests/testthat/fixtures/fits-v", version, ".rds")
if (file.exists(file)) {
  stop(file, " belongs to a release, and must stay as it is.", call. = FALSE)
}
set.seed(1)
fits <- helpers$contract_fits("procurement", 80)
answers <- lapply(fits, helpers$standard_answers)
saveRDS(list(fits = fits, answers = answers), file, compress = "xz")
