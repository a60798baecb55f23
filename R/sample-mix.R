# Bidders who differ: the group of each, and the mix of groups in its auction.
#
# A sample's `mixes` has `counts`, a matrix with a named row for each mix and a
# named column for each group, and `row`, the mix of each bid. `least` is the
# fewest auctions that a mix needs; `whole` says that an auction is of no use
# without all its bids, and `joint` that all mixes are fitted together, so that
# none needs any spread of its own.

group_column <- function(input, group, call, source = "data") {
  if (is.atomic(group) && identical(length(group), input$layout$dim[2])) {
    group <- group[(input$layout$slot - 1L) %% length(group) + 1L]
  }
  column <- resolve_columns(
    group, "group", input$data, length(input$bid), call,
    id = TRUE, split = FALSE, source = source
  )
  if (inherits(input$data[[names(column)]], "integer64")) {
    return(as.character(input$data[[names(column)]]))
  }
  # Stata's and SPSS's value labels name the groups, if all have one.
  labels <- attr(input$data[[names(column)]], "labels", exact = TRUE)
  named <- if (!is.null(labels)) names(labels)[match(column[[1]], labels)]
  if (is.null(named)) {
    return(column[[1]])
  }
  if (identical(is.na(named), is.na(column[[1]]))) named else column[[1]]
}

# The `counts` and `row` of the mixes; and the `group`s as a factor, whose
# levels stand for `groups`. Like bidder counts, mixes come from all rows.
# One missing or blank group leaves its whole auction's mix unknown.
auction_mixes <- function(group, label, call) {
  found <- index_values(group)
  levels <- sort(unique(found$distinct), method = "radix")
  levels <- levels[as.character(levels) != ""]
  auctions <- max(label, 0L, na.rm = TRUE)
  if (length(levels) > 100 || auctions * as.double(length(levels)) > 2e9) {
    refuse(call,
      "{.arg group} has {big(length(levels))} values. It should sort bidders
       into a few kinds."
    )
  }
  group <- match(found$distinct, levels)[found$index]
  slot <- cpp_cross_labels(label, group, 2e9)
  counts <- tabulate(slot, auctions * length(levels))
  dim(counts) <- c(auctions, length(levels))
  mix <- label_rows(c(list(integer(auctions)), lapply(
    seq_along(levels), function(g) counts[, g]
  )))
  mix[label[which_missing(group)]] <- NA
  present <- which(tabulate(mix) > 0)
  counts <- counts[match(present, mix), , drop = FALSE]
  order <- do.call(order, c(list(rowSums(counts)), asplit(-counts, 2)))
  counts <- counts[order, , drop = FALSE]
  colnames(counts) <- as.character(levels)
  rownames(counts) <- vapply(seq_along(order), function(m) {
    mix_name(counts[m, ], colnames(counts))
  }, character(1))
  row <- match(mix, present[order])[label]
  levels(row) <- rownames(counts)
  levels(group) <- colnames(counts)
  class(row) <- class(group) <- "factor"
  list(counts = counts, row = row, group = group, groups = levels)
}

mix_name <- function(counts, groups) {
  groups <- sub("^([-0-9])", "of \\1", groups)
  paste(paste(counts, groups)[counts > 0], collapse = " + ")
}

# The names of `mixes` for `mix`, whose groups may be listed in any order.
fitted_spelling <- function(mix, mixes) {
  if (is.null(mix)) {
    return(NULL)
  }
  sorted <- function(text) {
    parts <- strsplit(text, " + ", fixed = TRUE)
    vapply(parts, function(x) toString(sort(x, method = "radix")), "")
  }
  known <- rownames(mixes$counts)
  given <- unique(as.character(mix))
  known[match(sorted(given), sorted(known))][match(mix, given)]
}

# auction_mixes(), and the `columns` that they add to the keys. `rows` is from
# bidder_rows(). A copy stands where its original does.
sample_mixes <- function(input, group, label, rows, by, call) {
  if (is.null(group)) {
    return(NULL)
  }
  refuse_if("group" %in% names(by), call,
    "{.arg by} can't be a column named {.code group} here. Rename it."
  )
  group <- group_column(input, group, call)
  copies <- rows$copies
  counted <- replace(label, c(rows$again, copies$rows), NA)
  mixes <- auction_mixes(group, counted, call)
  for (name in c("row", "group")[length(copies$rows) > 0]) {
    mixes[[name]][copies$rows] <- mixes[[name]][copies$of]
  }
  c(mixes, list(columns = list(mix = mixes$row, group = mixes$group)))
}

# Labels that are equal for the cells that meet in the same auctions.
mix_numbers <- function(keys) {
  label_rows(keys[setdiff(names(keys), "group")])
}

# The same for a sample. A `by` column may be called `group` too.
cell_mixes <- function(sample) {
  if (is.null(sample$mixes$counts)) {
    return(seq_len(nrow(sample$keys)))
  }
  mix_numbers(sample$keys)
}

# How many bidders of each cell an auction in its mix has.
group_counts <- function(sample) {
  keys <- sample$keys
  if (is.null(sample$mixes$counts)) {
    return(keys$bidders)
  }
  sample$mixes$counts[cbind(as.character(keys$mix), as.character(keys$group))]
}

# The rows in use whose rivals are not seen well enough, by reason.
unrivalled_rows <- function(sample) {
  mixes <- sample$mixes
  if (is.null(mixes)) {
    return(list())
  }
  cell <- row_cells(sample)
  if (mixes$whole && anyNA(cell)) {
    seen <- seen_bidders(replace(sample$auction, is.na(cell), NA), NULL)
    broken <- !is.na(seen) & seen < sample$bidders
    if (any(broken)) {
      return(list(incomplete = which(broken)))
    }
  }
  mix_id <- mix_numbers(sample$keys)
  count <- group_counts(sample)
  auctions <- tabulate(cell, length(count)) / count
  lost <- list(
    lonely = stats::ave(count, mix_id, FUN = sum) < sample$keys$bidders,
    rare = stats::ave(auctions, mix_id, FUN = max) < mixes$least
  )
  lost$rare <- lost$rare & !lost$lonely
  lapply(Filter(any, lost), function(lost) which(lost[cell]))
}

max_groups <- 1000

max_mixes <- 1000

max_mix_size <- 100
