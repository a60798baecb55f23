#' Simulate auctions with interdependent values
#'
#' Draws equilibrium bids from the model of [fpa_interdependent()]. Two bidders
#' have independent signals \eqn{A_1}{A1} and \eqn{A_2}{A2}, uniform on
#' \eqn{[0, 1]}. In a sale, bidder \eqn{i} with rival \eqn{j} has the value
#' \deqn{c + z_i \gamma_i(A_i) + \pi_{ij} z_j \gamma_j(A_j).}{
#'   c + z_i gamma_i(A_i) + pi_ij z_j gamma_j(A_j).}
#' In procurement, the cost is \eqn{c} less those two terms.
#'
#' The equilibrium has no closed form. Its two first-order conditions are solved
#' by Newton's method on a fine grid of \eqn{z_1 / z_2}{z1 / z2}, and
#' interpolated. For smooth slope functions, a bid's distance from \eqn{c} is
#' right to about four digits. It is an error if no increasing equilibrium is
#' found.
#'
#' @param n_auctions The number of auctions, a whole number.
#' @param gamma The slope functions: a list of two, or one function for both
#'   bidders. Each is vectorized, is 0 at 0, and rises strictly to a finite
#'   value at 1.
#' @param pi The weights \eqn{\pi_{12}}{pi_12} and \eqn{\pi_{21}}{pi_21} on the
#'   rival's component: two numbers, or one for both, none negative. 0 gives
#'   private values, and 1 a pure common value.
#' @param z The bidders' positive covariates: a function that draws `n` of them,
#'   called once for each bidder; or a numeric matrix with a column for each
#'   bidder, and one row or a row for each auction.
#' @param intercept The number \eqn{c}.
#' @param type `"sale"` or `"procurement"`.
#' @return A data frame with a row for each bid, and the columns `auction`,
#'   `identity` (1 or 2), `z`, `signal`, `value` (the value or cost that both
#'   signals give), `pivotal` (the same if the rival's bid had tied, which is
#'   what [fpa_interdependent()] recovers) and `bid`.
#' @examples
#' set.seed(1)
#' simulate_interdependent(3, gamma = list(sqrt, function(a) a), pi = c(0.6, 0))
#' @export
simulate_interdependent <- function(n_auctions, gamma = function(a) a, pi = 0.5,
                                    z = function(n) stats::runif(n, 0.5, 2),
                                    intercept = 0, type = "sale") {
  call <- rlang::current_env()
  rlang::check_required(n_auctions)
  check_count(n_auctions, max = max_bids / 2)
  type <- rlang::arg_match(type, c("sale", "procurement"))
  gamma <- if (is.function(gamma)) list(gamma, gamma) else gamma
  game <- stated_game(gamma, pi, intercept, type, call)
  z <- draw_covariates(z, n_auctions, call)
  signal <- matrix(stats::runif(2 * n_auctions), ncol = 2)
  part <- z * cbind(gamma[[1]](signal[, 1]), gamma[[2]](signal[, 2]))
  value <- t(part) + game$pi * t(part)[2:1, ]

  auction <- rep(seq_len(n_auctions), each = 2)
  points <- tying_points(
    game, z[auction, ], 1:2, c(t(signal)),
    steps = 600L, spacing = 0.005
  )
  if (anyNA(points$bid)) {
    cli::cli_abort(
      "Can't find an increasing equilibrium where {.arg z} is
       {signif(z[auction[is.na(points$bid)][1], ], 3)}."
    )
  }
  data.frame(
    auction,
    identity = 1:2, z = c(t(z)), signal = c(t(signal)),
    value = intercept + game$sign * c(value), pivotal = points$value,
    bid = points$bid
  )
}

stated_game <- function(gamma, pi, intercept, type, call) {
  if (!is.list(gamma) || length(gamma) != 2 ||
        !all(vapply(gamma, is.function, NA))) {
    stop_argument(gamma, "a function or a list of two", "gamma", call)
  }
  check_length(pi, 2, call = call)
  if (!is.numeric(pi) || !all(length(pi) %in% 1:2, is.finite(pi), pi >= 0)) {
    stop_argument(pi, "one or two numbers, none negative", "pi", call)
  }
  if (!is_number(intercept)) {
    stop_argument(intercept, "one number", "intercept", call)
  }
  list(
    tables = Map(stated_table, gamma, 1:2, list(call)),
    pi = rep_len(as.double(pi), 2), intercept = intercept,
    sign = if (type == "sale") 1 else -1
  )
}

stated_table <- function(gamma, bidder, call) {
  must <- function(need) {
    refuse(call,
      "{.arg gamma} must {need}, and that of bidder {bidder} does not."
    )
  }
  values <- function(signals) {
    value <- gamma(signals)
    if (!is.numeric(value) || length(value) != length(signals) ||
          !all(is.finite(value))) {
      must("give a finite number for each of a vector of signals in [0, 1]")
    }
    value
  }
  coarse <- values(c(exp(-(0:20)), 0))
  if (abs(last(coarse)) > 1e-12 * abs(coarse[1])) {
    must("start from 0 at the signal 0")
  }
  # Lower down, rounding could swamp the function, so it continues as a power.
  depth <- max(sum(coarse[2:21] > 1e-8 * coarse[1]), 1)
  value <- values(exp(table_points(depth, 4000)))
  if (any(diff(c(value, 0)) > 0) || any(diff(value[seq(1, 4000, 40)]) == 0) ||
        last(value) == 0) {
    must("rise strictly")
  }
  list(log_gamma = log(value), depth = depth)
}

draw_covariates <- function(z, n, call) {
  drawn <- if (is.function(z)) cbind(z(n), z(n)) else z
  rows <- c(n, if (!is.function(z)) 1)
  if (!is.numeric(drawn) || !is.matrix(drawn) ||
        !all(ncol(drawn) == 2, nrow(drawn) %in% rows)) {
    expected <- paste(
      "a function that draws `n` numbers, or a matrix with two columns and one",
      "row or a row for each auction"
    )
    stop_argument(z, expected, "z", call)
  }
  bad <- which(!is.finite(drawn) | drawn <= 0)[1]
  refuse_if(!is.na(bad), call,
    "{.arg z} must be positive and finite, but it is {drawn[bad]} in auction
     {row(drawn)[bad]}."
  )
  unname(drawn)[rep_len(seq_len(nrow(drawn)), n), , drop = FALSE]
}
