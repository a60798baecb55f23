#' The monotone kernel estimator, by constraint weighting
#'
#' The pseudo-values of [fpa_gpv()] can fall as the bid rises, which no
#' equilibrium allows. This estimator reweights the bids as little as possible
#' so that they rise throughout (Henderson, List, Millimet, Parmeter and Price
#' 2012).
#'
#' The density \eqn{g} of the \eqn{n} bids is a kernel estimate in which bid
#' \eqn{i} has the weight \eqn{p_i}, and \eqn{G} is its integral. The weights
#' minimize their distance from equal weights, as measured by the power
#' divergence
#' \deqn{D_\rho = \frac{n - \sum_i (n p_i)^\rho}{\rho (1 - \rho)}}{
#'   D = (n - sum((n p)^rho)) / (rho (1 - rho))}
#' subject to monotonicity. With \eqn{I} bidders, that means
#' \eqn{I g^2 - G g' \ge 0}{I g^2 - G g' >= 0} at every point between the lowest
#' and the highest bid that is not trimmed. As in the paper,
#' \eqn{D_0 = -\sum \log(n p_i)}{D = -sum(log(n p)) for rho = 0} and
#' \eqn{D_1 = \sum p_i \log(n p_i)}{D = sum(p log(n p)) for rho = 1}. If the
#' constraint already holds, the weights are uniform. Bids within a bandwidth of
#' either end are trimmed, and keep a weight.
#'
#' The problem is not convex. The solver starts from uniform weights, uses no
#' random numbers, and ends at a local optimum. There is seldom a solution if
#' the bids have a gap that is wider than the bandwidth. If none is found, the
#' error says which bids are the cause.
#'
#' The constraint seldom binds in large samples, so intervals are those of the
#' unweighted estimator; see [fpa_gpv()].
#'
#' @inheritParams fpa_gpv
#' @param kernel `"triweight"`, `"biweight"` or `"gaussian"`. The constraint
#'   needs a kernel with a continuous derivative.
#' @param rho The power of the divergence, a number. 0 is empirical likelihood,
#'   0.5 is Hellinger's distance, and 1 is exponential tilting.
#' @param margin The smallest slope that the value may have as a function of the
#'   bid, a number from 0 to below 1. A positive one makes values rise strictly.
#' @param object A fit from `fpa_tilt()`.
#' @return `fpa_tilt()` returns an object of class
#'   `c("fpa_tilt", "auction_fit")`, to be read like one from [fpa_iq()]. Its
#'   elements `bandwidth` and `divergence` have an entry for each number of
#'   bidders and `by` group, and `plot(fit, "weights")` draws the weights.
#'
#'   `weights()` returns a weight for each input row, which is `NA` if the row
#'   was left out. The weights sum to 1 for each number of bidders and `by`
#'   group.
#' @references
#' Henderson, D. J., List, J. A., Millimet, D. L., Parmeter, C. F. and Price, M.
#' K. (2012). Empirical implementation of nonparametric first-price auction
#' models. *Journal of Econometrics*, 168(1), 17-28.
#' @examples
#' set.seed(1)
#' sales <- simulate_auctions(100, 5, function(u) qexp(0.9 * u))
#' fit <- fpa_tilt(bid ~ 1, sales, ~auction, bw = "paper")
#' fit
#' range(500 * weights(fit))
#' plot(fit, "weights")
#' @export
fpa_tilt <- function(x, data = NULL, auction = NULL, bidders = NULL,
                     type = c("sale", "procurement"),
                     homogenize = c("pooled", "by_bidders"), by = NULL,
                     subset = NULL, trim = 0, support = NULL,
                     observed = c("all", "winning"), reserve = NULL, crra = 0,
                     bw = "plugin", kernel = "triweight", rho = 0.5,
                     margin = 0, ..., firm = NULL, all_awarded = FALSE,
                     winner = NULL) {
  check_no_dots(...)
  call <- environment()
  smoothing_options(bw, kernel, call)
  check_tilt_settings(rho, margin, kernel, call)
  fit <- begin_fit(
    "fpa_tilt", "Constraint-weighted", match.call(), rlang::enquo(subset), call,
    rho = as.double(rho), margin = as.double(margin), boundary = "trim",
    smooth_cdf = TRUE
  )
  finish_fit(fit, call, function(fit) {
    fit <- with_bandwidths(fit, bw, kernel, trims = TRUE, call)
    fit <- with_kernel_curves(fit, tilt_curves, call)
    failed <- which(!vapply(fit$curves, inherits, NA, "step_curve"))
    if (length(failed) > 0) {
      stop_untilted(fit, failed, call)
    }
    fit$divergence <- per_cell(fit, function(curve) curve$divergence)
    fit
  })
}

