# What a user should know about a fit of the equilibrium likelihood.

# nolint start: object_name_linter.

#' @export
own_notes.fpa_ml <- function(fit) {
  c(list(
    if (is_pooled(fit)) remark(one_distribution_note),
    note(fit$misfit, "warning", "misfit"),
    note(errors_note, "warning", "model"), remark(factor_note, "shared_factor"),
    remark(spread_note), note(coarse_note, "warning", "model"),
    note(heaped_note, "warning", "model"), note(copies_note), note(gross_note),
    note(lax_note), remark(tail_note), remark(scatter_note),
    remark(rounding_note, "joint"), search_note(search_text, fit$converged)
  ), entry_notes(fit))
}

#' @export
own_notes.ascending <- own_notes.fpa_ml

# nolint end

# The note of a fit that can't allow for heterogeneity, for the reason `why`.
unidentified_notes <- function(why) {
  lead <- "Fitted without unobserved heterogeneity, which can't be identified"
  lapply(sprintf("%s %s", lead, why), note)
}

factor_note <- function(fit) {
  terms <- vapply(likelihood_sets(fit), function(set) {
    factor_terms_of(fit$curves[set])
  }, numeric(3))
  paste0(
    "Unobserved differences between auctions make up ",
    paste(unique(percent(round(range(terms[1, ]), 2))), collapse = " to "),
    " of the variance of ", if (fit$sample$logged) "log ", "bids",
    if (any(terms[3, ] > 0)) ", and auctions differ in spread too",
    ". Quantiles are for an auction that is average in what is unobserved; ",
    "see `heterogeneity()`."
  )
}

# The slopes of the log spread, in the covariates' own units.
spread_note <- function(fit) {
  spread <- fit$spread
  if (is.null(spread)) {
    return(NULL)
  }
  slopes <- vapply(likelihood_sets(fit), function(set) {
    fit$curves[[set[1]]]$model$factor$spread$slopes / spread$sd
  }, spread$sd)
  slopes <- apply(rbind(slopes), 1, function(x) {
    paste(unique(as.character(signif(range(x), 2))), collapse = " to ")
  })
  paste0(
    "The log of the spread of private ", value_word(fit), "s changes by ",
    some_of(paste0(slopes, " per unit of `", spread$columns, "`")),
    ". Answers for `newdata` use each auction's own spread."
  )
}

errors_note <- function(fit) {
  if (gross_share(fit) > 0.05 && length(fit$gross) >= 10) {
    paste0(
      "The fit takes ", rough_percent(gross_share(fit)), " of the ",
      bid_word(fit), "s for gross errors, so the model does not describe ",
      "these auctions. Look for a missing covariate, or for amounts in other ",
      "units."
    )
  }
}

lax_note <- function(fit) {
  cut <- vapply(fit$curves, function(curve) {
    isTRUE(curve$model$laxest != curve$model$reserve)
  }, NA)
  if (any(cut)) {
    paste0(
      "Too few auctions had a reserve more lenient than ", laxest_reserves(fit),
      if (has_covariates(fit)) " after homogenization", " to show the ",
      "bidders that it lets in. Nothing is reported for such bidders, and ",
      "counterfactuals give those auctions that reserve."
    )
  }
}

# The lattice has a limited number of bins.
coarse_note <- function(fit) {
  if (any(per_cell(fit, function(x) x$model$factor$step %||% 0) > 0.4)) {
    paste(
      "Auctions differ so much more than rival bids do that the markups are",
      "unreliable. Add a covariate for their size, and put `log(bid)` on the",
      "left."
    )
  }
}

# Rounding can hide the winning end of the bids.
heaped_note <- function(fit) {
  if (any(per_cell(fit, function(x) x$model$factor$rounding %||% 0) > 0.63)) {
    paste(
      "Over an eighth of all pairs of rival bids are tied. Rounding that",
      "coarse can put the markups off by a fifth or more, which intervals do",
      "not allow for."
    )
  }
}

