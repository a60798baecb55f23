#' The local integrated-quantile estimator
#'
#' Assumes nothing about how covariates affect values. For an auction with given
#' covariates, it estimates the quantiles of bids from similar auctions, and
#' feeds them to the estimator of [fpa_iq()] (Luo and Wan 2018, section 2.3).
#'
#' Bids get more weight the closer their covariates are to those of the auction
#' in question, by a product kernel. With `degree = 0`, the estimated quantiles
#' of bids are simply their weighted quantiles. With `degree = 1`, each bid is
#' first adjusted for the difference in covariates. The adjustment uses the
#' slopes of a weighted quantile regression at that bid's rank, in logs if the
#' formula has `log(bid)`. It removes most of the bias where covariates matter
#' much, and at the edges of their range.
#'
#' The default bandwidth for each of \eqn{d} covariates is four times its
#' standard deviation times \eqn{n^{-1/(d + 2.5)}}{n^(-1/(d + 2.5))}, where
#' \eqn{n} is the number of bids. That rate is within the range that the paper's
#' Corollary 3 allows. The method needs many auctions, and suits one to three
#' continuous covariates. Put discrete ones in `by`.
#'
#' @section Reading the fit:
#' To ask about particular auctions, give `newdata` to [value_quantile()],
#' [counterfactual()] and their relatives. Without it, they describe a reference
#' auction. That is the one nearest to the median covariates, among the auctions
#' with the same number of bidders and `by` group. Amounts that are called
#' homogenized refer to that auction too. If the effective number of bids near
#' some auction is below 20, its estimates are `NA`, with a message.
#'
#' Intervals come from the limit distribution in the paper's Corollary 3. To
#' reduce their bias, they are centred on a fit with 0.6 times the bandwidths.
#' `interval = "subsample"` is far slower, and often has too few similar
#' auctions to give an interval.
#'
#' @section The value of each bid:
#' To find the value behind every bid, [fitted()][fitted.auction_fit],
#' `predict()`, `augment()` and `summary()` need a local fit at every auction.
#' They make those fits if the sample has up to 5,000 bids. The time for that
#' grows almost as the square of the number of bids. So in larger samples, the
#' fits are made on a grid of covariates, and each bid's value and rank are
#' interpolated between the nearest points of the grid.
#'
#' The grid's steps are at most 1/32 of the bandwidth with one covariate, 1/4
#' with two and 1/2 with three. With `degree = 0` they are 1/32, 1/8 and 1/4.
#' The grid depends only on the fitted covariates, and not on their order.
#'
#' In simulations, the interpolation changes a value by about 3% of its sampling
#' error with one covariate, 30% with two and 50% with three. It does not make
#' the typical error larger. With three covariates the most aggressive bids can
#' fare worse, and the root mean squared error can be up to a third higher. Two
#' close bids in an auction can get values that are slightly out of order.
#'
#' An auction still gets its own fit if it lies outside the grid, or if a nearby
#' point of the grid has an effective sample of under 50 bids. The grid is not
#' used at all with over three covariates, or if it would have fewer than two
#' distinct auctions, on average, in each of its boxes that has any.
#' [value_quantile()] and its relatives always fit at `newdata` itself.
#'
#' @inheritParams fpa_iq
#' @param x A formula with numeric covariates on its right side.
#' @param bw The kernel's half-width, in each covariate's own units: one
#'   positive number, one for each covariate, or `"plugin"` or `"paper"` for the
#'   default rule.
#' @param kernel `"triweight"`, `"epanechnikov"` or `"biweight"`.
#' @param degree 1 for local linear bid quantiles, or 0 for local constant.
#' @return An object of class `c("fpa_local", "auction_fit")`. Its element
#'   `window` is a matrix of the bandwidths, with a row for each number of
#'   bidders and `by` group.
#' @inherit fpa_iq references
#' @examples
#' fit <- fpa_local(log(bid) ~ log(estimate), data = highway,
#'                  auction = ~project, type = "procurement",
#'                  subset = .bidders == 4)
#' value_quantile(fit, c(0.25, 0.75), smooth = TRUE,
#'                newdata = data.frame(estimate = c(400, 900)))
#' @export
fpa_local <- function(x, data = NULL, auction = NULL, bidders = NULL,
                      type = c("sale", "procurement"), by = NULL,
                      subset = NULL, trim = 0, support = NULL,
                      observed = c("all", "winning"), crra = 0, bw = "plugin",
                      kernel = "triweight", degree = 1, ..., firm = NULL,
                      winner = NULL) {
  check_no_dots(...)
  call <- environment()
  check_count(degree, 0, 1)
  check_length(bw, 500)
  fit <- begin_fit(
    "fpa_local", "Local integrated-quantile", match.call(),
    rlang::enquo(subset), call,
    assumes = c(covariates = "conditional"), degree = as.integer(degree),
    kernel = kernel,
    power = smoothing_options("plugin", kernel, call, "covariates")$power,
    words = list(
      unanswerable = "too few neighbours (try a larger `bw` in `fpa_local()`)"
    )
  )
  numeric <- vapply(fit$sample$design$frame, is.numeric, NA)
  if (length(numeric) == 0 || !all(numeric)) {
    cli::cli_abort(c(
      "The formula must have covariates, and all must be numeric.",
      i = "Put discrete ones in {.arg by}. With none, use {.fn fpa_iq}."
    ))
  }
  finish_fit(fit, call, function(fit) with_local_curves(fit, bw, call))
}

