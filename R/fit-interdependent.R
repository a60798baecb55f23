#' Interdependent values with known bidders
#'
#' Fits Gimenes and Guerre's additive model, in which a rival's information
#' matters for a bidder's own value. The same two to six bidders meet in every
#' auction. Each has a positive covariate \eqn{z_i} that all see, such as its
#' capacity, and a private signal \eqn{A_i} that is uniform on \eqn{[0, 1]}. In
#' a sale, bidder \eqn{i} has the value
#' \deqn{c + z_i \gamma_i(A_i) + \sum_{j \ne i} \pi_{ij} z_j \gamma_j(A_j),}{
#'   c + z_i gamma_i(A_i) + sum over rivals j of pi_ij z_j gamma_j(A_j),}
#' where \eqn{c} is the lowest possible value. The function
#' \eqn{\gamma_i}{gamma_i}, called a slope function because it multiplies
#' \eqn{z_i}, rises from 0. The weights \eqn{\pi_{ij}}{pi_ij} are 0 for private
#' values and 1 for a pure common value.
#'
#' In procurement, the cost is \eqn{c} *less* those terms. So \eqn{c} is the
#' highest cost, \eqn{z_i} is an advantage, and a high signal means a low bid.
#'
#' @section Method:
#' A bid reveals the bidder's *pivotal value*, \eqn{W_i(a; z)}. That is its
#' expected value given its own signal \eqn{a}, and given that the best rival
#' bid just equals its own. The fit solves for the equilibrium at each trial
#' value of the parameters, and maximizes the likelihood of the bids, grouped in
#' bins. The log of each slope function's elasticity is a polynomial in the
#' signal, so degree 0 gives a power function. With 5,000 auctions, three
#' bidders take seconds, and more can take minutes.
#'
#' As the model demands, no weight is estimated below zero.
#' `vignette("games")` has an example. `vignette("methods")` has the details,
#' and says why this is not the localized regression that the authors sketch.
#'
#' @section Where it is valid:
#' It needs risk-neutral bidders, no binding reserve price, and signals that are
#' independent of each other and of \eqn{z}. The ratios \eqn{z_i / z_j} must
#' vary, since that is what tells the weights from the slopes. It is an error if
#'
#' * auctions do not all have the same bidders;
#' * there are fewer than 100 auctions for each weight, which is 200 with two
#'   bidders and 600 with three;
#' * the standard deviation of some \eqn{\log(z_i / z_j)}{log(z_i / z_j)} is
#'   below \eqn{3 / \sqrt{n}}{3 / sqrt(n)}, with \eqn{n} auctions;
#' * bids fall as all \eqn{z_i} grow in a sale, or rise in procurement,
#'   with a p-value below 0.0001, as they do if `type` is wrong;
#' * the fitted signals are correlated, with a p-value below 0.0001.
#'
#' A chi-squared test compares the observed and the fitted numbers of bids in
#' the bins. You get a warning if its p-value is below 0.0001.
#'
#' @section Reading the fit:
#' [coef()][coef.fpa_interdependent] gives the slope functions and weights.
#' [value_quantile()], its relatives and [fitted()][fitted.auction_fit] give
#' pivotal values, and the column `group` names the bidder. The pivotal value is
#' the bidder's actual value only if values are private.
#' [augment()][augment.auction_fit] adds each bid's `.signal`. Nothing needs
#' smoothing, so `smooth` has no effect.
#'
#' Without `newdata`, results describe a reference auction in which each bidder
#' has its median \eqn{z}; "homogenized" amounts refer to that auction too.
#' `newdata` is laid out as `data` is, with a row for each of an auction's
#' bidders, and each row gets its own bidder's answer. If `newdata` has just one
#' auction, it needs no column that names the auction. Tests, pooling and
#' counterfactuals assume private values, and are refused.
#'
#' @inheritParams fpa_iq
#' @param x A formula such as `bid ~ z`, with the bidder's own covariate alone
#'   on its right side.
#' @param data A data frame with a row for each bid.
#' @param auction A one-sided formula for the columns that name the auction.
#' @param bidder A one-sided formula for the column of bidders' identities.
#' @param degree Up to 100 whole numbers from 0 to 12: the degrees to try for
#'   the polynomial. Akaike's criterion picks one, and the search stops after
#'   two in a row that are no better.
#' @return An object of class `c("fpa_interdependent", "auction_fit")`. Its
#'   element `degree` is the one chosen, and `converged` says whether the search
#'   converged. `correlation` has the `estimate` and `p.value` of the signals'
#'   mean rank correlation, and `lack_of_fit` the `statistic`, `df` and
#'   `p.value` of the chi-squared test.
#' @references
#' Gimenes, N. and Guerre, E. (2015). Parametric and nonparametric quantile
#' regression methods for first-price auction: a signal approach. Seminar
#' slides.
#' @seealso [simulate_interdependent()] draws from the model.
#' @examples
#' set.seed(1)
#' bids <- simulate_interdependent(2000, pi = c(0.6, 0.2), intercept = 1)
#' fit <- fpa_interdependent(bid ~ z, bids, ~auction, bidder = ~identity)
#' fit
#' coef(fit, c(0.25, 0.75))
#'
#' # An auction in which the second bidder is twice as large
#' value_quantile(fit, 0.5, newdata = data.frame(identity = 1:2, z = c(1, 2)))
#' @export
fpa_interdependent <- function(x, data = NULL, auction = NULL,
                               bidder = ~identity,
                               type = c("sale", "procurement"), subset = NULL,
                               degree = 0:8, ..., winner = NULL) {
  check_no_dots(...)
  call <- environment()
  rlang::check_required(x)
  check_numbers(degree, most = 100)
  for (each in degree) check_count(each, 0, 12, "degree")
  # begin_fit() reads `by` from this frame.
  call$by <- read_identities(x, data, auction, bidder, call)
  fit <- begin_fit(
    "fpa_interdependent", "Interdependent-value", match.call(),
    rlang::enquo(subset), call,
    assumes = c(
      covariates = "conditional", bidders = "named", values = "interdependent"
    ),
    words = list(unanswerable = "covariates at which no equilibrium was found")
  )
  fit$sample <- named_sample(fit$sample, bidder, call)
  fit$support <- c(-Inf, Inf)
  fit <- estimate_game(fit, sort(unique(degree)), call)
  fit$curves <- tying_curves(fit)
  if (any(vapply(fit$curves, is.null, NA))) {
    stop_no_equilibrium(fit, call)
  }
  finish_fit(fit, call, identity)
}

