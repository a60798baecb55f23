#' The value behind each bid
#'
#' `fitted()` gives the value (the cost, in procurement) behind each bid that
#' was fitted. `predict()` does so for new bids, by the fitted inverse bid
#' function.
#'
#' With `smooth = TRUE`, a bid's value is the smoothed quantile at its rank, or
#' the bid itself where that quantile would mean bidding at a loss.
#'
#' @param object A fit, such as one from [fpa_iq()].
#' @param newdata A data frame of bids with the columns that the fit used, or
#'   `NULL` for the fitted bids. If the fit was given a vector or matrix, put
#'   the bids in a column `bid`. If it was given another wide table, `newdata`
#'   can have the same shape. A column `.bidders` can give the numbers of
#'   bidders, and `.mix` the mixes. Otherwise those are counted from the rows of
#'   `newdata`.
#' @inheritParams value_quantile
#' @return A numeric vector with an entry per input row, in input order and in
#'   the bid's own units; a matrix for a wide table. It is `NA` for rows that
#'   were left out or trimmed, for new bids outside the fitted range, and for a
#'   number of bidders or `by` group that was not fitted.
#' @seealso [augment()][augment.auction_fit] for markups too.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' cor(fitted(fit, smooth = TRUE), highway$cost)
#'
#' predict(fit, data.frame(bid = c(520, 640), estimate = 600, days = 60,
#'                         .bidders = 4))
#' @export
fitted.auction_fit <- function(object, smooth = FALSE, bw = NULL,
                               kernel = NULL, ...) {
  check_no_dots(...)
  object <- open_fit(object)
  smoothing <- smoothing_request(object, smooth, bw, kernel, environment())
  value <- bid_values(object, smoothing)$.value
  own_copy(as_input_shape(value, object$sample$layout))
}

#' @rdname fitted.auction_fit
#' @export
predict.auction_fit <- function(object, newdata = NULL, smooth = FALSE,
                                bw = NULL, kernel = NULL, ...) {
  check_no_dots(...)
  object <- open_fit(object)
  if (is.null(newdata)) {
    return(stats::fitted(object, smooth = smooth, bw = bw, kernel = kernel))
  }
  call <- environment()
  smoothing <- smoothing_request(object, smooth, bw, kernel, call)
  new <- long_newdata(object$sample, check_newdata(newdata, call), call)
  value <- new_results(object, new$data, smoothing, call)$.value
  as_input_shape(value, new$layout)
}

# `data`, which is `newdata` with a row per bid, and its `layout` if it is wide.
long_newdata <- function(sample, newdata, call) {
  expr <- sample$wide_expr
  if (is.null(expr) || "bid" %in% setdiff(names(newdata), all.vars(expr))) {
    return(list(data = newdata))
  }
  env <- scope_env(sample$scopes[["bid"]], user_env(call))
  bids <- eval_bids(expr, newdata, env, call, "newdata")
  input <- lengthen(list(bid = bids, data = newdata), FALSE, call)
  input$data[c("bid", ".auction")] <- input[c("bid", "auction")]
  if (is.null(sample$specs$bidders) && length(sample$bidders) > 1) {
    count <- if (is.null(sample$reserve)) {
      seen_bidders(input$auction, NULL)
    } else {
      max(sample$keys$bidders)
    }
    input$data$.bidders <- input$data[[".bidders"]] %||% count
  }
  input
}

# The columns that augment() adds to `newdata`.
new_results <- function(fit, newdata, smoothing, call) {
  new <- new_bids(fit, newdata, call)
  own <- new_values(fit, new, newdata, smoothing, call)
  lost <- is.na(own$value)
  if (any(lost)) {
    inform(paste(
      count_of(sum(lost), "prediction"), "left NA, for missing input,",
      "a group that was not fitted, or a bid outside the fitted range."
    ))
  }
  results <- list(
    .value = own$value, .markup = markup_of(fit, new$bid, own$value)
  )
  results$.rank <- if (!is.null(own$rank)) replace(own$rank, lost, NA)
  results$.heterogeneity <- own$factor
  results$.gross <- own$gross
  results$.winner_value <- own$winner
  results
}

# The `value`s of the `new` bids in their own units, and whatever else the model
# says of them.
new_values <- function(fit, new, newdata, smoothing, call) {
  UseMethod("new_values", fit$assumptions)
}

