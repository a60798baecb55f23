# The search for the best reserve. Amounts are in a unit's own units.

# The `best` reserve of a `unit` under each setting, and the `unit` under those.
# Each may be a `corner`, `held` at the strictest that the data allow, or so
# strict as to be `rare`. `hidden` says for each target whether one lies among
# its weakest or strongest hidden types. `ask` puts the unit under other
# amounts, such as those of the `grid`, which `as_asked` makes multiples if need
# be.
best_reserves <- function(unit, question) {
  targets <- unit_targets(list(unit))
  sign <- unit[[1]]$sign
  search <- search_scale(unit, question)
  own <- if (question$exact) lapply(unit, exact_best_reserve)
  found <- if (length(own) == 1 && is.null(question$multiple)) {
    own[[1]]
  } else {
    tried <- if (is.null(question$multiple)) unlist(lapply(own, `[[`, "best"))
    grid <- sort(unique(sign * c(search$grid, tried)))
    best <- peak_reserves(grid, length(question$settings), function(signed) {
      mean_surplus(search$ask(lapply(signed, `*`, sign)), question$call)
    })
    list(best = as.list(sign * best), corner = best %in% ends(grid))
  }
  out <- lapply(targets, function(target) {
    kept_out(target$distribution, to_signed(unlist(found$best), target))
  })
  hidden <- mapply(function(target, out) {
    hides_types(target) &
      c(any(out < target$known[1]), any(out > target$known[2] - 0.02))
  }, targets, out)
  most <- min(vapply(targets, function(x) sign * strictest_amount(x), 1))
  c(found, search, list(
    unit = search$ask(found$best), hidden = hidden,
    held = sign * unlist(found$best) >= most - 1e-12 * abs(most) & most < Inf,
    rare = Reduce(pmin, out) > 0.95 & !found$corner
  ))
}

hides_types <- function(target) {
  abs(target$known - c(target$curve$auction$screened, 1)) > 1e-9
}

strictest_amount <- function(target) {
  from_signed(strictest_reserve(target$curve), target)
}

# For symmetric bidders the core tries every step.
exact_best_reserve <- function(scenario) {
  target <- scenario$targets[[1]]
  best <- cpp_best_reserve(
    target$distribution, max(scenario$keys$n_bidders, 1),
    to_signed(scenario$outside, target), strictest_reserve(target$curve)
  )
  # Rounding on the way to the auction's scale must not keep a step out.
  nudged <- best$reserve - 1e-13 * abs(best$reserve) * !is.null(target$shift)
  list(best = list(from_signed(nudged, target)), corner = best$corner)
}

# The `grid`, `ask` and `as_asked` of a search. One over multiples runs over the
# reserves that they give the auction with the median reserve.
search_scale <- function(unit, question) {
  grid <- reserve_grid(unit)
  multiple <- question$multiple
  if (is.null(multiple)) {
    ask <- function(amounts) lapply(unit, with_reserves, amounts)
    return(list(grid = grid, ask = ask, as_asked = identity))
  }
  target <- unit[[which.max(unit_weights(unit))]]$targets[[1]]
  line <- multiple_line(target)
  if (is.numeric(multiple)) {
    sign <- unit[[1]]$sign
    span <- sign * range(sign * (line[1] + line[2] * multiple))
    grid <- seq(span[1], span[2], length.out = 41)
    check_laxness(target, if (is.null(target$reserves)) span, question$call)
  }
  as_asked <- function(amounts) pmax((amounts - line[1]) / line[2], 1e-9)
  list(grid = grid, as_asked = as_asked, ask = function(amounts) {
    lapply(unit, with_reserves, multiple = lapply(amounts, as_asked))
  })
}

# Reserves from the laxest that binds to a very strict one, for the most common
# scenario of a `unit`.
reserve_grid <- function(unit) {
  scenario <- unit[[which.max(unit_weights(unit))]]
  target <- scenario$targets[[1]]
  sign <- scenario$sign
  signed <- if (is_game(scenario)) game_grid(scenario) else exact_grid(target)
  # A reserve is felt as soon as it is stricter than a lone bidder's.
  signed[1] <- min(signed[1], sign * scenario$entry$lone)
  bounds <- sign * c(own_reserve(target), strictest_amount(target))
  sign * pmax(pmin(signed, bounds[2]), bounds[1])
}

# These are signed as in a sale. The first keeps out up to 95% of those who bid
# now, and stays among the known types.
exact_grid <- function(target, size = 81) {
  entry <- target$distribution$entry
  start <- entry$distance[1]
  span <- clamp(start + (1 - start) * c(0, 0.95), target$known)
  distance <- seq(span[1], span[2], length.out = size)
  signed <- interpolate(entry$distance, entry$value, distance)
  target$distribution$sign * from_signed(signed, target)
}

# The second runs from the weakest scores to the strongest.
game_grid <- function(scenario, size = 41) {
  population <- own_population(scenario)
  ranks <- exp(population$levels)
  share <- seq(0, 0.99, length.out = size)
  values <- apply(matrix(population$values, length(ranks)), 2, function(x) {
    interpolate(ranks, x, ranks[1] + (1 - ranks[1]) * share)
  })
  # The rarest spreads would stretch the grid over reserves of no interest.
  common <- population$weight >= max(population$weight) / 10
  values <- values[, rep(common, each = ncol(values) / length(common))]
  by <- range(unlist(lapply(scenario$lineups, `[[`, "score_multiplier")))
  scores <- cbind(values * by[1], values * by[2])
  grid <- (1 - share) * apply(scores, 1, min) + share * apply(scores, 1, max)
  multiplied <- isTRUE(population$multiplied)
  order <- order(scenario$sign^multiplied * population$shift)
  below <- cumsum(population$prob[order]) - population$prob[order] / 2
  shift <- interpolate(below, population$shift[order], share)
  cummax(apply_shift(grid, shift, multiplied))
}

surplus_unit <- function(unit) {
  asked <- list(columns = "auctioneer_surplus", by_group = FALSE)
  lapply(unit, with_fields, asked)
}

# The auctioneer's, with a row for each reserve and a column for each setting.
mean_surplus <- function(unit, call) {
  each <- lapply(surplus_unit(unit), solve_scenario)
  surplus <- weighted_sum(each, unit_weights(unit))
  surplus <- matrix(surplus, ncol = length(unit[[1]]$lineups) - 1)
  refuse_if(anyNA(surplus[, has_answers(unit[[1]])]), call,
    "Found no equilibrium at some reserves with {scenario_labels(unit)}, so
     the best one is not known.",
    i = "Try the reserves of interest with {.fn counterfactual}."
  )
  surplus
}

# For each of `count` settings, the best point of `grid` or of finer ones near
# it. `height` takes a list of each one's points.
peak_reserves <- function(grid, count, height) {
  points <- rep(list(grid), count)
  for (round in 1:4) {
    found <- height(points)
    best <- apply(replace(found, is.na(found), -Inf), 2, which.max)
    peaks <- Map(`[`, points, best)
    points <- Map(function(x, i) {
      near <- x[clamp(i + -1:1, c(1, length(x)))]
      interpolate(0:2, near, 0:8 / 4)
    }, points, best)
  }
  unlist(peaks)
}
