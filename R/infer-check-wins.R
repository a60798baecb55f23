# The check of diagnose() on who wins; see infer-checks.R.

wins_check <- function(fit, records) {
  if (!has_mixes(fit)) {
    return(NULL)
  }
  sample <- fit$sample
  auctions <- records$auctions
  group <- group_numbers(fit)
  winners <- on_both(records, function(x) group[x$cell[x$place == 1]])
  stated <- which(sample$won[auctions$rows] %||% FALSE)
  winners[[1]][auctions$auction[stated]] <-
    group[sample$cell[auctions$rows[stated]]]
  shares <- proportions(sample$mixes$counts, 1)
  shares <- shares[sample$keys$mix[auctions$cell], , drop = FALSE]
  origin <- records$simulated$origin
  mix_id <- cell_mixes(sample)[auctions$cell]
  each <- lapply(seq_len(ncol(shares)), function(g) {
    won <- winners[[1]] == g
    model <- stats::ave(as.double(winners[[2]] == g), mix_id[origin])
    model <- model[seq_along(won)]
    # Over all auctions, and where the group is a minority or a majority.
    parts <- cbind(TRUE, shares[, g] < 0.5, shares[, g] > 0.5)
    variance <- colSums(parts * model * (1 - model))
    z <- colSums(parts * (won - model)) /
      sqrt(variance * (1 + length(won) / length(origin)))
    list(
      p = 2 * stats::pnorm(-abs(z[variance >= 5])), observed = mean(won),
      model = mean(model),
      table = mean_table(round(10 * shares[, g]) / 10, won, model)
    )
  })
  p <- lapply(each, `[[`, "p")
  if (length(unlist(p)) == 0) {
    return(NULL)
  }
  # Two groups say the same.
  worst <- which.min(signif(vapply(p, min, 1, 1), 6))
  name <- group_names(fit)[worst]
  c(each[[worst]], list(
    p.value = combined_p(unlist(p)),
    measure = paste0("share of auctions won by group ", name),
    title = paste0(
      "Wins of group ", name, ", against\nits share of the bidders"
    ),
    finding = paste0(
      "Group ", name, " does not win as often as the model has it, overall or ",
      "in some mixes. So the effects of a preference or a set-aside are off. ",
      "Check `preference`, and look for a covariate that favours one group."
    )
  ))
}
