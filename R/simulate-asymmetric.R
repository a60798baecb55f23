#' Simulate auctions with asymmetric or affiliated bidders
#'
#' Draws private values for groups of bidders, and gives each the bid of the
#' first-price equilibrium. Groups may differ in their distributions and in a
#' bid preference, and values within an auction may be affiliated. Bidders are
#' risk neutral and know the mix that they face.
#'
#' @details
#' Bids are compared by their scores. The best score wins, and the price is the
#' winner's own bid. The score is the bid itself, except that with a preference
#' `p` it is `bid * (1 + p)` in a sale and `bid / (1 + p)` in procurement.
#' Bidders too weak ever to win bid their own value. With three or more bidders,
#' the best score that one group ever makes may fall short of another group's.
#'
#' Affiliation joins the bidders' ranks by Frank's copula. Ranks count from the
#' weakest type, which in procurement is the highest cost. [set.seed()] fixes
#' the result, and without affiliation the ranks are those that
#' [simulate_auctions()] draws.
#'
#' # Method and accuracy
#'
#' The first-order conditions are integrated down from the strongest score with
#' an implicit method. Bisection finds that score, and starts afresh wherever
#' errors begin to grow. Each distinct mix is solved once, usually in a few
#' tenths of a second.
#'
#' The mesh is halved until bids between the ranks 0.0005 and 0.9995 move by
#' less than `1e-4` of the widest range of values in a group. For smooth
#' distributions, the error is typically below `1e-5` of that range. It is
#' largest for the very strongest bidders of a group whose best score falls
#' short of another's.
#'
#' Every solution is checked at about 100 values for each group, against 2,000
#' other bids. It is an error if some bidder could raise its expected profit by
#' more than 0.01% with a different bid. For bidders who hardly ever win, that
#' percentage is taken of a thousandth of the largest mean profit of any group.
#' Distributions with gaps or spikes take longer, and can fail to reach the
#' accuracy or to pass this check.
#'
#' @inheritParams simulate_auctions
#' @param bidders The mix of bidders: a named vector of whole numbers, such as
#'   `c(small = 1, large = 2)`; a list of such mixes, which is recycled over the
#'   auctions and may leave groups out of some; or one unnamed number for
#'   symmetric bidders. An auction has from 2 to 100 bidders, and there can be
#'   at most 1,000 different mixes, each naming up to 1,000 groups.
#' @param quantile The quantile function of the values (the costs in
#'   procurement), or a list of them named by group. Each takes a vector of
#'   probabilities, rises strictly, and is finite at 0 and 1.
#' @param preference `NULL`, or shares below 1 named by group, such as
#'   `c(small = 0.05)`. Other groups have none.
#' @param affiliation Kendall's tau between the values of any two bidders in an
#'   auction, a number from 0 (independence) to 0.8.
#' @return A data frame with a row per bid and the columns `auction`, `bidders`
#'   (the number in the auction), `group` (character; absent if `bidders` is an
#'   unnamed number), `value` and `bid`.
#' @seealso [simulate_auctions()] for symmetric independent values, which allows
#'   unbounded distributions, reserve prices and risk aversion.
#' @examples
#' set.seed(1)
#'
#' # With the same costs, a favoured firm asks for a higher markup.
#' tenders <- simulate_asymmetric(
#'   1000,
#'   bidders = list(c(small = 1, large = 2), c(small = 2, large = 1)),
#'   quantile = function(u) 1 + u,
#'   type = "procurement",
#'   preference = c(small = 0.05)
#' )
#' aggregate(cbind(markup = bid - value) ~ group, data = tenders, FUN = mean)
#'
#' # A weak and a strong bidder, whose values are affiliated.
#' simulate_asymmetric(
#'   3,
#'   bidders = c(weak = 1, strong = 1),
#'   quantile = list(weak = qunif, strong = function(u) 2 * u),
#'   affiliation = 0.3
#' )
#' @export
simulate_asymmetric <- function(n_auctions, bidders, quantile = stats::qunif,
                                type = "sale", preference = NULL,
                                affiliation = 0) {
  call <- rlang::current_env()
  rlang::check_required(n_auctions)
  rlang::check_required(bidders)
  check_count(n_auctions)
  type <- rlang::arg_match(type, c("sale", "procurement"))
  mixes <- read_mixes(bidders, n_auctions, call)
  groups <- colnames(mixes$counts)
  model <- asymmetric_model(
    groups, quantile, type, preference, affiliation, call
  )
  strategies <- lapply(seq_len(nrow(mixes$counts)), function(row) {
    solve_mix(mix_game(model, mixes$counts[row, ]), call)
  })

  mix <- rep_len(mixes$row, n_auctions)
  members <- apply(mixes$counts, 1, function(n) rep(seq_along(n), n),
                   simplify = FALSE)
  sizes <- lengths(members)[mix]
  group <- unlist(members[mix])
  value <- draw_ranks(sizes, model$theta, type)
  for (rows in split(seq_along(group), group)) {
    own <- model$quantiles[[group[rows[1]]]]
    value[rows] <- call_quantile(own, value[rows], call)
  }
  bid <- value
  bin <- (rep.int(mix, sizes) - 1L) * ncol(mixes$counts) + group
  strategies <- unlist(strategies, recursive = FALSE)
  bins <- split(seq_along(bin), bin)
  for (i in seq_along(bins)) {
    rows <- bins[[i]]
    factor <- model$factors[group[rows[1]]]
    scaled <- factor * value[rows]
    # Taken as a margin, so that a type that bids its value does so exactly.
    margin <- scaled - strategy_scores(strategies[[i]], scaled)
    bid[rows] <- value[rows] - margin / factor
  }
  list2DF(c(
    list(auction = rep.int(seq_along(sizes), sizes)),
    list(bidders = rep.int(sizes, sizes)),
    if (!is.null(groups)) list(group = groups[group]),
    list(value = value, bid = bid)
  ))
}

# What all mixes share. The `factors` turn each group's values and bids into
# those of a sale without preferences, and `values` are tabulated on that scale.
asymmetric_model <- function(groups, quantile, type, preference, affiliation,
                             call) {
  if (!is_number(affiliation) || affiliation < 0 || affiliation > 0.8) {
    stop_argument(affiliation, "a number from 0 to 0.8", "affiliation", call)
  }
  if (is.null(groups) && !is.null(preference)) {
    expected <- "NULL when `bidders` names no groups"
    stop_argument(preference, expected, "preference", call)
  }
  quantiles <- group_quantiles(quantile, groups, call)
  preferences <- group_preferences(preference, groups %||% "", call)
  factors <- type_sign(type) * score_multipliers(preferences, type)
  theta <- frank_parameter(affiliation)
  grid <- type_grid(theta)
  values <- lapply(seq_along(quantiles), function(g) {
    table <- about_group(
      groups[g], tabulate_values(quantiles[[g]], grid, type, call), call
    )
    cummin(factors[g] * table)
  })
  list(
    quantiles = quantiles, factors = factors, theta = theta, grid = grid,
    values = values
  )
}

mix_game <- function(model, counts) {
  list(
    counts = counts[counts > 0], values = model$values[counts > 0],
    grid = model$grid, theta = model$theta
  )
}
