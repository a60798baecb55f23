# Signs that a call does not mean what its user wants. Each is a warning when
# the fit is made, and its first part is a note when it is printed.

# `fit` with a note for each sign, and with a reserve the covariates that are
# `inert`. They cost too much to look for whenever it is printed.
with_diagnostics <- function(fit) {
  on_reserve <- fit$sample$homogenization$on_reserve
  fit$inert <- if (isTRUE(on_reserve)) inert_covariates(fit$sample)
  alike <- "independent"
  fit$notes <- c(fit$notes, fit_notes(fit, "fit", list(
    note(winning_diagnostic, "warning", "winning"),
    if (isFALSE(on_reserve)) note(nested_diagnostic, "warning", "nested"),
    if (isTRUE(on_reserve)) note(reserve_diagnostic, "warning", "reserve"),
    note(entry_diagnostic, "warning", "entry", only = "by_auction"),
    note(entrants_diagnostic, "warning", "entry"),
    note(shared_diagnostic, "warning", "shared", only = c(alike, "by_auction")),
    note(losers_diagnostic, "warning", "shared", only = c(alike, "price")),
    note(pull_diagnostic, "warning", "reserve", only = "by_auction"),
    note(type_diagnostic)
  )))
  fit$notes <- c(fit$notes, Filter(length, list(winner_notes(fit))))
  fit
}

nested_diagnostic <- function(fit) {
  nested_in_auctions(fit$sample) %||% nested_in_counts(fit)
}

winning_diagnostic <- function(fit) {
  lead <- nearly_every(auction_sizes(fit)$bids == 1)
  if (!is.null(lead)) {
    c(
      paste(
        lead, "one bid but more bidders. The bids are read as those of",
        "bidders drawn at random, which is wrong if they are the winners'."
      ),
      i = paste0(
        "For winning bids, use `observed = \"winning\"`",
        if (!takes_argument(fit, "observed")) " in `fpa_iq()`", "."
      )
    )
  }
}

# More rivals make bids stronger. If they clearly make them weaker instead, the
# other end of the bids may be the one that wins.
type_diagnostic <- function(fit) {
  sample <- fit$sample
  comparable <- length(sample$bidders) > 1 && supports(fit, "diagnosis") &&
    is.null(sample$reserve) && !has_own_scales(sample)
  if (!comparable || !isTRUE(type_sign(fit$type) * count_trend(fit) < -3.3)) {
    return(NULL)
  }
  words <- list(
    sale = c("lower", "procurement", "lowest", "procurement"),
    procurement = c("higher", "a sale", "highest", "sale")
  )[[fit$type]]
  paste0(
    capitalize(bid_word(fit)), "s are ", words[1], " where there are more ",
    "bidders, as they would be in ", words[2], ". If the ", words[3], " bid ",
    "wins, use `type = \"", words[4], "\"`. If not, look for a missing ",
    "covariate that draws bidders."
  )
}

# The z score of the rank correlation between an auction's mean homogenized bid
# and its number of bidders, within `by` groups. Some auctions will do.
count_trend <- function(fit) {
  sample <- fit$sample
  rows <- used_rows(sample)
  label <- some_rows(sample$auction %||% seq_along(sample$bid), rows)
  kept <- which(label %% ceiling(length(rows) / 3e4) == 0)
  rows <- rows[kept]
  label <- match(label[kept], unique(label[kept]))
  shift <- sample$homogenization$shift[rows] %||% 0
  rank <- mid_ranks(apply_shift(sample$bid[rows], -shift, sample$logged))
  first <- rows[!duplicated(label)]
  by <- cell_sets(fit)[row_cells(sample)[first]]
  centred <- function(x) x - stats::ave(x, by)
  product <- centred(c(rowsum(rank, label)) / tabulate(label)) *
    centred(mid_ranks(sample$bidders[first]))
  sum(product) / sqrt(sum(product^2))
}

# The levels of each factor term in the rows in use, as labels.
term_levels <- function(record) {
  lapply(factor_terms(record$frame), function(own) {
    label_rows(record$frame[own])
  })
}

# A level with one auction takes that auction's mean out of its bids.
nested_in_auctions <- function(sample) {
  used <- used_rows(sample)
  auction <- sample$auction[used] %||% used
  first <- !duplicated(auction)
  nested <- vapply(term_levels(sample$homogenization), function(level) {
    alone <- tabulate(level[first], max(level))[level[first]] == 1
    mean(alone) > 0.5
  }, NA)
  if (any(nested)) {
    c(
      paste(
        quoted(names(which(nested))), "has a level of its own for most",
        "auctions. That takes part of each bid out with the auction's effect,",
        "so markups are too small and bidder counts can't be compared."
      ),
      i = "Use covariates that auctions share, or a measure of their size."
    )
  }
}

nested_in_counts <- function(fit) {
  sample <- fit$sample
  record <- sample$homogenization
  if (record$scheme != "pooled") {
    return(NULL)
  }
  cell <- sample$cell[used_rows(sample)]
  sets <- key_sets(sample$keys, rival_keys(fit))
  set <- set_numbers(sets)
  levels <- term_levels(record)
  apart <- stats::ave(record$scale, set, FUN = function(x) length(unique(x)))
  if (any(apart > 1)) {
    split <- vapply(levels, cpp_count_linked_sets, 1L, cell) > 1
    terms <- if (any(split)) names(levels)[split] else names(record$frame)
    return(c(
      paste(
        quoted(terms), "is nested in bidder counts: no level links",
        name_cells(fit, off_scale(sample, sets)), "to the other auctions.",
        "Each is homogenized to its own average auction, so their",
        paste0(value_word(fit), "s"), "can't be compared."
      ),
      i = "Use a coarser factor, or leave those counts out with `subset`."
    ))
  }
  tied <- vapply(levels, function(level) {
    first_varying(level, cell) == 0 && first_varying(level, set[cell]) > 0
  }, NA)
  if (any(tied)) {
    c(
      paste(
        quoted(names(which(tied))), "is nested in bidder counts, so its effect",
        "can't be told from that of competition. It stays in the bids."
      ),
      i = "Bidder counts are always fitted apart, and need no term."
    )
  }
}

# The cells in `sets` that are not on the scale with most of their set's bids.
off_scale <- function(sample, sets) {
  scale <- sample$homogenization$scale
  size <- tabulate(sample$cell, length(scale))
  sort(unlist(lapply(sets, function(set) {
    total <- stats::ave(size[set], scale[set], FUN = sum)
    set[scale[set] != scale[set][which.max(total)]]
  })))
}

# Refuses `what` if cells in one of the `sets` are on scales of their own.
check_one_scale <- function(fit, sets, what, call) {
  record <- fit$sample$homogenization
  off <- if (identical(record$scheme, "pooled") && !is.null(record$scale)) {
    off_scale(fit$sample, sets)
  }
  refuse_if(length(off) > 0, call,
    "{what} needs all homogenized bids to be comparable, but the covariates do
     not link {name_cells(fit, off)} to the other auctions.",
    i = "Drop the terms that are nested in the groups, or leave those groups
         out with {.arg subset}."
  )
}
