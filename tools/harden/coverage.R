# The share of the lines of R and of C++ that the tests run.

copy <- file.path(tempfile(), "iqauction")
dir.create(copy, recursive = TRUE)
invisible(file.copy(dir(), copy, recursive = TRUE))
unlink(dir(copy, "[.](o|so)$", full.names = TRUE, recursive = TRUE))
Sys.setenv(MAKEFLAGS = "-j2")
# With no optimization, the likelihoods' tests would take hours. Under -pthread
# GCC would also make the counters atomic, which is slow. Plain ones can lose
# counts between threads, so the tests use one unless they ask for more.
invisible(loadNamespace("covr"))
flags <- sub("-O0", "-O1 -fprofile-update=single", getOption("covr.flags"))
options(covr.flags = flags)

# Each half of the tests has a process of its own, since a fork would exit
# without saving its counts.
tests <- bquote({
  setwd(.(copy))
  Sys.setenv(IQAUCTION_TEST_PROCESSES = 1)
  code <- "options(iqauction.threads = 1); source('tools/harden/tests.R')"
  status <- parallel::mclapply(1:2, function(half) {
    system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code), half))
  }, mc.cores = 2)
  stopifnot(identical(status, list(0L, 0L)))
})
coverage <- covr::package_coverage(copy, type = "none", code = deparse(tests))
lines <- covr::tally_coverage(coverage)
lines <- lines[!grepl("RcppExports", lines$filename), ]
missed <- lines[lines$value == 0, ]
missed <- tapply(missed$line, missed$filename, toString)
writeLines(paste0(names(missed), ": ", missed))
share <- 100 * tapply(lines$value > 0, sub("/.*", "", lines$filename), mean)
print(round(share, 1))
stopifnot(setequal(names(share), c("R", "src")), share >= 95)
