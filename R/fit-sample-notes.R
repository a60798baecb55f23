# What a user should know about the rows and the regression behind a fit.

left_out_note <- function(fit, skip = if (is_joint(fit)) "no_bid") {
  counts <- fit$sample$left_out
  counts <- counts[!names(counts) %in% skip]
  if (length(counts) == 0) {
    return(NULL)
  }
  note <- paste0("Left out ", describe_left_out(counts), ".")
  keys <- fit$sample$unfitted
  if (!is.null(keys)) {
    fit$sample$keys <- take_rows(keys, do.call(order, unname(keys)))
    cells <- name_cells(fit, seq_len(nrow(keys)))
    note <- paste0(note, " There is no estimate for ", cells, ".")
  }
  if ("repeated" %in% names(counts)) {
    best <- if (fit$type == "sale") "highest" else "lowest"
    note <- paste(note, "A firm counts once, with its", best, "bid.")
  }
  if ("beyond" %in% names(counts)) {
    note <- paste(
      note, "A bidder who does not meet the reserve counts as staying out."
    )
  }
  note
}

brief_left_out_note <- function(fit) {
  left_out_note(fit, c("subset", "outbid", "no_bid"))
}

unplaced_note <- function(fit) {
  if (isTRUE(fit$sample$unplaced > 0)) {
    paste0(
      "Left out ", count_of(fit$sample$unplaced, "auction"), " with no bid, ",
      "whose group or factor level has no fitted bid either."
    )
  }
}

# Files write 0, -1 or -99 where there was no bid. Among bids that are otherwise
# positive, a few such are suspect, and so is any negative one in procurement.
suspect_rows <- function(fit) {
  sample <- fit$sample
  if (cpp_extent(sample$bid)[1] > 0) {
    return(NULL)
  }
  used <- used_rows(sample)
  rows <- used[some_rows(sample$bid, used) <= 0]
  bids <- sample$bid[rows]
  odd <- all(bids == round(bids)) || fit$type == "procurement"
  if (all(bids == 0) || (odd && length(rows) <= length(used) / 50)) rows
}

placeholder_note <- function(fit) {
  rows <- suspect_rows(fit)
  if (length(rows) == 0) {
    return(NULL)
  }
  negative <- any(fit$sample$bid[rows] < 0)
  places <- as.integer(unique(input_row(fit$sample, rows)))
  paste0(
    count_of(length(rows), bid_word(fit)),
    if (length(rows) == 1) " is zero" else " are zero",
    if (negative) " or negative", ", in row", if (length(rows) > 1) "s", " ",
    some_of(places), ". If that stands for no ", bid_word(fit),
    ", remove it from the data: it is fitted as one",
    if (all(negative, fit$type == "procurement", fit$support[1] == -Inf)) {
      paste0(", and ", value_word(fit), "s have no bound at zero")
    },
    "."
  )
}

# For each auction in use, its number of `bids` in use and of `bidders`. It is
# NULL unless all bidders should have a bid.
auction_sizes <- function(fit) {
  sample <- fit$sample
  if (is.null(sample$auction) || !counts_bidders(fit) ||
        fit$assumptions$observed != "all" || !is.null(sample$reserve)) {
    return(NULL)
  }
  used <- used_rows(sample)
  label <- some_rows(sample$auction, used)
  bids <- tabulate(label)
  bidders <- integer(length(bids))
  bidders[label] <- some_rows(rep_len(sample$bidders, length(sample$bid)), used)
  list(bids = bids[bids > 0], bidders = bidders[bids > 0])
}

# "Every auction has", if nine in ten have what `holds` says.
nearly_every <- function(holds) {
  if (length(holds) > 0 && 10 * sum(holds) >= 9 * length(holds)) {
    paste(if (all(holds)) "Every" else "Nearly every", "auction has")
  }
}

short_note <- function(fit) {
  sizes <- auction_sizes(fit)
  short <- sizes$bids < sizes$bidders
  lead <- nearly_every(short) %||%
    if (fit$sample$stated && length(short) > 0 && mean(short) >= 0.1) {
      paste(rough_percent(mean(short)), "of the auctions have")
    }
  if (!is.null(lead) && is.null(nearly_every(sizes$bids == 1))) {
    paste(
      lead, "fewer bids than bidders.",
      if (!fit$sample$stated) {
        paste(
          "Rows that are left out still count as bidders. Remove any that are",
          "not bids from the data, or give `bidders`."
        )
      } else {
        paste0(
          "The bids are taken to be a random part of all those made. If they ",
          "are the best ones, that makes the markups far too small: use ",
          "`observed = \"best\"`",
          if (!is_likelihood(fit)) " in `fpa_ml()`", "."
        )
      }
    )
  }
}

unnamed_note <- function(fit) {
  count <- fit$sample$unnamed
  if (isTRUE(count > 0)) {
    paste0(
      "`firm` is missing for ", count_of(count, "bid"), ". Those in one ",
      "auction are taken to come from one further bidder."
    )
  }
}

# Other estimators than the likelihood take every row for a bidder.
rival_ties_note <- function(fit) {
  sample <- fit$sample
  if (!is.null(auction_sizes(fit)) && is.null(sample$specs$firm)) {
    label <- replace(sample$auction, is.na(row_cells(sample)), NA)
    rows <- copied_rows(sample$bid, label)$rows
    if (length(rows) > 0) {
      paste0(
        "Rounding does not explain ", count_of(length(rows), "exact tie"),
        " between rivals, first in ", name_rows(sample, rows[1]), ". Each row ",
        "counts as a bidder, so remove any that is repeated or is a partner's ",
        "in a joint bid."
      )
    }
  }
}

collinear_note <- function(fit) {
  record <- fit$sample$homogenization
  aliased <- unique(unlist(lapply(record$regressions, function(regression) {
    names(which(is.na(regression$coef)))
  })))
  if (length(aliased) > 0) {
    paste0(
      "No slope for ", quoted(aliased), ": constant or ",
      "collinear", if (record$scheme != "pooled") " for some bidder count", "."
    )
  }
}

# The errors of the coefficients go into the homogenized bids. With one for
# every 50 bids, they add some 8% to the mean markup of uniform costs.
crowded_note <- function(fit) {
  sample <- fit$sample
  if (!isFALSE(sample$homogenization$on_reserve)) {
    return(NULL)
  }
  rank <- sum(unlist(lapply(sample$homogenization$regressions, `[[`, "rank")))
  bids <- length(used_rows(sample))
  if (rank > max(bids / 50, 10)) {
    paste0(
      "The regression fits ", big(rank), " coefficients to ", big(bids),
      " bids. Their noise blurs the homogenized bids and biases the markups, ",
      "which intervals do not allow for."
    )
  }
}

# The line of the header that says what was taken out of the bids. With a
# reserve, that is only what moves the reserve.
homogenization_header <- function(fit) {
  record <- fit$sample$homogenization
  shown <- setdiff(names(record$frame), fit$inert)
  if (length(shown) > 0) {
    paste0(
      "Homogenized ",
      if (fit$sample$logged) "multiplicatively" else "additively",
      if (record$scheme == "pooled") " (pooled)" else " (by bidder count)",
      " on ", some_of(shown, 4)
    )
  }
}

quoted <- function(names) {
  some_of(paste0("`", gsub("`", "", names), "`"))
}
