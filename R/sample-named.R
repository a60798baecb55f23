# Auctions among the same named bidders, each with a covariate of its own.

# As in the core's interdependent.h.
max_named <- 6

read_identities <- function(x, data, auction, bidder, call) {
  if (!rlang::is_formula(x, lhs = TRUE)) {
    stop_argument(x, "a formula such as `bid ~ z`", "x", call)
  }
  specs <- list(auction = auction, bidder = bidder)
  for (arg in names(specs)) {
    if (!rlang::is_formula(specs[[arg]], lhs = FALSE)) {
      expected <- "a one-sided formula such as `~column`"
      stop_argument(specs[[arg]], expected, arg, call)
    }
  }
  data <- as_plain_data(data, "data", call)
  identity_column(bidder, data, call)
}

identity_column <- function(bidder, data, call, source = "data") {
  columns <- resolve_columns(
    bidder, "bidder", data, nrow(data), call,
    id = TRUE, source = source
  )
  if (length(columns) > 1) {
    refuse(call, "{.arg bidder} must name one column.")
  }
  columns[[1]]
}

# `sample`, whose cells are by identity, with only its complete auctions.
named_sample <- function(sample, bidder, call) {
  rows <- used_rows(sample)
  check_named_model(sample, rows, call)
  names(sample$keys)[2] <- "group"
  sample$specs$bidder <- bidder[[2]]
  sample$paired <- TRUE
  alone <- !stats::complete.cases(fellow_rows(
    sample$auction[rows], sample$cell[rows], nrow(sample$keys), rows, call
  ))
  if (any(alone)) {
    sample$cell[rows[alone]] <- NA
    sample$left_out[["incomplete"]] <- sum(alone)
    sample$design$frame <- take_rows(sample$design$frame, which(!alone))
  }
  if (all(alone)) {
    refuse(call, "No auction has all of its bids left.")
  }
  z <- sample$design$frame[[1]]
  check_positive(z, names(sample$design$frame), rows[!alone], call)
  sample$design$range <- apply(conditional_design(sample), 2, range)
  sample
}

check_named_model <- function(sample, rows, call) {
  frame <- sample$design$frame
  if (sample$logged || length(frame) != 1 || !is.numeric(frame[[1]]) ||
        NCOL(frame[[1]]) != 1) {
    refuse(call,
      "The formula must have the bid itself on its left, and one numeric
       covariate on its right, as in {.code bid ~ z}."
    )
  }
  count <- sample$bidders[rows]
  usual <- which.max(tabulate(count))
  other <- which(count != usual)[1]
  refuse_if(!is.na(other), call,
    "The same bidders must meet in every auction. Most have {usual}, but the
     auction of row {rows[other]} has {count[other]}.",
    i = "Keep the others with {.code subset = .bidders == {usual}}."
  )
  refuse_if(usual > max_named, call,
    "This estimator is for at most {max_named} bidders, not {usual}."
  )
  refuse_if(nrow(sample$keys) != usual, call,
    "With {usual} bidders in each auction, {.arg bidder} must have {usual}
     identities, not {nrow(sample$keys)}:
     {some_of(as.character(sample$keys[[2]]))}.",
    i = "Keep one set of rivals with {.arg subset}, or name {usual} kinds of
         bidder, with one of each in every auction."
  )
}

# For each bid, the position of the bid of each of the `bidders` in its auction,
# or NA. `rows` are only for the message.
fellow_rows <- function(auction, bidder, bidders, rows, call, source = "data") {
  key <- bidders * auction + bidder
  twice <- anyDuplicated(key, incomparables = NA)
  refuse_if(twice > 0, call,
    "Rows {rows[match(key[twice], key)]} and {rows[twice]} of {.arg {source}}
     have the same bidder in the same auction."
  )
  wanted <- outer(key - bidder, seq_len(bidders), `+`)
  matrix(match(wanted, key, incomparables = NA), ncol = bidders)
}

check_positive <- function(z, name, rows, call) {
  bad <- which(z <= 0)[1]
  refuse_if(!is.na(bad), call,
    "The covariate {.code {name}} must be positive, since it scales the
     signal.",
    i = "In row {rows[bad]} it is {z[bad]}."
  )
}

# conditional_design() for named bidders: all their covariates in the auction of
# each row, with the row's own bidder in the attribute `cell`.
named_design <- function(sample, newdata, call) {
  own <- if (is.null(newdata)) {
    rows <- used_rows(sample)
    bidder <- sample$cell[rows]
    list(z = sample$design$frame[[1]], bidder = bidder, all = fellow_rows(
      sample$auction[rows], bidder, nrow(sample$keys), rows, call
    ))
  } else {
    new_named(sample, newdata, call)
  }
  z <- matrix(as.double(own$z)[c(own$all)], ncol = nrow(sample$keys))
  structure(z, cell = own$bidder)
}

new_named <- function(sample, newdata, call) {
  bidders <- nrow(sample$keys)
  rows <- seq_len(nrow(newdata))
  spec <- function(arg) {
    for (name in setdiff(all.vars(sample$specs[[arg]]), names(newdata))) {
      stop_absent(name, newdata, "newdata", call)
    }
    new_spec(sample, arg, newdata, call)
  }
  identity <- identity_column(spec("bidder"), newdata, call, "newdata")
  bidder <- match(as.character(identity), as.character(sample$keys$group))
  for (row in which(is.na(bidder))) {
    refuse(call,
      "Row {row} of {.arg newdata} has the bidder {.val {identity[row]}}, which
       was not fitted."
    )
  }
  lone <- length(rows) <= bidders &&
    is.null(new_spec(sample, "auction", newdata, call))
  input <- list(data = newdata, bid = rows)
  auction <- if (lone) 1 else auction_labels(input, spec("auction"), call)
  all <- fellow_rows(auction, bidder, bidders, rows, call, "newdata")
  for (row in which(!stats::complete.cases(all))) {
    refuse(call,
      "Row {row} of {.arg newdata} lacks a rival. Give a row for each of an
       auction's {bidders} bidders."
    )
  }
  z <- new_design(sample, newdata, call)$x[, 1]
  check_positive(z, names(sample$design$frame), rows, call)
  list(z = z, bidder = bidder, all = all)
}
