# Rows of one auction that have the same bid. They may be one bid: a row that
# was repeated, or a row for each partner in a joint bid.

# `label` is missing for rows that are no bids. A list of joint bids that won
# has one amount in each auction.
check_different_bids <- function(input, label, call) {
  size <- tabulate(label, max(label, 1L, na.rm = TRUE))
  ends <- cpp_group_ranges(input$bid, label, length(size))
  ends <- ends[size > 1, , drop = FALSE]
  tied <- ends[, 1] == ends[, 2]
  if (sum(tied) < 10 || mean(tied) < 0.9 || all(ends == ends[1])) {
    return(invisible())
  }
  text <- c(
    paste(
      if (all(tied)) "No" else "Hardly any", "auction has two different bids,",
      "so the rows of an auction do not look like rivals."
    ),
    i = "If they are the partners in a winning bid, keep one row an auction, and
         give {.arg bidders} and {.code observed = \"winning\"}."
  )
  if (all(tied)) refuse(call, text) else warn(text, "tied")
}

# The `rows` that repeat a rival's bid when rounding does not explain it, and
# the rows that they are copies `of`. Rounding explains an amount that other
# auctions have too, and rivals may well all bid their `reserve`.
copied_rows <- function(bid, label, reserve = NULL) {
  # Ties within an auction are among the ties of this, which is quick to hash.
  tied <- duplicated(bid * sqrt(label + pi), incomparables = NA)
  rows <- if (any(tied)) which(bid %in% bid[tied] & !is.na(label))
  if (length(rows) == 0) {
    return(NULL)
  }
  ends <- cpp_group_ranges(bid, label, max(label, na.rm = TRUE))
  low <- ends[label[rows], 1]
  high <- ends[label[rows], 2]
  amount <- label_column(bid[rows])
  pair <- label_rows(list(label[rows], amount))
  again <- duplicated(pair)
  # An auction with one amount could be a copy of any other like it.
  first <- !duplicated(label_rows(list(low, high, amount)))
  first <- ifelse(low == high, !again, first)
  copy <- again & tabulate(amount[first])[amount] == 1
  if (!is.null(reserve)) {
    copy <- copy & !at_reserve(bid[rows], reserve[rows]) %in% TRUE
  }
  copy[copy] <- !is_chance_tie(bid[rows[copy]], bid, label, ends)
  list(rows = rows[copy], of = rows[match(pair[copy], pair)])
}

# Round amounts tie by chance, however much auctions differ in size. This says
# which `tied` ones did, unless they are far too many. `ends` has the range of
# the bids in each auction.
is_chance_tie <- function(tied, bid, label, ends) {
  width <- (ends[, 2] - ends[, 1]) / pmax(abs(ends[, 1]), abs(ends[, 2]))
  width <- stats::median(width[width > 0], na.rm = TRUE)
  chance <- function(x) pmin(last_digit(x) / abs(x) / width, 1, na.rm = TRUE)
  round <- chance(tied) > 1e-3
  if (!any(round)) {
    return(round)
  }
  rivals <- tabulate(label)[label] - 1
  round & sum(round) <= 3 * sum(chance(bid) * rivals, na.rm = TRUE)
}

# The largest power of ten that each of `x` is a multiple of, down to a cent.
last_digit <- function(x) {
  unit <- 0 * x
  rest <- which(abs(x) < 1e13)
  for (power in 10^(-2:12)) {
    times <- x[rest] / power
    rest <- rest[abs(times - round(times)) < 1e-12 * abs(times)]
    unit[rest] <- power
  }
  unit
}

# How many of each cell's rows are copies.
count_copies <- function(sample) {
  cells <- if (length(sample$copies) > 0) row_cells(sample)[sample$copies]
  tabulate(cells %||% integer(), nrow(sample$keys))
}

# `seats`, with each of the `copies` in that of its original.
shared_seats <- function(seats, copies) {
  seats[is.na(seats)] <- -which(is.na(seats))
  place <- match(seats, seats[copies$rows])
  ifelse(is.na(place), seats, seats[copies$of[place]])
}
