#' Bids, values and markups by number of bidders
#'
#' Gives the mean, standard deviation and median of bids, values (costs, in
#' procurement) and markups. There is a column for each number of bidders and
#' `by` group, and one for the total, as in Luo and Wan's Table 3. If the
#' columns would not fit the console, each becomes a row with means and medians.
#' Of more than 12 such rows, only the 10 with the most bids are printed.
#' `as.data.frame()` gives them all.
#'
#' The first variable is the bid as it was recorded. The others refer to the
#' average auction to which the bids were homogenized. The markup is the value
#' less the bid in a sale, and the bid less the cost in procurement. The markup
#' rate, the paper's profit rate, divides it by the homogenized bid; it is `NA`
#' unless those bids are positive. Rows that were left out or trimmed do not
#' count, and nor do those that [fpa_ml()] takes for gross errors.
#'
#' Winners have the largest markups, and theirs is the one that the auctioneer
#' pays. So if the data of a first-price fit identify the auctions, the summary
#' also shows the markup rate of the winning bids.
#' `tidy(fit, component = "headline")` gives its standard error.
#'
#' The summary also runs the test of winning margins in [test_competition()],
#' and has a note if they look uncompetitive. That leaves R's random numbers
#' untouched.
#'
#' @section Intervals:
#' With a confidence level in `level`, the mean markup and the mean markup rate
#' get intervals. For [fpa_ml()], they come by default from the likelihood's
#' sandwich standard errors. For the other estimators they come from a bootstrap
#' of auctions. That is valid even for [fpa_iq()], because these means converge
#' at the usual rate.
#'
#' @section Correlation within auctions:
#' [fpa_iq()] and the kernel estimators take the homogenized bids in an auction
#' to be independent. If the auctions are known, the summary gives the rank
#' correlation between two bids in one auction; see [test_independence()]. A
#' clearly positive one points to something that bidders see and the covariates
#' miss. Those estimators mistake such unobserved heterogeneity for private
#' information, which inflates the markups. [fpa_ml()] allows for it.
#'
#' @param object A fit, such as one from [fpa_iq()].
#' @param interval `"auto"` or `"bootstrap"`. They differ for [fpa_ml()], whose
#'   default intervals need no resamples.
#' @inheritParams value_quantile
#' @return An object of class `summary.auction_fit`. Its element `table`, which
#'   `as.data.frame()` also gives, has the columns `bidders` (`NA` for the
#'   total), any `by` columns, `variable` (`"bid"`, `"homogenized"`, `"value"`,
#'   `"markup"` or `"markup_rate"`), `n`, `mean`, `sd` and `median`; and with
#'   `level`, `std.error`, `conf.low` and `conf.high` for the mean markup and
#'   markup rate. A fit from [fpa_asymmetric()] also has each `group`'s total,
#'   where `mix` is `NA`. Its element `correlation` has the `estimate` and
#'   `p.value` of the correlation within auctions, or is `NULL`. Its element
#'   `winners`, if any, is a table like the first for the markups of the winning
#'   bids.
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
  variables <- bid_markups(object, smoothing)
  table <- summary_table(object, variables)
  won <- if (object$assumptions$observed != "winning") sole_winners(object)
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
    apart = has_own_scales(object$sample),
    winners = if (any(won, na.rm = TRUE)) {
      summary_table(object, variables[c("markup", "markup_rate")], won)
    }
  )
  structure(result, class = "summary.auction_fit")
}

# The statistics of some `variables` from bid_markups(), in the rows that have a
# markup and are `kept`.
summary_table <- function(fit, variables, kept = TRUE) {
  kept <- kept & !is.na(variables$markup)
  rows <- lapply(split_cells(seq_along(kept), fit$sample), function(rows) {
    rows[which(kept[rows])]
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
