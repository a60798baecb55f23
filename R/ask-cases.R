# The cases, as in fit-cases.R, of the auctions in `newdata`.

# The auctions that are asked about. Each has a `row` of `newdata`, and the
# number `key` of its `counts`: its bidders, those of each group, or NA if they
# are not yet known.
asked_auctions <- function(fit, newdata, n_bidders, mix, call) {
  rows <- seq_len(nrow(newdata) %||% 1)
  refuse_if(!is.null(n_bidders) && !is.null(mix), call,
    "Give {.arg n_bidders} or {.arg mix}, not both."
  )
  if (rlang::is_formula(n_bidders)) {
    refuse_if(is.null(newdata), call,
      "A column for {.arg n_bidders} needs {.arg newdata}."
    )
    each <- number_column(
      n_bidders, "n_bidders", newdata, length(rows), call, "newdata"
    )
    for (row in which(each < 2 | each > 1e4 | each != round(each))) {
      refuse(call,
        "{.arg n_bidders} must hold whole numbers from 2 to 10,000.",
        x = "Row {row} of {.arg newdata} has {each[row]}."
      )
    }
    counts <- as.list(unique(each))
    return(list(row = rows, key = match(each, unique(each)), counts = counts))
  }
  counts <- if (is.null(mix)) checked_counts(n_bidders, call) else
    checked_mixes(fit, mix, call)
  check_limit(length(rows) * length(counts), 1e7, "auctions to forecast", call)
  list(
    row = rep(rows, each = length(counts)), counts = counts,
    key = rep(seq_along(counts), length(rows))
  )
}

checked_counts <- function(n_bidders, call) {
  if (is.null(n_bidders)) {
    return(list(NA))
  }
  check_numbers(n_bidders, call = call, most = 1000)
  for (count in n_bidders) check_count(count, 2, 1e4, "n_bidders", call)
  as.list(unname(n_bidders))
}

checked_mixes <- function(fit, mix, call) {
  require_model(fit, "groups", "`mix`", call)
  mixes <- if (is.list(mix)) unname(mix) else list(mix)
  check_length(mixes, max_mixes, "mix", call)
  lapply(if (length(mixes) > 0) mixes else list(NULL), function(mix) {
    counts <- counts_by_group(mix %||% NA, group_names(fit), "mix", 0, call)
    if (sum(counts) < 2 || sum(counts) > max_mix_size) {
      expected <- paste("from 2 to", max_mix_size, "bidders")
      stop_argument(mix, expected, "mix", call)
    }
    counts
  })
}

# The `cases` of the auctions that are `asked` about. A row of `newdata` with no
# `by` columns stands for an auction in each `by` group, so these are numbered
# anew: each is the `entry` in `asked` that it came from, in a `cell`'s group.
new_cases <- function(fit, newdata, asked, call) {
  fitted <- auction_mix_list(fit, own_auctions(fit))
  sets <- split(fitted, vapply(fitted, `[[`, 1L, "by"))
  sources <- lapply(asked$counts, function(counts) {
    expected <- if (anyNA(counts)) expected_mixes(fit, fitted, newdata, call)
    expected %||% unlist(lapply(sets, source_mixes, counts, fit), FALSE, FALSE)
  })
  first <- function(mix) mix$cells[1]
  cells <- sort(unique(vapply(unlist(sources, FALSE), first, 1L)))
  targets <- if (length(cells) > 0) {
    fit_targets(fit, newdata, call, cells, "group"[has_mixes(fit)])
  }
  targets <- split(targets %||% list(), vapply(targets, `[[`, 1L, "cell"))
  x <- new_spread(fit, newdata, call)
  reserve <- case_reserves(fit, newdata, call)
  size <- length(asked$row)
  cases <- Map(function(mixes, key) {
    own <- which(asked$key == key)
    entry <- replace(rep(NA, max(asked$row)), asked$row[own], own)
    lapply(mixes, function(mix) {
      lapply(targets[[as.character(first(mix))]], function(target) {
        number <- entry + size * (mix$by - 1)
        new_case(fit, mix, target, number, x, reserve, call)
      })
    })
  }, sources, seq_along(sources))
  cases <- Filter(length, unlist(unlist(cases, FALSE), FALSE))
  served <- unique(unlist(lapply(cases, `[[`, "served")))
  served <- c(served, setdiff(seq_len(size), (served - 1) %% size + 1))
  served <- served[order((served - 1) %% size, served)]
  by <- as.character((served - 1) %/% size + 1)
  cases <- Filter(function(case) length(case$auction) > 0, cases)
  list(
    cases = lapply(cases, function(x) {
      with_fields(x, list(auction = match(x$auction, served)))
    }),
    entry = (served - 1) %% size + 1,
    cell = unname(vapply(sets, function(set) first(set[[1]]), 1L)[by])
  )
}

