# Runs the tests on builds that find what an ordinary one hides. Needs GCC on
# Linux. Name the steps to run, or none for all of them, which takes about an
# hour.
#
#   address    all tests under AddressSanitizer and UBSan
#   threads    the threaded paths under ThreadSanitizer
#   torture    every binding under gctorture()
#   serial     a build without threads gives the same numbers
#   interrupt  every long loop stops within a second, on an idle machine
#   coverage   at least 95% of the lines of R, and of C++, are tested

source("tools/setup.R")
install_missing(declared("Suggests"))
Sys.setenv(NOT_CRAN = "true")

# Installs iqauction with these extra flags, and returns the symbols that it
# needs, which show whether they took effect.
build <- function(flags = "") {
  makevars <- tempfile()
  writeLines(paste(c("CXX17FLAGS +=", "LDFLAGS +="), flags), makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  on.exit(Sys.unsetenv("R_MAKEVARS_USER"))
  library <- tempfile("library")
  install_iqauction(library, "--no-test-load")
  binary <- file.path(library, "iqauction", "libs", "iqauction.so")
  toString(system2("nm", c("-Du", binary), stdout = TRUE))
}

# R's own binary, since a sanitizer must not be loaded into its shell wrapper.
run <- function(script, ..., env = character()) {
  program <- file.path(R.home("bin"), "exec", "R")
  file <- file.path("tools", "harden", script)
  system2(program, c("--no-echo", "-f", file, "--args", ...), env = env) == 0
}

preload <- function(...) {
  find <- function(name) {
    system2("gcc", paste0("-print-file-name=lib", name, ".so"), stdout = TRUE)
  }
  paste0("LD_PRELOAD=", paste(vapply(c(...), find, ""), collapse = ":"))
}

steps <- list(
  address = function() {
    symbols <- build(paste(
      "-O1 -fsanitize=address,undefined,float-cast-overflow",
      "-fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
    ))
    stopifnot(grepl("__asan_report", symbols), grepl("__ubsan", symbols))
    # R itself frees little before it exits.
    run("tests.R", env = c(
      preload("asan", "stdc++"), "ASAN_OPTIONS=detect_leaks=0"
    ))
  },
  threads = function() {
    stopifnot(grepl("__tsan_write", build("-O1 -fsanitize=thread")))
    run("numbers.R", tempfile(), env = c(
      preload("tsan"), "TSAN_OPTIONS=halt_on_error=1"
    ))
  },
  torture = function() {
    build()
    run("torture.R")
  },
  serial = function() {
    answers <- lapply(c("", "-DIQAUCTION_NO_THREADS"), function(flags) {
      stopifnot(grepl("start_thread", build(flags)) == (flags == ""))
      file <- tempfile()
      stopifnot(run("numbers.R", file))
      readRDS(file)
    })
    identical(answers[[1]], answers[[2]])
  },
  interrupt = function() {
    build()
    run("interrupt.R")
  },
  coverage = function() {
    install_missing(any_version("covr"))
    run("coverage.R")
  }
)

wanted <- commandArgs(trailingOnly = TRUE)
wanted <- match.arg(c(wanted, if (length(wanted) == 0) names(steps)),
                    names(steps), several.ok = TRUE)
passed <- vapply(steps[wanted], function(step) step(), NA)
writeLines(paste(ifelse(passed, "ok     ", "FAILED "), wanted))
quit(status = as.integer(!all(passed)))
