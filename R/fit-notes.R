# What a user should know about a fit, a sentence each.

thin_group <- 100

fit_notes <- function(fit) {
  c(
    sample_notes(fit), trim_note(fit), trimmed_types_note(fit),
    support_notes(fit), clipping_note(fit), thin_note(fit),
    # A likelihood allows for both, and has its own notes.
    if (!is_likelihood(fit)) c(ties_note(fit), extreme_note(fit)),
    own_notes(fit)
  )
}

# Says what can't wait until the fit is printed.
announce_fit <- function(fit) {
  clipped <- clipped_counts(fit)
  notes <- c(
    sample_notes(fit, brief = TRUE),
    if (any(fit$trim > 0)) trimmed_types_note(fit), support_notes(fit, clipped)
  )
  if (length(notes) > 0) {
    inform(notes)
  }
  for (note in clipping_note(fit, clipped)) {
    cli::cli_warn(literal(note), class = "iqauction_warning_clipped")
  }
}

# What only this estimator has to say.
own_notes <- function(fit) UseMethod("own_notes")

#' @export
own_notes.default <- function(fit) NULL

trim_note <- function(fit) {
  low <- sum(per_group(fit, function(curve) curve$edge[1]))
  high <- sum(per_group(fit, function(curve) curve$n - last(curve$edge)))
  if (low + high > 0 && length(trim_causes(fit)) > 0) {
    tails <- count_of(c(low, high), c("low bid", "high bid"))[c(low, high) > 0]
    causes <- paste(trim_causes(fit), collapse = " or ")
    paste0(
      "Trimmed ", some_of(tails), " ", causes, ". The others keep their ranks."
    )
  }
}

# Weak types seldom win, so a few winning bids stand for many of them.
trimmed_types_note <- function(fit) {
  if (!identical(fit$observed, "winning") || length(trim_causes(fit)) == 0) {
    return(NULL)
  }
  lost <- vapply(fit$curves, function(curve) {
    rank <- function(share) value_rank(curve$auction, share)
    abs(rank(ends(curve$edge) / curve$n) - rank(0:1))
  }, numeric(2))
  tails <- which(rowSums(lost) > 0)
  if (length(tails) == 0) {
    return(NULL)
  }
  shares <- lapply(tails, function(i) unique(rough_percent(range(lost[i, ]))))
  most <- col(lost)[which.max(lost)]
  paste0(
    "Only winning bids are seen, so ",
    if (identical(fit$boundary, "trim")) "trimming" else "`trim`",
    " removes a different share of types than of bids: ",
    some_of(paste(
      c("the lowest", "the highest")[tails],
      vapply(shares, paste, character(1), collapse = " to ")
    )),
    " of ", value_word(fit), "s",
    if (any(lengths(shares) > 1)) {
      paste(", and the most with", name_groups(fit, most))
    },
    "."
  )
}

trim_causes <- function(fit) {
  c(
    if (any(fit$trim > 0)) "by `trim`",
    if (identical(fit$boundary, "trim")) "within a bandwidth of the ends"
  )
}

# count_clipped() of each group, as the columns of a matrix.
clipped_counts <- function(fit) {
  vapply(fit$curves, count_clipped, numeric(2))
}

support_notes <- function(fit, clipped = clipped_counts(fit)) {
  support <- fit$support
  clipped <- c(sum(clipped[1, ]), sum(clipped[2, ]))
  bids <- if (any(is.finite(support))) vapply(fit$curves, bid_range, numeric(2))
  c(
    if (any(clipped > 0)) {
      paste0(
        c("Raised ", "Lowered "), count_of(clipped, value_word(fit)),
        " to the ", c("lower", "upper"), " bound of `support`, ",
        signif(support, 6), "."
      )[clipped > 0]
    },
    if (any(bids < support[1], bids > support[2]) && is.null(fit$setting)) {
      "Some bids lie outside `support`, which no equilibrium allows."
    }
  )
}

