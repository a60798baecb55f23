# Lints all R and C++ code, type-checks the C++, and checks that generated files
# are current. Needs clang-format and clang-tidy.

source("tools/setup.R")
install_missing(any_version(c("lintr", "roxygen2")))
install_iqauction(tempfile("library"))

problems <- character()
expect <- function(ok, what) {
  message(if (ok) "ok      " else "FAILED  ", what)
  problems <<- c(problems, if (!ok) what)
}

# lintr can't follow source(), by which the benchmarks share their helpers.
sourcing <- lintr::linters_with_defaults(object_usage_linter = NULL)
lints <- list(
  lintr::lint_package(), lintr::lint_dir("tools"),
  lintr::lint_dir("bench", linters = sourcing)
)
for (found in lints[lengths(lints) > 0]) print(found)
expect(sum(lengths(lints)) == 0, "lintr")

# Of two definitions with one name, the later file's would win in silence.
defined <- unlist(lapply(dir("R", full.names = TRUE), function(file) {
  lapply(parse(file), function(x) if (inherits(x, "<-")) deparse(x[[2]]))
}))
expect(!anyDuplicated(defined), "no name is defined twice")

source("tools/lint-rooms.R")
writeLines(as.character(upstream_calls))
expect(length(upstream_calls) == 0, "the R rooms call only those before them")

cpp <- dir("src", "[.](cpp|h)$", full.names = TRUE, recursive = TRUE)
cpp <- setdiff(cpp, "src/RcppExports.cpp")
expect(system2("clang-format", c("-n", "--Werror", cpp)) == 0, "clang-format")

# The core's folders in the order of the flow. None includes from a later one,
# or from R.
flow <- c("base", "equilibrium", "curve", "estimate", "infer")
stage <- function(path) match(sub("^.*?core/([^/]+)/.*", "\\1", path), flow)
backwards <- unlist(lapply(cpp[startsWith(cpp, "src/core/")], function(file) {
  lines <- grep('^#include ("|<R)', readLines(file), value = TRUE)
  allowed <- (stage(lines) <= stage(file)) %in% TRUE
  sprintf("%s: %s", file, lines[!allowed])
}))
writeLines(as.character(backwards))
expect(length(backwards) == 0, "the core's includes follow the flow")

headers <- c(
  R.home("include"),
  file.path(find.package(names(declared("LinkingTo"))), "include")
)
flags <- c(
  "-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-Isrc",
  paste("-isystem", shQuote(headers))
)
# Each file must stand alone, whatever it is built with.
passes <- function(command) {
  sources <- grep("[.]cpp$", cpp, value = TRUE)
  sources <- sources[!startsWith(basename(sources), "unit_")]
  status <- parallel::mclapply(
    sources, command,
    mc.cores = 2, mc.preschedule = FALSE
  )
  all(unlist(status) == 0)
}
expect(passes(function(file) {
  system2("g++", c(flags, "-O2", "-c", "-o", nullfile(), file))
}), "compiler warnings")
expect(passes(function(file) {
  system2("clang-tidy", c("--quiet", file, "--", flags), stderr = FALSE)
}), "clang-tidy")

documents <- c("bench/README.md", dir("vignettes", "Rmd", full.names = TRUE))
text <- unlist(lapply(documents, readLines))
expect(
  all(text[which(text == "<!-- end -->") - 1] == ""),
  "every table has been written by its benchmark"
)

# Other versions of the generators lay their output out differently.
made_with <- read.dcf("DESCRIPTION", "RoxygenNote")[[1]]
if (utils::packageVersion("roxygen2") == made_with) {
  copy <- tempfile()
  dir.create(copy)
  file.copy(c("DESCRIPTION", "NAMESPACE", "R", "man"), copy, recursive = TRUE)
  suppressMessages(roxygen2::roxygenise(copy, load_code = "installed"))
  digest <- function(top) {
    files <- dir(file.path(top, "man"), "[.]Rd$", full.names = TRUE)
    unname(tools::md5sum(c(file.path(top, "NAMESPACE"), files)))
  }
  expect(identical(digest(copy), digest(".")), "help pages match their source")
}

quit(status = as.integer(length(problems) > 0))
