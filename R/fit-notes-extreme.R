# Which bids are extreme, what they do to a fit, and what to do about them.

# The most rows that a note lists.
most_named <- 10

extreme_note <- function(fit) {
  found <- cell_extremes(fit)
  pulls <- function(name) {
    pull <- vapply(found, function(own) own[[name]] %||% c(0, 0), numeric(2))
    replace(pull, is.na(pull), 0)
  }
  # Extreme bids matter when they move a mean by a tenth.
  pull <- pulls("pull")
  drives <- pull > 0.1 | pulls("bid_pull") > 0.1
  tails <- which(rowSums(drives) > 0)
  if (length(tails) == 0) {
    return(cheap_bids_note(fit))
  }
  driven <- colSums(drives) > 0
  counts <- rowSums(vapply(found[driven], function(x) lengths(x$rows), 1:2))
  sentences <- c(
    extreme_effect(fit, found, apply(pull, 2, max), driven),
    vapply(tails, function(tail) extreme_rows(fit, found[driven], tail), ""),
    if (max(counts[tails]) > most_named) {
      "Sort `augment()` by `.homogenized` to see them all."
    },
    extreme_advice(fit, found[driven], tails)
  )
  c(paste(sentences, collapse = " "), if (!1 %in% tails) cheap_bids_note(fit))
}

# A bid that lost some digits can't move a mean far, since it stays above zero.
# But in procurement it wins. It is extreme as a ratio.
cheap_bids_note <- function(fit) {
  floors <- per_cell(fit, function(curve) {
    middle <- bid_quantile(curve, kept_ranks(curve, c(0.05, 0.95)))
    floor <- middle[1] * min((middle[1] / middle[2])^3, 0.2)
    if (middle[1] > 0 && bid_range(curve)[1] < floor) floor else NA
  })
  if (fit$type == "sale" || fit$support[1] < 0 || is_conditional(fit) ||
        all(is.na(floors))) {
    return(NULL)
  }
  bids <- homogenized_bids(fit$sample)
  cell <- row_cells(fit$sample)
  least <- per_cell(fit, function(curve) bid_range(curve)[1])
  rows <- which(bids < floors[cell] & bids >= least[cell])
  found <- list(rows = list(rows), distance = list(-bids[rows]))
  paste(
    "A few extreme bids are a small fraction of the others.",
    extreme_rows(fit, list(found), 1), "Correct or drop any that are errors."
  )
}

# For each cell that has extreme bids: the `clean` curve without them; and for
# the low and the high tail their `rows`, their `distance` from the others, the
# `share` to trim, and their `pull` on the mean value and `bid_pull` on the mean
# bid.
cell_extremes <- function(fit, cells = seq_along(fit$curves)) {
  sample <- fit$sample
  # Most fits have none, and are spared a pass over their bids.
  delayedAssign("rows", split_cells(seq_along(sample$bid), sample))
  delayedAssign("bids", split_cells(homogenized_bids(sample), sample))
  delayedAssign("design", conditional_design(sample))
  lapply(cells, function(g) {
    curve <- fit$curves[[g]]
    fences <- bid_fences(curve)
    kept <- bid_range(curve)
    if (is_conditional(fit)) {
      # The curve is one auction's, so other auctions' bids can't be held to it.
      rest <- unexplained_bids(sample, design, rows[[g]])
      return(conditional_extremes(curve, rest, rows[[g]], fit$trim))
    }
    if (diff(fences) > 0 && any(clamp(kept, fences) != kept)) {
      c(
        extreme_pull(curve, bids[[g]], fences),
        beyond_fences(bids[[g]], rows[[g]], fences, kept),
        list(share = trim_shares(bids[[g]], fences, curve))
      )
    }
  })
}

conditional_extremes <- function(curve, rest, rows, trim) {
  levels <- c(0.05, 0.95, trim[1], 1 - trim[2])
  cuts <- stats::quantile(rest, levels, names = FALSE)
  fences <- cuts[1:2] + c(-3, 3) * diff(cuts[1:2])
  if (isTRUE(diff(fences) > 0)) {
    own <- beyond_fences(rest, rows, fences, cuts[3:4])
    pull <- extreme_pull(curve, NULL, bid_fences(curve))$pull
    c(own, list(pull = pull * (lengths(own$rows) > 0)))
  }
}

beyond_fences <- function(bids, rows, fences, kept) {
  untrimmed <- bids >= kept[1] & bids <= kept[2]
  tails <- list(untrimmed & bids < fences[1], untrimmed & bids > fences[2])
  others <- bids[untrimmed & !tails[[1]] & !tails[[2]]]
  centre <- mean(others)
  scale <- max(abs(centre), diff(range(others)))
  list(
    rows = lapply(tails, function(tail) rows[tail]),
    distance = lapply(tails, function(tail) abs(bids[tail] - centre) / scale),
    bid_pull = vapply(tails, function(tail) {
      abs(mean(c(others, bids[tail])) - centre) / scale
    }, numeric(1))
  )
}

