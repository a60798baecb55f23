# The rules of the auction and of its record, as they bear on reading the rows.

# 1 where the highest bid wins, and -1 where the lowest does.
type_sign <- function(type) {
  if (type == "sale") 1 else -1
}

# With a reserve, potential bidders are by default the most in any auction.
potential_bidders <- function(input, specs, label, seats, by, call) {
  count <- count_bidders(input, specs$bidders, label, seats, call)
  if (is.null(specs$reserve) || !is.null(specs$bidders)) {
    return(count)
  }
  stats::ave(count, label_rows(c(list(is.na(count)), by)), FUN = max)
}

# The words of a record that has a row for each auction, or else NULL. Prices
# come from bid histories if there are `firms`.
one_row_words <- function(model, firms) {
  if (!(model$observed == "price" && firms)) record_words[[model$observed]]
}

check_countable <- function(specs, label, model, call) {
  meet <- model$bidders == "groups" || model$values == "affiliated"
  refuse_if(meet && is.null(label), call,
    "{.arg auction} must say which bids met, as in {.code auction = ~id}."
  )
  problem <- one_row_words(model, !is.null(specs$firm))$uncounted
  if (!is.null(problem) && is.null(specs$bidders)) {
    refuse(call, problem)
  }
  refuse_if(is.null(problem) && !is.null(specs$reserve) && is.null(label), call,
    "With a {.arg reserve}, {.arg auction} is needed to see how many
     potential bidders took part."
  )
}

# The rows must be those that the kind of record has. Some are `outside` the
# subset, and those `again` repeat a firm.
check_record <- function(input, label, firm, outside, again, model, call) {
  words <- one_row_words(model, !is.null(firm))
  if (is.null(words)) {
    check_history(input, label, outside, call)
  } else if (!is.null(words$second_row) && !is.null(label)) {
    counted <- replace(label, c(outside, again), NA)
    for (second in setdiff(anyDuplicated(counted, incomparables = NA), 0)) {
      known <- rlang::env(row = locate_bid(input, second))
      cli::cli_abort(words$second_row, call = call, .envir = known)
    }
  }
}

# Who bid in each auction: the `count` of bidders for each row; the rows that
# are `outside` the subset, that repeat a firm `again`, and that a likelihood
# takes for `copies`; and how many are `unnamed`.
bidder_rows <- function(input, specs, subset, label, by, model, settings,
                        call) {
  seats <- firm_seats(input, specs$firm, label, call)
  unnamed <- if (model$observed == "price") unnamed_rows(input, label, seats)
  if (length(unnamed) > 0) {
    seats[unnamed] <- max(seats, 0L, na.rm = TRUE) + label[unnamed]
  }
  counted <- model$rivals != "uncounted"
  count <- NA_integer_
  if (counted) {
    check_countable(specs, label, model, call)
    count <- potential_bidders(input, specs, label, seats, by, call)
  }
  outside <- rows_outside(subset, input, count, call)
  again <- repeated_rows(seats, input$bid, settings$type, outside)
  check_unnamed(input, setdiff(unnamed, outside), outside, call)
  copies <- NULL
  if (counted && !is.null(label) && model$observed %in% c("all", "best")) {
    own <- replace(label, c(outside, again, which(!is.finite(input$bid))), NA)
    check_different_bids(input, own, call)
    if (model$estimator == "likelihood") {
      copies <- copied_rows(input$bid, own, input$reserve)
    }
  }
  if (length(copies$rows) > 0) {
    seats <- shared_seats(seats %||% (NA * label), copies)
    count <- potential_bidders(input, specs, label, seats, by, call)
  }
  ignored <- c(outside, again, copies$rows)
  count <- checked_bidders(count, input, specs$bidders, label, ignored, call)
  check_record(input, label, specs$firm, outside, again, model, call)
  list(
    count = count, outside = outside, again = again, copies = copies,
    unnamed = length(setdiff(unnamed, outside))
  )
}
