#' The best reserve price
#'
#' `optimal_reserve()` finds the reserve price, or in procurement the price
#' ceiling, that gives the auctioneer the largest expected surplus over its
#' outside value. It uses the same model as [counterfactual()], which is the
#' function to use for reserves of your own choosing.
#'
#' The best reserve depends on the density of values, so it is estimated less
#' precisely than the gain from it. Its confidence interval covers the reserves
#' at which the data can't rule out that the auctioneer's surplus has a slope of
#' zero and is at its maximum. The intervals for the other results in the same
#' row treat the reserve as fixed.
#'
#' For a fit from [ascending()], the search does not try reserves stricter than
#' the best closing price. For one from [fpa_ml()], it goes as far as the best
#' bid or the reserve that only 1% of the bidders would meet, whichever is
#' stricter. [counterfactual_limits] says what happens if the best reserve may
#' lie among bidders whom the data do not show.
#'
#' @inheritParams counterfactual
#' @param outside_value A number: what the object is worth to the seller, or
#'   what the job would cost the buyer if no contract were awarded. It defaults
#'   to 0 in a sale, and is required in procurement.
#' @param average `TRUE` to find one reserve that is best on average over the
#'   observed numbers or mixes of bidders, in place of one for each.
#' @param multiple For a fit with reserve prices, `TRUE` to find the best number
#'   by which to multiply each auction's own reserve. Or give up to 1,000
#'   positive numbers, to search between the smallest and the largest of them.
#' @return A data frame like that of [counterfactual()], in which each row gives
#'   the best reserve and the outcomes under it. The extra column `corner` is
#'   `TRUE` if that reserve is at an end of the range that was searched. That
#'   usually means that it excludes no more bidders than the observed rules did,
#'   or that it excludes nearly all of them. With `level`, the confidence limits
#'   of the best reserve are `reserve.low` and `reserve.high`, and those of the
#'   best multiple are `multiple.low` and `multiple.high`.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement",
#'               subset = .bidders == 3)
#' optimal_reserve(fit, outside_value = 900)
#' @export
optimal_reserve <- function(fit, outside_value = NULL, n_bidders = NULL,
                            newdata = NULL, level = NULL, reps = 999,
                            smooth = TRUE, ..., interval = "auto",
                            sees_factor = NULL, preference = NULL, mix = NULL,
                            merge = NULL, add = NULL, by_group = FALSE,
                            average = FALSE, multiple = NULL, fee = NULL) {
  check_no_dots(...)
  call <- environment()
  multiple <- if (!isFALSE(multiple)) multiple
  check_multiple(if (!isTRUE(multiple)) multiple, 1000)
  question <- policy_question(fit, given_arguments(call), call, TRUE)
  points <- if (question$exact || is.null(level)) 1 else 42
  units <- searched_units(question, points)
  found <- lapply(cli::cli_progress_along(units, "Searching"), function(i) {
    best_reserves(units[[i]], question)
  })
  # One set of resamples serves the outcomes and the reserve itself.
  units <- lapply(found, `[[`, "unit")
  peaks <- if (!is.null(level)) lapply(found, peak_unit)
  draws <- unit_draws(question, c(units, peaks))
  own <- seq_along(units)
  tables <- unit_tables(question, units, draws[own])
  mixed <- has_heterogeneity(question$fit)
  tables <- Map(function(table, found, draws) {
    # With heterogeneity, values have no end for a reserve to stop at.
    idle <- mixed & (table[["prob_award"]] %||% 0) > 1 - 1e-6
    table$corner <- found$corner[table$.setting] | idle %in% TRUE
    limits <- if (!is.null(level)) reserve_limits(found, draws, question)
    with_fields(table, lapply(limits, `[`, table$.setting))
  }, tables, found, draws[own + length(peaks)])
  result <- policy_frame(tables)
  inform(best_reserve_notes(question$fit, found, sum(result$corner)))
  result
}

# The units of a question that tries so many reserves at once. Any finite one
# shows which scenarios have an answer.
searched_units <- function(question, points, cells = NULL) {
  scenarios <- policy_scenarios(question, points, cells)
  scenario_units(question, lapply(scenarios, with_reserves, list(0)))
}

