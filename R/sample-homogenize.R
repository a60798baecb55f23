# Homogenization (Haile, Hong and Shum 2003): least squares with an intercept
# for each group, solved on covariates centred within groups.

# `frame`, `response` and `group` cover the rows in use. `model` numbers the
# regression of each group. Returns the fit's record of the regressions, whose
# `shift` is the centred covariate effect of each row.
homogenize_bids <- function(frame, response, group, model) {
  design <- design_matrix(frame)
  if (!is.null(design$offset)) {
    response <- response - design$offset
  }
  within <- cpp_centre_within(design$x, group, length(model))
  size <- tabulate(group, length(model))
  shift <- numeric(length(group))
  regressions <- vector("list", max(model))
  for (m in seq_along(regressions)) {
    rows <- if (max(model) > 1) which(model[group] == m) else seq_along(group)
    own <- function(x) some_rows(x, rows)
    regression <- regress_centred(
      own(within$centred), own(response),
      removed = colSums(size * (model == m) * within$mean^2)
    )
    names(regression$coef) <- colnames(design$x)
    part <- list(x = own(design$x), offset = own(design$offset))
    effect <- covariate_effect(part, regression)
    regression$level <- mean(effect)
    regressions[[m]] <- regression
    shift[rows] <- effect - regression$level
  }
  list(
    model = model, regressions = regressions, group_mean = within$mean,
    contrasts = design$contrasts, shift = shift
  )
}

# Least squares on centred columns `x`, from which centring took the sums of
# squares `removed`. As in lm(), a collinear column gets an NA coefficient; each
# column of `null` is a combination of covariates that the data can't price.
regress_centred <- function(x, y, removed) {
  left <- diag(crossprod(x))
  flat <- left <= 1e-14 * (left + removed)
  if (any(flat)) {
    x[, flat] <- 0
  }
  fit <- stats::.lm.fit(x, y - mean(y))
  known <- seq_len(fit$rank)
  aliased <- setdiff(seq_len(ncol(x)), known)
  coef <- rep(NA_real_, ncol(x))
  coef[fit$pivot[known]] <- fit$coefficients[known]
  null <- diag(ncol(x))[, fit$pivot[aliased], drop = FALSE]
  if (length(aliased) > 0 && fit$rank > 0) {
    null[fit$pivot[known], ] <- -backsolve(
      fit$qr[known, known, drop = FALSE], fit$qr[known, aliased, drop = FALSE]
    )
  }
  list(coef = coef, null = null)
}

covariate_effect <- function(design, regression) {
  coef <- regression$coef
  effect <- cpp_row_effects(design$x, replace(coef, is.na(coef), 0))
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

# The covariate effect of each row of `design` in group `g`. It is NA where it
# rests on a coefficient that the group's regression could not estimate.
new_shift <- function(homogenization, design, g) {
  regression <- homogenization$regressions[[homogenization$model[g]]]
  shift <- covariate_effect(design, regression) - regression$level
  lost <- is_unpriced(design$x, homogenization$group_mean[g, ], regression$null)
  replace(shift, which(lost), NA)
}

# Whether each row of `x` differs from `centre` in a direction in `null`.
is_unpriced <- function(x, centre, null) {
  unpriced <- abs((x - rep(centre, each = nrow(x))) %*% null)
  size <- (abs(x) + rep(abs(centre), each = nrow(x))) %*% abs(null)
  rowSums(unpriced > 1e-6 * (size + 1e-6)) > 0
}