#' @export
new_values.conditional <- function(fit, new, newdata, smoothing, call) {
  x <- conditional_design(fit$sample, newdata, call)
  cell <- attr(x, "cell") %||% new$cell
  own <- conditional_values(fit, new$bid, cell, x, smoothing, new = TRUE)
  note_extrapolation(fit, x, which(!is.na(own$value)))
  own
}

#' @export
new_values.shared_factor <- function(fit, new, newdata, smoothing, call) {
  sample <- fit$sample
  new$auction <- rival_labels(fit, new$bid, newdata, call)
  if (is_ascending(fit)) {
    # Each row is taken for a price, and one that is knows its third bid.
    met <- meets_reserve(new$bid, new$reserve %||% new$bid, type_sign(fit$type))
    rows <- which(met & new$auction > 0)
    losing <- losing_bids(new$bid, new$auction, rows, fit$type)
    new$third <- losing$third
    new$auction <- replace(-seq_along(met), losing$second, losing$second)
  }
  if (sample$any_count && lists_best(fit)) {
    input <- list(data = newdata, bid = new$bid)
    new$bidders <- rep_len(new_bidders(sample, input, call), nrow(newdata))
  }
  new$x <- new_spread(fit, newdata, call)
  own <- bid_posterior(fit, homogenized_fields(fit, new))
  amounts <- intersect(c("value", "winner"), names(own))
  with_fields(own, lapply(own[amounts], apply_shift, new$shift, sample$logged))
}

# The auction of each new bid. One that stands alone has a negative label: it
# has no auction, or repeats a firm.
rival_labels <- function(fit, bid, newdata, call) {
  spec <- new_spec(fit$sample, "auction", newdata, call)
  input <- list(data = newdata, bid = bid, auction = newdata[[".auction"]])
  label <- auction_labels(input, spec, call, "newdata")
  if (is.null(label)) {
    inform(paste(
      "`newdata` names no auctions, so each value is estimated from its own",
      "bid alone, without the bids of its rivals."
    ))
    label <- rep(NA_integer_, nrow(newdata))
  }
  firm <- if (!is.null(spec)) new_spec(fit$sample, "firm", newdata, call)
  seats <- firm_seats(input, firm, label, call, "newdata")
  label[repeated_rows(seats, bid, fit$type, NULL)] <- NA
  ifelse(is.na(label), -seq_along(label), label)
}

#' @export
new_values.joint <- function(fit, new, newdata, smoothing, call) {
  sample <- fit$sample
  if (!is.null(sample$reserve)) {
    new$reserve <- required_reserves(sample, newdata, call)
    if (!is.null(sample$slack)) {
      new$entered <- ifelse(is_unopposed(new$bid, new$reserve, sample), 1, NA)
    }
  }
  if (has_heterogeneity(fit)) {
    return(new_values.shared_factor(fit, new, newdata, smoothing, call))
  }
  own <- joint_values(fit, new)
  lapply(own[names(own) != "share"], apply_shift, new$shift, sample$logged)
}

#' @export
new_values.default <- function(fit, new, newdata, smoothing, call) {
  bids <- apply_shift(new$bid, -new$shift, fit$sample$logged)
  in_cells <- list(cell = new$cell, keys = fit$sample$keys)
  rows <- split_cells(seq_along(bids), in_cells)
  for (g in which(lengths(rows) > 0)) {
    own <- rows[[g]]
    bids[own] <- snap_to_steps(fit$curves[[g]], bids[own])
  }
  value <- pseudo_values(fit, bids, new$cell, smoothing)
  list(value = apply_shift(value, new$shift, fit$sample$logged))
}

# Homogenizing a fitted bid again can round it just off the edge of its step.
snap_to_steps <- function(curve, bids) {
  edges <- cpp_sort(c(curve$bid_low, curve$bid_high), 1L)
  slack <- 1e-12 * abs(bids)
  near <- edges[pmax.int(findInterval(bids + slack, edges), 1)]
  ifelse(abs(near - bids) <= slack & is.finite(bids), near, bids)
}

