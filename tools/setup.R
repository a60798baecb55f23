# Installs what the scripts in this folder need. They source this file, and run
# from the top of the checkout.
#
# As root with Debian's own R, built r-cran-* packages are tried first, since
# they take seconds. Anything else comes from CRAN. Set IQAUCTION_APT=false to
# use CRAN alone.

# The lowest version of each package in these DESCRIPTION fields, by name.
declared <- function(fields) {
  text <- read.dcf("DESCRIPTION", fields)
  entries <- trimws(unlist(strsplit(text[!is.na(text)], ",")))
  versions <- sub(".*>= *([^)]+)\\).*", "\\1", entries)
  versions[!grepl(">=", entries)] <- "0.0"
  stats::setNames(versions, sub("[ (].*", "", entries))
}

# An R that is too old should fail now, and not after minutes of compiling.
local({
  needed <- declared("Depends")[["R"]]
  if (getRversion() < needed) {
    stop(
      "iqauction needs R ", needed, " or later, and this is R ", getRversion(),
      ".",
      call. = FALSE
    )
  }
})

any_version <- function(packages) {
  stats::setNames(rep("0.0", length(packages)), packages)
}

lacking <- function(wanted) {
  fine <- vapply(seq_along(wanted), function(i) {
    tryCatch(
      utils::packageVersion(names(wanted)[i]) >= wanted[[i]],
      error = function(error) FALSE
    )
  }, logical(1))
  unique(names(wanted)[!fine])
}

can_use_apt <- function() {
  !identical(Sys.getenv("IQAUCTION_APT"), "false") &&
    nzchar(Sys.which("apt-get")) &&
    identical(Sys.info()[["effective_user"]], "root") &&
    identical(R.home(), "/usr/lib/R")
}

apt_install <- function(packages) {
  system2("apt-get", c("update", "-qq"))
  known <- system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE)
  system2(
    "apt-get",
    c(
      "install", "-qq", "-y", "--no-install-recommends",
      intersect(packages, known)
    ),
    env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE
  )
}

# The first library, or the user's own if that one is read-only.
writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[1]
}

# A package that is not `required` may fail to install, as CRAN's latest can on
# an older R.
install_missing <- function(wanted, required = TRUE) {
  if (length(lacking(wanted)) > 0 && can_use_apt()) {
    message("Installing from Debian: ", toString(lacking(wanted)))
    apt_install(paste0("r-cran-", tolower(lacking(wanted))))
  }
  if (length(lacking(wanted)) > 0) {
    message("Installing from CRAN: ", toString(lacking(wanted)))
    if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
      utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    }
    # testthat needs fs, which otherwise looks for a system library.
    Sys.setenv(USE_BUNDLED_LIBUV = "1")
    utils::install.packages(lacking(wanted), writable_library(), Ncpus = 2)
  }
  if (length(lacking(wanted)) > 0) {
    problem <- paste0("Could not install ", toString(lacking(wanted)), ".")
    if (required) stop(problem, call. = FALSE) else message(problem)
  }
}

# Builds from a copy, which leaves no object file in the checkout and uses none.
install_iqauction <- function(library = writable_library(), options = NULL) {
  install_missing(declared(c("Imports", "LinkingTo")))
  copy <- file.path(tempfile(), "iqauction")
  dir.create(copy, recursive = TRUE)
  parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "src", "man", "data")
  file.copy(c(parts, "inst"), copy, recursive = TRUE)
  unlink(dir(copy, "[.](o|so|dll)$", full.names = TRUE, recursive = TRUE))
  dir.create(library, showWarnings = FALSE)
  .libPaths(c(library, .libPaths()))
  # Child processes, such as parallel workers, must find the same packages.
  Sys.setenv(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep),
    MAKEFLAGS = Sys.getenv("MAKEFLAGS", "-j2")
  )
  message("Compiling iqauction.")
  log <- tempfile()
  status <- system2(
    file.path(R.home("bin"), "R"),
    c("CMD", "INSTALL", options, "-l", shQuote(library), shQuote(copy)),
    stdout = log, stderr = log
  )
  if (status != 0) {
    writeLines(readLines(log))
    stop("Could not install iqauction.", call. = FALSE)
  }
}
