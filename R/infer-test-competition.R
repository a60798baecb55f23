#' Test whether the bidding looks competitive
#'
#' `test_competition()` screens a whole market for two signs that winners stand
#' further apart from their rivals than competition implies. Use it before you
#' rely on estimated markups, because every estimator in the package assumes
#' competitive bidding. An estimator reads a cartel's high prices as high costs,
#' and its close cover bids as fierce competition, so a bidding ring can make
#' the markups look small.
#'
#' The *margin* test does not use the fitted model. An auction's margin is the
#' gap between its best two log bids. If rivals bid independently, given
#' whatever they all observe, then small margins are the most common. So among
#' the margins below any cutoff, at least a third should be below a third of
#' that cutoff. The test checks this with a binomial test at each of four
#' cutoffs, which are the 10%, 25%, 50% and 75% quantiles of the margins. Its
#' p-value is four times the smallest of the four. Printing a fit or its summary
#' also runs this test, and adds a note if it rejects at the 5% significance
#' level.
#'
#' The *lead* test uses the auctions with three or more bids. It sorts the log
#' bids of an auction, and weights each gap between successive bids by the
#' number of bids behind that gap. The winner's lead is the first weighted gap
#' as a share of the sum of them all. Each observed lead is ranked among leads
#' simulated from the fit, and the test rejects if the mean rank, on a scale
#' from 0 to 1, is too far above one half. Because no fitted model is exactly
#' right, the mean rank is given a standard error of at least 0.02, which is
#' that of about 200 auctions. This test is run only for a fit from [fpa_ml()]
#' to all the bids, with `log(bid)` on the left of the formula and no `group` or
#' `reserve`.
#'
#' If the fit has `by` columns, each market that they define is tested
#' separately. Holm's method adjusts the p-values for the total number of tests.
#' Pooling markets can hide a cartel, so put periods or regions in `by`. Each
#' test needs at least 20 auctions. The random numbers come from a fixed seed,
#' so the result is always the same, and R's own random number stream is left
#' untouched.
#'
#' @section What a flag proves:
#' A small p-value says that winners are further ahead than the model allows, so
#' the estimated markups are in doubt. It does not prove an agreement, and it
#' points at no firm. Other causes of a small p-value are a dominant firm,
#' mistaken bids, rounding of the bids that `unit` does not describe, and data
#' from which tied bids were removed.
#'
#' A large p-value clears nobody. A ring that scales up a competitive set of
#' bids passes both tests, and a ring that includes only some of the bidders
#' often passes too.
#'
#' @param fit A fit to first-price auctions whose data include at least the best
#'   two bids of each auction.
#' @param unit The step to which bids were rounded, in the units of the bids: a
#'   number, a one-sided formula such as `~step`, or a vector with an entry per
#'   bid. The margin test undoes the rounding by moving each bid to a random
#'   point within its step. With `NULL`, the step of each auction is the largest
#'   number in the series ..., 0.1, 0.5, 1, 5, 10, 50, ... that divides all its
#'   bids, up to a tenth of its smallest bid.
#' @param level The confidence level of the lower bound `share` in the result,
#'   between 0 and 1.
#' @return An object of class `htest`, whose p-value is the smallest of the
#'   adjusted p-values. `plot()` draws the margins and the ranks of the leads.
#'   The element `details` is a data frame with a row for each `test` in each
#'   market, and these columns:
#'
#' * `auctions`, the number of auctions tested;
#' * `statistic`, which for the lead test is the z score of the mean rank. For
#'   the margin test it is the share of the margins below the cutoff that are
#'   also below a third of it, at the cutoff with the smallest p-value;
#' * `p.value`, and `p.adjusted` after Holm's adjustment;
#' * `share`, for the margin test, a lower confidence bound on the share of
#'   auctions that are not competitive.
#' @references
#' Chassang, S., Kawai, K., Nakabayashi, J. and Ortner, J. (2022). Robust
#' screens for noncompetitive bidding in procurement auctions. *Econometrica*,
#' 90(1), 315-346. They point to missing close bids; their test is another.
#' @examples
#' # Simulated tenders. In a third of them, rivals cover the winner's bid.
#' set.seed(1)
#' tenders <- simulate_auctions(600, 5, function(u) 1 + u, "procurement",
#'                              heterogeneity = 0.1)
#' low <- ave(tenders$bid, tenders$auction, FUN = min)
#' cover <- tenders$auction <= 200 & tenders$bid > low
#' tenders$bid[cover] <- low[cover] * runif(sum(cover), 1.01, 1.06)
#' fit <- fpa_ml(log(bid) ~ 1, tenders, ~auction, type = "procurement")
#' test <- test_competition(fit)
#' test
#' plot(test)
#' @export
test_competition <- function(fit, unit = NULL, level = 0.95) {
  call <- environment()
  fit_name <- argument_text(substitute(fit))
  fit <- open_fit(fit)
  require_model(fit, "competition", "A test of competition")
  check_level(level, call)
  unit <- stated_units(fit$sample, unit, call)
  tests <- competition_tests(fit, unit, level)
  refuse_if(length(tests) == 0, call,
    "This test needs at least {least_contests} auctions with two or more
     bids{if (length(by_names(fit)) > 0) ' in a `by` group'}.",
    i = if (is.null(fit$sample$auction)) "Refit with {.arg auction}."
  )
  emit(list(untested_note(fit, tests), untied_note(fit)))
  field <- function(name) vapply(tests, function(x) x[[name]] %||% NA_real_, 1)
  details <- new_frame(c(
    list(test = names(tests)),
    take_rows(labelled_fit(fit)$sample$keys[by_names(fit)], field("cell")),
    lapply(stats::setNames(nm = c(
      "auctions", "statistic", "p.value", "p.adjusted", "share"
    )), function(name) unname(field(name)))
  ))
  test <- new_auction_test(
    method = "Test that winners are no further ahead than competition implies",
    p.value = min(details$p.adjusted), details = details, data.name = fit_name,
    p.values = c(tapply(details$p.adjusted, details$test, min)),
    margins = lapply(unname(tests), function(x) x$margin %||% x$rank),
    logged = tests[[1]]$logged
  )
  structure(test, class = c("competition_test", class(test)))
}

