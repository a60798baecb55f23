#' Test whether the bidding looks competitive
#'
#' Every estimator in the package takes the bids to be competitive. It reads a
#' cartel's high prices as high costs, and its close cover bids as fierce
#' competition, so a ring can make the markups look small. This checks a whole
#' market for two signs that winners stand apart from their rivals.
#'
#' The *margin* test needs no model. If rivals bid independently, given whatever
#' they all see, the gap between the best two log bids is most often near zero.
#' The test takes the gaps below each of their 10%, 25%, 50% and 75% points. At
#' least a third of them should lie in the first third of that window. The
#' p-value is four times the smallest of the four binomial probabilities.
#' Printing a fit or its summary runs this test, and gives a note if it fails.
#'
#' The *lead* test takes auctions with three or more bids. The lead is the
#' winner's gap as a share of all gaps between successive log bids, each
#' weighted by the number of bids behind it. It is ranked among leads that are
#' drawn from the fit, and the test rejects if the ranks are high. It is run for
#' a fit from [fpa_ml()] to all bids, with `log(bid)` on the left and no `group`
#' or `reserve`. A fitted curve is only roughly right, so the mean rank is given
#' a standard error of at least 0.02, which is that of about 200 auctions.
#'
#' Each `by` group is tested apart, and Holm's method adjusts for the number of
#' tests. Pooling can hide a cartel, so put periods or regions in `by`. A test
#' needs 20 auctions. Its random numbers come from a fixed seed, so the result
#' is always the same and R's own are left untouched.
#'
#' @section What a flag proves:
#' A small p-value says that winners are further ahead than the model allows, so
#' its markups are in doubt. It does not prove an agreement, and it points at no
#' firm. A dominant firm, mistaken bids, bids on a grid that `unit` does not
#' state, and records from which ties were removed all raise it too.
#'
#' A large p-value clears nobody. A ring that scales up a competitive set of
#' bids passes both tests, and one that has only some of the bidders often does.
#'
#' @param fit A fit to first-price bids that has the best two of each auction.
#' @param unit The step to which bids were rounded, in the units of the bids: a
#'   number, a one-sided formula such as `~step`, or a vector with an entry per
#'   bid. Each bid is spread evenly over its step. `NULL` takes, in each
#'   auction, the largest of 1, 5, 10, 50 and so on, or of their decimal
#'   fractions, that divides all its bids.
#' @param level The confidence level of the bound `share`, between 0 and 1.
#' @return An object of class `htest`, whose p-value is the smallest adjusted
#'   one. Its element `details` has a row for each `test` and `by` group. That
#'   gives the number of `auctions`; the `statistic`, which is the part of the
#'   margins in the first third or the z score of the leads; the `p.value` and
#'   Holm's `p.adjusted`; and for margins a lower confidence bound on the
#'   `share` of auctions that are not competitive. `plot()` draws the margins
#'   and the ranks of the leads.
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
