# Results of a likelihood that would rest on what its data never showed. They
# are left NA, and a message gives the reason.

surplus_columns <- c("bidder_surplus", "surplus_gain", "misallocation")

# Whether each of the `reserves` of a scenario is `lax`er than all but a few
# auctions had, and whether the surplus of its bidders is too `vague` to give.
withheld_results <- function(fit, scenario, reserves) {
  target <- scenario$targets[[1]]
  curve <- target$curve
  if (!inherits(curve, "ml_curve")) {
    return(list(lax = FALSE, vague = FALSE))
  }
  sign <- scenario$sign
  set <- fit$curves[likelihood_sets(fit)[[curve$model$set]]]
  list(
    lax = is_laxer(sign * reserves, sign * own_reserve(target)) %in% TRUE,
    vague = any(scenario$columns %in% surplus_columns) && is_vague_surplus(
      curve, scenario$keys$n_bidders, strong_share(curve, unseen_winners, set)
    )
  )
}

# `withheld` has that for each of the `scenarios`.
withheld_notes <- function(fit, scenarios, withheld) {
  vague <- scenarios[vapply(withheld, `[[`, NA, "vague")]
  cells <- unique(vapply(vague, function(x) x$targets[[1]]$cell, 1L))
  c(
    if (any(unlist(lapply(withheld, `[[`, "lax")))) {
      paste0(
        "Results are NA for reserves more lenient than ", laxest_reserves(fit),
        if (has_covariates(fit)) " after homogenization", ". Too few auctions ",
        "had such a reserve to show the bidders that it lets in."
      )
    },
    if (length(vague) > 0) {
      paste0(
        "The bidders' surplus is NA",
        if (!is_pooled(fit)) paste(" with", name_cells(fit, cells)),
        ". Most of it would come from ", value_word(fit), "s so extreme that ",
        "only a few ", bid_word(fit), "s say anything about them. If ",
        "you know a bound on the ", value_word(fit), "s, give it in `support`."
      )
    }
  )
}

# The strictest reserve that the search for the best one may try, signed as in a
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
