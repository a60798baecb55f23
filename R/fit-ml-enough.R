# Whether a likelihood allows for unobserved heterogeneity, and has the data to.

check_heterogeneity <- function(heterogeneity, call) {
  if (!rlang::is_bool(heterogeneity) && !identical(heterogeneity, "auto")) {
    stop_argument(heterogeneity, 'TRUE, FALSE or "auto"', "heterogeneity", call)
  }
}

# `fit` with a shared factor, if that is `wanted` and its record can show one.
with_heterogeneity <- function(fit, wanted, call) {
  why <- unidentified_factor(fit)
  refuse_if(isTRUE(wanted) && !is.null(why), call,
    paste("Unobserved heterogeneity can't be identified", why),
    i = if (is_ascending(fit)) {
      "It needs the losing bids, with {.arg auction} and {.arg firm}."
    } else {
      "It needs rival bids, and {.arg auction} to say which they are."
    }
  )
  shared <- is.null(why) && !isFALSE(wanted)
  refuse_if(!shared && is_joint(fit) && lists_best(fit), call,
    "With a {.arg reserve}, {.code observed = \"best\"} needs unobserved
     heterogeneity.",
    i = if (!is.null(why)) paste("That can't be identified", why)
  )
  fit$assumptions <- new_assumptions(
    unlist(fit$assumptions), values = if (shared) "shared_factor"
  )
  fit$notes <- c(fit$notes, if (!isFALSE(wanted)) unidentified_notes(why))
  with_fields(fit, list(heterogeneous = shared))
}

# Why the record can't show heterogeneity, or NULL if it can.
unidentified_factor <- function(fit) {
  sample <- fit$sample
  why <- if (is_ascending(fit)) {
    if (is.null(sample$third)) "from one price an auction."
  } else if (is.null(sample$auction)) {
    "without `auction`."
  } else if (!anyDuplicated(some_rows(sample$auction, used_rows(sample)))) {
    "from one bid an auction."
  }
  record_word(fit, "no_factor") %||% why %||% if (is_joint(fit)) {
    beyond_joint_factor(fit)
  }
}

# A joint fit can do without a factor that its data are too few or wide for.
beyond_joint_factor <- function(fit) {
  record <- fit$sample$homogenization
  if (min(rivalled_auctions(fit)) < least_auctions) {
    paste0(
      "from fewer than ", least_auctions, " auctions with two different ",
      if (is_ascending(fit)) "losing ", "bids."
    )
  } else if (!is.null(record) && design_columns(record) > most_shared_slopes) {
    paste("along with over", most_shared_slopes, "slopes.")
  }
}

# The number of auctions in each set that have two different bids on record.
rivalled_auctions <- function(fit) {
  sample <- fit$sample
  label <- replace(sample$auction, is.na(row_cells(sample)), NA)
  differs <- sample$bid != (sample$third %||% sample$bid[match(label, label)])
  labels <- split_cells(replace(label, !differs %in% TRUE, NA), sample)
  vapply(likelihood_sets(fit), function(set) {
    sum(!is.na(unique(unlist(labels[set]))))
  }, 1L)
}

# The fewest auctions with two bids from which heterogeneity is estimated, and
# the fewest different bids for a fit without it.
least_auctions <- 30
least_distinct <- 5

check_enough <- function(fit, bids, call) {
  bids$cell <- replace(row_cells(bids), unopposed(fit), NA)
  amounts <- split_cells(bids$bid, bids)
  sets <- likelihood_sets(fit)
  count <- if (fits_auctions(fit)) {
    rivalled_auctions(fit)
  } else {
    vapply(sets, function(set) length(unique(unlist(amounts[set]))), 1L)
  }
  least <- if (fits_auctions(fit)) least_auctions else least_distinct
  short <- which(count < least)
  if (length(short) == 0) {
    return(invisible())
  }
  where <- if (length(sets) > 1) {
    keys <- take_rows(fit$sample$keys, sets[[short[1]]][1])
    keys[if (length(sets) < nrow(fit$sample$keys)) unshared_keys(fit)] <- NULL
    paste(" with", literal(cell_labels(keys)))
  }
  problem <- if (fits_auctions(fit)) {
    alike <- !has_mixes(fit) && !lists_best(fit)
    c(
      paste0(
        "Too few auctions for ",
        if (has_mixes(fit)) "groups" else
          if (alike) "unobserved heterogeneity" else "a list of best bids",
        where, ": ",
        count[short[1]], " have two different bids, and it takes ", least, "."
      ),
      i = if (alike) {
        "Use {.code heterogeneity = FALSE} to take the bids as independent."
      } else if (lists_best(fit)) {
        "For the winners alone, use {.code observed = \"winning\"}."
      }
    )
  } else {
    amounts <- paste0(bid_word(fit), "s")
    paste0("Too few different ", amounts, where, ": it takes ", least, ".")
  }
  stop_cells(unlist(sets[short]), call, problem)
}
