# A check of fit: under the rules that were in force, the model should pay what
# was paid. Both are means over the auctions that had a winner.

# nolint start: object_name_linter.

#' @export
payment_misfit.groups <- function(fit, ...) {
  asked <- list(columns = "base", checks = FALSE)
  question <- policy_question(fit, asked, NULL)
  scenarios <- suppressMessages(policy_scenarios(question, 1))
  model <- vapply(scenarios, function(x) solve_scenario(with_reserves(x))[1], 1)
  sample <- fit$sample
  bids <- sound_bids(fit)
  score <- type_sign(fit$type) * bids * fit$score_multiplier[sample$cell]
  rows <- order(-score, na.last = NA)
  paid <- bids[rows[!duplicated(sample$auction[rows])]]
  total <- cbind(
    model = sum(model * unit_weights(scenarios)), observed = mean(paid),
    independent = NA, count = length(paid), sd = stats::sd(paid),
    error = stats::sd(paid) / sqrt(length(paid)), positive = all(paid > 0),
    clipped = 0
  )
  if (isTRUE(is_misfit(total, 1) || is_loose_likelihood(fit, total))) {
    misfit_note(fit, total, NULL)
  }
}

# A third price is not the winning bid.
#' @export
payment_misfit.third_price <- function(fit, ...) NULL

# The two may be far apart in all cells together, or else in any.
#' @export
payment_misfit.symmetric <- function(fit, bids = policy_bids(fit), ...) {
  sample <- fit$sample
  labels <- if (!is.null(sample$auction)) split_cells(sample$auction, sample)
  table <- do.call(rbind, lapply(policy_targets(fit), function(target) {
    g <- target$cell
    compare_payments(fit, target, bids[[g]], labels[[g]])
  }))
  table <- table[is.finite(rowSums(table)), , drop = FALSE]
  if (nrow(table) == 0) {
    return(NULL)
  }
  each <- is_misfit(table, nrow(table))
  total <- total_payments(table)
  where <- if (any(each) && !all(each)) {
    name_cells(fit, unique(table[each, "cell"]))
  }
  if (is_misfit(total, 1) || is_loose_likelihood(fit, total)) {
    misfit_note(fit, total, sprintf(", above all with %s", where))
  } else if (any(each)) {
    # Gaps of opposite sign would cancel in a mean.
    gap <- each * abs(table[, "model"] - table[, "observed"])
    worst <- table[which.max(gap), , drop = FALSE]
    misfit_note(fit, worst, paste0(
      if (sum(each) > 1) paste(" in", sum(each), "groups, and worst"), " with ",
      name_cells(fit, worst[, "cell"])
    ))
  }
}

# nolint end

# The `model`'s payment; the `observed` one, with its `error` and the `sd` and
# `count` of the winning bids; and the one that `independent` bids would imply.
compare_payments <- function(fit, target, bids, label) {
  curve <- target$curve
  distribution <- as_distribution(curve, bids, unseen = target$unseen)
  sign <- distribution$sign
  own <- if (is.null(target$reserves)) {
    list(points = sign * least_reserve(distribution), weight = 1)
  } else {
    mixed_reserves(target, 1)
  }
  policy <- with_policy(target, own$points, c("payment", "prob_award"))$policy
  each <- matrix(answer_policy(distribution, policy), ncol = 2)
  model <- sum(own$weight * each[, 1]) / sum(own$weight * each[, 2])
  count <- target$auctions
  # No auction has the covariates of a conditional curve, so its bids stand in.
  if (is_conditional(fit)) {
    bids <- bid_quantile(curve, value_rank(curve$auction, (1:500 - 0.5) / 500))
    label <- NULL
  }
  implied <- paid <- implied_winners(sign * bids, curve$auction)
  best <- best_bids(sign * bids, label, curve$auction, lists_best(fit))
  if (length(best) >= min(count / 2, least_units)) {
    count <- length(best)
    paid <- list(bid = best, weight = rep(1 / count, count))
  }
  # The model need not follow trimmed bids, and so may be anywhere between their
  # mean and that with them at the nearest kept ones.
  kept <- sort(sign * bid_range(curve))
  kept <- ifelse(target$trimmed > 0, kept, c(-Inf, Inf))
  nearest <- function(x) {
    means <- c(sum(x$weight * x$bid), sum(x$weight * clamp(x$bid, kept)))
    if (anyNA(means)) NA else clamp(model, sort(sign * means))
  }
  inner <- clamp(paid$bid, kept)
  sd <- sqrt(sum(paid$weight * (inner - sum(paid$weight * inner))^2))
  c(
    cell = target$cell, model = model, observed = nearest(paid),
    independent = nearest(implied), count = count, sd = sd,
    # Pooled values bring the errors of the other cells with them.
    error = sd / sqrt(count) * if (isTRUE(curve$pooled)) 2 else 1,
    positive = bid_range(curve)[1] > 0,
    clipped = sum(count_clipped(curve)) / count_kept(curve)
  )
}

