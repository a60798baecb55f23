# Shared by the speed benchmarks.

# The median seconds of each function in `contenders`. They take turns, so that
# a busy machine slows all alike.
race <- function(contenders, rounds = 7) {
  seconds <- replicate(rounds, vapply(contenders, function(f) {
    gc()
    start <- Sys.time()
    f()
    as.double(Sys.time() - start, units = "secs")
  }, numeric(1)))
  apply(rbind(seconds), 1, stats::median)
}

# Runs `work` in a new R process that has run `setup`. Both are R code as text.
# Returns the `bytes` by which the first run raises the peak resident memory,
# and the median `seconds` of the runs that start within `patience` seconds of
# it. iqauction comes from `library`, or the usual one. Linux only.
run_alone <- function(setup, work, patience = 0, library = NULL) {
  script <- tempfile(fileext = ".R")
  writeLines(c(
    sprintf("library(iqauction, lib.loc = %s)", deparse1(library)), setup,
    "invisible(gc())",
    "kb <- function(key) as.double(gsub('\\\\D', '', grep(key,",
    "  readLines('/proc/self/status'), value = TRUE)))",
    "now <- function() as.double(Sys.time())",
    ".run <- function() {", ".start <- now()", work, "now() - .start", "}",
    "cat('5', file = '/proc/self/clear_refs')", "before <- kb('VmRSS')",
    "times <- .run()", "peak <- 1024 * (kb('VmHWM') - before)",
    sprintf("while (sum(times) < %g) times <- c(times, .run())", patience),
    "cat(peak, median(times))"
  ), script)
  output <- system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE)
  stopifnot(is.null(attr(output, "status")))
  stats::setNames(scan(text = output, quiet = TRUE), c("bytes", "seconds"))
}

extra_peak <- function(setup, work) run_alone(setup, work)[["bytes"]]

# A new library with the package as it stood at a `commit`.
install_release <- function(commit) {
  archive <- tempfile(fileext = ".tar")
  stopifnot(system2("git", c("archive", "-o", archive, commit)) == 0)
  source <- tempfile()
  utils::untar(archive, exdir = source)
  library <- tempfile("library")
  dir.create(library)
  utils::install.packages(source, library, repos = NULL, quiet = TRUE)
  library
}
