# Whether a reserve price and the bids depend on the covariates alike. The
# slopes of homogenization come from the reserve, and are wrong if not.

# The covariates whose terms all have no effect on the reserve.
inert_covariates <- function(sample) {
  record <- sample$homogenization
  design <- own_design(record)
  term <- c(
    attr(design, "term"), rep(names(record$absorbed), lengths(record$absorbed))
  )
  bids <- homogenized_bids(sample)[used_rows(sample)]
  least <- 1e-6 * diff(range(if (sample$logged) log(bids) else bids))
  model <- record$model[sample$cell[used_rows(sample)]]
  columns <- term_columns(record$frame)
  moves <- vapply(names(columns), function(label) {
    any(vapply(seq_along(record$regressions), function(m) {
      coef <- record$regressions[[m]]$coef
      coef[is.na(coef) | term != label] <- 0
      diff(range(design_product(design, coef)[model == m])) > least
    }, NA))
  }, NA)
  names(record$frame)[setdiff(unlist(columns), unlist(columns[moves]))]
}

# If the slopes are those of the bids too, no covariate predicts the number and
# ranks of an auction's bids.
reserve_diagnostic <- function(fit) {
  sample <- fit$sample
  auctions <- auction_rows(sample)
  bids <- type_sign(fit$type) * homogenized_bids(sample)
  used <- used_rows(sample)
  rank <- stats::ave(bids[used], sample$cell[used], FUN = mid_ranks)
  total <- c(rowsum(rank, sample$auction[used] %||% used, reorder = FALSE))
  spread <- stats::ave(total, auctions$cell, FUN = stats::sd)
  y <- ifelse(spread > 0 & !is.na(spread), total / spread, 0)
  labels <- names(term_columns(auctions$frame))
  fitted <- function(terms) {
    regress_terms(auctions$frame, terms, y, auctions$cell)
  }
  matters <- function(full, less) {
    df <- c(full$rank - less$rank, length(y) - full$rank - nrow(sample$keys))
    left <- c(sum(less$residuals^2), sum(full$residuals^2))
    ratio <- (left[1] / left[2] - 1) * df[2] / df[1]
    level <- 1 - 1e-3 / length(labels)
    min(df) > 0 && isTRUE(ratio > stats::qf(level, df[1], df[2]))
  }
  all <- seq_along(labels)
  full <- fitted(all)
  found <- vapply(all, function(j) matters(full, fitted(all[-j])), NA)
  if (!any(found) && length(all) > 1 && matters(full, fitted(integer()))) {
    found <- vapply(all, function(j) matters(fitted(j), fitted(integer())), NA)
  }
  if (any(found)) {
    c(
      paste(
        "Bids depend on", quoted(labels[found]), "in a way that `reserve` does",
        "not. This estimator takes the covariates' slopes from the reserve, so",
        "the effect stays in the bids and is mistaken for private information."
      ),
      i = "Use `fpa_ml()`, or cut the covariate into a few bands for `by`."
    )
  }
}

# The model frame, cell and input row of the first bid in each auction.
auction_rows <- function(sample) {
  used <- used_rows(sample)
  first <- which(!duplicated(sample$auction[used] %||% used))
  list(
    frame = take_rows(sample$homogenization$frame, first),
    cell = sample$cell[used[first]], rows = used[first]
  )
}

# The least squares of `y` on some `terms` of `frame`, within cells.
regress_terms <- function(frame, terms, y, cell) {
  frame <- frame_of_terms(frame, terms)
  absorbed <- absorbed_terms(frame, cell)
  design <- if (length(frame) == 0) {
    new_design_rows(matrix(0, length(y), 0))
  } else {
    design_matrix(frame, absorbed = absorbed)
  }
  columns <- ncol(design$x) + sum(lengths(absorbed))
  least_squares(partialled_design(design, columns, cell), y)
}
