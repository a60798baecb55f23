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
#' * **The number of bidders is the true one.** Online it seldom is, because
#'   those who arrive after the price has passed their value never bid. Too low
#'   a number makes values seem too high in a sale, and costs too low in
#'   procurement. With a reserve, count the potential bidders, whether or not
#'   they meet it.
#' * **Values are private and independent**, given the covariates, unless
#'   `heterogeneity = TRUE`. With only one price from each auction, unobserved
#'   differences between auctions can't be told from differences between
#'   bidders. The fit then overstates the bidders' surplus and the gain from a
#'   reserve, often many times over. If the data have every bidder's bids, the
#'   fit checks for such heterogeneity, and warns if it finds some.
#'
#' Under these assumptions, with \eqn{N} bidders, the rank of the price in the
#' distribution of values has the Beta distribution with parameters \eqn{N - 1}
#' and 2 (Athey and Haile 2002). Each number of bidders has its own distribution
#' of values, and those are pulled towards a common one as far as the data
#' allow. [pool_bidders()] imposes a single distribution. The covariates' slopes
#' and any reserves are treated as in "Reserves" in [fpa_ml()].
#'
#' @section From bids to prices:
#' Without `firm`, each row is an auction and its closing price. A price counts
#' as equal to the reserve if the gap between the two is under a thousandth of
#' the median gap in the data.
#'
#' With `firm`, each row is a bid, and the prices are worked out for you. A firm
#' counts once in its auction, with its best bid, and the price is the second
#' best of those. The number of bidders is the number of firms, unless `bidders`
#' gives it. The other rows are left out, and so is an auction in which some
#' firm's bid is missing.
#'
#' With both `firm` and `reserve`, a missing bid instead marks a firm that did
#' not meet the reserve, and a firm that bids alone pays the reserve. The
#' default number of bidders is then the largest number of firms in any auction.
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
#' outcry, where the third bidder's last bid can be far below its value. The
#' data must have at least 30 auctions with three bidders or more. The factor
#' must be independent of any reserve, given the covariates.
#'
#' @section Reading the fit:
#' [fitted()][fitted.auction_fit] gives the runner-up's value, which is the
#' price. It is `NA` where the price is the reserve.
#' [augment()][augment.auction_fit] adds `.winner_value`, the winner's expected
#' value.
#'
#' No price shows the winner's value. So that column and the bidders' surplus
#' depend on how the distribution is extended beyond the best prices. The
#' surplus is `NA` if most of it would come from that extension, and
#' [optimal_reserve()] tries no reserve beyond the best price. Estimates in a
#' tail that holds fewer than 10 prices get a message and no interval. After
#' [pool_bidders()], the prices of all auctions count towards those 10. A
#' warning says if the model does not reproduce the mean price.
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
#'   needs `firm`; `FALSE` not to; or `"auto"` to do so if the data allow.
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