# The case of a `mix` for the rows of a `target`, whose auctions have the
# `number`s. Those that it has `served` include any with a missing covariate.
new_case <- function(fit, mix, target, number, x, reserve, call) {
  rows <- target$rows %||% 1L
  shift <- target$shift %||% numeric(length(rows))
  weight <- mix$auctions[pmin(rows, length(mix$auctions))]
  known <- !is.na(number[rows] + shift + weight + (reserve[rows] %||% 0)) &
    stats::complete.cases(cbind(rows, take_rows(x, rows)))
  curves <- fit$curves[mix$cells]
  curves[[1]] <- target$curve
  own <- rows[known]
  case <- list(
    cells = mix$cells, count = mix$count, solved = mix$solved, curves = curves,
    served = stats::na.omit(number[rows]), auction = number[own],
    shift = shift[known], weight = weight[known], x = take_rows(x, own),
    reserve = reserve[own], lone = mix$lone, expected = mix$expected,
    threshold = mix$threshold
  )
  common <- fit$assumptions$reserve == "common" && !is.null(reserve)
  if (common) with_common_reserve(case, fit, own, call) else case
}

# Those of the `mixes` of a `by` group that speak for auctions with the
# `counts`.
source_mixes <- function(mixes, counts, fit) {
  if (anyNA(counts)) {
    return(mixes)
  }
  bidders <- vapply(mixes, function(mix) sum(mix$count), 1)
  same <- bidders == sum(counts)
  if (!has_mixes(fit)) {
    # Of two counts that are as near, the larger has more bids behind it.
    nearest <- mixes[[which.min(abs(bidders - counts - 0.1))]]
    nearest[c("count", "solved")] <- list(counts, !any(same))
    return(list(nearest))
  }
  if (is.null(names(counts))) {
    return(mixes[same])
  }
  group <- group_numbers(fit)
  same <- same & vapply(mixes, function(mix) {
    all(counts[group[mix$cells]] == mix$count)
  }, NA)
  if (any(same) || !is_likelihood(fit)) {
    return(mixes[same])
  }
  cells <- unlist(lapply(mixes, `[[`, "cells"))
  cells <- cells[match(which(counts > 0), group[cells])]
  if (!anyNA(cells)) {
    list(list(
      cells = cells, count = unname(counts[counts > 0]), by = mixes[[1]]$by,
      auctions = 1, solved = TRUE
    ))
  }
}

# The reserve of each row of `newdata`, for a fit with reserves. If they differ,
# it must have them, and with no `newdata` it is the median one.
case_reserves <- function(fit, newdata, call) {
  sample <- fit$sample
  if (is.null(sample$reserve) || (is.null(newdata) && !is_joint(fit))) {
    return(NULL)
  }
  if (is.null(newdata)) {
    reserve <- stats::median(homogenized_reserves(own_auctions(fit), sample))
    inform(if (reserves_differ(fit)) {
      paste0("This is for the median reserve, ", amount(reserve), ".")
    })
    return(reserve)
  }
  if (is.null(sample$specs$reserve)) {
    newdata$.reserve <- newdata[[".reserve"]] %||% newdata[["reserve"]]
  }
  read <- if (is_joint(fit)) required_reserves else new_reserves
  checked_reserves(read(sample, newdata, call), sample$logged, call)
}

