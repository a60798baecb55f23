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

# Bytes by which `work` raises the peak resident memory of a new R process that
# has run `setup`. Both are R code as text. Linux only.
extra_peak <- function(setup, work) {
  script <- tempfile(fileext = ".R")
  writeLines(c(
    "suppressMessages(library(iqauction))", setup, "invisible(gc())",
    "kb <- function(key) as.double(gsub('\\\\D', '', grep(key,",
    "  readLines('/proc/self/status'), value = TRUE)))",
    "cat('5', file = '/proc/self/clear_refs')", "before <- kb('VmRSS')",
    paste0("invisible(", work, ")"), "cat(1024 * (kb('VmHWM') - before))"
  ), script)
  as.double(system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE))
}
