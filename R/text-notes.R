# What a user should know, and the one function that says it.

# A note's `text` is a sentence or two, and for a warning any hints after it. A
# note on a fit may instead have a function of the fit, which gives that or
# NULL, and may be `only` for models with some assumptions. A warning's `id`
# ends its class. `when` has the times at which a fit gives the note: as it is
# made, and as it is printed.
note <- function(text, severity = "message", id = NULL,
                 when = c("fit", "print"), only = NULL) {
  list(text = text, severity = severity, id = id, when = when, only = only)
}

# A note that can wait until its fit is printed.
remark <- function(text, only = NULL) {
  note(text, when = "print", only = only)
}

# The messages go out as one, and then each warning.
emit <- function(notes) {
  notes <- Filter(function(note) length(note[["text"]]) > 0, notes)
  warned <- vapply(notes, function(note) note$severity == "warning", NA)
  text <- unique(unlist(lapply(notes[!warned], `[[`, "text")))
  if (length(text) > 0) {
    # They have no markup, and looking for it takes longer than a small fit.
    width <- getOption("cli.condition_width") %||% cli::console_width()
    if (any(nchar(text, "bytes") >= width)) {
      text <- cli::ansi_strwrap(text, width)
    }
    rlang::inform(paste(text, collapse = "\n"), class = "iqauction_note")
  }
  for (note in notes[warned]) {
    class <- c(sprintf("iqauction_warning_%s", note$id), "iqauction_warning")
    cli::cli_warn(literal(note$text), class = class, note = note)
  }
}

inform <- function(text) {
  emit(list(note(text)))
}

# Warns at once. The `text` may have cli's markup.
warn <- function(text, id = NULL, env = caller_env()) {
  for (i in seq_along(text)) {
    line <- cli::format_inline(gsub("\\s+", " ", text[i]), .envir = env)
    text[i] <- cli::ansi_strip(line)
  }
  emit(list(note(text, "warning", id, "print")))
}

# The fit that `code` makes, with a note for each warning on the way. Those that
# are `known`, or come again, are not repeated.
with_heard <- function(known, code) {
  heard <- list()
  fit <- withCallingHandlers(code, iqauction_warning = function(warning) {
    if (list(warning$note) %in% c(known, heard)) {
      invokeRestart("muffleWarning")
    }
    heard <<- c(heard, list(warning$note))
  })
  fit$notes <- c(fit$notes, heard)
  fit
}

# A function that runs code, and over all its calls lets through only the first
# message or warning of each kind.
said_once <- function() {
  said <- NULL
  first_only <- function(condition) {
    kind <- condition[["note"]]$id %||% conditionMessage(condition)
    if (kind %in% said) {
      rlang::cnd_muffle(condition)
    }
    said <<- c(said, kind)
  }
  function(code) {
    withCallingHandlers(code, iqauction_note = first_only, warning = first_only)
  }
}
