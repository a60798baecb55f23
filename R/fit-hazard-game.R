#' Any game whose strategy depends on the type and on F / f
#'
#' Recovers the distribution of players' private types from their actions, which
#' the package calls bids. A player of type \eqn{v} must take the action
#' \eqn{a(v, F(v) / f(v))}, where \eqn{a} is a strategy that you supply, and
#' \eqn{F} and \eqn{f} are the distribution function and density of types
#' (Enache and Florens 2024).
#'
#' The quantile function \eqn{L} of types solves the differential equation
#' \eqn{a(L(u), u L'(u)) = B(u)}, where \eqn{B} is the empirical quantile
#' function of the bids. The solver does not smooth \eqn{B}, and refines its
#' steps until it meets `tolerance`. Its time is linear in the number of bids.
#' If there is no solution, the error names the quantile level at which it
#' fails.
#'
#' With covariates, homogenization must be valid for the game, and the fit
#' checks that it is. Adding a constant to all types must add it to all bids.
#' With `log(bid)`, multiplying all types by a constant must multiply all bids
#' by it.
#'
#' The fit keeps a copy of `strategy` and of the variables that it uses.
#'
#' @inheritSection third_price Reading a hazard-rate fit
#' @inheritParams third_price
#' @param strategy A function of a type and its ratio that returns the bid, and
#'   rises in both. Arguments named `type` and `ratio` may come in any order. An
#'   argument named `bidders` gets the number of bidders. It is much faster if
#'   it takes vectors.
#' @param bidders The number of bidders, as in [fpa_iq()]. With neither this nor
#'   `auction`, bids are not split by it, and `bidders` is `NA` in all results.
#' @param type `"sale"`, or `"procurement"` for the mirror image: the ratio is
#'   then \eqn{(1 - F) / f}, the strategy falls in it, and the equation starts
#'   from the highest type. The markup is the type less the bid in a sale, and
#'   the reverse in procurement.
#' @param support Two numbers: known bounds on homogenized types, to which
#'   estimates are clipped.
#' @param lower The lowest type, or the highest in procurement, which is the
#'   starting point of the differential equation. Give a number, or `NULL` for
#'   the type that would make the lowest bid (the highest, in procurement) at a
#'   ratio of zero. A wrong number biases the other quantiles too, most of all
#'   if the bid depends strongly on the ratio.
#' @param tolerance The largest numerical error in a type, as a share of their
#'   range: a number from `1e-9` to 0.1.
#' @return An object of class `c("hazard_game", "auction_fit")`, to be read like
#'   one from [fpa_iq()].
#' @inherit third_price references
#' @examples
#' # A game with no closed form
#' strategy <- function(type, ratio) type + ratio / (1 + type + sqrt(ratio))
#' set.seed(1)
#' play <- simulate_game(1000, strategy, quantile = sqrt)
#' fit <- hazard_game(play$bid, strategy)
#' value_quantile(fit, c(0.25, 0.64), level = 0.95)
#' cor(fitted(fit), play$value)
#' @export
hazard_game <- function(x, strategy, data = NULL, auction = NULL,
                        bidders = NULL, type = c("sale", "procurement"),
                        homogenize = c("pooled", "by_bidders"), by = NULL,
                        subset = NULL, trim = 0, support = NULL, lower = NULL,
                        tolerance = 1e-5, ..., firm = NULL) {
  check_no_dots(...)
  call <- environment()
  rlang::check_required(strategy)
  check_strategy(strategy, call)
  check_solver_settings(lower, tolerance, call)
  counted <- !is.null(auction %||% bidders) || takes_bidders(strategy) ||
    (!missing(x) && is_wide(x))
  fit <- begin_game(
    "hazard_game", match.call(), rlang::enquo(subset), call,
    strategy = pack_function(strategy), lower = as.double(lower %||% NA),
    format = "game", counted = counted,
    words = list(setting = "a given strategy", value = "type")
  )
  # Types need not be on the scale of the bids, nor positive.
  fit$support <- as.double(support %||% c(-Inf, Inf))
  finish_fit(fit, call, function(fit) {
    fit$curves <- solved_curves(fit, own_bids(fit$sample), tolerance, call)
    failed <- !vapply(fit$curves, function(x) is.null(x$failure), NA)
    shifts <- if (has_covariates(fit)) {
      range(fit$sample$homogenization$shift, na.rm = TRUE)
    }
    for (g in order(!failed)) {
      check_solution(fit, g, which(failed), tolerance, call)
      if (!is.null(shifts)) {
        check_preserved(fit$curves[[g]], fit, shifts, call)
      }
    }
    fit
  })
}

