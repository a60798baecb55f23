#' Simulate first-price or ascending auctions
#'
#' Draws independent private values from one distribution and gives each the
#' bid of the symmetric equilibrium.
#'
#' @details
#' A bidder whose value has rank \eqn{a} in the distribution with quantile
#' function \eqn{Q}, and who faces \eqn{k} = `bidders - 1` rivals, bids
#' \deqn{B(a) = a^{-k} \int_0^a k u^{k-1} Q(u) \, du}{
#'   B(a) = a^(-k) * integral from 0 to a of k u^(k-1) Q(u) du}
#' in a sale, and its mirror image in procurement:
#' \deqn{B(a) = (1-a)^{-k} \int_a^1 k (1-u)^{k-1} Q(u) \, du.}{
#'   B(a) = (1-a)^(-k) * integral from a to 1 of k (1-u)^(k-1) Q(u) du.}
#'
#' Risk aversion divides \eqn{k} by `1 - crra`. With a reserve price, values
#' that do not meet it are replaced by the reserve inside the integral.
#'
#' The ranks come from one call to [stats::runif()], in row order, so
#' [set.seed()] fixes the result.
#'
#' # Accuracy and cost
#'
#' The distribution may be unbounded and may have kinks and gaps. Bids have a
#' relative error of about `1e-9` or less; for a bid near zero, that is relative
#' to the quartiles of the values. The error can be larger for a rank within
#' `1e-5` of an unbounded end, where probabilities run out of digits.
#'
#' It is an error if the integral diverges, as with two bidders whose costs have
#' no mean, or if that accuracy is out of reach, as with a noisy `quantile` or
#' one with many thousands of jumps.
#'
#' A flat stretch in `quantile` makes values tie. The formula still applies, but
#' tied bidders then bid differently: it describes an equilibrium in mixed
#' strategies.
#'
#' `quantile` is evaluated once per bid and, if it is smooth, a few thousand
#' more times for each distinct number of bidders.
#'
#' @param n_auctions The number of auctions, a whole number. There can be at
#'   most 500 million bids in all.
#' @param bidders The number of bidders, in whole numbers of at least 2: one
#'   number for all auctions, one for each, or a shorter vector that is recycled
#'   over the auctions. The limit is 500 million bids in all.
#' @param quantile The quantile function of the values (the costs in
#'   procurement). It takes a numeric vector of probabilities, returns a number
#'   for each, and never decreases.
#' @param type `"sale"`, where the highest bid wins, or `"procurement"`, where
#'   the lowest does.
#' @param reserve A reserve price or price ceiling: one number, one for each
#'   auction, or `NULL`. Bidders whose values do not meet it keep their rows,
#'   with a missing bid.
#' @param crra The bidders' relative risk aversion, a number below 1.
#' @param observed `"all"`, or `"winning"` for only the strongest bidder's row.
#' @param rivals `"known"`, or `"unknown"` if bidders know only how often each
#'   number of bidders occurs. This needs all bids and no reserve.
#' @param heterogeneity A factor that all bidders in an auction see, and that
#'   multiplies their values. Give a function of `n` that draws `n` such
#'   factors, or one number for a log-normal factor whose log has mean zero and
#'   that standard deviation. `NULL` means none. A `reserve` does not move with
#'   the factor.
#' @param additive `TRUE` to add the factor to the values instead. A number is
#'   then the standard deviation of a normal factor.
#' @param format `"first_price"`, or `"ascending"`. There, losers bid their
#'   values, and the winner's bid is the price, which is the best losing bid or
#'   the reserve. `crra` and `rivals` then make no difference.
#'
#' @param entry `NULL` if all `bidders` take part. Otherwise they are potential
#'   bidders, who enter as in [estimate_entry()], and this is a named list. Its
#'   element `cost` is the median entry cost, as one number or one for each
#'   auction. `lone` is the reserve that a bidder faces if nobody else enters.
#'   `dispersion` and `selection` are as in [estimate_entry()], and are 0 by
#'   default. Entry costs and that reserve move with any factor. The result has
#'   the column `potential` too, and a row with no bid for an auction that drew
#'   none, or whose lone entrant could not meet its reserve. Entry needs
#'   first-price auctions and `observed = "all"`, with no `reserve` or `crra`.
#' @return A data frame with a row per bid and these columns:
#' \describe{
#'   \item{`auction`}{Integer, from 1 to `n_auctions`.}
#'   \item{`bidders`}{Integer, the number of bidders in the auction.}
#'   \item{`value`}{The bidder's value, or cost in procurement.}
#'   \item{`bid`}{The equilibrium bid.}
#'   \item{`firm`}{With all bids of ascending auctions, the bidder's number in
#'   its auction.}
#'   \item{`reserve`}{With one for each auction, its own.}
#'   \item{`factor`}{With `heterogeneity`, the auction's factor. The value and
#'   the bid include it.}
#' }
#' @seealso [highway], a data set made with this function.
#' @export
#' @examples
#' set.seed(1)
#'
#' # With uniform values, each of three bidders bids two thirds of the value.
#' simulate_auctions(2, bidders = 3)
#'
#' # Log-normal costs, with 2, 3 and 6 bidders in turn.
#' tenders <- simulate_auctions(
#'   300,
#'   bidders = c(2, 3, 6),
#'   quantile = function(u) qlnorm(u, meanlog = 6, sdlog = 0.25),
#'   type = "procurement"
#' )
#' aggregate(cbind(value, bid) ~ bidders, data = tenders, FUN = mean)
simulate_auctions <- function(n_auctions, bidders, quantile = stats::qunif,
                              type = "sale", reserve = NULL, crra = 0,
                              observed = "all", rivals = "known",
                              heterogeneity = NULL, additive = FALSE,
                              format = "first_price", entry = NULL) {
  call <- rlang::current_env()
  rlang::check_required(n_auctions)
  rlang::check_required(bidders)
  check_count(n_auctions)
  check_auction_sizes(bidders, n_auctions, call)
  rules <- list(
    type = rlang::arg_match(type, c("sale", "procurement")),
    observed = rlang::arg_match(observed, c("all", "winning")),
    rivals = rlang::arg_match(rivals, c("known", "unknown")),
    format = rlang::arg_match(format, c("first_price", "ascending")),
    crra = check_crra(crra, call), reserve = reserve
  )
  words <- c(rules$rivals, rules$observed, if (!is.null(reserve)) "common")
  check_rivals(words, call)
  check_reserves(reserve, n_auctions, call)
  draw_factors <- factor_sampler(heterogeneity, additive, call)
  if (!is.null(entry)) {
    data <- entered_auctions(n_auctions, bidders, quantile, rules, entry, call)
    factor <- if (!is.null(draw_factors)) draw_factors(n_auctions)[data$auction]
    return(with_factor(data, factor, additive))
  }
  draws <- draw_values(n_auctions, bidders, quantile, call)
  ranks <- draws$rank
  data <- list2DF(draws[c("auction", "bidders", "value")])
  factor <- if (!is.null(draw_factors)) draw_factors(n_auctions)[data$auction]
  if (length(reserve) > 1) {
    reserve <- as.double(reserve)[data$auction]
  }
  rules$reserve <- private_reserve(reserve, factor, additive)
  if (rules$format == "ascending") {
    data$bid <- last_bids(draws, rules)
    sizes <- tabulate(data$auction)
    data$firm <- if (rules$observed == "all") sequence(sizes)
  } else {
    data$bid <- ruled_bids(
      ranks, data$value, data$bidders, quantile, rules, call
    )
  }
  data$reserve <- if (length(reserve) > 1) reserve
  data <- with_factor(data, factor, additive)
  if (rules$observed == "all") {
    return(data)
  }
  order <- order(data$auction, if (rules$type == "sale") -ranks else ranks)
  take_rows(data, order[!duplicated(data$auction)])
}