# Each of the `signed` bids with its chance of being the winner's.
implied_winners <- function(signed, auction) {
  n <- length(signed)
  share <- abs(auction$anchor - 0:n / n)
  distance <- abs(value_rank(auction, share) - auction$anchor)
  below <- cpp_all_below(auction, distance)
  list(
    bid = cpp_sort(signed, thread_count(NULL)), weight = prop.table(diff(below))
  )
}

# The best of the `signed` bids in each auction that has all its rows, or whose
# best are `listed`.
best_bids <- function(signed, label, auction, listed = FALSE) {
  if (is.null(label) || auction$power > 1) {
    return(NULL)
  }
  size <- tabulate(label)
  fewest <- if (listed || has_estimated_rules(auction)) 1 else auction$bidders
  cpp_group_ranges(signed, label, length(size))[size >= fewest, 2]
}

total_payments <- function(table) {
  weight <- prop.table(table[, "count"])
  total <- crossprod(weight, table)
  total[, "sd"] <- sqrt(sum(weight * table[, "sd"]^2))
  total[, "error"] <- sqrt(sum((weight * table[, "error"])^2))
  total[, "count"] <- sum(table[, "count"])
  total
}

# Far means beyond sampling error, in any of `tries` comparisons, and large: a
# tenth of the payment, or half the spread of the winning bids. Bids of very
# different sizes inflate their own standard error. So less evidence will do
# for a gap of a third, and none is needed once most values are clipped.
is_misfit <- function(table, tries) {
  x <- as.data.frame(table)
  gap <- abs(x$model - x$observed)
  relative <- gap / abs(x$observed)
  error <- x$error * stats::qt(1 - 5e-4 / tries, pmax(x$count - 1, 1))
  x$count >= least_units & gap > 0 & (
    (gap > error & (relative > 0.1 | gap > x$sd / 2)) |
      (gap > error / 2 & relative > 1 / 3 & x$positive > 0.999) |
      (relative > 0.1 & x$clipped > 0.5)
  )
}

# A likelihood is fitted to the very bids that it is set against, so its payment
# should be much closer to theirs than another sample's would be.
is_loose_likelihood <- function(fit, total) {
  x <- as.data.frame(total)
  is_likelihood(fit) && x$count >= least_auctions && x$positive > 0.999 &&
    abs(x$model - x$observed) > max(0.05 * x$observed, x$error / 2)
}

misfit_note <- function(fit, total, where) {
  shown <- amount(total[, c("model", "observed")])
  paste0(
    "The model does not fit", where, ". Under the observed rules its mean ",
    "payment is ", shown[1], ", but the mean winning bid is ", shown[2],
    if (!is.null(fit$sample$homogenization)) ", both homogenized", ". ",
    misfit_cause(fit, total)
  )
}

misfit_cause <- function(fit, total) {
  word <- value_word(fit)
  gap <- abs(total[, "model"] - total[, c("independent", "observed")])
  differ <- "Add a covariate, or allow for them with"
  if (any(c("shared_factor", "joint") %in% fit$assumptions)) {
    "To see where, use `plot(fit, \"fit\")`."
  } else if (is_likelihood(fit) || is.na(gap[1])) {
    paste(
      "That points to differences between auctions.", differ,
      if (takes_argument(fit, "heterogeneity")) {
        "`heterogeneity = TRUE` if the data have rival bids."
      } else {
        "`fpa_ml()`."
      }
    )
  } else if (gap[1] < gap[2] / 2) {
    paste(
      "Bids in one auction are not independent, which points to differences",
      "between auctions.", differ, "`fpa_ml()`."
    )
  } else if (total[, "clipped"] > 0.2) {
    paste0(
      share_span(total[, "clipped"]), " of the ", word, "s are clipped to ",
      "`support`, which points to auctions of very different sizes. Add a ",
      "covariate for size, as in `log(bid) ~ log(estimate)`."
    )
  } else if (is_pooled(fit)) {
    paste0(
      "That points to bidder counts that do not share one ", word,
      " distribution. See `test_equal_values()`."
    )
  } else {
    paste(
      "These bids are far from any equilibrium, which points to extreme bids,",
      "a missing covariate or wrong bidder counts. See `test_monotone()`."
    )
  }
}
