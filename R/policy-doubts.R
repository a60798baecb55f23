# How far a counterfactual rests on the tails that its market fills in.

# Adds to a target the shares of the weakest and the strongest types that were
# `trimmed`, the distances between which types are `known`, and `rivals`: the
# markets that other tails would give.
with_doubts <- function(fit, target, bids) {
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
  target$known <- c(min(max(kept[1], target$weak), kept[2]), kept[2])
  if (any(target$trimmed > 0) || target$weak > auction$screened) {
    target$rivals <- lapply(c(0, 3), function(steep) {
      as_market(curve, bids, unseen = target$unseen, steep = steep)
    })
  }
  target
}

# For each of a case's answers: `margin`, how far it moves if the tails are flat
# or three times as steep; `least`, the half-width that a count of failed
# auctions too small to resample calls for; and whether it is `unknown`, because
# the tails matter more than sampling error commonly does.
case_doubts <- function(case) {
  if (is.null(case$rivals)) {
    return(NULL)
  }
  raw <- case$market$raw %||% case$market
  own <- answer_policy(raw, case$policy)
  gap <- function(market) {
    gap <- abs(answer_policy(market, case$policy) - own)
    replace(gap, is.na(gap), 0)
  }
  margin <- pmax(gap(case$rivals[[1]]), gap(case$rivals[[2]]))
  least <- gap(most_screened(raw, case$curve))
  chance <- colnames(own)[col(own)] == "prob_award"
  noise <- ifelse(chance, 1, value_spread(case)) /
    sqrt(auctions_behind(case$curve))
  unknown <- margin + least * chance > noise
  unknown[among_rare_winners(case, case$policy$points), ] <- TRUE
  unknown <- unknown | any(among_rare_winners(case, case$policy$reserve))
  list(margin = margin, least = least, unknown = unknown & !is.na(own))
}

# `market` if its reserve kept out as many types as a few failures allow.
most_screened <- function(market, curve) {
  failed <- count_lots(curve) * curve$auction$screened^curve$auction$power
  counted <- !is.null(curve$auction$reserve) && !inherits(curve, "ml_curve")
  if (counted && failed < least_winners) {
    share <- weak_share(curve, stats::qgamma(0.975, failed + 1))
    market$distance <- pmax(market$distance, share)
    market$entry$distance <- pmax(market$entry$distance, share)
  }
  market
}

# About two standard deviations of the known values, in the case's own units.
value_spread <- function(case) {
  entry <- case$market$entry
  known <- case$known[1] + c(0.15, 0.85) * diff(case$known)
  rise <- diff(interpolate(entry$distance, entry$value, known))
  scale <- if (case$logged) exp(case$shift %||% 0) else 1
  scale * rise / max(diff(case$known), 0.1)
}

# Roughly, where auctions differ in their numbers of bids.
auctions_behind <- function(curve) {
  if (!is.null(curve$model$auctions)) {
    return(curve$model$auctions)
  }
  auction <- curve$auction
  bidders <- if (is.na(auction$bidders)) auction$fewest + 1 else auction$bidders
  rows <- if (sees_winners(curve)) 1 else bidders * (1 - auction$screened)
  (curve$size %||% curve$n) / max(rows, 1)
}

# Whether each of `amounts` may fall among types that have too few winners.
among_rare_winners <- function(case, amounts) {
  if (anyNA(amounts)) {
    return(FALSE)
  }
  faced <- to_market(amounts, case)
  screened <- case$curve$auction$screened
  kept_out(case$rivals[[2]], faced) > screened + rank_fuzz &
    kept_out(case$market, faced) < case$weak - 1e-9 &
    faced > least_reserve(case$market) + 1e-9 * value_spread(case)
}

note_trimmed_types <- function(fit, targets) {
  if (!any(fit$trim > 0)) {
    return(invisible())
  }
  shares <- vapply(targets, `[[`, numeric(2), "trimmed")
  if (any(shares > 0)) {
    inform(paste0(
      "`trim` removed ", tail_types(fit, shares), ". Those types are filled ",
      "in from the nearest ", value_word(fit), "s that were kept."
    ))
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

# The types that some of `cases` do not know, and why. `at_fault` says which
# ends matter, in the layout of `shares` above.
hidden_types <- function(fit, cases, at_fault = TRUE) {
  shares <- at_fault * vapply(cases, function(case) {
    weak <- case$known[1] - case$curve$auction$screened
    c(case$known[1] * (weak > 1e-9), case$trimmed[2])
  }, numeric(2))
  rare <- vapply(cases, function(case) case$weak >= case$known[1], NA)
  causes <- c(
    if (any(fit$trim > 0)) "`trim` removed",
    if (any(rare & shares[1, ] > 0)) {
      paste(
        if (inherits(fit, "ascending")) "set the price in" else "won",
        "fewer than", least_winners, "auctions"
      )
    }
  )
  paste0(tail_types(fit, shares), ", which ", paste(causes, collapse = " or "))
}

note_doubts <- function(fit, cases, doubts, request) {
  unknown <- lapply(doubts, `[[`, "unknown")
  hit <- vapply(unknown, any, NA)
  if (!any(hit)) {
    return(invisible())
  }
  unknown <- do.call(rbind, unknown)
  columns <- paste0("`", colnames(unknown)[colSums(unknown) > 0], "`")
  inform(paste0(
    "Do not rely on ", some_of(columns, 4), " in ",
    count_of(sum(rowSums(unknown) > 0), "row"), ". These results rest on ",
    hidden_types(fit, cases[hit]), ".",
    if (!is.null(request)) " They get no interval."
  ))
}