# The tests that have enough auctions, named by their kind.
competition_tests <- function(fit, unit = NULL, level = 0.95) {
  margins <- margin_tests(fit, unit, level)
  leads <- if (supports(fit, "leads") && fit$sample$logged) lead_tests(fit)
  tests <- stats::setNames(
    c(margins, leads), rep(c("margin", "lead"), lengths(list(margins, leads)))
  )
  tests <- Filter(function(test) !is.na(test$p.value), tests)
  adjusted <- stats::p.adjust(vapply(tests, `[[`, 1, "p.value"), "holm")
  Map(function(test, p) c(test, list(p.adjusted = p)), tests, adjusted)
}

stated_units <- function(sample, unit, call) {
  size <- length(sample$bid)
  if (is.null(unit)) {
    return(NULL)
  }
  unit <- number_column(unit, "unit", sample$data, size, call)
  used <- used_rows(sample)
  sound <- unit[used] == 0 | unit[used] > 0 & unit[used] < abs(sample$bid[used])
  for (row in used[!sound %in% TRUE]) {
    refuse(call,
      "{.arg unit} must be at least 0 and less than the bid.",
      x = "{locate_bid(sample, row)} has the bid {sample$bid[row]} and the unit
           {unit[row]}."
    )
  }
  unit
}

# No fitted curve is exact. In real files with no known ring, that alone moves
# the mean rank of the leads by up to 0.03, however many auctions they have.
least_lead_error <- 0.02

# For each `by` group, the `rank` of each lead among simulated ones, and a test.
lead_tests <- function(fit) {
  auctions <- own_auctions(fit)
  whole <- auctions$size == auctions$bidders & auctions$size > 2
  auctions <- kept_auctions(auctions, whole)
  if (sum(whole) < least_contests) {
    return(list())
  }
  seen <- winner_leads(own_record(fit, auctions))
  mixes <- auction_mix_list(fit, auctions)
  each <- with_seed(1, lapply(mixes, function(mix) {
    size <- length(mix$which)
    draws <- min(40 * size, 4000)
    law <- bid_law(fit, mix$cells, count = mix$count)
    drawn <- draw_bidders(law, list(auction = seq_len(draws)), seq_len(draws))
    model <- winner_leads(ranked_bids(fit, drawn$index, drawn$bid, drawn$cell))
    below <- findInterval(seen[mix$which], sort(model))
    list(
      rank = (below + 0.5) / (draws + 1), variance = size + size^2 / draws,
      cell = mix$cells[1]
    )
  }))
  lapply(split(each, vapply(mixes, `[[`, 1L, "by")), function(own) {
    own <- joined(own)
    rank <- own$rank[!is.na(own$rank)]
    se <- sqrt(sum(own$variance) / 12) / length(rank)
    z <- (mean(rank) - 0.5) / max(se, least_lead_error)
    list(
      rank = rank, cell = own$cell[1], auctions = length(rank), statistic = z,
      p.value = if (length(rank) >= least_contests) stats::pnorm(-z) else NA
    )
  })
}

# The first gap's share of all gaps in each auction of a `record`. A gap weighs
# by the bids behind it, so their sum is that of all distances from the winner.
winner_leads <- function(record) {
  first <- which(record$place == 1)
  behind <- record$score[first][record$auction] - record$score
  (tabulate(record$auction) - 1) * behind[first + 1] /
    c(rowsum(behind, record$auction))
}

untested_note <- function(fit, tests) {
  sets <- cell_sets(fit)
  lost <- setdiff(sets, sets[vapply(tests, `[[`, 1L, "cell")])
  note(if (length(lost) > 0) {
    paste0(
      "Left out ", count_of(length(lost), "`by` group"), " with fewer than ",
      least_contests, " auctions that had two bids."
    )
  })
}

# A record that was cleaned of tied winners lacks close finishes for that
# reason.
untied_note <- function(fit) {
  sample <- fit$sample
  rows <- used_rows(sample)
  record <- ranked_bids(
    fit, sample$auction[rows], sample$bid[rows], row_cells(sample)[rows], FALSE
  )
  ties <- function(place) sum(gaps_before(record, place) == 0)
  note(severity = "warning", id = "ties", if (ties(2) == 0 && ties(3) >= 10) {
    c(
      paste(
        "Losing bids are tied for second place in", ties(3), "auctions, but",
        "winning bids are never tied."
      ),
      i = "If tied auctions were dropped or their ties broken, that alone makes
           close finishes look rare."
    )
  })
}
