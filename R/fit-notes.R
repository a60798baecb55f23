# What a user should know about a fit, a sentence each.

thin_cell <- 100

# The notes of every estimator, in the order of the printout.
common_notes <- function(fit) {
  c(list(
    note(brief_left_out_note, when = "fit"), remark(left_out_note),
    note(unplaced_note), note(unnamed_note), note(placeholder_note)
  ), fit$notes, list(
    note(short_note), note(crowded_note), remark(reserve_note),
    remark(collinear_note), remark(trim_note),
    note(trimmed_types_note, when = c(if (any(fit$trim > 0)) "fit", "print")),
    note(support_notes), note(outside_note, only = "first_price"),
    note(clipping_note, "warning", "clipped"), remark(thin_note),
    remark(rival_ties_note, "inversion"),
    remark(ties_note, "inversion"), remark(extreme_note, "inversion"),
    remark(margin_note)
  ))
}

# Those of the `notes` that a fit gives at the time `when`, with their texts.
fit_notes <- function(fit, when, notes = c(common_notes(fit), own_notes(fit))) {
  words <- unlist(fit$assumptions)
  found <- lapply(notes, function(note) {
    if (when %in% note$when && all(note$only %in% words)) {
      note$text <- if (is.function(note$text)) note$text(fit) else note$text
      if (length(note[["text"]]) > 0) note
    }
  })
  found[lengths(found) > 0]
}

# `fit`, once it has said what can't wait. `...` may give the `notes`.
announce <- function(fit, ...) {
  emit(fit_notes(fit, "fit", ...))
  fit
}

# The lines of a printout, which leave out the hints of warnings.
printed_notes <- function(fit) {
  unlist(lapply(fit_notes(fit, "print"), function(note) {
    if (note$severity == "warning") note$text[[1]] else note$text
  }))
}

# The warnings with this `id` that a fit has kept, as messages.
kept_messages <- function(fit, id) {
  own <- Filter(function(note) identical(note$id, id), fit$notes)
  lapply(own, function(own) note(own$text[[1]]))
}

# What only this estimator has to say.
own_notes <- function(fit) UseMethod("own_notes")

#' @export
own_notes.default <- function(fit) NULL

# How a search went, which is a warning unless it `converged`.
search_note <- function(text, converged, id = "convergence") {
  if (converged) remark(text) else note(text, "warning", id)
}

trim_note <- function(fit) {
  low <- sum(per_cell(fit, function(curve) curve$edge[1]))
  high <- sum(per_cell(fit, function(curve) curve$n - last(curve$edge)))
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
  if (length(trim_causes(fit)) == 0 || !sees_winners(fit$curves[[1]])) {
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
    " removes a different share of bidders than of bids: ",
    some_of(paste(
      c("the lowest", "the highest")[tails],
      vapply(shares, paste, character(1), collapse = " to ")
    )),
    " of ", value_word(fit), "s",
    if (any(lengths(shares) > 1)) {
      paste(", and the most with", name_cells(fit, most))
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

# count_clipped() of each cell, as the columns of a matrix.
clipped_counts <- function(fit) {
  vapply(fit$curves, count_clipped, numeric(2))
}

support_notes <- function(fit) {
  clipped <- rowSums(clipped_counts(fit))
  if (any(clipped > 0)) {
    paste0(
      c("Raised ", "Lowered "), count_of(clipped, value_word(fit)),
      " to the ", c("lower", "upper"), " bound of `support`, ",
      signif(fit$support, 6), "."
    )[clipped > 0]
  }
}

outside_note <- function(fit) {
  if (!any(is.finite(fit$support))) {
    return(NULL)
  }
  bids <- if (is_likelihood(fit)) {
    range(some_rows(homogenized_bids(fit$sample), used_rows(fit$sample)))
  } else {
    vapply(fit$curves, bid_range, numeric(2))
  }
  if (any(bids < fit$support[1], bids > fit$support[2])) {
    paste0(
      "Some bids lie outside `support`, which no equilibrium allows.",
      if (has_heterogeneity(fit)) " It bounds the whole value, factor included."
    )
  }
}

# Clipping a tail is routine. Clipping most of a fit, or of a cell too large
# for that to be chance, means that no values in `support` explain the bids.
clipping_note <- function(fit) {
  clipped <- clipped_counts(fit)
  if (all(clipped == 0)) {
    return(NULL)
  }
  size <- per_cell(fit, count_kept)
  clipped <- colSums(clipped)
  overall <- sum(clipped) > sum(size) / 2 && sum(size) >= 20
  cells <- which(clipped > size / 2 & (overall | size >= 50))
  if (length(cells) == 0) {
    return(NULL)
  }
  counted <- if (overall) seq_along(size) else cells
  paste0(
    "Most ", value_word(fit), "s",
    if (!overall) paste(" with", name_cells(fit, cells)),
    " (", rough_percent(sum(clipped[counted]) / sum(size[counted])),
    ") are clipped to `support`, so the model does not fit these ",
    bid_word(fit), "s and the markups mean little. ",
    clipping_cause(fit, cells)
  )
}

clipping_cause <- function(fit, cells) {
  found <- cell_extremes(fit, cells)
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
  size <- per_cell(fit, count_bids)
  if (isTRUE(fit$sample$mixes$joint)) {
    size <- vapply(fit$pools, function(pool) sum(size[pool]), 1)
    fit$sample$keys <- group_keys(fit)
  }
  thin <- size < thin_cell
  if (any(thin)) {
    paste0(
      "Groups with fewer than ", thin_cell, " bids give rough estimates: ",
      name_cells(fit, thin), "."
    )
  }
}

# Rounding matters once its unit is of the size of the sampling error, which it
# is with fewer distinct bids than the square root of their number.
ties_note <- function(fit) {
  distinct <- per_cell(fit, function(curve) length(unique(curve$sketch$bid)))
  coarse <- distinct < pmin(sqrt(per_cell(fit, count_kept)), 400)
  if (any(coarse)) {
    paste0(
      "Bids are heavily tied with ", name_cells(fit, coarse), ", taking as ",
      "few as ", min(distinct[coarse]), " values. Rounding biases the ",
      "estimates, and intervals do not allow for it."
    )
  }
}

name_cells <- function(fit, which) {
  keys <- labelled_fit(fit)$sample$keys[which, , drop = FALSE]
  if (!counts_bidders(fit) && ncol(keys) == 1) {
    return("these data")
  }
  if (identical(names(keys), "bidders")) {
    return(name_counts(keys$bidders))
  }
  some_of(paste0("(", cell_labels(keys), ")"))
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
