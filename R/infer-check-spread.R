# The check of diagnose() on the spread of bids; see infer-checks.R.

spread_check <- function(fit, records) {
  rivalled <- sum(records$observed$place == 2) >= least_auctions
  x <- if (rivalled && !is.null(fit$sample$auction)) {
    shared_covariates(fit, records$auctions)
  }
  if (length(x) == 0) {
    return(NULL)
  }
  widths <- on_both(records, function(record) {
    own <- log_widths(record$amount, record$auction)
    own$x <- x[record$origin[record$auction[own$row]], , drop = FALSE]
    own
  })
  slopes <- lapply(widths, width_slopes)
  z <- (slopes[[1]]$slope - slopes[[2]]$slope) /
    sqrt(slopes[[1]]$variance + slopes[[2]]$variance)
  if (!any(is.finite(z))) {
    return(NULL)
  }
  worst <- which.max(abs(z))
  name <- colnames(x)[worst]
  cuts <- unique(stats::quantile(x[, worst], 1:7 / 8, names = FALSE))
  means <- lapply(widths, function(own) {
    bin <- findInterval(own$x[, worst], cuts, left.open = TRUE)
    mean_table(bin, own$x[, worst], own$log - mean(own$log))
  })
  list(
    observed = slopes[[1]]$slope[[worst]], model = slopes[[2]]$slope[[worst]],
    p.value = combined_p(2 * stats::pnorm(-abs(z[is.finite(z)]))),
    measure = paste0("slope of the log spread of bids on `", name, "`"),
    title = paste0("Log spread of bids,\nagainst ", name),
    table = data.frame(
      x = means[[1]]$observed, observed = means[[1]]$model,
      model = interpolate(means[[2]]$x, means[[2]]$model, means[[1]]$x)
    ),
    finding = paste0(
      "The spread of rival bids does not follow `", name, "` as the model has ",
      "it, so markups and forecasts are off for particular auctions. ",
      if (name %in% fit$spread$columns) "Try another form of it" else
        "Name the covariate behind it",
      " in the argument `spread`",
      if (!has_heterogeneity(fit)) ", in a likelihood with heterogeneity", "."
    )
  )
}

# The covariates of the formula and of the spread, with a row for each of the
# `auctions`. Those that vary within one are left out, and so are many dummies.
shared_covariates <- function(fit, auctions) {
  sample <- fit$sample
  record <- sample$homogenization
  x <- if (!is.null(record)) own_design(record)$x
  if (NCOL(x) > most_spread_columns) {
    x <- numeric_covariates(sample)
  }
  used <- used_rows(sample)
  shared <- function(j) first_varying(x[, j], sample$auction[used]) == 0
  columns <- Filter(shared, seq_len(ncol(x) %||% 0))
  x <- x[match(auctions$row, used), columns, drop = FALSE]
  spread <- fit$spread
  if (!is.null(spread)) {
    own <- t(t(auctions$x) * spread$sd + spread$mean)
    colnames(own) <- spread$columns
    x <- cbind(x, own[, !spread$columns %in% colnames(x), drop = FALSE])
  }
  x
}

# The `slope` of the log `widths` on each of their `x`, given the number of
# bids, and its `variance`.
width_slopes <- function(widths) {
  size <- match(widths$bidders, unique(widths$bidders))
  within <- function(x) sqrt(widths$weight) * centre_within(x, size)$centred
  y <- within(widths$log)
  x <- apply(widths$x, 2, within)
  squares <- colSums(x^2)
  squares[squares <= 1e-16 * colSums(widths$x^2)] <- NA
  list(slope = colSums(x * y) / squares, variance = mean(y^2) / squares)
}