check_strategy <- function(strategy, call) {
  check_not_data(strategy, "strategy", call)
  example <- "function(type, ratio) type + ratio / 2"
  check_function(strategy, 2, example, call = call)
}

check_solver_settings <- function(lower, tolerance, call) {
  if (!is.null(lower) && !is_number(lower)) {
    stop_argument(lower, "a number, or NULL", "lower", call)
  }
  if (!is_number(tolerance) || tolerance < 1e-9 || tolerance > 0.1) {
    stop_argument(tolerance, "a number from 1e-9 to 0.1", "tolerance", call)
  }
}

takes_bidders <- function(strategy) {
  "bidders" %in% names(formals(args(strategy)))
}

# `strategy` as a function of two vectors. `types` are typical ones.
cell_strategy <- function(strategy, bidders, types, call) {
  takes <- names(formals(args(strategy)))
  arguments <- rlang::syms(c(type = "type", ratio = "ratio"))
  names(arguments)[!names(arguments) %in% takes] <- ""
  arguments$bidders <- if (takes_bidders(strategy)) bidders
  own <- function(type, ratio) do.call(strategy, arguments)
  ratios <- diff(range(types)) * seq(0.5, 0.1, length.out = length(types))
  vectorized(own, list(types, ratios), "strategy", call)
}

solved_curves <- function(fit, bids, tolerance, call) {
  strategy <- unpack_function(fit$strategy)
  sign <- type_sign(fit$type)
  game_curves(fit, bids, function(sorted, bidders) {
    typical <- sign * sorted[ceiling(length(sorted) * c(0.01, 0.3, 0.6, 1))]
    own <- cell_strategy(strategy, bidders, typical, call)
    signed <- if (sign > 0) own else function(type, ratio) -own(-type, ratio)
    path <- cpp_solve_game(signed, sorted, sign * fit$lower, tolerance)
    c(path, list(cara = 0))
  })
}

# A resample's numerical error is far below its sampling error, so its mesh is
# not refined.
#' @export
refit.hazard_game <- function(fit, bids) { # nolint: object_name_linter.
  # Homogenizing afresh can move the first bid to before the known bound's.
  if (has_covariates(fit)) {
    fit$lower <- NA_real_
  }
  without_failures(solved_curves(fit, bids, Inf, NULL))
}

# For cell `g`, where those in `failed` have no solution.
check_solution <- function(fit, g, failed, tolerance, call) {
  curve <- fit$curves[[g]]
  sale <- fit$type == "sale"
  where <- function(level) {
    paste0(
      "at level ", signif(if (sale) level else 1 - level, 4),
      if (length(fit$sample$keys$bidders) > 1) {
        paste(" with", literal(name_cells(fit, g)))
      }
    )
  }
  if (!is.null(curve$failure)) {
    stop_cells(failed, call,
      paste0("Can't solve the game ", where(curve$level), "."),
      x = failure_cause(curve, sale, fit$lower)
    )
  }
  if (curve$path$error > tolerance) {
    warn(paste0(
      "The solver stopped short of {.arg tolerance}. Its error is about ",
      signif(curve$path$error, 2), " of the range of types, ",
      where(curve$path$worst_at), "."
    ))
  }
}

failure_cause <- function(curve, sale, lower) {
  if (curve$failure == 4 && curve$level == 0 && !is.na(lower)) {
    return("There is no solution: some bids lie beyond that of {.arg lower}.")
  }
  paste("{.arg strategy}", switch(curve$failure,
    "returns NaN there, or fails.",
    "is not increasing in the type there.",
    paste("is not", if (sale) "increasing" else "decreasing", "in the ratio."),
    "has no solution for these data: no type and ratio give the bid there."
  ))
}

# Moves some of the solution's points by the covariates' extreme `shifts`.
check_preserved <- function(curve, fit, shifts, call) {
  point <- path_at_level(curve$path, 1:9 / 10)
  type <- markup_sign(curve$auction) * point$type
  strategy <- cell_strategy(
    unpack_function(fit$strategy), curve$auction$bidders, type, call
  )
  logged <- fit$sample$logged
  for (shift in shifts) {
    ratio <- point$ratio * if (logged) exp(shift) else 1
    moved <- strategy(apply_shift(type, shift, logged), ratio)
    gap <- apply_shift(moved, -shift, logged) - strategy(type, point$ratio)
    bids <- bid_range(curve)
    if (!isTRUE(all(abs(gap) <= 1e-7 * diff(bids) + 1e-12 * max(abs(bids))))) {
      verb <- if (logged) "scale" else "shift"
      stop_unpreserved(
        fit, paste("under {.arg strategy} they do not", verb, "with types."),
        "Put discrete covariates in {.arg by}.", call
      )
    }
  }
}
