# Results of a likelihood that would rest on what its data never showed. They
# are left NA, and a message gives the reason.

surplus_columns <- c("bidder_surplus", "surplus_gain", "misallocation")

# Whether each of the `reserves` of a case is laxer than all but a few auctions
# had, and whether the surplus of so many `bidders` is too `vague` to give.
unshown_results <- function(fit, case, reserves, bidders, columns) {
  curve <- case$curve
  if (!inherits(curve, "ml_curve")) {
    return(list(lax = FALSE, vague = FALSE))
  }
  sign <- markup_sign(curve$auction)
  least <- curve$auction$reserve %||% (-sign * Inf)
  least <- sign * apply_shift(least, case$shift, case$logged)
  list(
    lax = is_laxer(sign * reserves, least) %in% TRUE,
    vague = any(columns %in% surplus_columns) && is_vague_surplus(
      curve, bidders,
      strong_share(curve, unseen_winners, set_curves(fit, curve))
    )
  )
}

# The curves that were fitted together with `curve`.
set_curves <- function(fit, curve) {
  fit$curves[likelihood_sets(fit)[[curve$model$set]]]
}

# `answers` without those that are `unshown`. It has a row for each reserve.
without_unshown <- function(answers, unshown) {
  answers[unshown$lax, ] <- NA
  answers[, colnames(answers) %in% surplus_columns & unshown$vague] <- NA
  answers
}

# `unshown` has unshown_results() for each of the `cases`.
note_unshown <- function(fit, cases, unshown) {
  if (any(unlist(lapply(unshown, `[[`, "lax")))) {
    inform(paste0(
      "Results are NA for reserves laxer than ", laxest_reserves(fit),
      if (has_covariates(fit)) " after homogenization", ". Too few auctions ",
      "had such a reserve to show the bidders that it lets in."
    ))
  }
  vague <- vapply(unshown, `[[`, NA, "vague")
  if (any(vague)) {
    groups <- unique(vapply(cases[vague], `[[`, 1L, "group"))
    inform(paste0(
      "The bidders' surplus is NA",
      if (is.null(fit$leaders)) paste(" with", name_groups(fit, groups)),
      ". Most of it would come from ", value_word(fit), "s beyond all but the ",
      "few best ", bid_word(fit), "s, which the data do not show. If you know ",
      "a bound on the ", value_word(fit), "s, give it in `support`."
    ))
  }
}

# The strictest reserve that the search for the best one may try, facing as in a
# sale and on the homogenized scale. No price shows a value beyond the best one.
# Sealed bids are shaded, so a reserve may pass the best of them if it still
# lets in 1% of the bidders in a central auction.
strictest_reserve <- function(curve) {
  if (!inherits(curve, "ml_curve") || is.null(curve$model$best_bid)) {
    return(Inf)
  }
  sign <- markup_sign(curve$auction)
  rank <- 1 - (1 - curve$auction$screened) / 100
  value <- curve_quantile(curve, abs(curve$auction$anchor - rank))
  max(sign * c(curve$model$best_bid, if (!isTRUE(curve$model$truthful)) value))
}

note_strictest <- function(fit, held) {
  if (any(held)) {
    inform(paste0(
      "In ", count_of(sum(held), "row"), " the search for the best reserve ",
      "stopped where the ", bid_word(fit), "s end. A stricter one might do ",
      "better, but the data can't say."
    ))
  }
}
