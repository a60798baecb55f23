#' The local integrated-quantile estimator
#'
#' Assumes nothing about how covariates affect values. For an auction with given
#' covariates, it estimates the quantiles of bids from similar auctions, and
#' feeds them to the estimator of [fpa_iq()] (Luo and Wan 2018, section 2.3).
#'
#' Bids are weighted by a product kernel in the covariates. With `degree = 0`,
#' the bid quantiles are their weighted quantiles. With `degree = 1`, each bid
#' is first moved to the auction in question, along the slopes of a weighted
#' quantile regression at its own rank. That removes most of the bias where
#' covariates matter much, and at the edges of their range. With `log(bid)`, the
#' regression is in logs.
#'
#' The default bandwidth for each of \eqn{d} covariates is four times its
#' standard deviation times \eqn{n^{-1/(d + 2.5)}}{n^(-1/(d + 2.5))}, a rate
#' within the range of the paper's Corollary 3. The method needs many auctions,
#' and suits one to three continuous covariates. Put discrete ones in `by`.
#'
#' @section Reading the fit:
#' Give the accessors and [counterfactual()] a `newdata` with the auctions to
#' ask about. Without it they describe a reference auction, the one nearest to
#' its group's median covariates; "homogenized" amounts refer to that auction
#' too. A point whose neighbours are worth fewer than 20 bids gets `NA` and a
#' message. Intervals come from the limit law of the paper's Corollary 3, and
#' are centred on a fit with 0.6 times the bandwidths. `interval = "subsample"`
#' is far slower, and often has too few neighbours to give an interval.
#'
#' @section The value of each bid:
#' [fitted()][fitted.auction_fit], `predict()`, `augment()` and `summary()` make
#' a fit at every auction if the sample has up to 5,000 bids. The time for that
#' grows almost as the square of the bids, so larger samples have fits at the
#' corners of a grid. Its steps are at most 1/32 of the bandwidth with one
#' covariate, 1/4 with two and 1/2 with three; with `degree = 0`, 1/32, 1/8 and
#' 1/4. A bid is moved to each corner of its bin as that fit's own bids are, is
#' valued there, and has the value moved back. Its value and rank are then
#' interpolated between the corners. The grid depends only on the fitted
#' covariates, and not on their order.
#'
#' In simulations these values differ from those of the auction's own fit by
#' about 3%, 30% and 50% of its error, with one, two and three covariates. Their
#' typical error is no larger than its own. With three covariates the most
#' aggressive bids can fare worse, and the root mean squared error be up to a
#' third higher. Two close bids in an auction can get values slightly out of
#' order.
#'
#' An auction still gets its own fit if it is outside the grid, or if a corner's
#' neighbours are worth fewer than 50 bids. So do all in a group that has fewer
#' than two distinct auctions to an occupied bin, or over three covariates.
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
#'   `window` is a matrix of the bandwidths, with a row for each group.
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
