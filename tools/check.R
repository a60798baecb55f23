# Runs R CMD check --as-cran on a fresh tarball, then installs that tarball and
# this git repository's HEAD outside the checkout and runs the README's example
# on each. Needs pandoc and qpdf.

source("tools/setup.R")
install_missing(c(
  declared(c("Imports", "LinkingTo", "Suggests")), any_version("remotes")
))
checkout <- getwd()
readme <- readLines("README.md")
work <- tempfile("check")
dir.create(work)
setwd(work)
Sys.setenv(
  MAKEFLAGS = "-j2",
  # These checks need a network.
  `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false",
  `_R_CHECK_SYSTEM_CLOCK_` = "false"
)

run <- function(program, ...) {
  if (system2(file.path(R.home("bin"), program), c(...)) != 0) {
    stop(paste(program, ...), " failed.", call. = FALSE)
  }
}

run("R", "CMD", "build", shQuote(checkout))
tarball <- dir(pattern = "[.]tar[.]gz$")
run("R", "CMD", "check", "--as-cran", "--no-manual", tarball)
log <- readLines("iqauction.Rcheck/00check.log")
# Debugging symbols make the compiled library large, which CRAN accepts.
large <- "* checking installed package size ... NOTE" %in% log
if (!(if (large) "Status: 1 NOTE" else "Status: OK") %in% log) {
  stop("R CMD check has something to say.", call. = FALSE)
}

fences <- grep("^```", readme)
start <- grep("^```r$", readme)[1]
writeLines(readme[(start + 1):(fences[fences > start][1] - 1)], "example.R")
installers <- c(
  tarball = sprintf("install.packages('%s', repos = NULL)", tarball),
  git = sprintf(
    "remotes::install_git('file://%s', git = 'external', dependencies = FALSE)",
    checkout
  )
)
for (name in names(installers)) {
  dir.create(name)
  writeLines(c(
    sprintf(".libPaths(c('%s', .libPaths()))", name),
    sub(")$", ", quiet = TRUE)", installers[[name]]),
    sprintf("stopifnot(dir.exists('%s/iqauction'))", name),
    "invisible(capture.output(source('example.R', print.eval = TRUE)))"
  ), "install.R")
  run("Rscript", "install.R")
  message("The README's example runs after installing from the ", name, ".")
}
