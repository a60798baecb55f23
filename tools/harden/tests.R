# Runs all tests on the installed package, and exits with their verdict. Files
# run side by side if IQAUCTION_TEST_PROCESSES is above 1, except on Windows.
# An argument of 1 or 2 runs that half of the files.

Sys.setenv(NOT_CRAN = "true")
processes <- as.integer(Sys.getenv("IQAUCTION_TEST_PROCESSES", "1"))
if (.Platform$OS.type == "windows") processes <- 1

run_file <- function(file) {
  report <- tempfile()
  results <- as.data.frame(testthat::test_file(
    file.path("tests/testthat", file),
    package = "iqauction", load_package = "installed",
    reporter = testthat::SummaryReporter$new(file = report, show_praise = FALSE)
  ))
  counts <- c(
    passed = sum(results$passed),
    failed = sum(results$failed, results$error, results$warning),
    skipped = sum(results$skipped)
  )
  lines <- readLines(report, warn = FALSE)
  writeLines(if (any(counts[-1] > 0)) lines else lines[1])
  counts
}

# The slowest files go first, so that the processes finish together.
files <- dir("tests/testthat", "^test-")
slow <- grepl("invariance|hostile|contract|-ml-|real-bids|policy", files)
files <- files[order(!slow)]
half <- as.integer(commandArgs(trailingOnly = TRUE))
if (length(half) == 1) files <- files[seq(half, length(files), by = 2)]
counts <- parallel::mclapply(
  files, run_file,
  mc.cores = processes, mc.preschedule = FALSE
)
crashed <- !vapply(counts, is.numeric, NA)
writeLines(sprintf("%s did not finish.", files[crashed]))
total <- Reduce(`+`, counts[!crashed], c(0, sum(crashed), 0))
cat(total[1], "passed,", total[2], "failed,", total[3], "skipped\n")
quit(status = as.integer(total[2] > 0))
