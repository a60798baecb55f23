# Records that are not the textbook's: winning bids only, and reserve prices.

# 1 where the highest bid wins, and -1 where the lowest does.
type_sign <- function(type) {
  if (type == "sale") 1 else -1
}

check_rules <- function(rules, call) {
  if (!is_number(rules$crra) || rules$crra >= 1) {
    stop_argument(rules$crra, "a number below 1", "crra", call)
  }
  if (rules$rivals == "unknown" &&
        (rules$observed == "winning" || !is.null(rules$reserve))) {
    other <- if (is.null(rules$reserve)) 'observed = "winning"' else "reserve"
    cli::cli_abort(
      paste0("`rivals = \"unknown\"` can't be combined with `", other, "`."),
      call = call
    )
  }
  rules
}

# count_bidders(), where rows are not one to a bidder.
ruled_bidders <- function(input, bidders, label, by, rules, call) {
  if (!rules$counted) {
    return(NA_integer_)
  }
  if (!is.null(rules$rivalry) && is.null(label)) {
    cli::cli_abort(
      "{.arg auction} must say which bids met, as in {.code auction = ~id}.",
      call = call
    )
  }
  if (rules$observed == "winning") {
    check_winning(input, bidders, label, call)
  } else if (!is.null(rules$reserve)) {
    if (is.null(label)) {
      cli::cli_abort(
        "With a {.arg reserve}, {.arg auction} is needed to see how many
         potential bidders took part.",
        call = call
      )
    }
    if (is.null(bidders)) {
      seen <- tabulate(label)[label]
      market <- label_rows(c(list(is.na(seen)), by))
      return(stats::ave(seen, market, FUN = max))
    }
  }
  count_bidders(input, bidders, label, call)
}

check_winning <- function(input, bidders, label, call) {
  if (is.null(bidders)) {
    cli::cli_abort(
      "With {.code observed = \"winning\"}, {.arg bidders} must give the number
       of bidders.",
      call = call
    )
  }
  again <- if (is.null(label)) 0 else anyDuplicated(label, incomparables = NA)
  if (again > 0) {
    cli::cli_abort(
      c(
        "With {.code observed = \"winning\"}, an auction must have one row.",
        i = "{locate_bid(input, again)} is a second one. Keep the winners only."
      ),
      call = call
    )
  }
}

# The reserve price of each row.
read_reserve <- function(input, rules, ignored, frame, call) {
  reserve <- rules$reserve
  n <- length(input$bid)
  if (is_number(reserve) && !is.null(frame)) {
    stop_uneven_reserve(call)
  }
  reserve <- if (is_number(reserve)) {
    rep(as.double(reserve), n)
  } else {
    column <- resolve_columns(
      reserve, "reserve", input$data, n, call,
      split = FALSE
    )
    as_number_column(column[[1]], "reserve", call)
  }
  sign <- type_sign(rules$type)
  sound <- is.finite(reserve) & sign * (input$bid - reserve) >= 0 &
    (reserve > 0 | !input$logged)
  bad <- setdiff(which(!sound), ignored)
  if (length(bad) > 0) {
    cli::cli_abort(
      c(
        "Every bid must have a {.arg reserve}, and be
         {if (sign > 0) 'at least' else 'at most'} that.",
        i = "{locate_bid(input, bad[1])} has the bid {input$bid[bad[1]]} and the
             reserve {reserve[bad[1]]}."
      ),
      call = call
    )
  }
  reserve
}

stop_uneven_reserve <- function(call) {
  cli::cli_abort(
    c(
      "{.arg reserve} must be the same in all auctions of a group, after
       homogenization.",
      i = "If values scale with it, write {.code log(bid) ~ log(reserve)} and
           {.code reserve = ~reserve}. If it takes a few values, put it in
           {.arg by}."
    ),
    call = call
  )
}

# Adds each group's homogenized reserve `threshold` and count of `empty`
# auctions, and for each row the number of bids `entered` in its auction.
with_participation <- function(sample, by, outside, call) {
  groups <- nrow(sample$keys)
  sample$group <- row_groups(sample)
  shift <- sample$homogenization$shift
  reserve <- apply_shift(
    sample$reserve, if (!is.null(shift)) -shift, sample$logged
  )
  range <- cpp_group_ranges(reserve, sample$group, groups)
  spread <- cpp_group_ranges(homogenized_bids(sample), sample$group, groups)
  if (any(range[, 2] - range[, 1] > 1e-6 * (spread[, 2] - spread[, 1]))) {
    stop_uneven_reserve(call)
  }
  sample$threshold <- rowMeans(range)

  n <- length(sample$bid)
  label <- sample$auction %||% seq_len(n)
  bids <- tabulate(label[!is.na(sample$bid)], max(label, na.rm = TRUE))
  sample$entered <- bids[label]
  empty <- setdiff(which(sample$entered == 0), outside)
  empty <- empty[!duplicated(label[empty])]
  columns <- c(list(bidders = rep_len(sample$bidders, n)), by)
  columns <- lapply(columns, `[`, empty)
  sample$empty <- vapply(seq_len(groups), function(g) {
    sum(matches_keys(columns, take_rows(sample$keys, g), length(empty)))
  }, integer(1))
  names(sample$left_out)[names(sample$left_out) == "bid"] <- "no_bid"
  sample
}
