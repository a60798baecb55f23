#' @importFrom generics augment
#' @export
generics::augment

#' The input rows with their values and markups
#'
#' @param x A fit, such as one from [fpa_iq()].
#' @param newdata A data frame of other bids, as for
#'   [predict()][fitted.auction_fit], or `NULL` for the fitted ones. It gets
#'   `.value`, `.markup` and any `.rank`, `.heterogeneity` and `.gross`.
#' @param data The data frame that was fitted, with any other columns, to add
#'   the results to. Its rows must be the same, in the same order. `newdata`
#'   takes precedence.
#' @inheritParams value_quantile
#' @return A data frame with the input's rows and columns, in order. Bids that
#'   came as a vector or matrix get a row each, with the columns `bid` and, for
#'   a matrix, `auction`. It adds:
#'
#' * `.bidders`, the number of bidders in the auction;
#' * `.homogenized`, the homogenized bid;
#' * `.value_homogenized`, the value (the cost, in procurement) on that scale;
#' * `.value`, the value in the bid's own units, as from
#'   [fitted()][fitted.auction_fit];
#' * `.markup`, in the bid's own units: the value less the bid in a sale, and
#'   the bid less the cost in procurement.
#'
#' The last four are `NA` in rows that were left out, and the last three in rows
#' that were trimmed. Fits from [fpa_aqr()] and [fpa_local()] also add `.rank`,
#' the bid's rank given its covariates.
#'
#' For a fit from [fpa_ml()] with heterogeneity, values are expectations given
#' all the auction's bids. They include the unobserved factor, as the
#' homogenized bids do. Such a fit also adds:
#'
#' * `.heterogeneity`, the auction's expected factor. With `log(bid)` it
#'   multiplies the values, and is 1 in a typical auction. It is computed as the
#'   exponential of the expected log. With `bid` it is added to the values, and
#'   is 0 in a typical auction.
#' * `.gross`, the chance that the bid or its whole auction is a gross error. An
#'   error is taken to have a markup of zero, so `.markup` shrinks as this
#'   chance grows.
#'
#' For first-price fits the last column is `.won`, which says whether the bid
#' won. It comes from the estimator's argument `winner`, if that was given.
#' Otherwise it is `TRUE` for the best of an auction's fitted bids, after any
#' preference, and for any bid that ties with it. It is `NA` where the winner is
#' not known.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' head(augment(fit))
#' @export
augment.auction_fit <- function(x, smooth = FALSE, bw = NULL,
                                kernel = NULL, newdata = NULL, ...,
                                data = NULL) {
  check_no_dots(...)
  x <- open_fit(x)
  call <- environment()
  # In broom the data come second.
  if (is.data.frame(smooth) && is.null(data)) {
    data <- smooth
    smooth <- FALSE
  }
  smoothing <- smoothing_request(x, smooth, bw, kernel, call)
  if (is.null(newdata)) {
    rows <- input_rows(with_data(x$sample, data, call))
    added <- bid_results(x, smoothing)
    added$.won <- winning_rows(x)
  } else {
    rows <- long_newdata(x$sample, check_newdata(newdata, call), call)$data
    added <- new_results(x, rows, smoothing, call)
  }
  rows[names(added)] <- added
  own_copy(rows)
}

# `sample` with the user's copy of its `data`, if that has the rows it fitted.
with_data <- function(sample, data, call) {
  if (is.null(data)) {
    return(sample)
  }
  data <- as_plain_data(data, "data", call)
  layout <- sample$layout
  size <- layout$dim[1] %||% length(sample$bid)
  if (nrow(data) != size) {
    stop_other_data(
      paste0("It has ", count_of(nrow(data), "row"), ", not ", big(size), "."),
      call
    )
  }
  row <- seq_len(size)
  if (!is.null(layout)) {
    row <- arrayInd(layout$slot, rev(layout$dim))[, 2]
    data <- take_rows(data, row)
  }
  shared <- intersect(names(data), names(sample$data))
  for (name in intersect(all.vars(sample$bid_expr), shared)) {
    new <- plain_column(data[[name]])
    old <- plain_column(sample$data[[name]])
    other <- which(as.vector(new) != as.vector(old) | is.na(new) != is.na(old))
    if (length(other) > 0) {
      stop_other_data(
        paste0("Row ", row[other[1]], " has another `", name, "`."), call
      )
    }
  }
  sample$data <- data
  sample
}

stop_other_data <- function(reason, call) {
  refuse(call,
    "{.arg data} must have the rows that were fitted, in the same order.",
    x = literal(reason), i = "For other bids, use {.arg newdata}."
  )
}

input_rows <- function(sample) {
  rows <- sample$data %||% list2DF(nrow = length(sample$bid))
  if (is.null(sample$bid_expr)) {
    own <- list(
      auction = if (!is.null(sample$layout)) sample$auction, bid = sample$bid
    )
    for (name in setdiff(names(own), names(rows))) {
      rows[[name]] <- own[[name]]
    }
  }
  rows
}

#' @rdname fitted.auction_fit
#' @section Residuals:
#' `residuals()` gives each bid less its fitted value or cost, in the shape of
#' `fitted()`. In a first-price auction this is the markup in procurement, and
#' minus the markup in a sale. It is no measure of fit, since the model explains
#' every bid exactly; for [fpa_ml()], see `plot(fit, "fit")`. For the residuals
#' of the regression on the covariates, see [homogenization()].
#' @importFrom stats residuals
#' @export
residuals.auction_fit <- function(object, smooth = FALSE, bw = NULL,
                                  kernel = NULL, ...) {
  check_no_dots(...)
  object <- open_fit(object)
  smoothing <- smoothing_request(object, smooth, bw, kernel, environment())
  value <- bid_results(object, smoothing)$.value
  as_input_shape(object$sample$bid - value, object$sample$layout)
}
