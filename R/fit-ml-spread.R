# The covariates that widen or narrow the private part of values.
#
# A fit's `spread` has the names of those `columns`; their `mean`, `sd` and
# `range`; their standardized values `x` in each input row; and a first `guess`
# at their slopes. Its `model` computes them, if that of the formula does not.

most_spread_columns <- 20

# The model frame of `spread` in every input row, or NULL if it has no terms.
spread_frame <- function(fit, spread, call) {
  if (!is.null(spread) && !rlang::is_formula(spread, lhs = FALSE)) {
    expected <- "a one-sided formula such as `~log(estimate)`, or NULL"
    stop_argument(spread, expected, "spread", call)
  }
  if (length(all.vars(spread)) == 0) {
    return(NULL)
  }
  require_model(fit, "heterogeneity", "`spread`", call)
  refuse_if(any(c(".", "|") %in% all.names(spread)), call,
    "{.arg spread} must name its covariates, with no dot and no bar."
  )
  sample <- fit$sample
  sample$data <- sample$data %||% list2DF(nrow = length(sample$bid))
  ignored <- which(is.na(row_cells(sample)))
  frame <- covariate_frame(stats::terms(spread), sample, ignored, call)
  check_covariate_scales(frame, ignored, call)
  for (row in setdiff(missing_inputs(frame, nrow(frame)), ignored)) {
    refuse(call,
      "A covariate of {.arg spread} is missing in {name_rows(sample, row)}.",
      i = "Fill it in, or leave its auction out with {.arg subset}."
    )
  }
  frame
}

# `fit` with the covariates of such a `frame`, or if it is to `choose`, with
# those of its formula that clearly move the spread.
with_spread <- function(fit, frame, choose, call) {
  sample <- fit$sample
  used <- used_rows(sample)
  model <- if (!is.null(frame)) spread_model(sample, frame, call)
  x <- if (!is.null(model)) {
    design_matrix(model$frame, model$contrasts)$x
  } else if (choose && has_heterogeneity(fit)) {
    numeric_covariates(sample)
  }
  if (length(x) == 0) {
    return(fit)
  }
  x <- scale(x)
  varies <- attr(x, "scaled:scale") > 1e-9 * abs(attr(x, "scaled:center"))
  for (name in colnames(x)[!varies & !choose]) {
    refuse(call, "{.code {name}} in {.arg spread} does not vary.")
  }
  guess <- spread_slopes(sample, x[, varies, drop = FALSE], choose)
  if (length(guess) == 0) {
    return(fit)
  }
  check_limit(length(guess), most_spread_columns, "columns in `spread`", call)
  columns <- names(guess)
  rows <- matrix(NA_real_, length(sample$bid), length(columns))
  rows[used, ] <- x[, columns]
  fit$spread <- list(
    columns = columns, mean = attr(x, "scaled:center")[columns],
    sd = attr(x, "scaled:scale")[columns], x = rows, guess = unname(guess),
    range = apply(rows, 2, range, na.rm = TRUE), model = model
  )
  failed <- sample$failed$rows
  if (length(failed) > 0) {
    # An auction that drew no bid and lacks a covariate is at the centre.
    own <- if (is.null(model)) sample$failed$frame else take_rows(frame, failed)
    own <- other_design(own, model %||% sample$homogenization)$x
    own <- scale(own[, columns, drop = FALSE], fit$spread$mean, fit$spread$sd)
    fit$spread$x[failed, ] <- replace(own, !is.finite(own), 0)
  }
  fit
}

spread_model <- function(sample, frame, call, arg = "spread") {
  model <- frame_model(sample, frame)
  check_shared(model$frame, sample, used_rows(sample), call)
  model$frame <- settle_factors(model$frame)
  levels <- max(vapply(model$frame, nlevels, 1L))
  what <- paste0("columns in `", arg, "`")
  check_limit(levels - 1, most_spread_columns, what, call)
  model$contrasts <- attr(design_matrix(model$frame), "contrasts")
  model
}

# The columns of the formula's design that come from numbers alone, and are the
# same for all bids in an auction.
numeric_covariates <- function(sample) {
  record <- sample$homogenization
  if (is.null(record)) {
    return(NULL)
  }
  design <- own_design(record)
  numeric <- vapply(term_columns(record$frame), function(own) {
    !any(vapply(record$frame[own], is.factor, NA))
  }, NA)
  label <- sample$auction[used_rows(sample)]
  shared <- Filter(
    function(j) first_varying(design$x[, j], label) == 0,
    which(numeric[attr(design, "term")])
  )
  design$x[, shared, drop = FALSE]
}

# The slopes of the log standard deviation of an auction's bids on the columns
# of `x`, by name. To `choose`, the weakest is dropped until all are clear of
# zero and large enough to matter.
spread_slopes <- function(sample, x, choose) {
  widths <- auction_widths(sample)
  if (length(widths$log) < least_auctions) {
    return(stats::setNames(numeric(ncol(x)), colnames(x))[!choose])
  }
  root <- sqrt(widths$weight)
  within <- function(x) root * (x - stats::ave(x, widths$bidders))
  y <- within(widths$log)
  x <- apply(x[widths$row, , drop = FALSE], 2, within)
  while (length(x) > 0) {
    found <- robust_slopes(x, y)
    strength <- pmin(found$t / 3.3, abs(found$coef) / 0.04)
    if (!choose || (min(strength) > 1 && ncol(x) <= most_spread_columns)) {
      return(clamp_named(found$coef, c(-1, 1)))
    }
    x <- x[, -which.min(strength), drop = FALSE]
  }
}

clamp_named <- function(x, bounds) {
  stats::setNames(clamp(x, bounds), names(x))
}

# For each auction with two bids: its first `row` among those in use, its number
# of `bidders`, the `log` of the standard deviation of its bids, and the
# `weight` that this deserves. Ties and gross errors count for only so much.
auction_widths <- function(sample) {
  used <- used_rows(sample)
  label <- match(sample$auction[used], unique(sample$auction[used]))
  third <- which(!is.na(sample$third[used]))
  label <- c(label, label[third])
  bids <- c(sample$bid[used], sample$third[used[third]])
  log_widths(on_formula_scale(bids, sample$logged), label)
}

# The same for some `bids` on the scale of the formula, in the auctions `label`.
log_widths <- function(bids, label) {
  label <- match(label, unique(label))
  size <- tabulate(label)
  apart <- centre_within(bids / max(abs(bids)), label)$centred
  sd <- sqrt(c(rowsum(apart^2, label)) / (size - 1))[size > 1]
  usual <- stats::median(sd[sd > 0])
  size <- size[size > 1]
  list(
    row = which(!duplicated(label))[tabulate(label) > 1], bidders = size,
    log = if (!is.na(usual)) log(clamp(sd / usual, c(0.05, 20))),
    weight = 1 / (trigamma((size - 1) / 2) / 4 + 0.15)
  )
}

# Least squares, with the size of each slope's `t` statistic by the jackknife.
# Both are 0 for a column that repeats others.
robust_slopes <- function(x, y) {
  parts <- qr(x)
  known <- parts$pivot[seq_len(parts$rank)]
  coef <- t <- stats::setNames(numeric(ncol(x)), colnames(x))
  if (length(known) > 0) {
    coef[known] <- qr.coef(parts, y)[known]
    x <- x[, known, drop = FALSE]
    lever <- x %*% inverse_gram(x)
    residual <- qr.resid(parts, y) / pmax(1 - rowSums(lever * x), 1e-3)
    t[known] <- abs(coef[known]) / sqrt(colSums((lever * residual)^2) + 1e-300)
  }
  list(coef = coef, t = t)
}