# The reserve that the private parts face, once any `factor` is taken out.
private_reserve <- function(reserve, factor, additive) {
  if (is.null(factor) || is.null(reserve)) {
    return(reserve)
  }
  if (additive) reserve - factor else reserve / factor
}

check_reserves <- function(reserve, n_auctions, call) {
  sound <- is.numeric(reserve) && length(reserve) %in% c(1, n_auctions) &&
    all(is.finite(reserve))
  if (!is.null(reserve) && !sound) {
    expected <- "one number, one for each auction, or NULL"
    stop_argument(reserve, expected, "reserve", call)
  }
}

# Each bidder's `auction`, its number of `bidders`, and a `rank` and `value`.
draw_values <- function(n_auctions, bidders, quantile, call) {
  if (!is.function(quantile)) {
    stop_argument(quantile, "a function", "quantile", call)
  }
  typical <- typical_value(quantile, call)
  sizes <- rep_len(as.integer(bidders), n_auctions)
  rank <- stats::runif(sum(sizes))
  value <- call_quantile(quantile, rank, call)
  poll()
  # One sort of them all could not be interrupted.
  for (run in in_runs(seq_along(rank), 1e6)) {
    check_quantile_rises(value[run], rank[run], typical, call)
  }
  list(
    auction = rep.int(seq_len(n_auctions), sizes),
    bidders = rep.int(sizes, sizes), rank = rank, value = value
  )
}

check_auction_sizes <- function(bidders, n_auctions, call) {
  refuse_if(length(bidders) > n_auctions, call,
    "{.arg bidders} has {big(length(bidders))} elements, but
     {.arg n_auctions} is only {big(n_auctions)}."
  )
  check_numbers(bidders, call = call, most = max_bids / 2)
  bad <- which(!is.finite(bidders) | bidders != round(bidders) | bidders < 2)
  refuse_if(length(bad) > 0, call,
    "{.arg bidders} must hold whole numbers of at least 2.",
    i = "Element {bad[1]} is {bidders[bad[1]]}."
  )
  # Counted without recycling, which could itself exhaust the memory.
  repeats <- (n_auctions - seq_along(bidders)) %/% length(bidders) + 1
  total <- sum(repeats * bidders)
  refuse_if(total > max_bids, call,
    "{.arg n_auctions} and {.arg bidders} ask for {big(total)} bids, but the
     limit is {big(max_bids)}."
  )
}
