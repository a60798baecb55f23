# Which bids share an auction, and how many bidders each one faced.

auction_labels <- function(input, auction, call, source = "data") {
  if (is.null(auction)) {
    return(input[["auction"]])
  }
  columns <- resolve_columns(
    auction, "auction", input$data, length(input$bid), call,
    id = TRUE, source = source
  )
  label <- label_rows(columns)
  # Files give a missing name as a blank. One blank part of a name is no gap.
  if (all(vapply(columns, function(x) is.character(x) || is.factor(x), NA))) {
    label[Reduce(`&`, lapply(columns, `==`, ""))] <- NA
  }
  label
}

# One count for all rows, or one a row. Rows are counted before any is left
# out: a bidder whose bid is missing still competed.
count_bidders <- function(input, bidders, label, call, source = "data") {
  seen <- if (!is.null(label)) tabulate(label)[label]
  if (is.null(bidders)) {
    if (is.null(seen)) {
      cli::cli_abort(
        c(
          "The number of bidders is unknown.",
          i = "Give {.arg auction}, as in {.code auction = ~id}, or
               {.arg bidders}, as in {.code bidders = 4}."
        ),
        call = call
      )
    }
    return(seen)
  }
  stated <- stated_bidders(input, bidders, call, source)
  if (!is.null(seen)) {
    check_stated_bidders(stated, seen, label, input, call)
  }
  stated
}

stated_bidders <- function(input, bidders, call, source) {
  if (is.numeric(bidders) && length(bidders) == 1) {
    if (identical(as.double(bidders), 1)) {
      cli::cli_abort(
        "{.arg bidders} must be at least 2: with one bidder, a bid does not
         reveal a value.",
        call = call
      )
    }
    check_count(bidders, min = 2, max = 1e6, call = call)
    return(as.integer(bidders))
  }
  if (is.atomic(bidders) && identical(length(bidders), input$layout$dim[1])) {
    bidders <- bidders[input[["auction"]]]
  }
  column <- resolve_columns(
    bidders, "bidders", input$data, length(input$bid), call,
    split = FALSE, source = source
  )
  name <- sub("^[.]bidders$", "bidders", names(column))
  count <- as_number_column(column[[1]], name, call)
  bad <- which(count < 1 | count > 1e6 | count != trunc(count))
  if (length(bad) > 0) {
    cli::cli_abort(
      c(
        "{.code {name}} must count bidders: whole numbers from 1 to a million.",
        i = "{locate_bid(input, bad[1])} is {count[bad[1]]}."
      ),
      call = call
    )
  }
  as.integer(count)
}

check_stated_bidders <- function(stated, seen, label, input, call) {
  if (length(stated) > 1) {
    row <- first_varying(stated, label)
    if (row > 0) {
      cli::cli_abort(
        c(
          "{.arg bidders} must be the same for all bids in an auction.",
          i = "{locate_bid(input, row)} differs from an earlier bid in its
               auction."
        ),
        call = call
      )
    }
  }
  short <- which(stated < seen)
  if (length(short) > 0) {
    cli::cli_warn(
      c(
        "{.arg bidders} is below the number of rows in
         {count_of(length(unique(label[short])), 'auction')}.",
        i = "{locate_bid(input, short[1])} states
             {stated[min(short[1], length(stated))]} bidders, but its auction
             has {seen[short[1]]} rows. The stated number is used."
      ),
      class = "iqauction_warning_bidders"
    )
  }
}

# The first row where `x` differs from an earlier row of its auction, or 0.
first_varying <- function(x, label) {
  if (is.character(x)) {
    x <- label_column(x)
  }
  cpp_first_varying(as.double(x), label, max(label, 0L, na.rm = TRUE))
}
