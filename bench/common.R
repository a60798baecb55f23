# Every benchmark starts here. They run from the top of the checkout, on the
# installed iqauction.

source("tools/setup.R")
install_missing(any_version(c("future", "knitr")))
library(iqauction)
source("bench/timing.R")
source("bench/designs.R")
options(cli.progress_show_after = Inf, knitr.kable.NA = "")

use_two_workers <- function() {
  options(iqauction.threads = 1)
  future::plan(future::multisession, workers = 2)
}

# Prints `table`, and puts it between the comments `<!-- name -->` and
# `<!-- end -->` in the document that reports it.
publish <- function(name, table, digits = 2) {
  lines <- knitr::kable(table, "pipe", digits = digits, row.names = FALSE)
  writeLines(c("", name, lines))
  documents <- c("bench/README.md", dir("vignettes", "Rmd", full.names = TRUE))
  for (file in documents) {
    text <- readLines(file)
    start <- match(paste("<!--", name, "-->"), text)
    if (!is.na(start)) {
      end <- start + match("<!-- end -->", text[-seq_len(start)])
      writeLines(c(text[1:start], "", lines, "", text[end:length(text)]), file)
    }
  }
}

geometric_mean <- function(x) exp(mean(log(x)))

span <- function(x, format = "%.2f") {
  paste(sprintf(format, min(x)), "to", sprintf(format, max(x)))
}

# The rows that `f` makes of each part of `table`, after the columns `by`.
summarize <- function(table, by, f) {
  key <- do.call(paste, table[by])
  do.call(rbind, lapply(split(table, factor(key, unique(key))), function(part) {
    cbind(part[1, by, drop = FALSE], f(part), row.names = NULL)
  }))
}

table_row <- function(...) data.frame(..., check.names = FALSE)