best_reserve_notes <- function(fit, found, corners) {
  targets <- unit_targets(lapply(found, `[[`, "unit"))
  hidden <- do.call(cbind, lapply(found, `[[`, "hidden"))
  count <- function(name) sum(unlist(lapply(found, `[[`, name)))
  c(
    if (any(hidden)) {
      rows <- sum(vapply(found, function(x) any(x$hidden), NA))
      paste0(
        "Do not rely on the best reserve in ", count_of(rows, "row"),
        ". It lies among ", hidden_types(fit, targets, hidden), "."
      )
    },
    if (count("rare") > 0) {
      paste(
        "Some best reserves keep out over 95% of bidders, so they rest on the",
        "least certain estimates.", if (takes_argument(fit, "trim")) {
          "If a few bids are extreme, use a larger `trim`."
        }
      )
    },
    if (count("held") > 0) {
      paste0(
        "In ", count_of(count("held"), "row"), " the search for the best ",
        "reserve stopped where the ", bid_word(fit), "s end. A stricter one ",
        "might do better, but the data can't say."
      )
    },
    if (corners > 0) {
      paste(
        "The best reserve is a corner in", count_of(corners, "row"),
        "(see `corner`): it keeps out nobody new, or nearly everybody."
      )
    }
  )
}

# The unit of a search that was `found`, asked for the surplus on its grid and
# then at its best reserve. Exact sums use the smoother of the estimate itself.
peak_unit <- function(found) {
  points <- lapply(found$best, function(best) c(found$grid, best))
  lapply(surplus_unit(found$ask(points)), function(scenario) {
    if (!is_game(scenario)) {
      scenario$targets[[1]]$narrow <- scenario$targets[[1]]$wide
      scenario$targets[[1]]$number <- -scenario$targets[[1]]$number
    }
    scenario
  })
}

# The columns of limits for each setting's best reserve, or its best multiple.
reserve_limits <- function(found, draws, question) {
  targets <- unit_targets(list(found$unit))
  target <- targets[[1]]
  size <- length(found$grid) + 1
  # Among hidden types, all that is sure is that no best reserve is laxer than
  # the outside value.
  outside <- to_signed(question$outside_value, target)
  laxest <- max(outside, least_reserve(target$distribution))
  beyond <- append(from_signed(c(laxest, Inf), target), found$grid[1], 1)
  hides <- Reduce(`|`, lapply(targets, function(target) {
    hides_types(target) & c(TRUE, target$known[2] <= 0.95)
  }))
  spans <- vapply(seq_along(found$best), function(setting) {
    own <- (setting - 1) * size + seq_len(size)
    peak <- peak_span(
      c(found$grid, found$best[[setting]]), draws$centre[own],
      draws$deviation[, own], question
    )
    open <- rowSums(found$hidden) > 0 | hides & peak$at_ends
    found$as_asked(range(peak$span, beyond[open[c(1, 1, 2)]]))
  }, numeric(2))
  name <- if (is.null(question$multiple)) "reserve" else "multiple"
  stats::setNames(split(spans, 1:2), paste0(name, c(".low", ".high")))
}

# The `span` of the reserves on such a `grid` at which the surplus could be at
# its peak: its slope could be zero, and it is not clearly below the estimate's.
# `at_ends` says if the grid's first and last are among them.
peak_span <- function(grid, surplus, deviation, question) {
  size <- length(grid) - 1
  inner <- seq_len(size)
  contrast <- function(x) {
    at <- function(columns) x[, columns, drop = FALSE]
    left <- pmax(inner - 1, 1)
    right <- pmin(inner, size - 1)
    cbind(
      at(right + 1) - at(right) + (at(left + 1) - at(left)),
      at(inner) - x[, size + 1]
    )
  }
  centre <- drop(contrast(t(surplus)))
  half <- half_widths(contrast(deviation), NULL, question$request)
  rising <- (centre > half)[inner] & inner < size
  falling <- (centre < -half)[inner] & inner > 1
  # At the true peak, this loss has half the z statistic that the slope has.
  # That fails in a quantile regression, whose estimate is the peak of a much
  # smoother curve than this one.
  slack <- if (inherits(question$fit, "fpa_aqr")) 1 else 0.75
  lower <- (centre < -slack * half)[-inner]
  # A clear rise next to a clear fall has a peak between them.
  crossing <- c(rising[-size] & falling[-1], FALSE)
  possible <- which(((!rising & !falling) | crossing) & !lower)
  extent <- c(possible - 0.5, possible + 0.5 + crossing[possible])
  span <- range(interpolate(inner, grid[inner], extent), last(grid))
  list(
    span = if (all(is.na(half))) c(NA_real_, NA_real_) else span,
    at_ends = c(1, size) %in% possible
  )
}

# The gain from each reserve on a grid, for a plot of the fit's `cells`.
gain_table <- function(question, cells) {
  units <- searched_units(question, 81, cells)
  # A likelihood's weakest type is far beyond any bid, unless a reserve binds.
  screened <- per_cell(question$fit, function(curve) curve$auction$screened)
  far <- is_likelihood(question$fit) && min(screened) < 0.005
  table <- policy_frame(unit_tables(question, lapply(units, function(unit) {
    grid <- reserve_grid(unit)
    lapply(unit, with_reserves, list(if (far) grid[-1] else grid))
  })))
  stats::setNames(table, sub("^gain[.]", "conf.", names(table)))
}
