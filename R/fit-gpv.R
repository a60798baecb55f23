#' The kernel estimator of Guerre, Perrigne and Vuong
#'
#' Solves the bidders' first-order condition for the value behind each bid. The
#' estimate, which the authors call a pseudo-value, is
#' \deqn{\hat v = b + \frac{\hat G(b)}{(I-1) \hat g(b)},}{
#'   v = b + G(b) / ((I - 1) g(b)),}
#' where \eqn{b} is the bid, \eqn{I} the number of bidders, \eqn{\hat G}{G} the
#' empirical distribution function of the bids and \eqn{\hat g}{g} their kernel
#' density. In procurement, \eqn{\hat G - 1}{G - 1} takes the place of
#' \eqn{\hat G}{G}.
#'
#' A kernel density is biased near the lowest and the highest bid. The classic
#' estimator trims the bids within a bandwidth of them: these get `NA`, and
#' still count in the ranks and in the normalization of the density.
#' `boundary = "correct"` uses a local linear density there instead, and keeps
#' every bid.
#'
#' The Gaussian kernel reaches beyond its bandwidth, so trimming leaves some of
#' that bias: the density can be 16% too low at the first bid that is kept, and
#' 2% too low one bandwidth further in. Use `boundary = "correct"` if the
#' strongest bidders matter.
#'
#' In equilibrium a higher bid means a higher value, but pseudo-values can
#' violate that. The printout says where they do, and the estimated quantiles
#' are the sorted pseudo-values. [fpa_tilt()] and [fpa_iq()] impose
#' monotonicity.
#'
#' With a `reserve`, the density of bids is unbounded at the reserve. The kernel
#' is therefore applied to the square root of the distance between bid and
#' reserve, and a numeric `bw` is on that scale.
#'
#' Intervals come from the bootstrap, and are centred on an estimate with 0.6
#' times the bandwidth, which has less bias.
#'
#' @inheritParams fpa_iq
#' @param bw The bandwidth for the bids: a positive number, `"plugin"` or
#'   `"paper"`. A number is the kernel's half-width, or the Gaussian kernel's
#'   standard deviation. `"plugin"` minimizes the error of the markups, as
#'   judged from a preliminary fit, but trims at most about 15% of the bids at
#'   each end. `"paper"` is \eqn{1.06 \hat\sigma n^{-1/5}}{1.06 sd n^(-1/5)},
#'   for \eqn{n} bids with the standard deviation \eqn{\hat\sigma}{sd}. It also
#'   makes `"paper"` the default in [value_density()] and its relatives.
#' @param kernel `"triweight"`, `"epanechnikov"`, `"biweight"` or `"gaussian"`.
#' @param boundary `"trim"` to drop the bids within a bandwidth of either end,
#'   or `"correct"` to correct the density there.
#' @return An object of class `c("fpa_gpv", "auction_fit")`, to be read like one
#'   from [fpa_iq()]. Its element `bandwidth` has a bandwidth for each number of
#'   bidders and `by` group. Its element `nonmonotone` is a data frame of the
#'   ranges of homogenized bids, `from` and `to`, whose pseudo-values are below
#'   that of some lower bid.
#' @references
#' Guerre, E., Perrigne, I. and Vuong, Q. (2000). Optimal nonparametric
#' estimation of first-price auctions. *Econometrica*, 68(3), 525-574.
#' @examples
#' fit <- fpa_gpv(log(bid) ~ log(estimate) + log(days), data = highway,
#'                auction = ~project, type = "procurement")
#' fit
#' plot(update(fit, boundary = "correct"))
#' @export
fpa_gpv <- function(x, data = NULL, auction = NULL, bidders = NULL,
                    type = c("sale", "procurement"),
                    homogenize = c("pooled", "by_bidders"), by = NULL,
                    subset = NULL, trim = 0, support = NULL,
                    observed = c("all", "winning"), reserve = NULL, crra = 0,
                    bw = "plugin", kernel = "triweight",
                    boundary = c("trim", "correct"),
                    ..., firm = NULL, all_awarded = FALSE, winner = NULL) {
  check_no_dots(...)
  call <- environment()
  smoothing_options(bw, kernel, call)
  fit <- begin_fit(
    "fpa_gpv", "Guerre-Perrigne-Vuong", match.call(), rlang::enquo(subset),
    call,
    boundary = rlang::arg_match(boundary), smooth_cdf = FALSE
  )
  finish_fit(fit, call, function(fit) {
    fit <- with_bandwidths(fit, bw, kernel, fit$boundary == "trim", call)
    fit <- with_kernel_curves(fit, gpv_curves, call)
    fit$nonmonotone <- bind_targets(Map(function(curve, g) {
      stretches <- falling_stretches(curve)
      cbind(take_rows(fit$sample$keys, rep(g, nrow(stretches))), stretches)
    }, fit$curves, seq_along(fit$curves)))
    fit
  })
}

gpv_curves <- function(fit, bids) {
  trims <- fit$boundary == "trim"
  kernel_curves(fit, bids, trims, function(x, at, auction, h) {
    estimate <- function(what) {
      cpp_bid_density(x, numeric(), fit$power, h, at, what)
    }
    list(
      density = estimate(if (trims) "density" else "corrected"),
      share = if (fit$smooth_cdf) estimate("cdf") else empirical_cdf(x, at),
      as_published = trims
    )
  })
}

# nolint start: object_name_linter.

#' @export
refit.fpa_gpv <- function(fit, bids) without_failures(gpv_curves(fit, bids))

#' @export
centre_fit.fpa_gpv <- function(fit) undersmoothed(fit)

#' @export
own_notes.fpa_gpv <- function(fit) list(remark(monotone_note))

monotone_note <- function(fit) {
  falls <- fit$nonmonotone
  if (nrow(falls) == 0) {
    return("The inverse bid function is monotone.")
  }
  longest <- falls[which.max(falls$bids), ]
  paste0(
    "The inverse bid function is not monotone in ",
    count_of(nrow(falls), "place"), ", which hold ",
    count_of(sum(falls$bids), "bid"), ". The longest runs from ",
    paste(amount(c(longest$from, longest$to)), collapse = " to "), " with ",
    cell_labels(longest[names(fit$sample$keys)]), "; `$nonmonotone` has all."
  )
}

# nolint end
