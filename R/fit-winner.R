# Whether the best bid won, as every model of the package takes it to.

# Whether each bid in use has the best score in its auction. It is NA for any
# other, and if the auctions are not known.
best_rows <- function(fit) {
  sample <- fit$sample
  cell <- row_cells(sample)
  if (is.null(sample$auction)) {
    won <- if (fit$assumptions$observed == "winning") TRUE else NA
    return(ifelse(is.na(cell), NA, won))
  }
  multiplier <- fit$score_multiplier[cell] %||% 1
  score <- type_sign(fit$type) * sample$bid * multiplier
  label <- replace(sample$auction, is.na(cell), NA)
  score >= cpp_group_ranges(score, label, max(label, na.rm = TRUE))[label, 2]
}

# The column `.won` of a first-price fit, which is as stated if it was.
winning_rows <- function(fit) {
  if (fit$assumptions$format == "first_price") {
    fit$sample$won %||% best_rows(fit)
  }
}

# The same with one of any tied winners in an auction.
sole_winners <- function(fit) {
  won <- winning_rows(fit)
  rows <- which(won & !is.na(row_cells(fit$sample)))
  if (!is.null(won)) {
    replace(won, rows[duplicated(fit$sample$auction[rows])], FALSE)
  }
}

# The first winning row of each auction whose best bid `lost`, among those that
# have a winner and a rival, of which there are so many `auctions`.
upset_rows <- function(fit) {
  sample <- fit$sample
  best <- best_rows(fit)
  label <- replace(sample$auction, is.na(best), NA)
  winners <- which(sample$won & seen_bidders(label, NULL) > 1)
  lost <- winners[!label[winners] %in% label[which(sample$won & best)]]
  list(
    lost = lost[!duplicated(label[lost])],
    auctions = length(unique(label[winners]))
  )
}

winner_notes <- function(fit) {
  found <- if (!is.null(fit$sample$won)) upset_rows(fit)
  count <- length(found$lost)
  if (count == 0) {
    return(NULL)
  }
  lead <- paste0(
    "The ", if (fit$type == "sale") "highest" else "lowest", " bid",
    if (any(fit$score_multiplier != 1)) ", after the preference,",
    " lost in ", big(count), " of ", count_of(found$auctions, "auction"),
    ", first to ", name_rows(fit$sample, found$lost[1]), "."
  )
  if (count < max(3, stray_share * found$auctions)) {
    return(remark(lead))
  }
  note(severity = "warning", id = "winner", text = c(
    paste(
      lead, "The model takes the best bid to win, so it does not apply to",
      "these auctions."
    ),
    i = if (count > found$auctions / 2) "Check that `type` is right.",
    i = "Look for a price floor, a scoring rule or an average-bid rule. For a
         bid preference, give `group` and `preference` to `fpa_ml()`."
  ))
}
