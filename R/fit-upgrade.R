# Fits that were saved in formats 1 and 2, in today's layout. Their answers stay
# as they were.

upgrade_fit <- function(fit) {
  old <- unclass(fit)
  fit$assumptions <- upgraded_assumptions(fit)
  fit$sample <- upgraded_sample(fit$sample, !is.null(fit$call[["bidders"]]))
  fit$words <- list(
    setting = old[["setting"]], bid = old$bid_word, value = old$value_word,
    unanswerable = old$unanswerable
  )
  fit$notes <- unname(c(
    Map(note, old$doubts, "warning", names(old$doubts)),
    if (inherits(fit, "fpa_ml")) unidentified_notes(old$unidentified)
  ))
  fit$kernel <- if (!isTRUE(old$bandwidth_free)) old$kernel
  fit <- renamed(fit, score_multiplier = "factor", representatives = "leaders")
  for (g in seq_along(fit$curves)) {
    model <- renamed(old$curves[[g]]$model, group = "kind")
    model$mix <- renamed(model$mix, score_multiplier = "factor")
    fit$curves[[g]]$model <- model
    if (!is.null(model[["factor"]])) {
      fit$curves[[g]]$model$factor <- upgraded_factor(model$factor, model$total)
    }
    if (!is.null(old[["factors"]])) {
      errors <- old$factors[[model$set]]$errors
      fit$factors[[model$set]]$errors <- upgraded_errors(errors, model$factor)
    }
  }
  fit$sample$copies <- old[["copies"]]
  fit$format_version <- format_version
  fit[setdiff(names(fit), fit_fields)] <- NULL
  fit
}

upgraded_assumptions <- function(fit) {
  sample <- fit$sample
  joint <- isTRUE(sample$itemized)
  new_assumptions(
    observed = sample[["record"]] %||% fit$observed,
    rivals = if (identical(sample$bidders, NA_integer_)) "uncounted" else
      fit$rivals,
    covariates = if (joint) "joint" else if (sample$conditional) "conditional",
    bidders = if (!is.null(sample$mixes$counts)) "groups",
    values = if (isTRUE(fit$heterogeneous)) "shared_factor",
    values = if (isTRUE(fit$affiliated)) "affiliated",
    reserve = if (!is.null(sample$reserve)) {
      if (joint) "by_auction" else "common"
    },
    switch(fitter_name(fit),
      fpa_ml = c(estimator = "likelihood"),
      ascending = c(estimator = "likelihood", format = "ascending"),
      third_price = c(format = "third_price"),
      adverse_selection = , hazard_game = c(format = "game"),
      fpa_interdependent = c(bidders = "named", values = "interdependent")
    )
  )
}

upgraded_sample <- function(sample, stated) {
  record <- sample$homogenization
  # Format 1 had one scale for each regression.
  if (!is.null(record) && is.null(record$anchor)) {
    record$anchor <- new_design_rows(record$group_mean)
    record$scale <- record$model
    record$level <- vapply(record$regressions, `[[`, 1, "level")[record$model]
  }
  if (!is.null(record)) {
    by <- if (isTRUE(sample$itemized)) names(sample$keys)[-1]
    record$apart <- c(if (record$scheme != "pooled") "bidders", by)
    record$on_reserve <- !is.null(sample$reserve) && is.null(by)
  }
  sample$homogenization <- record
  sample$layout <- renamed(sample$layout, slot = "cell")
  sample$failed <- renamed(sample$failed, cell = "group")
  sample <- renamed(sample, cell = "group")
  sample[c("stated", "any_count")] <- list(stated, sample$pooled)
  sample[names(sample) %in% sample_fields]
}

# `x` with the names in `...` in place of those that they give.
renamed <- function(x, ...) {
  for (name in intersect(c(...), names(x))) {
    names(x)[names(x) == name] <- ...names()[c(...) == name]
  }
  x
}

# In format 2 the spread had five nodes, in standard deviations, and means were
# over the model's own distributions. It was fitted to so many `bids`.
upgraded_factor <- function(old, bids) {
  factor <- old[!names(old) %in% c("spread", "lift", "node", "weight")]
  nodes <- length(old$node)
  factor[c("stray", "mean")] <- 0
  factor$spread <- list(
    node = old$spread * old$node, weight = old$weight,
    lift = if (nodes > 1) old$lift / old$spread else 0, pivot = 0, gaps = 0,
    scale = 1, spline = numeric(), slopes = numeric(), shifts = numeric(),
    unseen = pmin(1 / (old$weight * bids), 0.01), centre = 0, scatter = 0,
    sd = abs(old$spread), shown = rep(1, nodes), typical = matrix(0, nodes, 0)
  )
  factor$seen <- list(weight = old$weight, ratio = 1, level = 0, errors = 0)
  c(factor, list(overall = factor$seen))
}

# The rows of its `errors` were the spread, the lift and the chances.
upgraded_errors <- function(errors, old) {
  c(list(
    prob = errors[-(1:2), , drop = FALSE] / pmax(old$prob, 1e-300),
    weight = 0 * errors[1, , drop = FALSE]
  ), if (length(old$node) > 1) list(
    node = old$node %o% errors[1, ], sd = rbind(sign(old$spread) * errors[1, ]),
    lift = rbind(errors[2, ] - old$lift / old$spread * errors[1, ]) / old$spread
  ))
}