# The level at which a test of the model counts as a clear rejection.
clear_rejection <- 1e-4

estimate_game <- function(fit, degrees, call) {
  sample <- fit$sample
  rows <- used_rows(sample)
  z <- conditional_design(sample)
  check_identified(z, sample, call)
  fit$sign <- type_sign(fit$type)
  check_direction(fit, z, call)
  problem <- binned_problem(sample$bid[rows], sample$cell[rows], z, fit$sign)
  found <- if (problem$spread) fit_bins(problem, degrees)
  if (!isTRUE(is.finite(found$deviance))) {
    stop_no_equilibrium(fit, call)
  }
  fit$units <- problem[c("offset", "scale", "z_scale")]
  fit$reference <- apply(z, 2, stats::median)
  fit$bins <- found$bins
  fit <- with_estimate(fit, found)
  fit$correlation <- signal_correlation(fit, z, call)
  fit$lack_of_fit <- lack_of_fit(found)
  fit
}

# `influence` has the change in `par` that one more bid in each bin would make.
with_estimate <- function(fit, found) {
  fit$par <- found$par
  fit$degree <- par_degree(found$par, length(fit$reference))
  fit$converged <- found$converged
  fit$influence <- t(damped_solve(found$information, t(found$scores), 1e-3))
  fit
}
