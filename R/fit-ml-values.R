# Where each bid stands, given its own auction's reserve and covariates.

# The posterior of the fit's own bids.
own_joint_values <- function(fit) {
  sample <- fit$sample
  bids <- sample[intersect(joint_fields, names(sample))]
  bids$cell <- row_cells(sample)
  bids$rows <- seq_along(sample$bid)
  bids$shift <- sample$homogenization$shift
  if (!has_heterogeneity(fit)) {
    return(joint_values(fit, bids))
  }
  bid_posterior(fit, c(homogenized_fields(fit, bids), list(x = fit$spread$x)))
}

joint_fields <- c("bid", "auction", "reserve", "entered", "third")

# `bids` with the effect of their covariates, `shift`, taken off all amounts.
homogenized_fields <- function(fit, bids) {
  own <- intersect(c("bid", "reserve", "third"), names(bids))
  shift <- if (!is.null(bids$shift)) -bids$shift
  with_fields(bids, lapply(bids[own], apply_shift, shift, fit$sample$logged))
}

# For `bids`, which has the `bid` and `cell` of each, and any `reserve`,
# `entered` and `shift`: its homogenized `value`, and the `share` of bids in
# such auctions that it beats. A price has the expected value of the `winner`.
joint_values <- function(fit, bids) {
  n <- length(bids$bid)
  logged <- fit$sample$logged
  sign <- type_sign(fit$type)
  shift <- bids$shift %||% numeric(n)
  amount <- apply_shift(bids$bid, -shift, logged)
  usable <- is.finite(amount) & (amount > 0 | !logged) &
    meets_reserve(bids$bid, bids$reserve %||% bids$bid, sign)
  cell <- replace(bids$cell, !usable %in% TRUE, NA)
  rows <- split_cells(seq_len(n), list(cell = cell, keys = fit$sample$keys))
  priced <- is_ascending(fit)
  found <- rep(list(rep(NA_real_, n)), 2 + priced)
  names(found) <- c("value", "share", if (priced) "winner")
  for (g in which(lengths(rows) > 0)) {
    own <- rows[[g]]
    curve <- fit$curves[[g]]
    part <- cell_joint_values(fit, g, list(
      bid = bids$bid[own], reserve = bids$reserve[own], shift = shift[own],
      entered = bids$entered[own]
    ))
    found$value[own] <- apply_shift(amount[own], part$markup, logged)
    found$share[own] <- part$share
    if (priced) {
      found$winner[own] <- mean_beyond(curve, amount[own])
    }
  }
  found$value <- clamp(found$value, fit$support)
  found$value[unopposed(fit, bids$entered)] <- NA
  found
}

# The core's Standing for such `bids` in the cell `g`. The markup is an effect,
# as for apply_shift().
cell_joint_values <- function(fit, g, bids) {
  curve <- fit$curves[[g]]
  n <- length(bids$bid)
  bids$entered <- switch(fit$assumptions$observed,
    all = rep(1, n),
    winning = rep(NA_real_, n),
    price = as.double(bids$entered %||% rep(NA, n))
  )
  auctions <- c(bids, list(cell = rep(g, n), size = rep(1L, n)))
  core <- core_auctions(fit, auctions, g, curve$model)
  # No bid's rank is more extreme than the data's could be.
  anchor <- curve$auction$anchor
  top <- value_rank(curve$auction, abs(anchor - curve$n / (curve$n + 1)))
  found <- cpp_ml_values(
    c(core, list(design = standard_design(NULL, NULL, n))), curve$model$par,
    abs(anchor - top), thread_count(NULL)
  )
  found$markup <- type_sign(fit$type) * curve$model$unit * found$markup
  found
}
