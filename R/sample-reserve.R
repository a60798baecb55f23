# A binding reserve price, and the auctions that it left with no bid.

# The share of rows that may break a rule of the record, and be handled by one.
stray_share <- 0.05

# One amount is many reserves once it is homogenized.
check_common_reserve <- function(reserve, frame, model, call) {
  if (is_number(reserve) && !is.null(frame) && model$reserve == "common") {
    stop_uneven_reserve(call)
  }
}

# Amounts that were converted or deflated can differ in their last digit.
at_reserve <- function(bid, reserve) {
  abs(bid - reserve) <= 1e-12 * abs(reserve)
}

meets_reserve <- function(bid, reserve, sign) {
  sign * (bid - reserve) >= 0 | at_reserve(bid, reserve)
}

# The few rows whose bid does not meet a sound reserve.
beyond_reserve <- function(sample, type, ignored, call) {
  reserve <- sample$reserve
  sign <- type_sign(type)
  usable <- is.finite(reserve) & (reserve > 0 | !sample$logged)
  for (row in setdiff(which(!usable), ignored)) {
    refuse(call,
      "{.arg reserve} must be finite{if (sample$logged) ' and positive'}.",
      x = "{locate_bid(sample, row)} has the reserve {reserve[row]}.",
      i = "If it had none, give an amount that any bidder would meet."
    )
  }
  short <- setdiff(which(!meets_reserve(sample$bid, reserve, sign)), ignored)
  size <- length(reserve) - length(ignored)
  for (row in short[length(short) > stray_share * size]) {
    refuse(call,
      "Nearly every bid must be {if (sign > 0) 'at least' else 'at most'} its
       {.arg reserve}.",
      i = "{locate_bid(sample, row)} has the bid {sample$bid[row]} and the
           reserve {reserve[row]}.",
      i = if (2 * length(short) > size) {
        "So do most rows. Check {.arg type}, and the units."
      } else if (length(short) > 1) {
        "{big(length(short))} rows have such a bid. If those bidders were shut
         out, set their bids to NA."
      }
    )
  }
  short
}

stop_uneven_reserve <- function(call, where = NULL) {
  refuse(call,
    "{.arg reserve} must be the same in all auctions of a group, after
     homogenization.",
    x = where,
    i = "{.fn fpa_ml} takes any reserve for each auction.",
    i = "If values scale with it, write {.code log(bid) ~ log(reserve)} and
         {.code reserve = ~reserve}. If it takes a few values, put it in
         {.arg by}."
  )
}

# For each row, the number of firms that bid in its auction. The rows `again`
# add none.
count_entered <- function(sample, again) {
  label <- sample$auction %||% seq_along(sample$bid)
  bidding <- replace(!is.na(sample$bid), again, FALSE)
  tabulate(label[bidding], max(label, 1L, na.rm = TRUE))[label]
}

# Each cell's homogenized reserve.
cell_thresholds <- function(sample, call) {
  shift <- sample$homogenization$shift
  reserve <- apply_shift(
    sample$reserve, if (!is.null(shift)) -shift, sample$logged
  )
  range <- cpp_group_ranges(reserve, row_cells(sample), nrow(sample$keys))
  if (any(range[, 2] - range[, 1] > reserve_slack(sample))) {
    stop_uneven_reserve(call)
  }
  rowMeans(range)
}

# How far each cell's reserves may differ, by rounding.
reserve_slack <- function(sample) {
  spread <- cpp_group_ranges(
    homogenized_bids(sample), row_cells(sample), nrow(sample$keys)
  )
  1e-6 * (spread[, 2] - spread[, 1])
}

# Adds each cell's count of `empty` auctions and whether such auctions are
# `recorded`; and each cell's `threshold`, or in a joint likelihood those that
# `failed`. They are left out for the same reasons as the others: otherwise the
# share that the reserve keeps out would be biased.
with_empty_auctions <- function(sample, by, frame, out, model, call) {
  joint <- model$covariates == "joint"
  sample$cell <- row_cells(sample)
  n <- length(sample$bid)
  empty <- intersect(which(sample$entered == 0), out$bid)
  recorded <- length(empty) > 0
  # A stray bid does not show that all auctions with no other are on record.
  missed <- if (recorded) intersect(which(sample$entered == 0), out$beyond)
  # A row that only marks an empty auction may lack what all others have.
  lacking <- Filter(function(rows) !setequal(rows, empty), c(
    lapply(frame, function(x) intersect(missing_inputs(list(x), n), empty)),
    list(intersect(which_missing(sample$reserve), empty))
  ))
  if (joint || length(c(out$covariate, out$reserve)) > 0) {
    lacking <- missing_inputs(c(frame, list(sample$reserve)), n)
  }
  lost <- intersect(empty, unlist(lacking))
  empty <- c(setdiff(empty, lost), missed)
  empty <- empty[!duplicated((sample$auction %||% seq_len(n))[empty])]

  columns <- c(list(bidders = rep_len(sample$bidders, n)), by)
  cell <- match_keys(lapply(columns, `[`, empty), sample$keys)
  if (joint) {
    check_failures(sample, frame, empty, lost, out, call)
    sample$failed <- list(rows = empty, cell = cell)
    if (!is.null(frame)) {
      terms <- attr(sample$homogenization$frame, "terms")
      sample$failed$frame <- structure(take_rows(frame, empty), terms = terms)
    }
    sample <- with_known_failures(sample)
  } else {
    sample$threshold <- cell_thresholds(sample, call)
    check_empty_reserves(sample, frame, empty, cell, call)
    sample$empty <- tabulate(cell, nrow(sample$keys))
  }
  sample$recorded <- recorded
  counts <- sample$left_out
  names(counts)[names(counts) == "bid"] <- "no_bid"
  reasons <- ifelse(is.na(sample$reserve[lost]), "reserve", "covariate")
  for (reason in unique(reasons)) {
    counts["no_bid"] <- counts["no_bid"] - sum(reasons == reason)
    counts[reason] <- sum(counts[reason], reasons == reason, na.rm = TRUE)
  }
  sample$left_out <- counts[counts > 0]
  sample
}

# An auction may have drawn no bid because its reserve was another.
check_empty_reserves <- function(sample, frame, rows, cell, call) {
  rows <- rows[!is.na(cell)]
  cell <- cell[!is.na(cell)]
  reserve <- sample$reserve[rows]
  record <- sample$homogenization
  if (!is.null(record) && length(rows) > 0) {
    design <- other_design(take_rows(frame, rows), record)
    shift <- new_shift(record, design, cell)
    reserve <- apply_shift(reserve, -shift, sample$logged)
  }
  off <- abs(reserve - sample$threshold[cell]) > reserve_slack(sample)[cell]
  for (row in rows[which(off)]) {
    stop_uneven_reserve(call, paste(
      locate_bid(sample, row), "has no bid, and another reserve."
    ))
  }
}
