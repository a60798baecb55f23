# Numbers and lists as they read in messages and tables.

# Text that cli must show as it is, braces and all.
literal <- function(text) {
  gsub("([{}])", "\\1\\1", text)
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

p_figure <- function(p) {
  ifelse(p < 0.001, "<0.001", sprintf("%.3f", p))
}

# "p = 0.012" or "p < 0.001".
p_text <- function(p) {
  if (p < 0.001) "p < 0.001" else paste("p =", p_figure(p))
}

value_word <- function(fit) {
  fit$words$value %||% if (fit$type == "procurement") "cost" else "value"
}

bid_word <- function(fit) {
  fit$words$bid %||% "bid"
}

fitter_name <- function(fit) {
  setdiff(class(fit), "pooled_fit")[1]
}

# Advice should name only the arguments that a fit's own fitter has.
takes_argument <- function(fit, name) {
  name %in% names(formals(fitter_name(fit)))
}
