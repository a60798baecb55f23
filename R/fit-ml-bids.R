# What a likelihood says about each bid.

# For `bids` as in rival_cell(), with the `cell` of each: the expected `value`
# and `factor` of each, and the chance that it is a `gross` error. A price
# has the expected value of the `winner` too.
bid_posterior <- function(fit, bids) {
  sign <- type_sign(fit$type)
  logged <- fit$sample$logged
  bid <- bids$bid
  value <- factor <- gross <- rep(NA_real_, length(bid))
  alone <- unopposed(fit, bids$entered)
  bids$bid[alone] <- NA
  in_cells <- list(cell = bids$cell, keys = fit$sample$keys)
  known <- is.finite(bid) & (bid > 0 | !logged) &
    stats::complete.cases(bids[["x"]] %||% bid) &
    meets_reserve(bid, bids$reserve %||% bid, sign) %in% TRUE
  # A copy of a bid adds nothing, and gets the results of its original.
  copies <- which(bids$rows %in% fit$sample$copies)
  known[copies] <- FALSE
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
      found <- lapply(found, `[`, seq_along(rows))
      value[rows] <- bid[rows] + sign * found$markup * bid[rows]^logged
      factor[rows] <- sign * found$factor
      gross[rows] <- found$gross
    }
  }
  found <- list(
    value = clamp(value, fit$support), gross = gross,
    factor = if (logged) exp(factor) else factor
  )
  if (length(copies) > 0) {
    same <- label_rows(list(bids$auction, bid))
    original <- match(same[copies], replace(same, !known, NA))
    found <- lapply(found, function(x) replace(x, copies, x[original]))
  }
  if (is_ascending(fit)) {
    found$winner <- found$value
    found$value <- clamp(replace(bid + 0 * value, alone, NA), fit$support)
  }
  found
}
