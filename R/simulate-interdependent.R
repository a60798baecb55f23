#' Simulate auctions with interdependent values
#'
#' Draws equilibrium bids from the model of [fpa_interdependent()]. The bidders
#' have independent signals \eqn{A_i}, uniform on \eqn{[0, 1]}. In a sale,
#' bidder \eqn{i} has the value
#' \deqn{c + z_i \gamma_i(A_i) + \sum_{j \ne i} \pi_{ij} z_j \gamma_j(A_j).}{
#'   c + z_i gamma_i(A_i) + sum over rivals j of pi_ij z_j gamma_j(A_j).}
#' In procurement, the cost is \eqn{c} less those terms.
#'
#' The equilibrium has no closed form, so the first-order conditions are solved
#' by Newton's method. For smooth slope functions, a bid's distance from \eqn{c}
#' is right to about four digits with two bidders, and three with more.
#'
#' With three or more bidders, a weak one may never make the highest bids, or
#' its bids may jump over some range. The first-order conditions alone do not
#' then establish an equilibrium. So in each auction, 20 signals of every bidder
#' are checked against all other bids: none may gain more than 0.1% of the
#' bidder's profit at its highest signal. It is an error if no increasing
#' equilibrium is found.
#'
#' @param n_auctions The number of auctions, a whole number.
#' @param gamma The slope functions: a list with one for each bidder, or one
#'   function for all. Each is vectorized, is 0 at 0, and rises strictly to a
#'   finite value at 1.
#' @param pi The weights \eqn{\pi_{ij}}{pi_ij} on rivals' components, none
#'   negative: one number for all, one for each bidder to put on every rival, or
#'   a square matrix with a row for each bidder \eqn{i}, whose diagonal is
#'   ignored. 0 gives private values, and 1 a pure common value.
#' @param z The bidders' positive covariates: a function that draws `n` of them,
#'   called once for each bidder; or a numeric matrix with a column for each
#'   bidder, and one row or a row for each auction.
#' @param intercept The number \eqn{c}.
#' @param type `"sale"` or `"procurement"`.
#' @param bidders The number of bidders, a whole number from 2 to 6.
#' @return A data frame with a row for each bid, and the columns `auction`,
#'   `identity` (1, 2 and so on), `z`, `signal`, `value` (the value or cost that
#'   all signals give), `pivotal` (the bidder's expected value if the best rival
#'   bid had equalled its own, which is what [fpa_interdependent()] recovers)
#'   and `bid`.
#' @examples
#' set.seed(1)
#' simulate_interdependent(3, gamma = list(sqrt, function(a) a), pi = c(0.6, 0))
#' simulate_interdependent(2, pi = c(0.6, 0.3, 0), bidders = 3)
#' @export
simulate_interdependent <- function(n_auctions, gamma = function(a) a, pi = 0.5,
                                    z = function(n) stats::runif(n, 0.5, 2),
                                    intercept = 0, type = "sale", bidders = 2) {
  call <- rlang::current_env()
  rlang::check_required(n_auctions)
  check_count(bidders, 2, max_named)
  check_count(n_auctions, max = max_bids %/% bidders)
  type <- rlang::arg_match(type, c("sale", "procurement"))
  gamma <- if (is.function(gamma)) rep(list(gamma), bidders) else gamma
  game <- stated_game(gamma, pi, intercept, type, bidders, call)
  z <- draw_covariates(z, n_auctions, bidders, call)
  signal <- matrix(stats::runif(bidders * n_auctions), ncol = bidders)
  identity <- seq_len(bidders)
  part <- z * unlist(lapply(identity, function(i) gamma[[i]](signal[, i])))
  weights <- diag(bidders)
  weights[as.matrix(weight_owners(bidders))] <- game$pi

  points <- equilibrium_points(game, z, c(t(signal)), call)
  data.frame(
    auction = rep(seq_len(n_auctions), each = bidders), identity,
    z = c(t(z)), signal = c(t(signal)),
    value = intercept + game$sign * c(t(part %*% weights)),
    pivotal = points$value, bid = points$bid
  )
}

# The `bid` and `value` of each of the `signals`, which are in order of auction
# and bidder. With more than two bidders each auction has its own equilibrium,
# so they come in batches that show progress.
equilibrium_points <- function(game, z, signals, call) {
  bidders <- ncol(z)
  many <- bidders > 2
  size <- bidders * if (many) 500 else nrow(z)
  starts <- seq(1, length(signals), size)
  each <- lapply(cli::cli_progress_along(starts, "Solving"), function(i) {
    rows <- starts[i]:min(starts[i] + size - 1, length(signals))
    own <- z[ceiling(rows / bidders), ]
    bidder <- rep_len(seq_len(bidders), length(rows))
    points <- list(bid = NA * rows, value = NA * rows)
    # Finer meshes are for the few auctions that fail the check.
    for (steps in if (many) c(240L, 1000L, 4000L) else 600L) {
      open <- which(is.na(points$bid))
      found <- tying_points(
        game, own[open, , drop = FALSE], bidder[open], signals[rows[open]],
        steps = steps, spacing = if (many) 0 else 0.005, checked = many
      )
      points$bid[open] <- found$bid
      points$value[open] <- found$value
    }
    refuse_if(anyNA(points$bid), call,
      "Can't find an increasing equilibrium where {.arg z} is
       {signif(own[is.na(points$bid), , drop = FALSE][1, ], 3)}."
    )
    points
  })
  lapply(c(bid = "bid", value = "value"), function(name) {
    unlist(lapply(each, `[[`, name))
  })
}

stated_game <- function(gamma, pi, intercept, type, bidders, call) {
  if (!is.list(gamma) || length(gamma) != bidders ||
        !all(vapply(gamma, is.function, NA))) {
    expected <- paste("a function, or a list of", bidders, "for the `bidders`")
    stop_argument(gamma, expected, "gamma", call)
  }
  if (!is_number(intercept)) {
    stop_argument(intercept, "one number", "intercept", call)
  }
  list(
    tables = Map(stated_table, gamma, seq_len(bidders), list(call)),
    pi = stated_weights(pi, bidders, call), intercept = intercept,
    sign = if (type == "sale") 1 else -1
  )
}

stated_weights <- function(pi, bidders, call) {
  check_length(pi, bidders^2, call = call)
  square <- identical(dim(pi), rep(as.integer(bidders), 2))
  weights <- if (is.numeric(pi) && (square || length(pi) %in% c(1, bidders))) {
    matrix(pi, bidders, bidders)[as.matrix(weight_owners(bidders)[2:1])]
  }
  if (is.null(weights) || !all(is.finite(weights) & weights >= 0)) {
    expected <- paste0(
      "one number, one for each of ", bidders, " `bidders`, or a matrix with ",
      "a row and a column for each, with none negative"
    )
    stop_argument(pi, expected, "pi", call)
  }
  as.double(weights)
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

draw_covariates <- function(z, n, bidders, call) {
  drawn <- if (is.function(z)) {
    do.call(cbind, lapply(rep(n, bidders), z))
  } else {
    z
  }
  rows <- c(n, if (!is.function(z)) 1)
  if (!is.numeric(drawn) || !is.matrix(drawn) ||
        !all(ncol(drawn) == bidders, nrow(drawn) %in% rows)) {
    expected <- paste(
      "a function that draws `n` numbers, or a matrix with", bidders,
      "columns and one row or a row for each auction"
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