check_tilt_settings <- function(rho, margin, kernel, call) {
  if (!is_number(rho)) {
    stop_argument(rho, "a number", "rho", call)
  }
  if (!is_number(margin) || margin < 0 || margin >= 1) {
    stop_argument(margin, "a number from 0 to below 1", "margin", call)
  }
  refuse_if(identical(kernel, "epanechnikov"), call,
    "{.arg kernel} must have a continuous derivative, which the constraint
     uses.",
    i = "Use {.val triweight}, {.val biweight} or {.val gaussian}."
  )
}

tilt_curves <- function(fit, bids) {
  kernel_curves(fit, bids, TRUE, function(x, at, auction, h) {
    gap <- diff(at) / h / compact_ratio(fit$power)
    gaps <- findInterval(at[which(gap >= 1)], x)
    if (max(gap) >= 2) {
      return(list(failure = "gap", gaps = gaps))
    }
    tilt <- cpp_tilt(x, sample_model(auction), list(
      range = ends(at), rooted = !is.null(auction$reserve),
      power = fit$power, bandwidth = h, margin = fit$margin, rho = fit$rho
    ))
    # Weights that all but erase the bids beyond a gap give them values near
    # infinity, which is no solution.
    if (!tilt$solved || (length(gaps) > 0 && min(tilt$weights) < 1e-3)) {
      return(if (length(gaps) > 0) {
        list(failure = "gap", gaps = gaps)
      } else {
        list(failure = "solve", gaps = findInterval(tilt$worst, x))
      })
    }
    weights <- tilt$weights / mean(tilt$weights)
    estimate <- function(what) {
      cpp_bid_density(x, weights, fit$power, h, at, what)
    }
    list(
      density = estimate("density"), share = estimate("cdf"),
      weights = weights / length(x), as_published = TRUE,
      divergence = tilt$divergence / if (fit$rho == 1) length(x) else 1
    )
  })
}

stop_untilted <- function(fit, failed, call) {
  curve <- fit$curves[[failed[1]]]
  n <- length(curve$sorted)
  gaps <- curve$gaps
  nearest <- gaps[which.min(abs(gaps - n / 2))]
  where <- amount(curve$sorted[pmin(nearest + 0:1, n)])
  low <- max(gaps[gaps < n / 2], 0)
  high <- n - min(gaps[gaps >= n / 2], n)
  trim <- pmax(fit$trim, ceiling(100 * c(low, high) / n) / 100)
  stop_cells(failed, call,
    "Found no weights that make values rise, with
     {name_cells(fit, failed[1])}.",
    x = if (curve$failure == "gap") {
      paste("The gap from", where[1], "to", where[2], "is over a bandwidth.")
    } else {
      paste("Bids near", where[1], "are too uneven for the bandwidth.")
    },
    i = if (max(trim) <= 0.2) {
      "Leave that tail out, with {.code trim = c({toString(trim)})} or more."
    },
    i = "Try a {.arg bw} above {amount(curve$bandwidth)}, or {.fn fpa_iq},
         which is always monotone."
  )
}

#' @rdname fpa_tilt
#' @importFrom stats weights
#' @export
weights.fpa_tilt <- function(object, ...) {
  object <- open_fit(object)
  sample <- object$sample
  bids <- homogenized_bids(sample)
  weights <- rep(NA_real_, length(bids))
  rows <- split_cells(seq_along(bids), sample)
  for (g in seq_along(rows)) {
    own <- rows[[g]]
    weights[own[order(bids[own])]] <- object$curves[[g]]$weights
  }
  as_input_shape(weights, sample$layout)
}

# nolint start: object_name_linter.

# Resamples skip the constraint. Their repeated bids make it bind far more often
# than it does in new samples.
#' @export
refit.fpa_tilt <- function(fit, bids) without_failures(gpv_curves(fit, bids))

#' @export
centre_fit.fpa_tilt <- function(fit) undersmoothed(fit)

#' @export
own_notes.fpa_tilt <- function(fit) list(remark(uniform_note))

uniform_note <- function(fit) {
  if (all(fit$divergence == 0)) {
    "The inverse bid function was already monotone, so the weights are uniform."
  }
}

# nolint end
