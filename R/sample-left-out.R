# The rows that are left out, as a list of row numbers by reason.

left_out_reasons <- c(
  subset = "outside `subset`",
  repeated = "that repeat a `firm` in its auction",
  outbid = "whose bids did not set the price",
  deserted = "in auctions with no bidder",
  bid = "with a missing bid",
  no_bid = "with no bid",
  blank = "of the wide table with no bid",
  design = "with a missing auction, bidder count or `by` value",
  mix = "in auctions with a missing `group`",
  single = "in auctions with one bidder",
  covariate = "with a missing covariate",
  reserve = "with a missing `reserve`",
  beyond = "whose bid does not meet the `reserve`",
  flat = "in groups with no two different bids",
  incomplete = "in auctions that lack a rival's bid",
  lonely = "in mixes that lack some group's bids",
  rare = "in mixes with fewer than `min_auctions` auctions",
  thin = "in small groups that can't be fitted"
)

# The rows that are no bids against rivals, by reason. `rows` is from
# bidder_rows(), and `design` is a list of the columns that place a bid.
unusable_rows <- function(rows, input, design, mix) {
  count <- rows$count
  few <- min(count, 2L, na.rm = TRUE) < 2
  out <- leave_out(list(subset = rows$outside), "repeated", rows$again)
  out <- leave_out(out, "deserted", if (few) which(count == 0L))
  out <- leave_out(out, "bid", which_missing(input$bid))
  for (column in design) {
    out <- leave_out(out, "design", which_missing(column))
  }
  out <- leave_out(out, "mix", which_missing(mix))
  leave_out(out, "single", if (few) which(count == 1L))
}

which_missing <- function(x) {
  if (anyNA(if (is.factor(x)) unclass(x) else x)) which(is.na(x))
}

all_rows <- function(out) {
  unlist(out, use.names = FALSE)
}

# Each row counts under the first reason that applies to it.
leave_out <- function(out, reason, rows) {
  if (length(rows) > 0) {
    out[[reason]] <- c(out[[reason]], rows[!rows %in% all_rows(out)])
  }
  out
}

rows_outside <- function(subset, input, bidders, call) {
  if (rlang::quo_is_null(subset)) {
    return(NULL)
  }
  rows <- seq_along(input$bid)
  expr <- rlang::quo_squash(subset)
  data <- input$data %||% list()
  data$.bidders <- rep_len(bidders, length(rows))
  keep <- eval_column(expr, data, rlang::quo_get_env(subset), call)
  if (is.null(keep)) {
    return(NULL)
  }
  # A wide table's rows are its auctions.
  by_auction <- !is.null(input$layout) &&
    !(is.logical(keep) && length(keep) == length(rows))
  if (by_auction) {
    rows <- seq_len(input$layout$dim[1])
  }
  if (!selects_rows(keep, length(rows))) {
    expected <- paste0(
      "TRUE or FALSE for each bid, or distinct row numbers (at most ",
      big(length(rows)), ")"
    )
    stop_argument(keep, expected, "subset", call)
  }
  inside <- logical(length(rows))
  inside[if (is.logical(keep)) rows[keep & !is.na(keep)] else keep] <- TRUE
  which(!if (by_auction) inside[input$auction] else inside)
}

selects_rows <- function(keep, n) {
  if (is.logical(keep)) {
    return(length(keep) %in% c(1, n) && is.null(dim(keep)))
  }
  length(keep) <= n && rlang::is_integerish(keep, finite = TRUE) &&
    !is.factor(keep) &&
    all(abs(keep) <= n, !anyDuplicated(keep), all(keep > 0) || all(keep < 0))
}

describe_left_out <- function(counts) {
  some_of(paste(count_of(counts, "row"), left_out_reasons[names(counts)]), Inf)
}

stop_nothing_left <- function(counts, call) {
  counts <- counts[counts > 0]
  cause <- switch(last(names(counts)),
    flat = "All bids are equal within each group, or each group has only one.",
    single = "Every auction has one bidder, whose bid does not reveal a value.",
    "There are no rows left to fit."
  )
  refuse(call, cause, i = "Left out {describe_left_out(counts)}.")
}
