# How far a counterfactual rests on the tails that its distribution fills in.

# For each of a target's answers: `margin`, how far it moves if the tails are
# flat or three times as steep; `least`, the half-width that a count of failed
# auctions too small to resample calls for; and whether it is `unknown`, because
# the tails matter more than sampling error commonly does.
chance_columns <- c("prob_award", "prob_win", "win_gain")

# Adds to a target the shares of the weakest and the strongest types that were
# `trimmed`, those of the weakest that are `weak` and `unseen`, and the
# distances between which types are `known`.
with_known <- function(target, fit) {
  curve <- target$curve
  auction <- curve$auction
  kept <- if (is.null(curve$untrimmed)) {
    ends(curve$rank)
  } else {
    value_rank(auction, curve$untrimmed / curve$n)
  }
  kept <- sort(abs(kept - auction$anchor))
  trimmed <- c(kept[1] - auction$screened, 1 - kept[2])
  target$trimmed <- trimmed * (trimmed > 1e-9)
  target$weak <- target_weak_share(fit, target)
  target$unseen <- target_weak_share(fit, target, unseen_winners)
  target$known <- c(min(max(kept[1], target$weak), kept[2]), kept[2])
  target
}

# For each of a scenario's answers, once `shaped` as its estimate is: `margin`,
# how far it moves if the tails are flat or three times as steep; `least`, the
# half-width that a count of failed auctions too small to resample calls for;
# its usual sampling `noise`; and whether its point is `hidden` in a tail.
tail_sensitivity <- function(scenario, grid, shaped) {
  targets <- Filter(function(x) !is.null(x$variants), scenario$targets)
  if (length(targets) == 0) {
    return(NULL)
  }
  raw <- function(target) target$distribution$raw %||% target$distribution
  own <- shaped(solve_under(scenario, raw))
  gap <- function(distribution) {
    gap <- abs(shaped(solve_under(scenario, distribution)) - own)
    replace(gap, is.na(gap), 0)
  }
  gaps <- lapply(1:2, function(i) gap(function(x) x$variants[[i]] %||% raw(x)))
  hidden <- Reduce(`|`, lapply(targets, function(target) {
    among_hidden(target, scenario$reserves)[grid$reserve] |
      among_hidden(target, scenario$at, FALSE)[grid$at] %in% TRUE
  }))
  # Symmetric bidders misallocate nothing, whatever their tails.
  hidden <- outer(hidden, is_game(scenario) | colnames(own) != "misallocation")
  chance <- colnames(own)[col(own)] %in% chance_columns
  list(
    margin = pmax(gaps[[1]], gaps[[2]]), hidden = hidden,
    least = gap(function(target) most_screened(raw(target), target$curve)),
    noise = ifelse(chance, 1, max(vapply(targets, value_spread, 1))) /
      sqrt(min(vapply(targets, `[[`, 1, "auctions")))
  )
}

# `distribution` if its reserve kept out as many types as a few failures allow.
most_screened <- function(distribution, curve) {
  failed <- count_offered(curve) * curve$auction$screened^curve$auction$power
  counted <- !is.null(curve$auction$reserve) && !inherits(curve, "ml_curve")
  if (counted && failed < least_winners) {
    share <- weak_share(curve, stats::qgamma(0.975, failed + 1))
    distribution$distance <- pmax(distribution$distance, share)
    distribution$entry$distance <- pmax(distribution$entry$distance, share)
  }
  distribution
}

# About two standard deviations of the known values, in the target's own units.
value_spread <- function(target) {
  entry <- target$distribution$entry
  known <- target$known[1] + c(0.15, 0.85) * diff(target$known)
  rise <- diff(interpolate(entry$distance, entry$value, known))
  scale <- if (target$logged) exp(target$shift %||% 0) else 1
  scale * rise / max(diff(target$known), 0.1)
}

# Whether each of `amounts` may fall among types that have too few winners, or,
# if they are `reserves`, keeps out all but types that were trimmed.
among_hidden <- function(target, amounts, reserves = TRUE) {
  signed <- to_signed(amounts, target)
  out <- kept_out(target$distribution, signed)
  screened <- target$curve$auction$screened
  weak <- kept_out(target$variants[[2]], signed) > screened + rank_fuzz &
    out < target$weak - 1e-9 &
    signed > least_reserve(target$distribution) + 1e-9 * value_spread(target)
  strong <- reserves & target$trimmed[2] > 0 & out > target$known[2]
  (weak | strong) %in% TRUE
}

trimmed_types <- function(fit, targets) {
  shares <- vapply(targets, `[[`, numeric(2), "trimmed")
  if (any(fit$trim > 0) && any(shares > 0)) {
    paste0(
      "`trim` removed ", tail_types(fit, shares), ". That part of the ",
      "distribution is filled in from the nearest ", value_word(fit),
      "s that were kept."
    )
  }
}

# `shares` has a column for each target: its weakest types, then its strongest.
tail_types <- function(fit, shares) {
  sides <- c("lowest", "highest")
  sides <- if (fit$type == "sale") sides else rev(sides)
  tails <- vapply(which(rowSums(shares) > 0), function(i) {
    paste("the", sides[i], share_span(shares[i, shares[i, ] > 0]))
  }, character(1))
  paste0(paste(tails, collapse = " and "), " of ", value_word(fit), "s")
}

# The types that some of `targets` do not know, and why. `at_fault` says which
# ends matter, in the layout of `shares` above.
hidden_types <- function(fit, targets, at_fault = TRUE) {
  shares <- at_fault * vapply(targets, function(target) {
    weak <- target$known[1] - target$curve$auction$screened
    c(target$known[1] * (weak > 1e-9), target$trimmed[2])
  }, numeric(2))
  rare <- vapply(targets, function(target) target$weak >= target$known[1], NA)
  causes <- c(
    if (any(fit$trim > 0)) "`trim` removed",
    if (any(rare & shares[1, ] > 0)) {
      paste(record_word(fit, "won"), "fewer than", least_winners, "auctions")
    }
  )
  paste0(tail_types(fit, shares), ", which ", paste(causes, collapse = " or "))
}

# `unknown` has a matrix for each of the `units`.
tails_note <- function(question, units, unknown) {
  hit <- vapply(unknown, any, NA)
  if (any(hit)) {
    unknown <- do.call(rbind, unknown)
    columns <- paste0("`", colnames(unknown)[colSums(unknown) > 0], "`")
    paste0(
      "Do not rely on ", some_of(columns, 4), " in ",
      count_of(sum(rowSums(unknown) > 0), "row"), ". These results rest on ",
      hidden_types(question$fit, unit_targets(units[hit])), ".",
      if (!is.null(question$request)) " They get no interval."
    )
  }
}
