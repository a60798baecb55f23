# The rules of the auction and of its record, as they bear on reading the rows.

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
ruled_bidders <- function(input, specs, label, seats, by, rules, call) {
  if (!rules$counted) {
    return(NA_integer_)
  }
  check_countable(specs, label, rules, call)
  count <- count_bidders(input, specs$bidders, label, seats, call)
  if (is.null(specs$reserve) || !is.null(specs$bidders)) {
    return(count)
  }
  stats::ave(count, label_rows(c(list(is.na(count)), by)), FUN = max)
}

check_countable <- function(specs, label, rules, call) {
  if (!is.null(rules$rivalry) && is.null(label)) {
    cli::cli_abort(
      "{.arg auction} must say which bids met, as in {.code auction = ~id}.",
      call = call
    )
  }
  if (rules$observed == "winning" && is.null(specs$bidders)) {
    cli::cli_abort(
      if (rules$closing) {
        c(
          "{.arg bidders} must give the number of bidders behind each price.",
          i = "If the rows are bids, give {.arg auction} and {.arg firm}."
        )
      } else {
        "With {.code observed = \"winning\"}, {.arg bidders} must give the
         number of bidders."
      },
      call = call
    )
  }
  if (rules$observed == "all" && !is.null(specs$reserve) && is.null(label)) {
    cli::cli_abort(
      "With a {.arg reserve}, {.arg auction} is needed to see how many
       potential bidders took part.",
      call = call
    )
  }
}

# The rows must be those that the kind of record has. Some are `outside` the
# subset, and those `again` repeat a firm.
check_record <- function(input, label, seats, outside, again, rules, call) {
  if (rules$observed == "all") {
    return(if (rules$closing) check_history(input, label, seats, outside, call))
  }
  counted <- if (!is.null(label)) replace(label, c(outside, again), NA)
  second <- anyDuplicated(counted, incomparables = NA)
  if (second == 0) {
    return(invisible())
  }
  problem <- if (rules$closing) {
    c(
      "An auction must have one row, with its closing price.",
      x = "{locate_bid(input, second)} is a second one.",
      i = "For bids, use a long table, and say whose they are with {.arg firm}."
    )
  } else {
    c(
      "With {.code observed = \"winning\"}, an auction must have one row.",
      i = "{locate_bid(input, second)} is a second one. Keep the winners only."
    )
  }
  cli::cli_abort(problem, call = call)
}
