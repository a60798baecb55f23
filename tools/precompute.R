# Knits each vignettes/*.Rmd.orig, which needs real bids, into the .Rmd that
# ships, so that the package builds offline.
#
#   Rscript tools/precompute.R           rewrite the vignettes and figures
#   Rscript tools/precompute.R --check   fail if any of their text would change
#
# IQAUCTION_CALTRANS, IQAUCTION_TIMBER and IQAUCTION_LABORATORY name the data
# files. Rewriting needs pngquant.

source("tools/setup.R")
check <- identical(commandArgs(trailingOnly = TRUE), "--check")
install_missing(any_version("knitr"))
install_iqauction(tempfile("library"))

options(cli.progress_show_after = Inf)
vignettes <- normalizePath("vignettes")
for (name in paste0("IQAUCTION_", c("CALTRANS", "TIMBER", "LABORATORY"))) {
  if (nzchar(Sys.getenv(name))) {
    path <- normalizePath(Sys.getenv(name))
    do.call(Sys.setenv, stats::setNames(list(path), name))
  }
}
setwd(if (check) tempdir() else vignettes)

# Versions of knitr differ in spacing.
essence <- function(file) {
  lines <- gsub("[[:space:]]+", "", readLines(file))
  lines[nzchar(lines)]
}

for (source in dir(vignettes, "[.]Rmd[.]orig$", full.names = TRUE)) {
  shipped <- sub("[.]orig$", "", source)
  knitr::opts_chunk$set(error = FALSE)
  options(digits = 7, width = 80)
  fresh <- knitr::knit(
    source, basename(shipped),
    quiet = TRUE, envir = new.env()
  )
  # Real bids must not reach a vignette, as a deparsed fit would take them.
  if (max(nchar(readLines(fresh), "bytes")) > 1000) {
    stop(basename(shipped), " has a line of over 1,000 bytes.", call. = FALSE)
  }
  if (!identical(essence(fresh), essence(shipped))) {
    writeLines(setdiff(essence(fresh), essence(shipped)))
    stop(
      basename(shipped), " has drifted in the lines above. Run ",
      "`Rscript tools/precompute.R`.",
      call. = FALSE
    )
  }
  message(basename(shipped), " is up to date.")
}

# A palette halves the figures, which keeps the package small.
if (!check) {
  figures <- dir("figures", "[.]png$", full.names = TRUE)
  if (system2("pngquant", c("--force", "--nofs", "--ext=.png", figures)) != 0) {
    stop("The figures were not compressed. Install pngquant.", call. = FALSE)
  }
}