# The bid, cell and covariate effect of each row of `newdata`.
new_bids <- function(fit, newdata, call) {
  sample <- fit$sample
  expr <- sample$bid_expr %||% quote(bid)
  refuse_if(!any(all.vars(expr) %in% names(newdata)), call,
    "{.arg newdata} needs the bids, {.code {expr_name(expr)}}.",
    i = "For the values in an auction with given covariates, use
         {.code value_quantile(fit, newdata = )}."
  )
  env <- scope_env(sample$scopes[["bid"]], user_env(call))
  bid <- eval_bids(expr, newdata, env, call, "newdata")
  # Named bidders' cells come with their design rows.
  if (isTRUE(sample$paired)) {
    return(list(bid = bid))
  }
  if (has_mixes(fit)) {
    newdata <- with_new_mixes(sample, newdata, call)
  }
  columns <- new_by_columns(sample, newdata, call)
  for (name in setdiff(names(sample$keys)[-1], names(columns))) {
    stop_absent(name, newdata, "newdata", call)
  }
  input <- list(data = newdata, bid = bid)
  count <- if (sample$any_count) NA else new_bidders(sample, input, call)
  columns$bidders <- rep_len(as.integer(count), nrow(newdata))
  cell <- match_keys(columns, sample$keys)
  shift <- if (is.null(sample$homogenization)) {
    0 * cell
  } else {
    new_shift(sample$homogenization, new_design(sample, newdata, call), cell)
  }
  list(bid = bid, cell = cell, shift = shift)
}

# `newdata` with the `.mix` and `.bidders` of each row.
with_new_mixes <- function(sample, newdata, call) {
  columns <- new_by_columns(sample, newdata, call)
  auction <- new_spec(sample, "auction", newdata, call)
  refuse_if(is.null(columns$group) || is.null(columns$mix %||% auction), call,
    "{.arg newdata} needs each bidder's group, and the auctions or a column
     {.code .mix}."
  )
  if (is.null(columns$mix)) {
    input <- list(data = newdata, bid = columns$group)
    new <- new_auctions(sample, input, auction, call)
    counted <- replace(new$label, new$again, NA)
    mix <- auction_mixes(columns$group, counted, call)$row
    columns$mix <- mix[match(new$label, counted, incomparables = NA)]
  }
  newdata$.mix <- fitted_spelling(columns$mix, sample$mixes)
  newdata$.bidders <- sample$keys$bidders[match(newdata$.mix, sample$keys$mix)]
  newdata
}

# What states the bidder counts of `newdata`, or NULL if its rows must.
new_count_spec <- function(sample, newdata, call) {
  counts <- unique(sample$keys$bidders)
  # With a reserve, potential bidders were counted as the most in any auction.
  most <- !is.null(sample$reserve) && is.null(sample$specs$bidders)
  if (".bidders" %in% names(newdata)) {
    ~.bidders
  } else if (length(sample$bidders) == 1 || (most && length(counts) == 1)) {
    counts
  } else {
    new_spec(sample, "bidders", newdata, call)
  }
}

new_bidders <- function(sample, input, call) {
  stated <- new_count_spec(sample, input$data, call)
  auction <- new_spec(sample, "auction", input$data, call)
  refuse_if(is.null(stated) && is.null(auction), call,
    "{.arg newdata} needs the number of bidders, in a column
     {.code .bidders}."
  )
  if (is.null(stated)) {
    return(new_auctions(sample, input, auction, call)$bidders)
  }
  count <- stated_bidders(input, stated, call, "newdata")
  checked_bidders(count, input, stated, NULL, NULL, call)
}

# The auction `label` of each new row, its `bidders`, and the rows that repeat a
# firm `again`. Bidders are counted from those rows, which is a trap if they are
# only some of a fitted auction's.
new_auctions <- function(sample, input, auction, call) {
  label <- auction_labels(input, auction, call, "newdata")
  firm <- new_spec(sample, "firm", input$data, call)
  seats <- firm_seats(input, firm, label, call, "newdata")
  bidders <- seen_bidders(label, seats)
  columns <- all.vars(auction)
  if (all(columns %in% names(sample$data))) {
    key <- function(data) do.call(paste, unname(data[columns]))
    fitted <- rep_len(sample$bidders, length(sample$bid))
    fitted <- fitted[match(key(input$data), key(sample$data))]
    row <- which(bidders < fitted)[1]
    if (!is.na(row)) {
      inform(paste0(
        "Bidders are counted from the rows of `newdata`, but the auction of ",
        "row ", row, " had ", fitted[row], " when it was fitted. Give all its ",
        "rows, or rows from `augment()`."
      ))
    }
  }
  again <- which(duplicated(seats, incomparables = NA))
  list(label = label, bidders = bidders, again = again)
}
