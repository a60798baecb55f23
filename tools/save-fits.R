# Saves a small fit of each class, with its answers, for later releases to open.
# Run it once for each new format version or fitter, on the installed package.

library(iqauction)
helpers <- new.env(parent = asNamespace("iqauction"))
invisible(testthat::source_test_helpers("tests/testthat", helpers))
version <- iqauction:::format_version
stem <- paste0("tests/testthat/fixtures/fits-v", version)
files <- Sys.glob(paste0(stem, c(".rds", "-*.rds")))
saved <- unlist(lapply(files, function(file) names(readRDS(file)$fits)))
set.seed(1)
fits <- helpers$contract_fits("procurement", 80)
fits[saved] <- NULL
if (length(fits) == 0) {
  stop("All are saved, and those files must stay as they are.", call. = FALSE)
}
file <- paste0(stem, if (length(saved) > 0) paste0("-", names(fits)[1]), ".rds")
answers <- lapply(fits, helpers$standard_answers)
saveRDS(list(fits = fits, answers = answers), file, compress = "xz")
