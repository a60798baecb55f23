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
check_record <- function(input, label, seats, outside, again, model, call) {
  words <- one_row_words(model, !is.null(seats))
  if (is.null(words)) {
    check_history(input, label, seats, outside, call)
  } else if (!is.null(words$second_row) && !is.null(label)) {
    counted <- replace(label, c(outside, again), NA)
    for (second in setdiff(anyDuplicated(counted, incomparables = NA), 0)) {
      known <- rlang::env(row = locate_bid(input, second))
      cli::cli_abort(words$second_row, call = call, .envir = known)
    }
  }
}
