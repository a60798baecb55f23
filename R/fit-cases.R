# Auctions to forecast or draw, sorted by the law of their bids.
#
# A case has the `cells` that meet, their `curves` and the `count` of bidders in
# each. If those are not the cells' own counts, its bids must be `solved` anew.
# It serves some `auction`s, which have the effects `shift` of their covariates,
# any covariates `x` of the spread, and any `reserve`. Where several cases serve
# one auction, their `weight`s say how likely each is. A model of entry
# has `expected` some cases, among them that of a `lone` bidder. With selection,
# it gives their `threshold`.

# The mixes of some `auctions` from own_auctions(). Each has its `cells` and
# their `count`s, its `by` group, the number of `auctions` in it, and `which`
# they are.
auction_mix_list <- function(fit, auctions) {
  sample <- fit$sample
  mix_id <- cell_mixes(sample)
  by <- cell_sets(fit)
  counts <- group_counts(sample)
  label <- label_rows(list(mix_id[auctions$cell], auctions$bidders))
  alone <- is.null(sample$auction) && !sees_best(fit)
  mixes <- lapply(unname(split(seq_along(label), label)), function(own) {
    cells <- which(mix_id == mix_id[auctions$cell[own[1]]])
    bidders <- auctions$bidders[own[1]]
    list(
      cells = cells, count = if (has_mixes(fit)) counts[cells] else bidders,
      by = by[cells[1]], which = own,
      auctions = length(own) / if (alone) bidders else 1
    )
  })
  mixes[order(
    vapply(mixes, function(mix) mix$cells[1], 1L),
    vapply(mixes, function(mix) sum(mix$count), 1)
  )]
}

# A case for each mix of the fit's own `auctions`, or for each auction if its
# covariates give it a curve of its own.
own_cases <- function(fit, auctions) {
  x <- if (is_conditional(fit)) conditional_design(fit$sample)
  place <- if (!is.null(x)) match(auctions$row, used_rows(fit$sample))
  case_of <- function(own, mix) {
    curves <- fit$curves[mix$cells]
    if (!is.null(x)) {
      curves <- list(condition_curve(curves[[1]], x[place[own], ]))
    }
    c(mix[c("cells", "count")], list(
      curves = curves, auction = own, shift = auctions$shift[own], weight = 1,
      x = take_rows(auctions[["x"]], own), reserve = auctions$reserve[own]
    ))
  }
  mixes <- auction_mix_list(fit, auctions)
  unlist(recursive = FALSE, lapply(mixes, function(mix) {
    lapply(if (is.null(x)) list(mix$which) else mix$which, case_of, mix)
  }))
}

case_law <- function(fit, case) {
  solved <- isTRUE(case$solved)
  if (solved && has_mixes(fit)) {
    counts <- numeric(length(group_names(fit)))
    counts[group_numbers(fit)[case$cells]] <- case$count
    case$curves <- lapply(case$curves, function(curve) {
      curve$model <- any_mix_model(curve$model)
      curve$model$mix$count <- counts
      curve
    })
  }
  given <- !is.null(case[["x"]])
  law <- bid_law(fit, case$cells, case$curves, given, case$count)
  if (!is.null(case$threshold)) {
    law$tables[[1]] <- selected_table(
      law$tables[[1]], fit$entry, case$threshold
    )
    solved <- case$count > 1
  }
  if (isTRUE(case$lone)) {
    # A bidder with no rival bids its reserve, which moves with the factor.
    bid <- apply_shift(fit$entry$lone, law$sign * law$lift, law$logged)
    law$tables[[1]]$bid[] <- law$sign * rep(
      bid, each = nrow(law$tables[[1]]$bid)
    )
  }
  if (solved && !has_mixes(fit)) with_law_bidders(law, case$count) else law
}

# A `table` of all entrants' values as that of those who enter at the threshold
# `z`.
selected_table <- function(table, entry, z) {
  own <- entrant_ranks(z, 1, entry$selection)
  kept <- seq(max(which(own < 1e-9)), length(own))
  rank <- interpolate(own[kept], entry$ranks[kept], table$rank)
  table$value <- interpolate_rows(table$rank, table$value, rank)
  table
}

# The bidders of the auctions `which` of a `case`, at random. Each has the
# `index` of its auction in `which`, its `cell`, and its homogenized `value` and
# `bid`.
draw_bidders <- function(law, case, which) {
  size <- length(which)
  x <- case[["x"]]
  below <- node_weights(law, x)
  below <- below %*% upper.tri(diag(ncol(below)), diag = TRUE)
  below <- below[if (is.null(x)) rep(1, size) else which, , drop = FALSE]
  node <- pmin(1 + rowSums(stats::runif(size) > below), ncol(below))
  effect <- factor_quantiles(law, stats::runif(size)) +
    rep_len(spread_effects(law, x), length(case$auction))[which]
  reserve <- homogenized_reserves(case, law)[which]
  each <- lapply(seq_along(law$count), function(g) {
    index <- rep(seq_len(size), each = law$count[g])
    rank <- stats::runif(length(index))
    c(
      list(index = index, cell = rep(law$cells[g], length(index))),
      type_amounts(law, g, rank, node[index], effect[index], reserve[index])
    )
  })
  joined(each)
}

homogenized_reserves <- function(case, law) {
  if (!is.null(case$reserve)) {
    apply_shift(case$reserve, -case$shift, law$logged)
  }
}
