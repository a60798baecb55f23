#' Bids, values and markups by bidder count
#'
#' The mean, standard deviation and median of bids, values (costs, in
#' procurement) and markups in each group and over all of them, laid out as Luo
#' and Wan's Table 3. Groups too many for the width of the console get a row
#' each instead, with means and medians, and beyond 12 only the 10 largest are
#' printed. `as.data.frame()` always gives everything.
#'
#' Apart from the first, the variables are on the homogenized scale. The markup
#' is the value less the bid in a sale, and the bid less the cost in
#' procurement. The markup rate, the paper's profit rate, divides it by the
#' homogenized bid; it is `NA` unless those bids are positive. Rows that were
#' left out or trimmed do not count, and nor do those that a likelihood takes
#' for gross errors.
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
#' [fpa_ml()] allows for it.
#'
#' @param object A fit, such as one from [fpa_iq()].
#' @param interval `"auto"` or `"bootstrap"`. They differ for [fpa_ml()], whose
#'   default intervals need no resamples.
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
                                reps = 999, bw = NULL, kernel = NULL, ...,
                                interval = "auto") {
  check_no_dots(...)
  object <- open_fit(object)
  call <- environment()
  smoothing <- smoothing_request(object, smooth, bw, kernel, call)
  request <- mean_request(object, level, interval, reps, FALSE, call)
  table <- summary_table(object, smoothing)
  if (!is.null(request)) {
    what <- "An interval for mean markups"
    require_model(object, c("one_scale", "markups"), what)
    table <- cbind(table, markup_intervals(object, table, request))
  }
  correlation <- within_correlation(object)
  result <- list(
    header = fit_header(object), table = table, correlation = correlation,
    notes = c(printed_notes(object), correlation_note(correlation, object)),
    level = level, word = value_word(object), bid_word = bid_word(object),
    counted = counts_bidders(object), homogenized = has_covariates(object),
    labels = key_labels(object$sample),
    truthful = is_ascending(object),
    apart = identical(object$sample$homogenization$scheme, "by_bidders")
  )
  structure(result, class = "summary.auction_fit")
}

summary_table <- function(fit, smoothing) {
  columns <- bid_results(fit, smoothing)
  bids <- columns$.homogenized
  markup <- markup_of(fit, bids, columns$.value_homogenized)
  markup[fit$omitted] <- NA
  variables <- list(
    bid = fit$sample$bid, homogenized = bids,
    value = columns$.value_homogenized, markup = markup,
    markup_rate = markup / ifelse(bids > 0, bids, NA)
  )
  rows <- lapply(split_cells(seq_along(bids), fit$sample), function(rows) {
    rows[!is.na(markup[rows])]
  })
  sets <- summary_sets(fit)
  rows <- lapply(sets$cells, function(cells) unlist(rows[cells]))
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
