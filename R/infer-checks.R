# The checks of diagnose(). Each takes a fit and its paired_records(), and is
# NULL where it does not apply. Otherwise it has the `observed` and the
# `model`'s value of some `measure`, a `p.value`, and a `finding` for if that is
# small. A plot shows its `table` of such values against `x`, under its `title`.

# `f` of the observed record, and of the simulated one.
on_both <- function(records, f) {
  lapply(records[c("observed", "simulated")], f)
}

# The p-value that all of some related hypotheses hold (Simes 1986).
combined_p <- function(p) {
  min(sort(p) * length(p) / seq_along(p))
}

# The p-value for equal means of the two `samples`.
equal_means_p <- function(samples) {
  variance <- sum(vapply(samples, function(x) stats::var(x) / length(x), 1))
  z <- (mean(samples[[1]]) - mean(samples[[2]])) / sqrt(variance + 1e-300)
  2 * stats::pnorm(-abs(z))
}

# Whether two `samples` have one distribution, by their ranks and by Fisher's
# test at some of their quantiles. The `worst` level is where they differ most.
compared_samples <- function(samples) {
  sizes <- lengths(samples)
  all <- unlist(samples, use.names = FALSE)
  # Equal amounts may have been rounded apart, as reserves are.
  all <- round((all - all[1]) / max(diff(range(all)), 1e-300), 9)
  rank <- mid_ranks(all)
  own <- seq_len(sizes[1])
  probs <- c(0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
  chance <- vapply(probs, function(prob) {
    tail <- function(count, lower) {
      stats::phyper(count, sizes[1], sizes[2], sum(rank <= prob), lower)
    }
    below <- sum(rank[own] <= prob)
    min(2 * tail(below, TRUE), 2 * tail(below - 1, FALSE), 1)
  }, 1)
  z <- (mean(rank[own]) - 0.5) * sqrt(12 * sizes[1] * sum(sizes) / sizes[2])
  levels <- stats::ppoints(sizes[1])
  levels <- stats::pnorm(seq(1, -1, length.out = 60) * stats::qnorm(levels[1]))
  quantiles <- lapply(samples, stats::quantile, levels, names = FALSE, type = 5)
  list(
    p.value = combined_p(c(chance, 2 * stats::pnorm(-abs(z)))),
    worst = probs[which.min(chance)],
    table = data.frame(
      x = quantiles[[2]], observed = quantiles[[1]], model = quantiles[[2]]
    )
  )
}

# "their 95% point is 12 in the data and 10 in the model", as `shown`.
worst_point <- function(samples, prob, shown) {
  points <- shown(vapply(samples, stats::quantile, 1, prob))
  paste0(
    "their ", if (prob == 0.5) "median" else paste(percent(prob), "point"),
    " is ", points[1], " in the data and ", points[2], " in the model"
  )
}

# What to try if bids in one auction are more alike than the model has them.
sharing_advice <- function(fit) {
  if (has_heterogeneity(fit) && !is_ascending(fit)) {
    "Look for a missing covariate, and at `test_competition()`."
  } else if (!is_likelihood(fit)) {
    "Add covariates, or allow for unobserved heterogeneity with `fpa_ml()`."
  } else if (!has_heterogeneity(fit) && is.null(unidentified_factor(fit))) {
    "Add covariates, or use `heterogeneity = TRUE`."
  } else {
    "Look for a missing covariate."
  }
}

price_check <- function(fit, records) {
  prices <- on_both(records, function(x) x$amount[x$place == 1])
  found <- compared_samples(prices)
  logged <- fit$sample$logged
  amounts <- lapply(prices, if (logged) exp else identity)
  word <- if (is_ascending(fit)) "price" else "winning bid"
  noun <- paste0(if (has_covariates(fit)) "homogenized ", word)
  c(found, list(
    observed = mean(amounts[[1]]), model = mean(amounts[[2]]),
    measure = paste("mean", noun),
    title = paste0(
      capitalize(paste0(if (logged) "log ", word)),
      "s, against\nthe model's quantiles"
    ),
    finding = paste0(
      "The model does not reproduce the ", noun, "s: ",
      worst_point(amounts, found$worst, amount), ". Forecasts and the ",
      "effects of a reserve are off there. ", if (has_heterogeneity(fit)) {
        "Look for a missing covariate, or fit unlike markets apart with `by`."
      } else {
        sharing_advice(fit)
      }
    )
  ))
}

gap_check <- function(fit, records) {
  gaps <- on_both(records, gaps_before)
  if (min(lengths(gaps)) < least_contests) {
    return(NULL)
  }
  found <- compared_samples(gaps)
  points <- vapply(gaps, stats::quantile, 1, found$worst)
  pair <- paste0("the best two ", if (is_ascending(fit)) "losing ", "bids")
  logs <- if (fit$sample$logged) "log "
  c(found, list(
    observed = stats::median(gaps[[1]]), model = stats::median(gaps[[2]]),
    measure = paste0("median ", logs, "gap between ", pair),
    title = paste0(
      capitalize(paste0(logs, "gaps")), ", against\nthe model's quantiles"
    ),
    finding = paste0(
      "The model does not reproduce the ", logs, "gaps between ", pair, ": ",
      worst_point(gaps, found$worst, function(x) amount(x, 2)), ". Markups ",
      "rest on those gaps, so they may be too ",
      if (points[1] < points[2]) "large. " else "small. ",
      if (points[1] < points[2]) sharing_advice(fit) else
        "Look for mistaken bids, or for stronger firms to name in `group`."
    )
  ))
}

correlation_check <- function(fit, records) {
  if (sum(records$observed$place == 2) < least_contests) {
    return(NULL)
  }
  model <- records$simulated
  centre <- numeric(length(fit$curves))
  centre[sort(unique(model$cell))] <- tapply(model$amount, model$cell, mean)
  pairs <- on_both(records, function(record) {
    size <- tabulate(record$auction)[record$auction]
    own <- lapply(record[c("auction", "amount", "cell")], `[`, size > 1)
    rank <- mid_ranks(own$amount - centre[own$cell])
    auction <- match(own$auction, unique(own$auction))
    rivals <- (c(rowsum(rank, auction))[auction] - rank) / (size[size > 1] - 1)
    product <- 12 * (rank - 0.5) * (rivals - 0.5)
    list(
      each = c(rowsum(product, auction)) / tabulate(auction),
      table = mean_table(ceiling(10 * rank) / 10 - 0.05, rivals, rivals)
    )
  })
  each <- lapply(pairs, `[[`, "each")
  found <- vapply(each, mean, 1)
  p_value <- equal_means_p(each)
  if (!has_heterogeneity(fit)) {
    # Estimated slopes make the correlation a little negative.
    p_value <- if (found[1] > found[2]) p_value / 2 else 1 - p_value / 2
  }
  table <- pairs[[1]]$table
  table$model <- interpolate(
    pairs[[2]]$table$x, pairs[[2]]$table$model, table$x
  )
  list(
    observed = found[[1]], model = found[[2]], p.value = p_value, table = table,
    measure = "rank correlation of rival bids",
    title = "Rivals' mean rank,\nagainst a bid's own",
    finding = paste0(
      "Rival bids are ", if (found[1] > found[2]) "more" else "less", " alike ",
      "than the model has them, so its markups are too ",
      if (found[1] > found[2]) "large. " else "small. ", sharing_advice(fit)
    )
  )
}

bidders_check <- function(fit, records) {
  found <- bidder_response(fit)
  if (!is.null(found)) {
    c(found, list(
      measure = paste0(
        if (found$relative) "relative ", "change in price from ",
        found$counts[2], " bidders to ", found$counts[1]
      ),
      title = paste0(
        "Centred ", if (fit$sample$logged) "log ",
        "price, against\nthe number of bidders"
      ),
      finding = response_finding(found, fit)
    ))
  }
}

competition_check <- function(fit, records) {
  tests <- if (has_margins(fit)) competition_tests(fit)
  if (length(tests) == 0) {
    return(NULL)
  }
  worst <- tests[[which.min(vapply(tests, `[[`, 1, "p.value"))]]
  lead <- !is.null(worst$rank)
  list(
    observed = if (lead) mean(worst$rank) else worst$statistic,
    model = if (lead) 1 / 2 else 1 / 3, p.value = worst$p.adjusted,
    measure = if (lead) "mean rank of the winner's lead" else
      "share of narrow wins that are very narrow",
    finding = paste(
      "Winners are further ahead of their rivals than competition implies.",
      ring_caution(fit), "See `test_competition()`."
    )
  )
}

entry_check <- function(fit, records) {
  if (is.null(fit$entry)) {
    return(NULL)
  }
  table <- entry_counts_table(fit$entry)
  sd <- vapply(table[-1], function(auctions) {
    sqrt(stats::cov.wt(table["x"], auctions, method = "ML")$cov[1])
  }, 1)
  list(
    observed = sd[[1]], model = sd[[2]], table = table,
    p.value = entry_counts_p(table),
    measure = "standard deviation of the number of bidders",
    title = "Auctions, against\nthe number of bidders",
    finding = entry_misfit_text
  )
}