# Clipping a tail is routine. Clipping most of a fit, or of a group too large
# for that to be chance, means that no values in `support` explain the bids.
clipping_note <- function(fit, clipped = clipped_counts(fit)) {
  if (all(clipped == 0)) {
    return(NULL)
  }
  size <- per_group(fit, count_kept)
  clipped <- colSums(clipped)
  overall <- sum(clipped) > sum(size) / 2 && sum(size) >= 20
  groups <- which(clipped > size / 2 & (overall | size >= 50))
  if (length(groups) == 0) {
    return(NULL)
  }
  counted <- if (overall) seq_along(size) else groups
  paste0(
    "Most ", value_word(fit), "s",
    if (!overall) paste(" with", name_groups(fit, groups)),
    " (", rough_percent(sum(clipped[counted]) / sum(size[counted])),
    ") are clipped to `support`, so the model does not fit these ",
    bid_word(fit), "s and the markups mean little. ",
    clipping_cause(fit, groups)
  )
}

clipping_cause <- function(fit, groups) {
  found <- group_extremes(fit, groups)
  cured <- vapply(found, function(own) {
    !is.null(own$clean) &&
      sum(count_clipped(own$clean)) < count_kept(own$clean) / 10
  }, NA)
  if (all(cured)) {
    rows <- sort(unlist(lapply(found, `[[`, "rows")))
    return(paste0(
      "The cause is ", count_of(length(rows), "extreme bid"),
      if (length(rows) > most_named) ", among them" else ", in", " ",
      name_rows(fit$sample, utils::head(rows, most_named)), "."
    ))
  }
  size <- if (fit$type == "sale") "lot size" else "project size"
  paste0(
    "Usually auctions differ in scale, and ", size, " needs a covariate",
    if (has_covariates(fit)) " that captures it",
    ", as in `log(bid) ~ log(estimate)`.",
    if (!is.null(fit$call$support)) " Check `support` too."
  )
}

thin_note <- function(fit) {
  size <- per_group(fit, count_bids)
  if (isTRUE(fit$sample$mixes$joint)) {
    size <- vapply(fit$pools, function(pool) sum(size[pool]), 1)
    fit$sample$keys <- kind_keys(fit)
  }
  thin <- size < thin_group
  if (any(thin)) {
    paste0(
      "Thin groups, with under ", thin_group, " bids, give rough estimates: ",
      name_groups(fit, thin), "."
    )
  }
}

# Rounding matters once its unit is of the size of the sampling error, which it
# is with fewer distinct bids than the square root of their number.
ties_note <- function(fit) {
  distinct <- per_group(fit, function(curve) length(unique(curve$sketch$bid)))
  coarse <- distinct < pmin(sqrt(per_group(fit, count_kept)), 400)
  if (any(coarse)) {
    paste0(
      "Bids are heavily tied with ", name_groups(fit, coarse), ", taking as ",
      "few as ", min(distinct[coarse]), " values. Rounding biases the ",
      "estimates, and intervals do not allow for it."
    )
  }
}

name_groups <- function(fit, which) {
  keys <- labelled_fit(fit)$sample$keys[which, , drop = FALSE]
  if (!counts_bidders(fit) && ncol(keys) == 1) {
    return("these data")
  }
  if (identical(names(keys), "bidders")) {
    return(name_counts(keys$bidders))
  }
  some_of(paste0("(", group_labels(keys), ")"))
}

# A few bidder counts one by one, more as runs, and scattered ones by number.
name_counts <- function(counts) {
  if (length(counts) <= 6) {
    return(paste(some_of(bidder_labels(counts), Inf), "bidders"))
  }
  counts <- sort(counts)
  runs <- split(counts, cumsum(c(1, diff(counts) > 1)))
  items <- unlist(lapply(runs, function(run) {
    if (length(run) > 2) paste(ends(run), collapse = " to ") else run
  }))
  if (length(items) <= 8) {
    return(paste(some_of(items, Inf), "bidders"))
  }
  paste(length(counts), "counts from", counts[1], "to", last(counts), "bidders")
}
