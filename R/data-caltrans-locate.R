# Finds the Caltrans file: the user's copy, the cached one, or a download.

# The address names a commit, so the checksum cannot go out of date.
caltrans_url <- paste0(
  "https://raw.githubusercontent.com/genevieve-me/caltrans-auctions/",
  "36e6bce7ea81936815db61aa1cd42cf267853035/",
  "src/code/Caltrans_Data/caltransdata.csv"
)
caltrans_md5 <- "7f5adad113b36f7dfd80457dfc31df3d"

# The file to read. A download goes to `scratch`, which the caller removes.
caltrans_locate <- function(path, url, md5, scratch, call) {
  if (!is.null(path)) {
    if (!rlang::is_string(path) || !nzchar(path)) {
      stop_argument(path, "the name of one file, or NULL", "path", call)
    }
    return(caltrans_existing(path, "{.arg path}", call))
  }
  path <- Sys.getenv("IQAUCTION_CALTRANS")
  if (nzchar(path)) {
    origin <- "The environment variable {.envvar IQAUCTION_CALTRANS}"
    return(caltrans_existing(path, origin, call))
  }

  cached <- file.path(tools::R_user_dir("iqauction", "cache"), "caltrans.csv")
  if (caltrans_intact(cached, md5)) {
    return(cached)
  }
  if (utils::file_test("-f", cached)) {
    cli::cli_inform("Discarding {.file {cached}}: its checksum is wrong.")
    unlink(cached)
  }
  caltrans_download(url, md5, scratch, call)
  caltrans_cache(scratch, cached, md5)
  scratch
}

caltrans_existing <- function(path, origin, call) {
  if (!utils::file_test("-f", path)) {
    problem <- if (dir.exists(path)) "is a folder" else "does not exist"
    refuse(call,
      paste(origin, "must name a file on this computer."),
      x = paste0("{.file {path}} ", problem, ".")
    )
  }
  path
}

caltrans_intact <- function(file, md5) {
  utils::file_test("-f", file) && tools::md5sum(file) %in% md5
}

caltrans_download <- function(url, md5, file, call) {
  # `download.file()` gives the cause in a warning, and then a vaguer error.
  causes <- character()
  record <- function(cnd) {
    causes <<- c(causes, conditionMessage(cnd))
    tryInvokeRestart("muffleWarning")
  }
  tryCatch(
    withCallingHandlers(
      utils::download.file(url, file, mode = "wb", quiet = TRUE),
      warning = record
    ),
    error = record
  )
  if (!caltrans_intact(file, md5)) {
    causes <- c(causes, "What arrived does not have the expected checksum.")
    refuse(call,
      "Can't download the Caltrans bids.",
      x = "{causes[1]}",
      i = "Get the file from {.url {url}}.",
      i = "Then call {.code caltrans_bids(\"path/to/caltransdata.csv\")}, or
           put its path in the environment variable
           {.envvar IQAUCTION_CALTRANS}."
    )
  }
}

# The copy takes its name only once it is complete, so that neither a full
# disk nor a second R process can leave part of a file in the cache.
caltrans_cache <- function(file, cached, md5) {
  folder <- dirname(cached)
  partial <- tempfile("partial-", folder)
  on.exit(unlink(partial))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  stored <- suppressWarnings(
    file.copy(file, partial) &&
      caltrans_intact(partial, md5) &&
      file.rename(partial, cached)
  )
  if (stored) {
    cli::cli_inform(c(
      "Downloaded the Caltrans bids to {.file {cached}}.",
      i = "To remove them, delete that file."
    ))
  } else {
    cli::cli_inform(c(
      "Downloaded the Caltrans bids, but can't keep them in {.file {folder}}.",
      i = "To avoid a download each time, set the environment variable
           {.envvar R_USER_CACHE_DIR} to a folder that you can write to."
    ))
  }
}
