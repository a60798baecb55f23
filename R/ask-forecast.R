#' Forecast the price of a new auction
#'
#' Gives quantiles of the winning bid in an auction that has yet to be held. The
#' default levels give the median, and a range that should hold nine prices in
#' ten. This is far wider than the confidence interval for the mean price that
#' [counterfactual()] gives.
#'
#' The forecast allows for the bidders' private values, and for any unobserved
#' differences between auctions that the fit found, in the level or the
#' dispersion of values. It takes the fit as known, so with few auctions its
#' ranges are a little too narrow. It leaves out gross errors. To see how well
#' such forecasts do on your data, use `diagnose(fit, folds = 5)`.
#'
#' For a given number of bidders, the forecast describes the auctions that drew
#' that many. Those may differ from the others in more than competition. For the
#' effect of one more bidder in the same auction, use `counterfactual(add = 1)`.
#' If no fitted auction had the number that you ask for, the distribution of
#' values is taken from the nearest number in the data, with a message.
#'
#' If the number is not yet known and the fit is from [estimate_entry()], the
#' model of entry gives the chance of each number of bidders, including a single
#' bidder. For that, `newdata` needs the columns of `potential` and `cost`.
#'
#' In an ascending auction the price is the second-best value. With a reserve,
#' the quantiles are those of auctions that end in an award. If reserves differ
#' by auction, `newdata` must give them, and without `newdata` the median one is
#' used. If the fit had one reserve for all auctions, a new auction can have
#' that reserve or a stricter one.
#'
#' The fit must be of first-price or ascending auctions with private values that
#' are independent, but for any unobserved factor. No random numbers are used.
#'
#' @param fit A fit, such as one from [fpa_ml()].
#' @param probs A numeric vector of up to 1,000 quantile levels between 0 and 1.
#' @param newdata A data frame with a row of covariates for each new auction, or
#'   `NULL` for the average auction to which the bids were homogenized.
#' @param n_bidders The numbers of bidders to try for every row, such as `2:5`;
#'   a one-sided formula such as `~n` for a column of `newdata`; or `NULL` if
#'   the number is not yet known. Each fitted number is then as likely as it was
#'   in the data. With a reserve, it counts potential bidders.
#' @param ... Must be empty. It catches misspelt arguments.
#' @param mix For a fit with `group`, the bidders of each group, such as
#'   `c(small = 1, large = 2)`, or a list of such mixes. Without it, each fitted
#'   mix with `n_bidders` bidders is as likely as it was in the data.
#' @return A data frame with the columns `.row` (the row of `newdata`, if any),
#'   `n_bidders`, `prob` and `estimate`, and then any `mix` and `by` columns.
#' @seealso [simulate.auction_fit()] for whole sets of bids.
#' @examples
#' fit <- fpa_ml(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' tender <- data.frame(estimate = 500, days = 60)
#' price_quantile(fit, newdata = tender)
#' price_quantile(fit, 0.5, tender, n_bidders = 2:4)
#' @export
price_quantile <- function(fit, probs = c(0.05, 0.5, 0.95), newdata = NULL,
                           n_bidders = NULL, ..., mix = NULL) {
  check_no_dots(...)
  call <- environment()
  fit <- open_fit(fit)
  require_forecast(fit, "A forecast", call)
  check_probs(probs, most = 1000)
  newdata <- if (!is.null(newdata)) check_newdata(newdata, call)
  asked <- asked_auctions(fit, newdata, n_bidders, mix, call)
  check_limit(
    length(asked$row) * length(probs), 1e7, "prices to forecast", call
  )
  found <- checked_cases(fit, newdata, asked, call)
  inform(fit$misfit %||% payment_misfit(fit))
  each <- rep(seq_along(found$entry), each = length(probs))
  key <- asked$key[found$entry[each]]
  table <- data.frame(
    .row = if (is.null(newdata)) NA_integer_ else asked$row[found$entry[each]],
    n_bidders = as.integer(vapply(asked$counts, sum, 1))[key],
    prob = as.double(probs),
    estimate = c(forecast_quantiles(fit, found, probs, call))
  )
  served <- each %in% unlist(lapply(found$cases, `[[`, "auction"))
  inform(if (anyNA(table$estimate[served])) {
    "Prices are NA where almost no bidder would meet the reserve."
  })
  table$mix <- if (!is.null(mix)) {
    vapply(asked$counts, mix_name, "", group_names(fit))[key]
  }
  by <- by_names(fit)
  table[by] <- take_rows(fit$sample$keys[by], found$cell[each])
  own_copy(table)
}

