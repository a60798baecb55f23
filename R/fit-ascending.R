#' Ascending and second-price auctions
#'
#' Recovers the distribution of values (costs, in procurement) from closing
#' prices, by the penalized likelihood of [fpa_ml()]. Auctions may differ in
#' their covariates, their numbers of bidders and their reserves. There is
#' nothing to tune.
#'
#' @section What it assumes:
#' * **The price is the second-highest value**, or the second-lowest cost, or
#'   the reserve if only one bidder meets it. Jump bids and coarse increments
#'   break that.
#' * **The count of bidders is the true one.** Online it seldom is: those who
#'   arrive after the price has passed their value never bid. Too low a count
#'   makes the values seem too high in a sale, and too low in procurement. With
#'   a reserve, it counts potential bidders, whether or not they meet it.
#' * **Values are private and independent**, given the covariates, unless
#'   `heterogeneity = TRUE`. One price an auction can't show unobserved
#'   heterogeneity, which passes for a spread of values. It overstates the
#'   bidders' surplus and the gain from a reserve, often many times over. Bid
#'   histories do show it, and a warning then says so.
#'
#' With \eqn{N} bidders, the price's rank among values then has the Beta
#' distribution with parameters \eqn{N - 1} and 2 (Athey and Haile 2002). Each
#' count has its own distribution, shrunk towards a common one as far as the
#' data allow; [pool_bidders()] gives them one. Slopes and reserves are treated
#' as in "Reserves" in [fpa_ml()].
#'
#' @section From bids to prices:
#' With `firm`, the rows are bids. A firm counts once in its auction, with its
#' best bid. The price is the second best of those, and the count is the number
#' of firms, unless `bidders` gives it. The other rows are left out, and so is
#' an auction that lacks a firm's bid. With a `reserve`, a missing bid is a firm
#' that stayed out, a firm that bids alone pays it, and the default count is
#' the most firms in any auction. Without `firm`, a price counts as at the
#' reserve if it is within a thousandth of the usual distance from it.
#'
#' A few bids may lack a firm's name. Those in one auction are taken to come
#' from one further bidder, and a message counts them. If over 5% lack one, that
#' is an error.
#'
#' @section Unobserved heterogeneity:
#' With bid histories, `heterogeneity = TRUE` lets all values in an auction
#' share a factor that the covariates miss, as in [fpa_ml()]. The fit then uses
#' the price and the third-best firm's best bid, and takes both to be values.
#' That suits proxy bids and sealed second-price bids. It does not suit an open
#' outcry, where the third bidder's last bid can be far below its value. It
#' takes 30 auctions with three bidders or more. The factor must be independent
#' of any reserve, given the covariates.
#'
#' @section Reading the fit:
#' [fitted()][fitted.auction_fit] is the runner-up's value, which is the price,
#' and `NA` for a price at the reserve. [augment()][augment.auction_fit] adds
#' `.winner_value`, the winner's expected value. No price shows the winner's
#' value, so that column and the bidders' surplus rest on how the curve is
#' carried beyond the strongest prices. The surplus is `NA` if most of it would
#' come from there, and no reserve beyond the best price is tried. In a tail
#' where fewer than 10 prices lie, estimates get a message and no interval; a
#' pooled fit counts the prices of all its auctions. A warning says if the model
#' does not reproduce the mean price.
#'
#' The outcomes of [counterfactual()] and [optimal_reserve()] are those of an
#' ascending auction, and by revenue equivalence of a first-price one too.
#' [counterfactual_bids()] gives the sealed bids in the latter.
#'
#' @inheritParams fpa_ml
#' @param x The closing prices: a formula such as `log(price) ~ log(volume)`,
#'   or a numeric vector. A missing price marks an auction that drew no bid, if
#'   there is a `reserve`.
#' @param data A data frame with the formula's variables.
#' @param bidders The number of bidders: a whole number, a one-sided formula
#'   such as `~n`, or a vector with an entry per row. With `firm` it can be
#'   `NULL`.
#' @param firm `NULL` if each auction has one row. If the rows are bids, a
#'   one-sided formula for the columns that name the bidder, or a vector with an
#'   entry per row. It needs `auction`.
#' @param heterogeneity `TRUE` to allow for unobserved heterogeneity, which
#'   needs `firm`; `FALSE` not to; or `"auto"` to do so if the record can show
#'   it.
#' @return An object of class `c("ascending", "auction_fit")`, to be read like
#'   one from [fpa_ml()].
#' @references
#' Athey, S. and Haile, P. A. (2002). Identification of standard auction models.
#' *Econometrica*, 70(6), 2107-2140.
#' @examples
#' # Simulated closing prices
#' set.seed(1)
#' sales <- simulate_auctions(900, 3:5, function(u) qlnorm(u, 4, 0.3),
#'                            observed = "winning", format = "ascending")
#' fit <- ascending(log(bid) ~ 1, sales, bidders = ~bidders)
#' fit
#' value_quantile(pool_bidders(fit), c(0.25, 0.5, 0.75), level = 0.95)
#' optimal_reserve(fit, outside_value = 45)
#' @export
ascending <- function(x, data = NULL, auction = NULL, bidders = NULL,
                      type = c("sale", "procurement"),
                      homogenize = c("pooled", "by_bidders"), by = NULL,
                      subset = NULL, support = NULL, ..., firm = NULL,
                      reserve = NULL, all_awarded = FALSE,
                      heterogeneity = FALSE, spread = NULL) {
  check_no_dots(...)
  call <- environment()
  check_heterogeneity(heterogeneity, call)
  fit <- begin_fit(
    "ascending", "Likelihood", match.call(), rlang::enquo(subset), call,
    words = list(bid = "price"), assumes = c(
      estimator = "likelihood", format = "ascending", observed = "price",
      covariates = "joint", reserve = if (!is.null(reserve)) "by_auction"
    )
  )
  finish_likelihood(fit, heterogeneity, spread, call)
}