copies_note <- function(fit) {
  rows <- fit$sample$copies
  if (length(rows) > 0) {
    paste0(
      "Exact ties between rivals that rounding does not explain count as one ",
      "bid", if (!fit$sample$stated) " and one bidder", ". There ",
      if (length(rows) == 1) "is " else "are ", big(length(rows)),
      ", first in ", name_rows(fit$sample, rows[1]), ". They may be repeated ",
      "rows, the partners in a joint bid, or bids that were agreed."
    )
  }
}

gross_note <- function(fit) {
  rows <- fit$gross
  if (length(rows) == 0) {
    return(NULL)
  }
  bids <- homogenized_bids(fit$sample)
  if (fit$sample$logged) {
    bids <- log(bids)
  }
  distance <- abs(bids[rows] - stats::median(bids[used_rows(fit$sample)]))
  worst <- sort(utils::head(rows[order(-distance)], 5))
  one <- length(rows) == 1
  paste0(
    count_of(length(rows), "bid"),
    if (one) " looks like a gross error" else " look like gross errors",
    if (length(rows) > 5) ", the worst", " in ", name_rows(fit$sample, worst),
    whole_auctions(fit$sample, rows), ". ",
    "The estimates", if (!is.null(fit$omitted)) " and all means",
    " leave ", if (one) "it" else "them", " out.",
    if (!is.null(fit$posterior$gross)) {
      " `augment()` gives each bid's chance of being one in `.gross`."
    }
  )
}

whole_auctions <- function(sample, rows) {
  label <- sample$auction
  if (!is.null(label)) {
    flagged <- tabulate(label[rows], max(label, na.rm = TRUE))
    size <- tabulate(label[used_rows(sample)], length(flagged))
    whole <- which(flagged == size & size > 1)
    if (length(whole) > 0) {
      paste0(
        ". They include all bids of ", count_of(length(whole), "auction"), " (",
        name_auctions(sample, sort(match(whole, label))), "), whose ",
        "covariates may be wrong or incomplete"
      )
    }
  }
}

# The auctions whose first bids are in `rows`, by their names if they have any.
name_auctions <- function(sample, rows) {
  column <- sample$specs$auction
  if (is.symbol(column) && as.character(column) %in% names(sample$data)) {
    ids <- sample$data[[as.character(column)]][rows]
    ids <- format(ids, trim = TRUE, justify = "none", scientific = FALSE)
    paste0("`", column, "` ", some_of(ids, 5))
  } else {
    paste("from", name_rows(sample, utils::head(rows, 5)))
  }
}

tail_note <- function(fit) {
  positive <- all(per_cell(fit, function(curve) bid_range(curve)[1]) > 0)
  share <- tail_share(fit$curves, if (positive) 2 else 1)
  if (isTRUE(share > 0.15)) {
    paste0(
      "The mean markup depends heavily on the few most extreme bids: the ",
      "strongest 1% of bidders make up ", percent(round(share, 2)), " of it. ",
      "Read the medians, and the intervals of `summary(level = 0.95)`."
    )
  }
}

scatter_note <- function(fit) {
  scatter <- per_cell(fit, function(curve) curve$model$dispersion %||% 1)
  if (any(scatter > 3)) {
    paste0(
      "Bids with ", name_cells(fit, scatter > 3), " are far from any ",
      "equilibrium of this model, as they are if heaped on round numbers",
      if (is_pooled(fit)) " or if the counts differ",
      ". Intervals are widened for that."
    )
  }
}

rounding_note <- function(fit) {
  bids <- fit$sample$bid[used_rows(fit$sample)]
  distinct <- length(unique(bids))
  if (distinct < min(sqrt(length(bids)), 50)) {
    paste0(
      capitalize(bid_word(fit)), "s take only ", distinct, " values. Rounding ",
      "that coarse biases the estimates, and intervals do not allow for it."
    )
  }
}

search_text <- function(fit) {
  if (!fit$converged) {
    failed <- per_cell(fit, function(curve) curve$model$converged) == 0
    return(paste0(
      "The likelihood did not converge",
      if (any(failed) && !all(failed)) paste(" with", name_cells(fit, failed)),
      ". Look for gross errors, heavy ties and missing covariates."
    ))
  }
  steps <- sum(unlist(lapply(fit$factors, `[[`, "iterations")), fit$iterations)
  paste0("Converged", if (steps > 0) paste(" in", count_of(steps, "step")), ".")
}
