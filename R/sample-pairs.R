# Auctions between two known bidders, each with a covariate of its own.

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
pair_sample <- function(sample, bidder, call) {
  rows <- used_rows(sample)
  check_pair_model(sample, rows, call)
  names(sample$keys)[2] <- "group"
  sample$specs$bidder <- bidder[[2]]
  sample$paired <- TRUE
  rival <- rival_rows(sample$auction[rows], sample$cell[rows], rows, call)
  alone <- is.na(rival)
  if (any(alone)) {
    sample$cell[rows[alone]] <- NA
    sample$left_out[["incomplete"]] <- sum(alone)
    sample$design$frame <- take_rows(sample$design$frame, which(!alone))
  }
  if (all(alone)) {
    refuse(call, "No auction has both of its bids left.")
  }
  z <- sample$design$frame[[1]]
  check_positive(z, names(sample$design$frame), rows[!alone], call)
  sample$design$range <- apply(conditional_design(sample), 2, range)
  sample
}

check_pair_model <- function(sample, rows, call) {
  frame <- sample$design$frame
  if (sample$logged || length(frame) != 1 || !is.numeric(frame[[1]]) ||
        NCOL(frame[[1]]) != 1) {
    refuse(call,
      "The formula must have the bid itself on its left, and one numeric
       covariate on its right, as in {.code bid ~ z}."
    )
  }
  crowded <- rows[sample$bidders[rows] > 2][1]
  refuse_if(!is.na(crowded), call,
    "This estimator is valid for two bidders only, but the auction of row
     {crowded} has {sample$bidders[crowded]}.",
    i = "Keep the others with {.code subset = .bidders == 2}."
  )
  refuse_if(nrow(sample$keys) != 2, call,
    "{.arg bidder} must have two identities, not {nrow(sample$keys)}:
     {some_of(as.character(sample$keys[[2]]))}.",
    i = "Keep one pair with {.arg subset}, or name two kinds of bidder, with
         one of each in every auction."
  )
}

# The position of each bid's rival, or NA. `rows` are only for the message.
rival_rows <- function(auction, bidder, rows, call, source = "data") {
  key <- 2 * auction + bidder
  twice <- anyDuplicated(key, incomparables = NA)
  refuse_if(twice > 0, call,
    "Rows {rows[match(key[twice], key)]} and {rows[twice]} of {.arg {source}}
     have the same bidder in the same auction."
  )
  match(2 * auction + 3 - bidder, key, incomparables = NA)
}

check_positive <- function(z, name, rows, call) {
  bad <- which(z <= 0)[1]
  refuse_if(!is.na(bad), call,
    "The covariate {.code {name}} must be positive, since it scales the
     signal.",
    i = "In row {rows[bad]} it is {z[bad]}."
  )
}

# conditional_design() for pairs: both bidders' covariates in the auction of
# each row, with the row's own bidder in the attribute `cell`.
paired_design <- function(sample, newdata, call) {
  own <- if (is.null(newdata)) {
    rows <- used_rows(sample)
    bidder <- sample$cell[rows]
    list(
      z = sample$design$frame[[1]], bidder = bidder,
      rival = rival_rows(sample$auction[rows], bidder, rows, call)
    )
  } else {
    new_pairs(sample, newdata, call)
  }
  z <- cbind(as.double(own$z), as.double(own$z)[own$rival])
  z[own$bidder == 2, ] <- z[own$bidder == 2, 2:1]
  structure(z, cell = own$bidder)
}

new_pairs <- function(sample, newdata, call) {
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
  lone <- length(rows) <= 2 &&
    is.null(new_spec(sample, "auction", newdata, call))
  input <- list(data = newdata, bid = rows)
  auction <- if (lone) 1 else auction_labels(input, spec("auction"), call)
  rival <- rival_rows(auction, bidder, rows, call, "newdata")
  for (row in which(is.na(rival))) {
    refuse(call,
      "Row {row} of {.arg newdata} has no rival. Give a row for each of an
       auction's two bidders."
    )
  }
  z <- new_design(sample, newdata, call)$x[, 1]
  check_positive(z, names(sample$design$frame), rows, call)
  list(z = z, bidder = bidder, rival = rival)
}
