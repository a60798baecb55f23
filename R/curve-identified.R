# How far down the types a record of winning bids reaches. With N bidders, a
# share d^N of the winners are among the weakest share d of the types, so even a
# long record says little about those.

# The fewest auctions that must fall among weaker types for a rank to get an
# interval, or to take part in a test.
least_winners <- 10

# The types that win no more auctions than this count as unseen.
unseen_winners <- 2

# Whether the record leaves out the weaker bidders of an auction.
sees_winners <- function(curve) {
  listed <- curve$model$listed
  isTRUE(curve$auction$power > 1) || any(listed$size < listed$bidders)
}

# The number of auctions behind a curve of winning bids, failed ones included.
count_offered <- function(curve) {
  auction <- curve$auction
  if (!is.null(curve$model$listed)) {
    return(sum(curve$model$listed$auctions))
  }
  (curve$size %||% curve$n) / (1 - auction$screened^auction$power)
}

# The share of the weakest types, or else of the strongest, among whom just
# `count` of the winning bids or closing prices of the `curves` are expected.
end_share <- function(curves, count, weakest) {
  auctions <- vapply(curves, count_offered, 1)
  # The record is of a type whose rank has a Beta distribution.
  shapes <- vapply(curves, function(curve) {
    priced <- isTRUE(curve$model$truthful)
    shape <- c(curve$auction$power - priced, 1 + priced)
    listed <- curve$model$listed
    if (!is.null(listed)) {
      each <- cbind(listed$bidders - listed$size + 1, listed$size)
      shape <- c(prop.table(listed$auctions) %*% each)
    }
    if (weakest) shape else rev(shape)
  }, numeric(2))
  each <- stats::qbeta(min(count / sum(auctions), 1), shapes[1, ], shapes[2, ])
  if (min(each) == max(each)) {
    return(each[1])
  }
  excess <- function(share) {
    sum(auctions * stats::pbeta(share, shapes[1, ], shapes[2, ])) - count
  }
  stats::uniroot(excess, range(each), tol = 1e-10, extendInt = "upX")$root
}

# The share of weakest types who are the best in just `count` of the auctions of
# `curve`, or of all the curves in its `pool`.
weak_share <- function(curve, count = least_winners, pool = list(curve)) {
  if (sees_winners(curve)) end_share(pool, count, TRUE) else 0
}

# The share of strongest types who set just `count` closing prices.
strong_share <- function(curve, count = least_winners, pool = list(curve)) {
  if (isTRUE(curve$model$truthful)) end_share(pool, count, FALSE) else 0
}

# Either `share` for a target. A pooled likelihood has the auctions of all its
# cells behind it. Any other pool reaches as far as the best of them.
target_weak_share <- function(fit, target, count = least_winners,
                              share = weak_share) {
  pool <- Find(function(pool) target$cell %in% pool, fit$pools)
  if (is_likelihood(fit) && !is.null(pool)) {
    return(share(target$curve, count, fit$curves[pool]))
  }
  curves <- c(list(target$curve), fit$curves[pool])
  min(vapply(curves, share, numeric(1), count))
}

# Adds to a target its `weak` share for the question `name`, and whether each
# answer at `points` is `unidentified`, by lying among those types.
with_identified <- function(fit, target, name, points) {
  curve <- target$curve
  if (!sees_winners(curve)) {
    return(target)
  }
  # A pooled bid function of steps still reads its own cell's bids.
  own <- name %in% c("bid", "markup") && !is_likelihood(fit)
  target$weak <- if (own) weak_share(curve) else target_weak_share(fit, target)
  level <- homogenized_points(target, questions[[name]], points)
  if (questions[[name]]$input != "level") {
    level[!is.na(level)] <- curve_cdf(curve, level[!is.na(level)])
  }
  distance <- abs(level - curve$auction$anchor)
  strong <- target_weak_share(fit, target, share = strong_share)
  target$unidentified <- !is.na(level) &
    (distance < target$weak - rank_fuzz | distance > 1 - strong)
  target
}

# Shares of types, as in "38%" or "20% to 38%".
share_span <- function(share) {
  shown <- ifelse(share < 0.1, signif(share, 2), round(share, 2))
  paste(unique(percent(range(shown))), collapse = " to ")
}

weak_types <- function(fit, share) {
  side <- if (fit$type == "sale") "lowest" else "highest"
  paste0("the ", side, " ", share_span(share), " of ", value_word(fit), "s")
}

# `curve` without the weakest `share` of types, as if they had been trimmed. It
# stays whole if that would leave too few bids to smooth.
without_weakest <- function(curve, share) {
  with_fields(curve, cpp_without_weakest(curve, share))
}

note_unidentified <- function(fit, targets, parts, request) {
  count <- unlist(Map(function(target, part) {
    sum(target$unidentified & !is.na(part$estimate))
  }, targets, parts))
  if (sum(count) > 0) {
    share <- vapply(targets[count > 0], `[[`, numeric(1), "weak")
    known <- rlang::env(types = weak_types(fit, share), least = least_winners)
    where <- gsub("\\s+", " ", record_word(fit, "unidentified"))
    inform(paste(
      if (is.null(request)) "Do not rely on" else "No interval for",
      count_of(sum(count), "estimate"),
      cli::format_inline(where, .envir = known)
    ))
  }
}
