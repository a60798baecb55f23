# What a likelihood says about each bid.

# The input rows that repeat a rival's bid, at an amount that no other auction
# has but for copies of this one. Rounding would not do that.
copied_rows <- function(sample) {
  used <- used_rows(sample)
  bid <- sample$bid[used]
  auction <- sample$auction[used]
  amount <- label_column(bid)
  again <- duplicated(label_rows(list(auction, amount)))
  if (!any(again)) {
    return(integer())
  }
  ends <- cpp_group_ranges(as.double(bid), auction, max(auction))[auction, ]
  first <- !duplicated(label_rows(list(ends[, 1], ends[, 2], amount)))
  # An auction with one amount could be a copy of any other like it.
  first <- ifelse(ends[, 1] == ends[, 2], !again, first)
  used[again & tabulate(amount[first])[amount] == 1]
}

# For `bids` as in rival_cell(), with the `cell` of each: the expected `value`
# and `factor` of each, and the chance that it is a `gross` error.
bid_posterior <- function(fit, bids) {
  sign <- type_sign(fit$type)
  logged <- fit$sample$logged
  bid <- bids$bid
  value <- factor <- gross <- rep(NA_real_, length(bid))
  in_cells <- list(cell = bids$cell, keys = fit$sample$keys)
  known <- is.finite(bid) & (bid > 0 | !logged) &
    stats::complete.cases(bids[["x"]] %||% bid)
  by_group <- split_cells(seq_along(bid), in_cells)
  by_group <- lapply(by_group, function(rows) rows[known[rows]])
  for (mix_id in split(seq_along(by_group), cell_mixes(fit$sample))) {
    rows <- unlist(by_group[mix_id])
    if (length(rows) > 0) {
      curve <- fit$curves[[mix_id[1]]]
      own <- rival_cell(fit, bids, rows, curve$auction)
      own$mix <- curve$model$mix
      own$group <- if (!is.null(own$mix)) group_numbers(fit)[bids$cell[rows]]
      found <- cpp_ml_posterior(
        curve$model$factor, curve_terms(curve$model), own,
        thread_count(NULL)
      )
      value[rows] <- bid[rows] + sign * found$markup * bid[rows]^logged
      factor[rows] <- sign * found$factor
      gross[rows] <- found$gross
    }
  }
  list(
    value = clamp(value, fit$support), gross = gross,
    factor = if (logged) exp(factor) else factor
  )
}