# A column of quantiles for each auction of the cases that were `found`. Its
# price is a mixture over its cases, their nodes and some reserves near its own.
forecast_quantiles <- function(fit, found, probs, call) {
  auctions <- length(found$entry)
  cases <- found$cases
  if (length(cases) == 0) {
    return(matrix(NA_real_, length(probs), auctions))
  }
  each <- lapply(cli::cli_progress_along(cases, "Forecasting"), function(i) {
    price_components(case_law(fit, cases[[i]]), cases[[i]])
  })
  before <- cumsum(c(0L, vapply(each, function(x) ncol(x$tables), 1L)))
  parts <- joined(Map(function(own, before) {
    with_fields(own$parts, list(table = own$parts$table + before))
  }, each, utils::head(before, -1)))
  parts <- lapply(parts, `[`, order(parts$auction))
  price <- cpp_mixture_quantiles(
    law_levels, unlist(lapply(each, `[[`, "tables")), parts,
    tabulate(parts$auction, auctions), as.double(probs), thread_count(call)
  )
  price <- matrix(replace(price, is.nan(price), NA), length(probs))
  price <- if (fit$sample$logged) exp(price) else price
  sign <- type_sign(fit$type)
  for (case in Filter(function(case) !is.null(case$reserve), cases)) {
    least <- rep(sign * case$reserve, each = length(probs))
    price[, case$auction] <- sign * pmax(sign * price[, case$auction], least)
  }
  price
}

# The `tables` of a case's prices, with a column of quantiles for each node and
# reserve; and the `parts` that they play in its auctions, as the core has them.
price_components <- function(law, case) {
  size <- length(case$auction)
  effect <- case$shift + spread_effects(law, case[["x"]])
  weight <- node_weights(law, case[["x"]])
  weight <- weight[rep_len(seq_len(nrow(weight)), size), , drop = FALSE]
  nodes <- which(apply(weight, 2, max) > 1e-5)
  near <- nearby_reserves(case$reserve, effect, law$logged)
  grid <- expand.grid(node = nodes, knot = seq_len(max(near$knot)))
  probs <- even_points(law, if (nrow(grid) > 1) 2584 else 10946)
  tables <- mapply(function(node, knot) {
    poll()
    price <- law_prices(law, probs, node, near$amount[knot])
    price <- sort(on_formula_scale(price, law$logged))
    c(length(price) / nrow(probs), if (length(price) > 0) {
      interpolate(stats::ppoints(length(price), 0.5), price, law_levels)
    } else {
      0 * law_levels
    })
  }, grid$node, grid$knot)
  index <- rep(near$index, length(nodes))
  node <- rep(seq_along(nodes), each = length(near$index))
  table <- as.integer(node + length(nodes) * (near$knot - 1))
  list(tables = tables[-1, , drop = FALSE], parts = list(
    auction = case$auction[index], table = table, shift = effect[index],
    weight = rep_len(
      case$weight, size
    )[index] * near$weight * tables[1, table] *
      weight[cbind(index, nodes[node])]
  ))
}

# A few `amount`s that stand for the reserves, net of each auction's `effect`.
# The auction with each `index` gives one `knot` among them a `weight`.
nearby_reserves <- function(reserve, effect, logged) {
  index <- seq_along(effect)
  if (is.null(reserve)) {
    return(list(index = index, knot = 1, weight = 1))
  }
  own <- apply_shift(reserve, -effect, logged)
  knots <- sort(unique(own))
  if (length(knots) <= 25) {
    return(list(
      amount = knots, index = index, knot = match(own, knots), weight = 1
    ))
  }
  knots <- knots[round(seq(1, length(knots), length.out = 25))]
  place <- interpolate(knots, seq_along(knots), own)
  before <- pmin(floor(place), 24)
  list(
    amount = knots, index = c(index, index), knot = c(before, before + 1),
    weight = c(before + 1 - place, place - before)
  )
}
