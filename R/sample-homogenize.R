# Homogenization (Haile, Hong and Shum 2003): least squares with an intercept
# for each cell.

# `frame`, `response` and `cell` cover the rows in use. `model` numbers the
# regression of each cell. Returns the fit's record of the `regressions`:
#
# * `scale` is equal for cells whose covariate effects can be compared. Those
#   of one regression can, unless some term is nested in the cells.
# * `level` has, for each cell, the mean effect of all rows on its scale.
# * `shift` is each row's effect less that level.
# * `anchor` has one design row from each cell.
homogenize_bids <- function(frame, response, cell, model) {
  absorbed <- absorbed_terms(frame, cell)
  design <- design_matrix(frame, absorbed = absorbed)
  rownames(design$x) <- NULL
  if (!is.null(design$offset)) {
    response <- response - design$offset
  }
  anchor <- take_rows(design, match(seq_along(model), cell))
  columns <- ncol(design$x) + sum(lengths(absorbed))
  effect <- numeric(length(cell))
  scale <- integer(length(model))
  regressions <- vector("list", max(model))
  for (m in seq_along(regressions)) {
    rows <- if (max(model) > 1) which(model[cell] == m) else seq_along(cell)
    own <- function(x) some_rows(x, rows)
    regression <- regress_design(
      own(design), columns, own(response), own(cell), attr(design, "term")
    )
    effect[rows] <- covariate_effect(own(design), regression)
    scale[model == m] <- max(scale) +
      common_scales(take_rows(anchor, which(model == m)), regression)
    regressions[[m]] <- regression
  }
  level <- centre_within(effect, scale[cell])
  list(
    model = model, regressions = regressions, absorbed = absorbed,
    contrasts = attr(design, "contrasts"), anchor = anchor, scale = scale,
    level = level$mean[scale], shift = level$centred
  )
}

# The same with residuals capped, which is Huber's regression. The cap is so
# wide that it seldom binds without gross errors. `excess` has what it took off
# the responses in the places `capped`.
homogenize_robustly <- function(frame, response, cell, model, rounds = 50) {
  excess <- numeric(length(response))
  cap <- Inf
  for (round in seq_len(rounds)) {
    record <- homogenize_bids(frame, response - excess, cell, model)
    residual <- response - record$shift
    residual <- residual - stats::ave(residual, cell, FUN = stats::median)
    size <- abs(residual)
    least <- 8 * 1.4826 * stats::median(size[size > 0])
    # A gross error throws other bids off too, so the cap comes down by stages.
    cap <- max(least, min(cap, max(size)) / 10, na.rm = TRUE)
    change <- residual - clamp(residual, c(-cap, cap)) - excess
    if (!isTRUE(max(abs(change)) > cap / 100)) {
      break
    }
    if (round == rounds) {
      warn(c(
        "The regression on the covariates did not settle in {rounds} rounds,
         so gross errors may still sway its slopes.",
        i = "Correct or drop any bids that are errors, and refit."
      ), "convergence")
      break
    }
    excess <- excess + change
  }
  c(record, list(capped = which(excess != 0), excess = excess[excess != 0]))
}

# The `responses` of the rows in use as the regressions of `record` took them.
as_regressed <- function(responses, record) {
  replace(responses, record$capped, responses[record$capped] - record$excess)
}

# The `coef`, `null` and `rank` of least_squares(). `idle` are the columns of
# `null` that only say that some term is constant in each cell. `term` names
# that of each column of the design's `x`.
regress_design <- function(design, columns, response, cell, term) {
  problem <- partialled_design(design, columns, cell)
  fit <- least_squares(problem, response)
  names(fit$coef) <- c(colnames(design$x), character(columns - length(term)))
  if (!is.null(problem$solver)) {
    levels <- rbind(matrix(0, length(term), 2), unpriced_levels(problem$solver))
    fit$null <- cbind(fit$null, levels)
  }
  fit$idle <- which(!term[fit$aliased] %in% term[!problem$constant])
  fit[c("coef", "null", "rank", "idle")]
}

# Labels from 1 for the cells whose design rows are `anchor`. They are equal
# where no other solution of `regression` would move one against the other.
common_scales <- function(anchor, regression) {
  scale <- rep(1L, nrow(anchor))
  for (j in setdiff(seq_len(ncol(regression$null)), regression$idle)) {
    move <- null_move(anchor, regression$null[, j])
    order <- order(move$value)
    apart <- diff(move$value[order]) > 1e-6 * (max(move$size) + 1e-6)
    label <- replace(scale, order, cumsum(c(1L, apart)))
    scale <- label_rows(list(scale, label))
  }
  match(scale, unique(scale))
}

# The design times `null`, and the `size` of the terms in that sum.
null_move <- function(design, null) {
  value <- design_product(design, null)
  design$x <- abs(design$x)
  list(value = value, size = design_product(design, abs(null)))
}

covariate_effect <- function(design, regression) {
  coef <- unname(regression$coef)
  effect <- design_product(design, replace(coef, is.na(coef), 0))
  if (is.null(design$offset)) effect else effect + design$offset
}

# Puts the covariate effect `shift` onto homogenized amounts. Its negative takes
# the effect off again.
apply_shift <- function(x, shift, logged) {
  if (is.null(shift)) {
    x
  } else if (logged) {
    x * exp(shift)
  } else {
    x + shift
  }
}

homogenized_bids <- function(sample) {
  shift <- sample$homogenization$shift
  apply_shift(sample$bid, if (!is.null(shift)) -shift, sample$logged)
}

# Whether each bidder count was homogenized by a regression of its own.
has_own_scales <- function(sample) {
  identical(sample$homogenization$scheme, "by_bidders")
}

# The covariate effect of the `rows` of `design` in the cells `g`: one for all,
# or one for each. It is NA where it rests on a coefficient that the cell's
# regression could not estimate.
new_shift <- function(record, design, g, rows = seq_len(nrow(design))) {
  g <- rep_len(g, length(rows))
  model <- record$model[g]
  shift <- rep(NA_real_, length(rows))
  for (m in which(tabulate(model) > 0)) {
    regression <- record$regressions[[m]]
    own <- which(model == m)
    lost <- unpriced_rows(
      design, record$anchor, regression$null, rows[own], g[own]
    )
    effect <- covariate_effect(design, regression)[rows[own]]
    shift[own] <- replace(effect - record$level[g[own]], which(lost), NA)
  }
  shift
}

# Whether the `rows` of `design` differ from the rows `g` of `anchor` in a
# direction in `null`.
unpriced_rows <- function(design, anchor, null, rows = seq_len(nrow(design)),
                          g = 1) {
  lost <- logical(length(rows))
  for (j in seq_len(ncol(null))) {
    own <- lapply(null_move(design, null[, j]), `[`, rows)
    known <- lapply(null_move(anchor, null[, j]), `[`, g)
    lost <- lost |
      abs(own$value - known$value) > 1e-6 * (own$size + known$size + 1e-6)
  }
  lost
}

# The same for a plain matrix `x`, and its row `centre`.
is_unpriced <- function(x, centre, null) {
  unpriced_rows(new_design_rows(x), new_design_rows(rbind(centre)), null)
}
