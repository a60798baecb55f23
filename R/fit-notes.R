# What a user should know about a fit, a sentence each.

thin_group <- 100

fit_notes <- function(fit) {
  c(
    sample_notes(fit), trim_note(fit), support_notes(fit), thin_note(fit),
    ties_note(fit), extreme_note(fit), own_notes(fit)
  )
}

# Says what can't wait until the fit is printed.
announce_fit <- function(fit) {
  notes <- c(sample_notes(fit, brief = TRUE), support_notes(fit))
  if (length(notes) > 0) {
    inform(notes)
  }
}

# What only this estimator has to say.
own_notes <- function(fit) UseMethod("own_notes")

#' @export
own_notes.default <- function(fit) NULL

trim_note <- function(fit) {
  low <- sum(per_group(fit, function(curve) curve$edge[1]))
  high <- sum(per_group(fit, function(curve) curve$n - last(curve$edge)))
  if (low + high > 0 && length(trim_causes(fit)) > 0) {
    tails <- count_of(c(low, high), c("low bid", "high bid"))[c(low, high) > 0]
    causes <- paste(trim_causes(fit), collapse = " or ")
    paste0(
      "Trimmed ", some_of(tails), " ", causes, ". The others keep their ranks."
    )
  }
}

trim_causes <- function(fit) {
  c(
    if (any(fit$trim > 0)) "by `trim`",
    if (identical(fit$boundary, "trim")) "within a bandwidth of the ends"
  )
}

support_notes <- function(fit) {
  word <- value_word(fit)
  clipped <- rowSums(vapply(fit$curves, count_clipped, numeric(2)))
  notes <- paste0(
    c("Raised ", "Lowered "), count_of(clipped, word), " to the ",
    c("lower", "upper"), " bound of `support`, ", signif(fit$support, 6), "."
  )
  bids <- range(vapply(fit$curves, bid_range, numeric(2)))
  c(
    notes[clipped > 0],
    if (any(clamp(bids, fit$support) != bids) && is.null(fit$setting)) {
      "Some bids lie outside `support`, which no equilibrium allows."
    }
  )
}

thin_note <- function(fit) {
  thin <- per_group(fit, count_bids) < thin_group
  if (any(thin)) {
    paste0(
      "Thin groups, with under ", thin_group, " bids, give rough estimates: ",
      name_groups(fit, thin), "."
    )
  }
}

# Rounding matters once its unit is of the size of the sampling error, which it
# is with fewer distinct bids than the square root of their number.
ties_note <- function(fit) {
  distinct <- per_group(fit, function(curve) length(unique(curve$sketch$bid)))
  coarse <- distinct < pmin(sqrt(per_group(fit, count_kept)), 400)
  if (any(coarse)) {
    paste0(
      "Bids are heavily tied with ", name_groups(fit, coarse), ", taking as ",
      "few as ", min(distinct[coarse]), " values. Rounding biases the ",
      "estimates, and intervals do not allow for it."
    )
  }
}

# Extreme bids matter when, without them, the mean moves by a tenth of the
# larger of itself and the spread of the others.
extreme_note <- function(fit) {
  pull <- per_group(fit, function(curve) {
    core <- core_steps(curve)
    scale <- max(abs(step_mean(core)), diff(range(core$bid_low, core$bid_high)))
    abs(step_mean(curve) - step_mean(core)) / scale
  })
  driven <- !is.na(pull) & pull > 0.1
  if (!any(driven)) {
    return(NULL)
  }
  extreme <- per_group(fit, function(curve) {
    count_kept(curve) - count_kept(core_steps(curve))
  })
  share <- max((extreme / per_group(fit, function(curve) curve$n))[driven])
  worst <- fit$curves[[which.max(pull)]]
  paste0(
    "A few extreme bids drive the mean ", value_word(fit), " with ",
    name_groups(fit, driven), ". ",
    if (sum(driven) == 1) {
      "It is "
    } else {
      paste("With", name_groups(fit, which.max(pull)), "it is ")
    },
    amount(step_mean(worst)),
    ", but ", amount(step_mean(core_steps(worst))), " without ",
    count_of(extreme[which.max(pull)], "bid"), ". Read the medians, or refit ",
    "with `trim = ", max(fit$trim) + ceiling(100 * share) / 100, "`."
  )
}

name_groups <- function(fit, which) {
  keys <- fit$sample$keys[which, , drop = FALSE]
  if (!counts_bidders(fit) && ncol(keys) == 1) {
    return("these data")
  }
  if (identical(names(keys), "bidders")) {
    return(paste(some_of(bidder_labels(keys$bidders), 10), "bidders"))
  }
  some_of(paste0("(", group_labels(keys), ")"))
}
