#' @rdname counterfactual
#' @export
optimal_reserve <- function(fit, outside_value = NULL, n_bidders = NULL,
                            newdata = NULL, level = NULL, reps = 999,
                            smooth = TRUE, ..., interval = "auto",
                            sees_factor = NULL, preference = NULL, mix = NULL,
                            merge = NULL, add = NULL, by_group = FALSE,
                            average = FALSE) {
  check_no_dots(...)
  call <- environment()
  request <- interval_request(level, interval, reps, FALSE, call)
  request <- mean_request(fit, request, call)
  fit <- with_sight(fit, sees_factor, call)
  rules <- group_rules(
    fit, preference, mix, merge, add, by_group, average, call
  )
  fit <- for_any_mix(fit, rules)
  if (!is.null(rules)) {
    outside <- check_outside(outside_value, fit, TRUE, call)
    contests <- policy_contests(fit, rules, n_bidders, newdata, smooth, call)
    return(best_contest_reserves(fit, contests, rules, outside, request, call))
  }
  cases <- policy_cases(fit, n_bidders, newdata, smooth, call)
  outside <- check_outside(outside_value, fit, TRUE, call)
  cases <- lapply(cases, function(case) {
    most <- strictest_reserve(case$curve)
    best <- cpp_best_reserve(
      case$market, case$keys$n_bidders, to_market(outside, case), most
    )
    case$held <- best$reserve == most
    # Rounding on the way to the auction's scale must not keep a step out.
    nudged <- best$reserve - 1e-13 * abs(best$reserve) * !is.null(case$shift)
    case$corner <- best$corner
    with_policy(case, from_market(nudged, case), outside = outside)
  })
  # One set of resamples serves the outcomes and the reserve itself.
  grids <- if (!is.null(request)) lapply(cases, peak_case)
  delayedAssign("draws", policy_draws(fit, c(cases, grids), request))
  own <- seq_along(cases)
  tables <- policy_table(fit, cases, "reserve", request, draws = draws[own])
  tables <- Map(cbind, tables, corner = lapply(cases, `[[`, "corner"))
  if (!is.null(request)) {
    limits <- Map(reserve_limits, grids, draws[-own], list(fit), list(request))
    tables <- Map(cbind, tables, limits)
  }
  result <- bind_targets(tables)
  hidden <- vapply(cases, beyond_known, logical(2))
  if (any(hidden)) {
    inform(paste0(
      "Do not rely on the best reserve in ", count_of(sum(hidden), "row"),
      ". It lies among ", hidden_types(fit, cases, hidden), "."
    ))
  }
  rare <- vapply(cases, function(case) {
    kept_out(case$market, to_market(case$policy$points, case)) > 0.95
  }, NA)
  if (any(rare & !vapply(cases, `[[`, NA, "corner"))) {
    inform(paste(
      "Some best reserves keep out over 95% of bidders, so they rest on the",
      "least certain estimates.", if (takes_argument(fit, "trim")) {
        "If a few bids are extreme, use a larger `trim`."
      }
    ))
  }
  note_strictest(fit, vapply(cases, `[[`, NA, "held"))
  note_corners(result)
  result
}

note_corners <- function(result) {
  if (any(result$corner)) {
    inform(paste(
      "The best reserve is a corner in", count_of(sum(result$corner), "row"),
      "(see `corner`): it keeps out nobody new, or nearly everybody."
    ))
  }
}

# Whether each end of the types hides some, among whom a case's reserve lies.
beyond_known <- function(case) {
  out <- kept_out(case$market, to_market(last(case$policy$points), case))
  hides_types(case) & c(out < case$known[1], out > case$known[2] - 0.02)
}

hides_types <- function(case) {
  abs(case$known - c(case$curve$auction$screened, 1)) > 1e-9
}

# A case that asks for the surplus on a grid of reserves and then at its best
# one, with the smoother of the estimate itself.
peak_case <- function(case) {
  case$narrow <- case$wide
  points <- c(reserve_grid(case, 81), case$policy$points)
  with_policy(case, points, "auctioneer_surplus", case$policy$outside)
}

# The `span` of the reserves on such a `grid` at which the surplus could be at
# its peak: its slope could be zero, and it is not clearly below the estimate's.
# `at_ends` says if the grid's first and last are among them.
peak_span <- function(grid, draws, fit, request) {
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
  centre <- drop(contrast(t(draws$centre)))
  half <- half_widths(contrast(draws$deviation), NULL, request)
  rising <- (centre > half)[inner] & inner < size
  falling <- (centre < -half)[inner] & inner > 1
  # At the true peak, this loss has half the z statistic that the slope has.
  # That fails in a quantile regression, whose estimate is the peak of a much
  # smoother curve than this one.
  slack <- if (inherits(fit, "fpa_aqr")) 1 else 0.75
  lower <- (centre < -slack * half)[-inner]
  # A clear rise next to a clear fall has a peak between them.
  crossing <- c(rising[-size] & falling[-1], FALSE)
  possible <- which(((!rising & !falling) | crossing) & !lower)
  reach <- c(possible - 0.5, possible + 0.5 + crossing[possible])
  span <- range(interpolate(inner, grid[inner], reach), last(grid))
  list(
    span = if (all(is.na(half))) c(NA_real_, NA_real_) else span,
    at_ends = c(1, size) %in% possible
  )
}

reserve_limits <- function(case, draws, fit, request) {
  grid <- case$policy$points
  peak <- peak_span(grid, draws, fit, request)
  # Among hidden types, all that is sure is that no best reserve is laxer than
  # the outside value.
  open <- beyond_known(case) |
    hides_types(case) & peak$at_ends & c(TRUE, case$known[2] <= 0.95)
  outside <- to_market(case$policy$outside, case)
  laxest <- max(outside, least_reserve(case$market))
  beyond <- c(from_market(laxest, case), grid[1], case$market$sign * Inf)
  span <- range(peak$span, beyond[open[c(1, 1, 2)]])
  data.frame(reserve.low = span[1], reserve.high = span[2])
}

# Reserves from the laxest that binds to one that keeps out 95% of those who bid
# now, in a case's own units. They stay among the types that are known.
reserve_grid <- function(case, size) {
  entry <- case$market$entry
  start <- entry$distance[1]
  span <- clamp(start + (1 - start) * c(0, 0.95), case$known)
  distance <- seq(span[1], span[2], length.out = size)
  reserve <- interpolate(entry$distance, entry$value, distance)
  reserve <- pmin(reserve, strictest_reserve(case$curve))
  from_market(pmax(reserve, least_reserve(case$market)), case)
}

# The gain from each reserve on a grid, for a plot.
gain_table <- function(fit, outside_value, request, call) {
  outside <- check_outside(outside_value, fit, TRUE, call)
  table <- if (has_mixes(fit)) {
    contest_gains(fit, outside, request, call)
  } else {
    cases <- lapply(policy_cases(fit, NULL, NULL, TRUE, call), function(case) {
      with_policy(case, reserve_grid(case, 81), "gain", outside)
    })
    bind_targets(policy_table(fit, cases, "reserve", request))
  }
  stats::setNames(table, sub("^gain[.]", "conf.", names(table)))
}
