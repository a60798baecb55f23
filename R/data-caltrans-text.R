# From the bytes of a copy of the Caltrans file to its cells, still as text.

stop_caltrans <- function(file, problem, call, env = caller_env()) {
  cli::cli_abort(
    c("Can't read the Caltrans bids from {.file {file}}.", problem),
    call = call,
    .envir = rlang::env(env, file = file)
  )
}

# The lines of a text file, in UTF-8.
caltrans_lines <- function(file, call) {
  if (file.access(file, 4) != 0) {
    stop_caltrans(file, c(x = "You have no permission to read it."), call)
  }
  bytes <- readBin(normalizePath(file), "raw", file.size(file))
  text <- caltrans_decode(bytes)
  if (is.na(text)) {
    stop_caltrans(file, c(
      x = "It is a workbook, an archive or another binary file, not text.",
      i = "Unpack it, or open it and save the sheet as {.val CSV UTF-8}."
    ), call)
  }
  if (!grepl("\\S", text)) {
    stop_caltrans(file, c(x = "It is empty."), call)
  }
  strsplit(gsub("\r\n?", "\n", text), "\n", fixed = TRUE)[[1]]
}

# One UTF-8 string, or `NA` if the bytes are not text.
caltrans_decode <- function(bytes) {
  start <- paste(utils::head(bytes, 2), collapse = "")
  utf16 <- c(fffe = "UTF-16LE", feff = "UTF-16BE")[start]
  if (!is.na(utf16)) {
    bytes <- iconv(list(bytes), utf16, "UTF-8", "?", toRaw = TRUE)[[1]]
  }
  if (identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))) {
    bytes <- bytes[-(1:3)]
  }
  if (any(bytes < as.raw(9))) {
    return(NA_character_)
  }
  text <- rawToChar(bytes)
  if (!validUTF8(text)) {
    warn(c(
      "The file is not in UTF-8, so it was read as Windows-1252.",
      i = "If accented text looks wrong, save it as {.val CSV UTF-8}."
    ))
    return(iconv(text, "CP1252", "UTF-8", sub = "?"))
  }
  Encoding(text) <- "UTF-8"
  text
}

# The fields of each record, and the line on which the record starts. A quote
# counts only if it encloses a whole field: `scan()` would let two inch marks
# in a column of notes swallow the rows between them.
caltrans_records <- function(lines, sep) {
  text <- paste0(lines, "\n", collapse = "")
  pattern <- sprintf('(?: *"(?:[^"]++|"")*+" *|[^%s\n]*)[%s\n]', sep, sep)
  found <- gregexpr(pattern, text, perl = TRUE, useBytes = TRUE)
  fields <- regmatches(text, found)[[1]]
  Encoding(fields) <- "UTF-8"

  first <- c(TRUE, utils::head(endsWith(fields, "\n"), -1))
  breaks <- nchar(gsub("[^\n]", "", fields))
  fields <- trimws(substr(fields, 1, nchar(fields) - 1))
  quoted <- grepl('^".*"$', fields)
  fields[quoted] <- gsub('""', '"', gsub('^"|"$', "", fields[quoted]))
  list(
    fields = unname(split(trimws(fields, whitespace = "\\h"), cumsum(first))),
    line = (cumsum(breaks) - breaks + 1)[first]
  )
}

# The records from `lines`, header first, as a character matrix with the
# header as column names and the line numbers in the file as row names.
# `skipped` lines came before the header.
caltrans_cells <- function(lines, skipped, file, call) {
  seps <- c(",", ";", "\t")
  uses <- table(factor(strsplit(lines[1], "")[[1]], seps))
  records <- caltrans_records(lines, seps[which.max(uses)])
  filled <- vapply(records$fields, function(x) any(nzchar(x)), logical(1))
  header <- records$fields[[1]]
  rows <- records$fields[filled][-1]
  line <- as.integer(records$line[filled][-1] + skipped)
  if (length(rows) == 0) {
    stop_caltrans(file, c(x = "It has column names but no bids."), call)
  }

  bad <- which(lengths(rows) != length(header))[1]
  if (!is.na(bad)) {
    stop_caltrans(file, c(
      x = "Line {line[bad]} has {length(rows[[bad]])} field{?s}, but the
           header has {length(header)}.",
      i = "Complete or remove that line, and put quotes around any value
           that contains the separator."
    ), call)
  }
  cells <- matrix(
    unlist(rows), length(rows), byrow = TRUE, dimnames = list(line, header)
  )
  cells[, nzchar(header) | colSums(cells != "") > 0, drop = FALSE]
}