with_local_curves <- function(fit, bw, call) {
  sample <- fit$sample
  fit$x <- conditional_design(sample)[
    match(seq_along(sample$bid), used_rows(sample)), ,
    drop = FALSE
  ]
  fit$window <- do.call(rbind, conditional_cells(sample, function(y, x) {
    local_window(bw, x, call)
  }))
  fit$reference <- do.call(rbind, conditional_cells(sample, function(y, x) {
    central_row(x)
  }))
  fit$curves <- local_curves(fit, own_bids(sample), defer = FALSE)
  thin <- which(vapply(fit$curves, is.null, NA))
  if (length(thin) > 0) {
    stop_cells(thin, call,
      "Even a typical auction has too few neighbours, with
       {name_cells(fit, thin)}.",
      i = "Use a larger {.arg bw}, or leave those groups out with
           {.arg subset}."
    )
  }
  fit
}

# The row nearest to the medians. Two are often equally near, and the choice
# between them must not rest on the order of the rows.
central_row <- function(x) {
  distance <- scale(x, apply(x, 2, stats::median), apply(x, 2, stats::sd))
  distance <- rowSums(distance^2, na.rm = TRUE)
  x <- x[distance <= min(distance) * (1 + 1e-8), , drop = FALSE]
  x[do.call(order, unname(asplit(x, 2)))[1], , drop = FALSE]
}

local_window <- function(bw, x, call) {
  if (rlang::is_string(bw) && bw %in% c("plugin", "paper")) {
    spread <- apply(x, 2, stats::sd)
    return(4 * replace(spread, spread == 0, 1) * nrow(x)^(-1 / (ncol(x) + 2.5)))
  }
  if (!is.numeric(bw) || !isTRUE(all(bw > 0, length(bw) %in% c(1, ncol(x))))) {
    expected <- 'a positive number, one for each covariate, or "plugin"'
    stop_argument(bw, expected, "bw", call)
  }
  stats::setNames(rep_len(in_column_order(bw, x, call), ncol(x)), colnames(x))
}

in_column_order <- function(bw, x, call) {
  if (length(bw) == 1 || is.null(names(bw))) {
    return(as.double(bw))
  }
  if (!setequal(names(bw), colnames(x))) {
    refuse(call, "The names of {.arg bw} must be {.code {colnames(x)}}.")
  }
  as.double(bw[colnames(x)])
}

# nolint start: object_name_linter.

#' @export
refit.fpa_local <- function(fit, bids) local_curves(fit, bids, defer = TRUE)

# A window that suits the estimate leaves too much bias for an interval.
#' @export
centre_fit.fpa_local <- function(fit) {
  fit$window <- 0.6 * fit$window
  fit$curves <- local_curves(fit, own_bids(fit$sample), defer = TRUE)
  fit
}

# nolint end

local_curves <- function(fit, bids, defer) {
  own <- split_cells(seq_along(bids$bid), bids)
  Map(function(rows, auction, g) {
    model <- list(
      bid = bids$bid[rows], x = fit$x[bids$rows[rows], , drop = FALSE],
      window = fit$window[g, ], auction = auction, logged = fit$sample$logged
    )
    model <- c(model, fit[c("degree", "power", "trim", "support")])
    at <- fit$reference[g, ]
    curve <- if (defer) list(deferred = at) else local_curve(model, at)
    if (!is.null(curve)) {
      curve$model <- model
      curve$size <- length(rows)
      class(curve) <- c("local_curve", class(curve))
    }
    curve
  }, own, cell_auctions(fit, bids), seq_along(own))
}
