# Which bids share an auction, and how many bidders each one signed.

auction_labels <- function(input, auction, call, source = "data") {
  if (is.null(auction)) {
    return(input[["auction"]])
  }
  label <- id_labels(input, auction, "auction", call, source)
  if (is.null(input$layout)) label else wide_auctions(input, label, call)
}

id_labels <- function(input, spec, arg, call, source) {
  columns <- resolve_columns(
    spec, arg, input$data, length(input$bid), call,
    id = TRUE, source = source
  )
  label <- label_rows(columns)
  # Files give a missing name as a blank. One blank part of a name is no gap.
  if (all(vapply(columns, function(x) is.character(x) || is.factor(x), NA))) {
    label[Reduce(`&`, lapply(columns, `==`, ""))] <- NA
  }
  label
}

# A label that is equal for the rows of one firm in one auction, and NA where
# the firm is missing or blank. It is NULL without `firm`.
firm_seats <- function(input, firm, label, call, source = "data") {
  if (is.null(firm)) {
    return(NULL)
  }
  refuse_if(is.null(label) || !is.null(input$layout), call,
    "{.arg firm} needs a row per bid, and {.arg auction} to say which bids
     met."
  )
  label_rows(list(label, id_labels(input, firm, "firm", call, source)))
}

# The rows of each seat other than the one with its best bid. Rows `outside` the
# subset come last, and before them zeros, which may stand for no bid.
repeated_rows <- function(seats, bid, type, outside) {
  if (!is.null(seats)) {
    outside <- seq_along(seats) %in% outside
    order <- order(outside, bid == 0, -type_sign(type) * bid)
    sort(order[duplicated(seats[order], incomparables = NA)])
  }
}

# The number of bidders that the rows show in each row's auction. Rows are
# counted before any is left out: a bidder whose bid is missing still competed.
seen_bidders <- function(label, seats) {
  counted <- label
  if (!is.null(seats)) {
    counted <- label[!duplicated(seats, incomparables = NA)]
  }
  tabulate(counted, max(label, 1L, na.rm = TRUE))[label]
}

# One count for all rows, or one a row, for checked_bidders() to look at.
count_bidders <- function(input, bidders, label, seats, call) {
  if (!is.null(bidders)) {
    return(stated_bidders(input, bidders, call, "data"))
  }
  refuse_if(is.null(label), call,
    "The number of bidders is unknown.",
    i = "Give {.arg auction}, as in {.code auction = ~id}, or
         {.arg bidders}, as in {.code bidders = 4}."
  )
  seen_bidders(label, seats)
}

stated_bidders <- function(input, bidders, call, source) {
  if (is.numeric(bidders) && length(bidders) == 1) {
    refuse_if(identical(as.double(bidders), 1), call,
      "{.arg bidders} must be at least 2: with one bidder, a bid does not
       reveal a value."
    )
    check_count(bidders, min = 2, max = 1e6, call = call)
    return(as.integer(bidders))
  }
  column <- resolve_columns(
    bidders, "bidders", input$data, length(input$bid), call,
    split = FALSE, source = source
  )
  as_number_column(column[[1]], bidders_name(bidders), call)
}

bidders_name <- function(bidders) {
  if (rlang::is_formula(bidders)) expr_name(bidders[[2]]) else "bidders"
}

# `count` as whole numbers. If `bidders` stated it, it is checked in all rows
# but those `ignored`.
checked_bidders <- function(count, input, bidders, label, ignored, call) {
  if (is.null(bidders)) {
    return(count)
  }
  bad <- which(count < 0 | count > 1e6 | count != trunc(count))
  for (row in bad[!bad %in% ignored]) {
    refuse(call,
      "{.code {bidders_name(bidders)}} must count bidders: whole numbers from
       0 to a million.",
      i = "{locate_bid(input, row)} is {count[row]}."
    )
  }
  count <- as.integer(replace(count, bad, NA))
  if (!is.null(label)) {
    check_stated_bidders(count, replace(label, ignored, NA), input, call)
  }
  count
}

check_stated_bidders <- function(stated, label, input, call) {
  if (length(stated) > 1) {
    row <- first_varying(stated, label)
    refuse_if(row > 0, call,
      "{.arg bidders} must be the same for all bids in an auction.",
      i = "{locate_bid(input, row)} differs from an earlier bid in its
           auction."
    )
  }
  seen <- seen_bidders(label, NULL)
  short <- which(stated < seen & stated > 0)
  if (length(short) > 0) {
    warn(c(
      "{.arg bidders} is below the number of rows in
       {count_of(length(unique(label[short])), 'auction')}.",
      i = "{locate_bid(input, short[1])} states
           {stated[min(short[1], length(stated))]} bidders, but its auction
           has {seen[short[1]]} rows. The stated number is used."
    ), "bidders")
  }
}

# The first row where `x` differs from an earlier row of its auction, or 0.
first_varying <- function(x, label) {
  if (is.character(x)) {
    x <- label_column(x)
  }
  cpp_first_varying(as.double(x), label, max(label, 0L, na.rm = TRUE))
}
