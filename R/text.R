# Numbers and lists as they read in messages and tables.

# Text that cli must show as it is, braces and all.
literal <- function(text) {
  gsub("([{}])", "\\1\\1", text)
}

# Notes have no markup, and looking for it would take longer than a small fit.
inform <- function(notes) {
  if (length(notes) == 0) {
    return(invisible())
  }
  width <- getOption("cli.condition_width") %||% cli::console_width()
  if (any(nchar(notes, "bytes") >= width)) {
    notes <- cli::ansi_strwrap(notes, width)
  }
  rlang::inform(paste(notes, collapse = "\n"), class = "iqauction_note")
}

# A count with thousands separators, whatever the user's decimal mark.
big <- function(n) {
  gsub("(?<=\\d)(?=(\\d{3})+$)", ",", sprintf("%.0f", n), perl = TRUE)
}

count_of <- function(n, noun) {
  paste0(big(n), " ", noun, ifelse(n == 1, "", "s"))
}

capitalize <- function(text) {
  paste0(toupper(substring(text, 1, 1)), substring(text, 2))
}

some_of <- function(items, most = 3) {
  if (length(items) > most + 1) {
    items <- c(items[seq_len(most)], paste(big(length(items) - most), "more"))
  }
  if (length(items) == 1) {
    return(as.character(items))
  }
  paste(paste(items[-length(items)], collapse = ", "), "and", last(items))
}

# Numbers on one scale, to about `digits` significant digits of a typical one.
amount <- function(x, digits = 4, mark = thousands_mark()) {
  typical <- stats::median(abs(x[is.finite(x) & x != 0]))
  if (is.na(typical)) {
    typical <- 1
  }
  decimals <- max(0, digits - 1 - floor(log10(typical)))
  text <- formatC(x, format = "f", digits = min(decimals, 8), big.mark = mark)
  wide <- which(abs(x) >= 1e12 | decimals > 8)
  text[wide] <- formatC(x[wide], format = "e", digits = digits - 1)
  trimws(text)
}

thousands_mark <- function() {
  if (identical(getOption("OutDec"), ",")) " " else ","
}

percent <- function(probs) {
  paste0(signif(100 * probs, 7), "%", recycle0 = TRUE)
}

# Shares to two significant digits, and never 100% unless they are.
rough_percent <- function(share) {
  percent(ifelse(share < 1, pmin(signif(share, 2), 0.99), 1))
}

value_word <- function(fit) {
  fit$value_word %||% if (fit$type == "procurement") "cost" else "value"
}

bid_word <- function(fit) {
  fit$bid_word %||% "bid"
}
