#' Draw bids from a fit
#'
#' Simulates auctions from the fitted model: the unobserved heterogeneity of
#' each auction, if the fit has any, and a value and equilibrium bid for each
#' bidder. Use it to see what the model implies, or to try an estimator or a
#' rule on data like your own.
#'
#' Without `newdata`, each fitted auction is drawn again with its own
#' covariates, bidders and reserve. A covariate that varies within an auction is
#' taken from its first row. Every bidder gets a row, even if the data had only
#' the winning bid or the best few. A fit from [fpa_ml()] or [ascending()] draws
#' from its model, with no rounding and no gross errors. Any other fit draws
#' from the homogenized bids in its data.
#'
#' A bidder who does not meet the reserve has `NA` for both bid and value. In an
#' ascending auction, `bid` is where each bidder stops, and the winner's is the
#' price. [price_quantile()] says which fits are supported.
#'
#' @param object A fit, such as one from [fpa_ml()].
#' @param nsim How many times to draw each auction, a whole number.
#' @param seed `NULL` to use R's random numbers as they are, or a whole number
#'   to draw from that seed and leave them untouched.
#' @param newdata A data frame with a row for each new auction, or `NULL` for
#'   the fitted auctions.
#' @param n_bidders For `newdata`, the number of bidders: one number, a
#'   one-sided formula such as `~n`, or `NULL`. It is then read from the column
#'   that gave the fit's `bidders` if `newdata` has that, and else drawn as in
#'   [price_quantile()].
#' @param mix For `newdata` and a fit with `group`, the bidders of each group,
#'   such as `c(small = 1, large = 2)`.
#' @inheritParams price_quantile
#' @return A data frame with a row for each bidder. Its columns are `sim`;
#'   `auction`, which numbers the auctions within each `sim`; `bid`; `value`,
#'   which is the cost in procurement; `bidders`; any `group`; and the
#'   covariates, or the columns of `newdata` that have other names.
#' @examples
#' fit <- fpa_ml(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' head(simulate(fit, seed = 1))
#' simulate(fit, 2, newdata = data.frame(estimate = 500, days = 60),
#'          n_bidders = 3)
#' @importFrom stats simulate
#' @export
simulate.auction_fit <- function(object, nsim = 1, seed = NULL, newdata = NULL,
                                 ..., n_bidders = NULL, mix = NULL) {
  check_no_dots(...)
  call <- environment()
  fit <- open_fit(object)
  require_forecast(fit, "Simulation", call)
  check_count(nsim, max = 1e7)
  if (!is.null(seed)) {
    check_count(seed, -.Machine$integer.max)
  }
  plan <- if (is.null(newdata)) {
    refuse_if(!is.null(n_bidders %||% mix), call,
      "{.arg n_bidders} and {.arg mix} are for the auctions of {.arg newdata}."
    )
    own_plan(fit)
  } else {
    new_plan(fit, check_newdata(newdata, call), n_bidders, mix, call)
  }
  sizes <- vapply(plan$cases, function(case) sum(case$count), 1)
  most <- as.double(nsim) * nrow(plan$data) * max(sizes, 1)
  check_limit(most, 1e8, "bids to simulate", call)
  refuse_if(length(sizes) == 0, call, "No row of {.arg newdata} has a result.")
  drawn <- if (is.null(seed)) draw_plan(fit, plan, nsim) else
    with_seed(seed, draw_plan(fit, plan, nsim))
  columns <- c("sim", "auction", "bid", "value", "bidders")
  table <- new_frame(drawn[columns])
  table$group <- if (has_mixes(fit)) fit$sample$keys$group[drawn$cell]
  data <- carried_columns(plan$data, names(table), fit)
  table[names(data)] <- take_rows(data, drawn$auction)
  own_copy(table)
}

# `data` without the columns whose names are `taken`, unless they are
# covariates.
carried_columns <- function(data, taken, fit) {
  clash <- intersect(setdiff(taken, "bidders"), covariate_columns(fit))
  clash <- intersect(clash, names(data))
  inform(sprintf("The covariate `%s` is in the column `%s.1`.", clash, clash))
  names(data)[match(clash, names(data))] <- sprintf("%s.1", clash)
  data[setdiff(names(data), taken)]
}

covariate_columns <- function(fit) {
  c(covariate_model(fit$sample)$columns, fit$spread$model$columns)
}

