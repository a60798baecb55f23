# Knits each vignettes/*.Rmd.orig, which needs real bids, into the .Rmd that
# ships, so that the package builds offline.
#
#   Rscript tools/precompute.R           rewrite the vignettes and figures
#   Rscript tools/precompute.R --check   fail if their text would change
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
read_text <- function(file) grep("[^[:space:]]", readLines(file), value = TRUE)
squeeze <- function(lines) gsub("[[:space:]]+", "", lines)

# Processors round sums differently, so a likelihood's search can stop at a
# slightly different point. A line of output may therefore differ in its count
# of steps, and by one in the last place of a decimal.
same_but_rounding <- function(line, other) {
  lines <- c(line, other)
  found <- gregexpr("-?[0-9]+[.][0-9]+", lines)
  decimals <- regmatches(lines, found)
  regmatches(lines, found) <- "<decimal>"
  words <- squeeze(sub("Converged in [0-9]+ steps", "Converged", lines))
  if (!startsWith(line, "#>") || words[1] != words[2]) {
    return(FALSE)
  }
  places <- lapply(decimals, function(x) nchar(sub(".*[.]", "", x)))
  gap <- abs(as.numeric(decimals[[1]]) - as.numeric(decimals[[2]]))
  all(gap < 1.5 * 10^-pmax(places[[1]], places[[2]]))
}

check_drift <- function(fresh, shipped, name) {
  drifted <- fresh[!squeeze(fresh) %in% squeeze(shipped)]
  aligned <- length(fresh) == length(shipped)
  if (aligned) {
    changed <- which(squeeze(fresh) != squeeze(shipped))
    rounded <- vapply(changed, function(i) {
      same_but_rounding(fresh[i], shipped[i])
    }, NA)
    for (line in fresh[changed[rounded]]) message("Rounds differently: ", line)
    drifted <- fresh[changed[!rounded]]
  }
  if (!aligned || length(drifted) > 0) {
    writeLines(drifted)
    stop(
      name, " has drifted in the lines above. Run ",
      "`Rscript tools/precompute.R`.",
      call. = FALSE
    )
  }
  message(name, " is up to date.")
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
  check_drift(read_text(fresh), read_text(shipped), basename(shipped))
}

# A palette halves the figures, which keeps the package small.
if (!check) {
  figures <- dir("figures", "[.]png$", full.names = TRUE)
  if (system2("pngquant", c("--force", "--nofs", "--ext=.png", figures)) != 0) {
    stop("The figures were not compressed. Install pngquant.", call. = FALSE)
  }
}
