# How far the bids in one auction move together, beyond their covariates.

# A row for each bid that has a rival bid, in a mix with another such
# auction. `place` is its position among the rows in use.
rival_bids <- function(fit) {
  sample <- fit$sample
  if (is.null(sample$auction) || is_conditional(fit)) {
    return(NULL)
  }
  used <- used_rows(sample)
  own <- function(x) some_rows(x, used)
  bids <- own(homogenized_bids(sample))
  cell <- own(row_cells(sample))
  rivals <- list2DF(list(
    place = seq_along(used), auction = own(sample$auction), cell = cell,
    mix_id = cell_mixes(sample)[cell],
    bidders = own(rep_len(sample$bidders, length(sample$bid))),
    # Rivals share a reserve, whose effect a bid's `share` leaves out.
    bid = fit$posterior$share[used] %||% if (sample$logged) log(bids) else bids
  ))
  rivals <- some_rows(rivals, which(seen_bidders(rivals$auction, NULL) > 1))
  some_rows(rivals, which(mix_sizes(rivals) > 1))
}

count_units <- function(rivals) {
  sum(tabulate(rivals$auction %||% integer()) > 0)
}

# The number of auctions in each row's mix.
mix_sizes <- function(rivals) {
  first <- !duplicated(rivals$auction)
  tabulate(rivals$mix_id[first], max(rivals$mix_id, 1L))[rivals$mix_id]
}

# The `estimate`, `statistic` and `p.value`, or NULL with too few auctions.
correlation_test <- function(rivals, sample, alternative) {
  if (count_units(rivals) < least_units) {
    return(NULL)
  }
  score <- stats::ave(rivals$bid, rivals$cell, FUN = rank_scores)
  parts <- variance_parts(rivals, score, sample)
  df <- parts[c("df_between", "df_within")]
  if (min(df) < least_units / 2 || sum(parts[c("between", "within")]) < 1e-9) {
    return(NULL)
  }
  ratio <- parts[["between"]] / df[[1]] / (parts[["within"]] / df[[2]])
  # The smaller tail keeps its precision.
  lower <- ratio < 1
  tail <- stats::pf(ratio, df[[1]], df[[2]], lower.tail = lower, log.p = TRUE)
  z <- stats::qnorm(tail, lower.tail = lower, log.p = TRUE)
  list(
    estimate = rank_correlation(rivals, score, parts, sample), statistic = z,
    p.value = if (alternative == "greater") {
      stats::pnorm(-z)
    } else {
      2 * stats::pnorm(-abs(z))
    }
  )
}

# Ranks with mean zero and unit variance. Equal bids may differ by the rounding
# of a regression, which must not rank them.
rank_scores <- function(x) {
  x <- round((x - min(x)) / max(diff(range(x)), 1e-300), 12)
  score <- mid_ranks(x) - 0.5
  score / sqrt(max(sum(score^2), 1e-300) / max(length(x) - 1, 1))
}

rank_correlation <- function(rivals, score, parts, sample) {
  thick <- which(mix_sizes(rivals) >= least_units)
  if (count_units(take_rows(rivals, thick)) < count_units(rivals) / 2) {
    centred <- rivals$bid - stats::ave(rivals$bid, rivals$cell)
    parts <- variance_parts(rivals, rank_scores(centred), sample)
  } else if (length(thick) < nrow(rivals)) {
    own <- variance_parts(take_rows(rivals, thick), score[thick], sample)
    parts <- if (own[["df_between"]] > 0) own else parts
  }
  within <- parts[["within"]] / parts[["df_within"]]
  shared <- (parts[["between"]] - parts[["df_between"]] * within) /
    parts[["weight"]]
  clamp(shared / (shared + within), c(-1, 1))
}

# The sums of squares of `score` that lie `between` auctions and `within` them,
# beyond the cells and covariates, and their degrees of freedom. The variance
# of an effect that an auction's bids share enters the first `weight` times.
variance_parts <- function(rivals, score, sample) {
  record <- sample$homogenization
  design <- if (is.null(record)) {
    new_design_rows(matrix(0, max(rivals$place), 0))
  } else {
    own_design(record)
  }
  model <- (record$model %||% rep(1L, nrow(sample$keys)))[rivals$cell]
  parts <- lapply(split(seq_along(score), model), function(rows) {
    own <- some_rows(rivals, rows)
    regression_parts(
      own, score[rows], some_rows(design, own$place), design_columns(record)
    )
  })
  Reduce(`+`, parts)
}

regression_parts <- function(rivals, score, design, columns) {
  left <- function(design, columns, cell) {
    problem <- partialled_design(design, columns, cell)
    fit <- least_squares(problem, score)
    c(sum(fit$residuals^2), length(score) - fit$rank - max(problem$cell))
  }
  total <- left(design, columns, rivals$cell)
  if (first_varying(rivals$cell, rivals$auction) > 0) {
    design$ones <- cbind(design$ones, columns + rivals$cell)
    columns <- columns + max(rivals$cell)
  }
  within <- left(design, columns, rivals$auction)
  between <- total - within
  size <- seen_bidders(rivals$auction, NULL)
  mix_ids <- rowsum(cbind(size, 1), rivals$mix_id)
  slopes <- count_units(rivals) - nrow(mix_ids) - between[2]
  c(
    between = max(between[1], 0), within = within[1], df_between = between[2],
    df_within = within[2],
    weight = length(score) * (1 - slopes / count_units(rivals)) -
      sum(mix_ids[, 1] / mix_ids[, 2])
  )
}

# The one-sided test for a summary, or NULL if there is none.
within_correlation <- function(fit) {
  rivals <- if (counts_bidders(fit)) rival_bids(fit)
  correlation_test(rivals, fit$sample, "greater")[c("estimate", "p.value")]
}

refutes_independence <- function(correlation, fit) {
  isTRUE(correlation$p.value < 0.01) && fit$assumptions$values == "independent"
}

# A printout mentions the correlation only if it contradicts the model.
dependence_note <- function(fit) {
  found <- if (fit$assumptions$values == "independent") within_correlation(fit)
  if (refutes_independence(found, fit)) correlation_note(found, fit)
}

correlation_note <- function(correlation, fit) {
  if (is.null(correlation)) {
    return(NULL)
  }
  paste0(
    "Rank correlation of bids within auctions: ",
    sprintf("%.2f", round(correlation$estimate, 2) + 0),
    " (", p_text(correlation$p.value), ").",
    if (refutes_independence(correlation, fit)) {
      paste(
        " The model assumes none. Unobserved differences between auctions",
        "may be inflating the markups;",
        if (is_likelihood(fit)) {
          "`heterogeneity = TRUE`"
        } else {
          "`fpa_ml()`"
        },
        "allows for them."
      )
    }
  )
}