# The `cases` of the fit's own auctions, and the `data` that describe each.
own_plan <- function(fit) {
  sample <- fit$sample
  auctions <- own_auctions(fit)
  if (is.null(sample$auction) && !sees_best(fit)) {
    place <- stats::ave(auctions$row, auctions$cell, FUN = seq_along)
    auctions <- kept_auctions(auctions, (place - 1) %% auctions$bidders == 0)
  }
  if (length(sample$failed$rows) > 0) {
    all <- sample_auctions(fit)
    auctions <- auctions_of_rows(fit, sort(all$row), all$cell[order(all$row)])
    auctions$shift <- all$shift[order(all$row)]
  }
  needed <- c(
    covariate_columns(fit),
    unlist(lapply(sample$specs[c("by", "reserve")], all.vars))
  )
  data <- list2DF(nrow = length(auctions$row))
  for (name in intersect(names(sample$data), needed)) {
    data[[name]] <- take_rows(sample$data[[name]], auctions$row)
  }
  by <- setdiff(by_names(fit), names(data))
  data[by] <- take_rows(sample$keys[by], auctions$cell)
  if (is.null(sample$specs$reserve)) {
    data$reserve <- data[["reserve"]] %||% sample$reserve[auctions$row]
  }
  cases <- own_cases(fit, auctions)
  known <- vapply(cases, function(case) !is.null(case$curves[[1]]), NA)
  inform(if (!all(known)) {
    paste0(
      "Left out ", count_of(sum(!known), "auction"), " with ",
      fit$words$unanswerable, "."
    )
  })
  list(cases = cases[known], data = data)
}

# The same for `newdata`.
new_plan <- function(fit, newdata, n_bidders, mix, call) {
  if (is.null(mix)) {
    n_bidders <- n_bidders %||% new_spec(fit$sample, "bidders", newdata, call)
  }
  asked <- asked_auctions(fit, newdata, n_bidders, mix, call)
  refuse_if(length(asked$row) > nrow(newdata), call,
    "Each row of {.arg newdata} is one auction, so it takes one
     {.arg n_bidders} or {.arg mix}.",
    i = "For numbers that differ, use a column, as in {.code n_bidders = ~n}."
  )
  found <- checked_cases(fit, newdata, asked, call)
  data <- take_rows(newdata, found$entry)
  by <- setdiff(by_names(fit), names(data))
  data[by] <- take_rows(fit$sample$keys[by], found$cell)
  list(cases = found$cases, data = data)
}

# The bidders of `nsim` draws of each auction of a `plan`, in their own units.
draw_plan <- function(fit, plan, nsim) {
  size <- nrow(plan$data)
  # Each draw picks a point on the total weight of its auction's cases.
  total <- numeric(size)
  for (case in plan$cases) {
    total[case$auction] <- total[case$auction] + case$weight
  }
  left <- matrix(stats::runif(size * nsim) * total, size)
  each <- vector("list", length(plan$cases))
  for (i in cli::cli_progress_along(each, "Simulating")) {
    case <- plan$cases[[i]]
    own <- left[case$auction, , drop = FALSE]
    picked <- which(own >= 0 & own < case$weight, arr.ind = TRUE)
    left[case$auction, ] <- own - case$weight
    if (nrow(picked) > 0) {
      each[[i]] <- draw_case(fit, case, picked[, 1], picked[, 2])
    }
  }
  drawn <- joined(Filter(length, each))
  lapply(drawn, `[`, order(drawn$sim, drawn$auction))
}

draw_case <- function(fit, case, which, sim) {
  law <- case_law(fit, case)
  drawn <- draw_bidders(law, case, which)
  own <- which[drawn$index]
  if (law$truthful) {
    ranked <- ranked_bids(fit, drawn$index, drawn$bid, drawn$cell, FALSE)
    winners <- ranked$order[ranked$place == 1]
    reserve <- homogenized_reserves(case, law)[own[winners]]
    drawn$bid[winners] <- closing_prices(ranked, reserve)
  }
  drawn$value <- at_least_bid(drawn$value, drawn$bid, case$curves[[1]])
  c(
    lapply(drawn[c("bid", "value")], apply_shift, case$shift[own], law$logged),
    list(
      sim = unname(sim[drawn$index]), auction = case$auction[own],
      cell = drawn$cell, bidders = rep(as.integer(sum(case$count)), length(own))
    )
  )
}
