# A summary as text: a column for each cell if they fit, and else a row.

#' @export
print.summary.auction_fit <- function(x, ...) {
  table <- with_labels(rbind(x$table, winner_rows(x)), x$labels)
  # Mixes are too many for a page, so each group stands for its own.
  brief <- anyNA(table$mix[!is.na(table$group)])
  table <- table[!brief | is.na(table$mix %||% NA), names(table) != "mix"]
  middle <- last(table$median[table$variable == "bid"])
  thousands <- clamp(floor((log10(abs(middle)) - 2) / 3), c(0, 3))
  slots <- summary_columns(x, table, thousands)
  print_header(x$header)
  cat("\n")
  if (ncol(slots) == 1 || matrix_width(slots) < getOption("width")) {
    print(slots, quote = FALSE, right = TRUE)
    lead <- "Means, with standard deviations in parentheses."
    rest <- if (brief) "`as.data.frame()` gives each mix too."
  } else {
    size <- utils::head(table$n[table$variable == "bid"], -1)
    shown <- largest(size, if (length(size) > 12) 10 else 12)
    writeLines(summary_rows(x, table, c(shown, length(size) + 1), thousands))
    lead <- if (length(shown) < length(size)) {
      paste(
        showing(length(shown), length(size), "groups"), "\"All\" has them all."
      )
    }
    rest <- paste0(
      "`as.data.frame()` gives every figure for every ",
      if (brief) "mix" else "group", ", with standard deviations."
    )
  }
  cat("\n")
  legend <- summary_legend(x, thousands, lead, rest)
  writeLines(strwrap(legend, getOption("width")))
  print_notes(x$notes)
  invisible(x)
}

# The winners' markup rates, as more rows of a summary's table.
winner_rows <- function(x) {
  if (!is.null(x$winners)) {
    rows <- x$winners[x$winners$variable == "markup_rate", ]
    rows$variable <- "winner_rate"
    rows[setdiff(names(x$table), names(rows))] <- NA
    rows
  }
}

summary_labels <- function(x) {
  labels <- c(
    bid = capitalize(x$bid_word),
    homogenized = if (x$homogenized) "Homogenized",
    value = capitalize(x$word), markup = "Markup", markup_rate = "Markup rate",
    winner_rate = if (!is.null(x$winners)) "Winners' rate"
  )
  if (isTRUE(x$truthful)) utils::head(labels, -3) else labels
}

# The text that names each cell and gives its size. The last is the total.
summary_heads <- function(x, table) {
  first <- table[table$variable == "bid", ]
  keys <- first[seq_len(match("variable", names(first)) - 1)]
  by <- lapply(keys[-1], function(x) ifelse(is.na(x), "", as.character(x)))
  by[[paste0(capitalize(x$bid_word), "s")]] <- big(first$n)
  heads <- c(bidder_labels(keys$bidders[-nrow(keys)]), "All")
  c(list(if (x$counted) heads else sub("any", "", heads)), by)
}

summary_columns <- function(x, table, thousands) {
  labels <- summary_labels(x)
  blocks <- lapply(names(labels), function(name) {
    summary_block(table[table$variable == name, ], labels[[name]], thousands)
  })
  heads <- summary_heads(x, table)
  slots <- do.call(rbind, c(heads[-1], blocks))
  dimnames(slots) <- list(rownames(slots), heads[[1]])
  names(dimnames(slots)) <- if (x$counted) c("", "Bidders")
  # With one group the total would only repeat it.
  if (ncol(slots) == 2) slots[, 1, drop = FALSE] else slots
}

matrix_width <- function(slots) {
  widths <- apply(nchar(rbind(colnames(slots), slots), "width"), 2, max)
  indent <- if (is.null(names(dimnames(slots)))) 0 else 2
  indent + max(nchar(rownames(slots), "width")) + sum(widths + 1)
}

summary_block <- function(rows, label, thousands) {
  numbers <- rbind(rows$mean, rows$sd, rows$conf.low, rows$conf.high)
  labels <- c(label, "", "  lower", "  upper")
  shown <- seq_len(if (all(is.na(rows$conf.low))) 2 else 4)
  numbers <- rbind(numbers[shown, , drop = FALSE], rows$median)
  block <- summary_text(numbers, rows$variable[1], thousands)
  block[2, ] <- paste0("(", block[2, ], ")")
  rownames(block) <- c(labels[shown], "  median")
  block
}

summary_text <- function(numbers, variable, thousands) {
  text <- if (endsWith(variable, "_rate")) {
    amount(numbers, 3, mark = "")
  } else {
    amount(numbers / 1000^thousands, mark = "")
  }
  matrix(text, nrow(numbers))
}

# The lines of a table with a row for each of the cells `shown`.
summary_rows <- function(x, table, shown, thousands) {
  heads <- lapply(summary_heads(x, table), `[`, shown)
  names(heads)[1] <- if (x$counted) "Bidders" else ""
  labels <- summary_labels(x)
  blocks <- lapply(stats::setNames(nm = names(labels)), function(name) {
    rows <- table[table$variable == name, ][shown, ]
    numbers <- cbind(mean = rows$mean, median = rows$median)
    if (!all(is.na(rows$conf.low))) {
      numbers <- cbind(
        mean = rows$mean, lower = rows$conf.low, upper = rows$conf.high
      )
    }
    text <- summary_text(numbers, name, thousands)
    under_title(labels[[name]], rbind(colnames(numbers), text))
  })
  keys <- under_title("", rbind(names(heads), do.call(cbind, heads)))
  lines <- function() do.call(paste, c(list(keys), blocks, sep = "  "))
  # What matters least gives way first.
  for (name in c("bid", "homogenized", "markup")) {
    if (max(nchar(lines(), "width")) > getOption("width")) {
      blocks[[name]] <- NULL
    }
  }
  lines()
}

# The matrix `slots` as lines of one width, below a `title`.
under_title <- function(title, slots) {
  columns <- lapply(asplit(slots, 2), format, justify = "right")
  format(c(title, do.call(paste, unname(columns))), justify = "right")
}

summary_legend <- function(x, thousands, lead, rest) {
  unit <- c("thousands", "millions", "billions")[thousands]
  sentences <- c(
    lead,
    if (thousands > 0) paste0("Amounts are in ", unit, "."),
    if (isTRUE(x$truthful)) {
      paste0(
        "A price is the runner-up's ", x$word, ", and any at the reserve do ",
        "not count here. `value_quantile()` has all bidders' ", x$word, "s."
      )
    } else {
      c(
        if (x$homogenized) {
          paste0(capitalize(x$word), "s and markups are homogenized.")
        },
        paste0("The markup rate is the markup over the ", x$bid_word, ".")
      )
    },
    if (isTRUE(x$apart)) "Each count is homogenized to its own mean auction.",
    rest,
    if (!is.null(x$level)) {
      paste("Lower and upper are", percent(x$level), "limits for the mean.")
    }
  )
  paste(sentences, collapse = " ")
}