checked_reserves <- function(reserve, logged, call) {
  for (row in which(is.infinite(reserve) | (reserve <= 0 & logged))) {
    refuse(call,
      "Row {row} of {.arg newdata} has the reserve {reserve[row]}.",
      i = "If it has none, give an amount that any bidder would meet."
    )
  }
  reserve
}

# A `case` of a fit with one reserve for all. It needs no other if its auctions
# have that one, and nothing is known of the bids under a laxer one.
with_common_reserve <- function(case, fit, rows, call) {
  auction <- case$curves[[1]]$auction
  own <- homogenized_reserves(case, fit$sample) - auction$reserve
  own <- markup_sign(auction) * own / diff(bid_range(case$curves[[1]]))
  for (row in rows[own < -1e-6]) {
    refuse(call,
      "Row {row} of {.arg newdata} has a more lenient reserve than any fitted
       auction had. The data say nothing about the extra bidders whom it would
       let in."
    )
  }
  if (all(own < 1e-6)) case[names(case) != "reserve"] else case
}

# What a user should know about the cases that were `found` for those `asked`.
case_notes <- function(fit, found, asked) {
  cases <- found$cases
  solved <- Filter(function(x) isTRUE(x$solved) && is.null(x$expected), cases)
  counts <- unique(vapply(solved, function(case) sum(case$count), 1))
  lax <- unlist(lapply(cases, function(case) {
    curve <- case$curves[[1]]
    sign <- markup_sign(curve$auction)
    own <- sign * homogenized_reserves(case, fit$sample)
    if (curve$auction$screened > 0.01) {
      case$auction[is_laxer(own, sign * curve$auction$reserve)]
    }
  }))
  lost <- setdiff(
    seq_along(found$entry), unlist(lapply(cases, `[[`, "auction"))
  )
  rows <- function(x) some_of(sort(unique(asked$row[found$entry[x]])))
  c(
    if (length(counts) > 0 && !has_mixes(fit)) {
      paste0(
        "No fitted auction had ", name_counts(sort(counts)), ". The bids are ",
        "those that the ", value_word(fit), "s of the nearest count imply."
      )
    },
    if (length(lax) > 0) {
      paste0(
        "The reserve in row ", rows(lax), " of `newdata` lets in bidders whom ",
        "the data do not show, so its results are extrapolated."
      )
    },
    if (length(lost) > 0) {
      paste0(
        "No result for row ", rows(lost), " of `newdata`, which lacks a ",
        "covariate or has one whose effect is unknown",
        if (!is.null(fit$entry)) ", or has no potential bidder", "."
      )
    }
  )
}

# new_cases() for a user's question, checked and with its notes said.
checked_cases <- function(fit, newdata, asked, call) {
  fitted <- if (has_mixes(fit)) fit$sample$mixes$counts[fit$sample$keys$mix, ]
  for (counts in if (has_mixes(fit)) Filter(Negate(anyNA), asked$counts)) {
    fitted <- matrix(fitted, ncol = length(group_names(fit)))
    known <- if (is.null(names(counts))) {
      counts %in% rowSums(fitted)
    } else {
      is_likelihood(fit) || any(colSums(t(fitted) != counts) == 0)
    }
    refuse_if(!known, call,
      "No fitted auction had these bidders: {describe(counts)}.",
      i = "A fit from {.fn fpa_ml} takes any {.arg mix}, such as
           {.code c({group_names(fit)[1]} = 3)}."
    )
  }
  found <- new_cases(fit, newdata, asked, call)
  inform(case_notes(fit, found, asked))
  found
}

require_forecast <- function(fit, what, call) {
  require_model(fit, "forecast", what, call)
  partial <- any(fit$trim > 0) || any(ends(fit$levels) != 0:1)
  refuse_if(is_conditional(fit) && partial, call,
    "{what} from this fit needs the whole distribution. Refit with no
     {.arg trim}, and with any {.arg probs} running from 0 to 1."
  )
}