# How many `bids` must go from each tail. A value rests on the gap to the bid
# before it, trimmed or not, so the bid after an extreme one must go too.
count_spoiled <- function(bids, fences, mirrored = FALSE) {
  count <- c(sum(bids < fences[1]), sum(bids > fences[2]))
  inner <- range(bids[bids >= fences[1] & bids <= fences[2]])
  beside <- c(sum(bids == inner[1]), mirrored * sum(bids == inner[2]))
  count + (count > 0) * beside
}

trim_shares <- function(bids, fences, curve) {
  mirrored <- inherits(curve, "mix_curve") && markup_sign(curve$auction) < 0
  count_spoiled(bids, fences, mirrored) / length(bids)
}

# The bids in `rows`, less a linear effect of their covariates.
unexplained_bids <- function(sample, design, rows) {
  x <- design[match(rows, used_rows(sample)), ]
  bids <- sample$bid[rows]
  y <- if (sample$logged) log(bids) else bids
  # Sums of squares of the largest doubles would overflow.
  unit <- 2^floor(log2(max(abs(y), 1)))
  rest <- unit * stats::lm.fit(cbind(rep(1, length(y)), x), y / unit)$residuals
  if (sample$logged) exp(rest) else rest
}

# How far each tail moves the mean, as a share of the larger of the mean and the
# spread of the other bids.
extreme_pull <- function(curve, bids, fences) {
  exact <- identical(class(curve), c("iq_curve", "step_curve")) &&
    !isTRUE(curve$pooled) && !is.null(bids)
  within <- function(fences) {
    if (exact) steps_within(curve, bids, fences) else core_steps(curve, fences)
  }
  clean <- within(fences)
  scale <- max(abs(step_mean(clean)), diff(clamp(bid_range(clean), fences)))
  means <- c(
    step_mean(within(c(-Inf, fences[2]))), step_mean(within(c(fences[1], Inf)))
  )
  list(pull = abs(means - step_mean(clean)) / scale, clean = if (exact) clean)
}

# `curve` fitted again with the bids beyond `fences` trimmed. Dropping its steps
# instead would lose the ordinary bids that share one with an extreme bid.
steps_within <- function(curve, bids, fences) {
  edges <- c(0, length(bids)) + c(1, -1) * count_spoiled(bids, fences)
  # The quarter keeps the count whole on its way through a share.
  edges <- clamp(edges, ends(curve$edge)) + c(0.25, -0.25)
  steps <- minorant_steps(bids, curve, edges)
  steps$support <- curve$support
  steps$value <- clamp(steps$raw, curve$support)
  steps
}

extreme_effect <- function(fit, found, pull, driven) {
  values <- pull > 0.1
  worst <- which.max(pull)
  own <- found[[worst]]
  c(
    paste0(
      "A few extreme bids drive the mean ",
      if (any(values)) value_word(fit) else bid_word(fit), " with ",
      name_cells(fit, if (any(values)) values else driven), "."
    ),
    if (any(values) && !is.null(own$clean)) {
      paste0(
        if (sum(values) > 1) paste("With", name_cells(fit, worst), "it is "),
        if (sum(values) == 1) "It is ",
        amount(step_mean(fit$curves[[worst]])), ", but ",
        amount(step_mean(own$clean)), " without ",
        count_of(sum(lengths(own$rows)), "bid"), "."
      )
    }
  )
}

extreme_rows <- function(fit, found, tail) {
  gather <- function(name) unlist(lapply(found, function(x) x[[name]][[tail]]))
  rows <- gather("rows")[order(-gather("distance"))]
  label <- paste("Far too", c("low", "high")[tail])
  if (length(rows) <= most_named) {
    return(paste0(label, ": ", name_rows(fit$sample, sort(rows)), "."))
  }
  paste0(
    label, ": ", count_of(length(rows), "bid"), ", worst of all ",
    name_rows(fit$sample, rows[seq_len(most_named)]), "."
  )
}

# Where the bids `rows` are in the input.
name_rows <- function(sample, rows) {
  if (is.null(sample$layout)) {
    rows <- formatC(rows, format = "d")
    return(paste(if (length(rows) == 1) "row" else "rows", some_of(rows, Inf)))
  }
  places <- vapply(rows, function(i) locate_bid(sample, i), character(1))
  paste(sub("^Row", "row", places), collapse = "; ")
}

extreme_advice <- function(fit, found, tails) {
  advice <- "Correct or drop any that are errors. Otherwise read the medians"
  # A conditional fit trims by weight, if at all, so no share is sure to do.
  if (is.null(found[[1]]$share)) {
    return(paste0(advice, "."))
  }
  share <- apply(vapply(found, `[[`, numeric(2), "share"), 1, max)
  trim <- fit$trim
  trim[tails] <- ceiling(100 * share[tails] * (1 - 4e-15)) / 100
  paste0(
    advice, ", or refit with `trim = c(",
    toString(formatC(trim, format = "fg", digits = 7, width = 1,
                     decimal.mark = ".")),
    ")`", if (length(fit$curves) > 1) ", which cuts every group", "."
  )
}
