#' Simulate hazard-rate games
#'
#' Draws independent types from one distribution, and gives each the bid of a
#' third-price auction, the price of the adverse-selection model, or the action
#' of any strategy of the type and the ratio \eqn{F / f}.
#'
#' Here \eqn{F} and \eqn{f} are the distribution function and density of types.
#' Their ratio comes from a numerical derivative of `quantile`, and has about
#' nine correct digits where that is smooth. It is an error if bids fall as
#' types rise, since the strategy is then no equilibrium for this distribution.
#'
#' @inheritParams simulate_auctions
#' @param game `"third_price"`, `"adverse_selection"`, or a function as for
#'   `strategy` in [hazard_game()].
#' @param bidders The number of players in each auction, as in
#'   [simulate_auctions()]. `NULL` is one, and a third-price auction needs at
#'   least three.
#' @param quantile The quantile function of the types: of values or costs, or of
#'   marginal costs in adverse selection. It takes a vector of probabilities.
#' @param type `"sale"`, or `"procurement"` for the mirror image, where the
#'   ratio is \eqn{(1 - F) / f}. Adverse selection has none.
#' @param cara For a third-price auction, the absolute risk aversion, a number
#'   from 0.
#' @param delta For adverse selection, the weight on profits, a number from 0 to
#'   below 1.
#' @return A data frame with a row per player and the columns `auction`,
#'   `bidders`, `value` (the type) and `bid`.
#' @seealso [third_price()], [adverse_selection()] and [hazard_game()].
#' @examples
#' set.seed(1)
#' # With uniform values, each of four bidders bids half as much again.
#' simulate_game(2, "third_price", bidders = 4)
#' simulate_game(3, function(type, ratio) type + sqrt(ratio), quantile = qexp)
#' @export
simulate_game <- function(n_auctions, game, bidders = NULL,
                          quantile = stats::qunif, type = "sale", cara = 0,
                          delta = NULL) {
  call <- rlang::current_env()
  rlang::check_required(n_auctions)
  rlang::check_required(game)
  check_count(n_auctions, max = max_bids)
  type <- rlang::arg_match(type, c("sale", "procurement"))
  if (!is.null(bidders)) {
    check_auction_sizes(bidders, n_auctions, call)
  }
  strategy <- named_strategy(game, bidders %||% 1, type, cara, delta, call)
  draws <- draw_values(n_auctions, bidders %||% 1, quantile, call)
  ratio <- hazard_ratio(quantile, draws$rank, type, call)
  bid <- ratio
  for (rows in split(seq_along(bid), draws$bidders)) {
    value <- draws$value[rows]
    own <- cell_strategy(
      strategy, draws$bidders[rows[1]], utils::head(value, 4), call
    )
    bid[rows] <- own(value, ratio[rows])
    check_simulated_bids(bid[rows], draws$rank[rows], call)
  }
  list2DF(c(draws[c("auction", "bidders", "value")], list(bid = bid)))
}

named_strategy <- function(game, bidders, type, cara, delta, call) {
  if (!is.function(game)) {
    games <- c("third_price", "adverse_selection")
    game <- rlang::arg_match(game, games, error_call = call)
  }
  check_cara(cara, call)
  unused <- c(
    cara = cara != 0 && !identical(game, "third_price"),
    delta = !is.null(delta) && !identical(game, "adverse_selection"),
    type = type != "sale" && identical(game, "adverse_selection")
  )
  for (name in names(which(unused))) {
    refuse(call, "{.arg {name}} is not for this {.arg game}.")
  }
  if (is.function(game)) {
    check_strategy(game, call)
    return(game)
  }
  if (game == "adverse_selection") {
    check_delta(delta, call)
    return(function(type, ratio) type + (1 - delta) * ratio)
  }
  if (any(bidders < 3)) {
    stop_few_bidders("{.arg bidders} must be at least 3.", call)
  }
  sign <- type_sign(type)
  function(type, ratio, bidders) {
    type - sign * cara_amount(-ratio / (bidders - 2), cara)
  }
}

# The ratio at `ranks`, by fourth-order differences that stay inside (0, 1).
hazard_ratio <- function(quantile, ranks, type, call) {
  step <- 2^floor(log2(pmin(ranks, 1 - ranks)) - 8)
  at <- function(k) call_quantile(quantile, ranks + k * step, call)
  slope <- (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)
  abs(ranks - auction_model(type, NA)$anchor) * pmax(slope, 0)
}

check_simulated_bids <- function(bid, ranks, call) {
  order <- order(ranks)
  bid <- bid[order]
  slack <- 1e-6 * (abs(bid[-1]) + stats::median(abs(bid)))
  bad <- c(which(!is.finite(bid)), which(diff(bid) < -slack))[1]
  refuse_if(!is.na(bad), call,
    "Bids must be finite and rise with the type, but at level
     {signif(ranks[order[bad]], 3)} they do not.",
    i = "The game has no increasing equilibrium with this {.arg quantile}."
  )
}
