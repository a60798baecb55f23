# The share of the lines of R and of C++ that the tests run.

copy <- file.path(tempfile(), "iqauction")
dir.create(copy, recursive = TRUE)
invisible(file.copy(dir(), copy, recursive = TRUE))
unlink(dir(copy, "[.](o|so)$", full.names = TRUE, recursive = TRUE))
Sys.setenv(MAKEFLAGS = "-j2")
# With no optimization, the likelihoods' tests would take hours. They are also
# slow if threads share the counters, which -pthread makes atomic.
invisible(loadNamespace("covr"))
flags <- sub("-O0", "-O1 -fprofile-update=single", getOption("covr.flags"))
options(covr.flags = flags)
tests <- sprintf("source('%s/tools/harden/coverage-tests.R')", copy)
Sys.setenv(IQAUCTION_TESTS = file.path(copy, "tests", "testthat"))
coverage <- covr::package_coverage(copy, type = "none", code = tests)
lines <- covr::tally_coverage(coverage)
lines <- lines[!grepl("RcppExports", lines$filename), ]
missed <- lines[lines$value == 0, ]
missed <- tapply(missed$line, missed$filename, toString)
writeLines(paste0(names(missed), ": ", missed))
share <- 100 * tapply(lines$value > 0, sub("/.*", "", lines$filename), mean)
print(round(share, 1))
stopifnot(setequal(names(share), c("R", "src")), share >= 95)
