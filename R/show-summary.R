#' Bids, values and markups by bidder count
#'
#' The mean, standard deviation and median of bids, values (costs, in
#' procurement) and markups in each group and over all of them, laid out as Luo
#' and Wan's Table 3.
#'
#' Apart from the first, the variables are on the homogenized scale. The markup
#' is the value less the bid in a sale, and the bid less the cost in
#' procurement. The markup rate, the paper's profit rate, divides it by the
#' homogenized bid; it is `NA` unless those bids are positive. Rows that were
#' left out or trimmed do not count.
#'
#' @section Intervals:
#' With `level`, the mean markup and markup rate get intervals from a bootstrap
#' of auctions. These means converge at the usual rate, so it is valid for them.
#'
#' @section Correlation within auctions:
#' The model takes homogenized bids in an auction to be independent. If the
#' auctions are known, the summary gives the rank correlation between two bids
#' in one auction; see [test_independence()]. A clearly positive one points to
#' something that bidders see and the covariates miss. Such unobserved
#' heterogeneity passes for private information, and inflates the markups.
#'
#' @param object A fit, such as one from [fpa_iq()].
#' @inheritParams value_quantile
#' @return An object of class `summary.auction_fit`. Its element `table`, which
#'   `as.data.frame()` also gives, has the columns `bidders` (`NA` for the
#'   total), any `by` columns, `variable` (`"bid"`, `"homogenized"`, `"value"`,
#'   `"markup"` or `"markup_rate"`), `n`, `mean`, `sd` and `median`; and with
#'   `level`, `std.error`, `conf.low` and `conf.high` for the means of the last
#'   two. A fit from [fpa_asymmetric()] also has each `group`'s total, where
#'   `mix` is `NA`. Its element `correlation` has the `estimate` and `p.value`
#'   of the correlation within auctions, or is `NULL`.
#' @inherit fpa_iq references
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' summary(fit)
#' head(as.data.frame(summary(fit)))
#' @export
summary.auction_fit <- function(object, smooth = FALSE, level = NULL,
                                reps = 999, bw = NULL, kernel = NULL, ...) {
  check_no_dots(...)
  call <- environment()
  smoothing <- smoothing_request(object, smooth, bw, kernel, call)
  request <- interval_request(level, "auto", reps, FALSE, call)
  table <- summary_table(object, smoothing)
  if (!is.null(request)) {
    check_unconditional(object, "An interval for mean markups")
    table <- cbind(table, markup_intervals(object, table, request))
  }
  correlation <- within_correlation(object)
  result <- list(
    header = fit_header(object), table = table, correlation = correlation,
    notes = c(fit_notes(object), correlation_note(correlation, object)),
    level = level, word = value_word(object), bid_word = bid_word(object),
    counted = counts_bidders(object), homogenized = has_covariates(object)
  )
  structure(result, class = "summary.auction_fit")
}

summary_table <- function(fit, smoothing) {
  columns <- bid_results(fit, smoothing)
  bids <- columns$.homogenized
  markup <- markup_of(fit, bids, columns$.value_homogenized)
  variables <- list(
    bid = fit$sample$bid, homogenized = bids,
    value = columns$.value_homogenized, markup = markup,
    markup_rate = markup / ifelse(bids > 0, bids, NA)
  )
  rows <- lapply(split_groups(seq_along(bids), fit$sample), function(rows) {
    rows[!is.na(markup[rows])]
  })
  sets <- summary_sets(fit)
  rows <- lapply(sets$groups, function(groups) unlist(rows[groups]))
  statistics <- do.call(cbind, lapply(rows, function(rows) {
    vapply(variables, function(x) {
      x <- x[rows]
      # Squares of the raw amounts could overflow.
      unit <- 2^floor(log2(max(abs(x), 1e-300)))
      sd <- stats::sd(x / unit) * unit
      c(mean = mean(x), sd = sd, median = stats::median(x))
    }, numeric(3))
  }))
  each <- rep(seq_along(rows), each = length(variables))
  table <- take_rows(sets$keys, each)
  table$variable <- colnames(statistics)
  table$n <- lengths(rows)[each]
  for (name in rownames(statistics)) {
    table[[name]] <- unname(statistics[name, ])
  }
  table
}

#' @export
as.data.frame.summary.auction_fit <- function(x, ...) {
  x$table
}

#' @export
print.summary.auction_fit <- function(x, ...) {
  labels <- c(
    bid = capitalize(x$bid_word),
    homogenized = if (x$homogenized) "Homogenized",
    value = capitalize(x$word), markup = "Markup", markup_rate = "Markup rate"
  )
  table <- x$table
  # Mixes are too many for a page, so each kind of bidder stands for its own.
  brief <- anyNA(table$mix[!is.na(table$group)])
  table <- table[!brief | is.na(table$mix %||% NA), names(table) != "mix"]
  first <- table[table$variable == "bid", ]
  thousands <- clamp(floor((log10(abs(last(first$median))) - 2) / 3), c(0, 3))
  blocks <- lapply(names(labels), function(name) {
    summary_block(table[table$variable == name, ], labels[[name]], thousands)
  })
  keys <- first[seq_len(match("variable", names(first)) - 1)]
  by <- lapply(keys[-1], function(x) ifelse(is.na(x), "", as.character(x)))
  by[[paste0(labels[["bid"]], "s")]] <- big(first$n)
  cells <- do.call(rbind, c(by, blocks))
  heads <- c(bidder_labels(keys$bidders[-nrow(keys)]), "All")
  dimnames(cells) <- list(rownames(cells), Bidders = heads)
  if (!x$counted) {
    dimnames(cells) <- list(rownames(cells), sub("any", "", heads))
  }
  # With one group the total would only repeat it.
  shown <- if (ncol(cells) == 2) 1 else seq_len(ncol(cells))
  print_header(x$header)
  cat("\n")
  print(cells[, shown, drop = FALSE], quote = FALSE, right = TRUE)
  cat("\n")
  legend <- summary_legend(x, thousands, brief)
  writeLines(strwrap(legend, getOption("width")))
  print_notes(x$notes)
  invisible(x)
}

summary_legend <- function(x, thousands, brief) {
  unit <- c("thousands", "millions", "billions")[thousands]
  sentences <- c(
    "Means, with standard deviations in parentheses.",
    if (thousands > 0) paste0("Amounts are in ", unit, "."),
    if (x$homogenized) {
      paste0(capitalize(x$word), "s and markups are homogenized.")
    },
    paste0("The markup rate is the markup over the ", x$bid_word, "."),
    if (brief) "`as.data.frame()` gives each mix too.",
    if (!is.null(x$level)) {
      paste("Lower and upper are", percent(x$level), "limits for the mean.")
    }
  )
  paste(sentences, collapse = " ")
}

summary_block <- function(rows, label, thousands) {
  numbers <- rbind(rows$mean, rows$sd, rows$conf.low, rows$conf.high)
  labels <- c(label, "", "  lower", "  upper")
  shown <- seq_len(if (all(is.na(rows$conf.low))) 2 else 4)
  numbers <- rbind(numbers[shown, , drop = FALSE], rows$median)
  text <- if (rows$variable[1] == "markup_rate") {
    amount(numbers, 3, mark = "")
  } else {
    amount(numbers / 1000^thousands, mark = "")
  }
  block <- matrix(text, ncol = nrow(rows))
  block[2, ] <- paste0("(", block[2, ], ")")
  rownames(block) <- c(labels[shown], "  median")
  block
}
