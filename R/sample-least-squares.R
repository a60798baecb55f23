# Least squares on a design, with an intercept for each cell. Intercepts and
# absorbed terms are taken out of the other columns first (Frisch and Waugh).

# What regressions on `design` share. `x` is the design's, less its fit on the
# cells and absorbed terms; `removed` has the sums of squares that this took,
# and `constant` says which columns the cells alone explain. `columns` counts
# the design's. With absorbed terms there is also their `solver`, and `through`,
# the coefficients of each column of `x` on their levels.
partialled_design <- function(design, columns, cell) {
  cell <- match(cell, which(tabulate(cell) > 0))
  within <- cpp_centre_within(design$x, cell, max(cell))
  problem <- list(
    x = within$centred, cell = cell, rank = 0L,
    removed = colSums(tabulate(cell) * within$mean^2)
  )
  left <- column_squares(problem$x)
  problem$constant <- is_flat(left, problem$removed)
  if (is.null(design$ones)) {
    return(problem)
  }
  levels <- columns - ncol(design$x)
  ones <- cbind(design$ones - ncol(design$x), levels + cell)
  problem$solver <- list(
    ones = ones, levels = levels, size = levels + max(cell),
    gram = cpp_indicator_gram(ones, levels + max(cell))
  )
  problem$rank <- absorbed_rank(ones)
  problem$through <- matrix(0, levels, ncol(design$x))
  problem$x[, problem$constant] <- 0
  for (j in which(!problem$constant)) {
    fit <- absorb(problem$solver, problem$x[, j])
    problem$x[, j] <- fit$residuals
    problem$through[, j] <- fit$coef
  }
  problem$removed <- problem$removed + left - column_squares(problem$x)
  problem
}

# `y` less the `mean` of its `cell`. Sums of the raw amounts could overflow.
centre_within <- function(y, cell) {
  unit <- 2^max(floor(log2(max(-min(y), y))), 0)
  parts <- cpp_centre_within(cbind(y / unit), cell, max(cell))
  lapply(parts, function(x) c(x) * unit)
}

column_squares <- function(x) {
  vapply(seq_len(ncol(x)), function(j) sum(x[, j]^2), numeric(1))
}

is_flat <- function(left, removed) {
  left <= 1e-14 * (left + removed)
}

# The `residuals` of `y` on the cells and absorbed terms, and one choice of
# `coef` for the levels of those terms.
absorb <- function(solver, y) {
  sums <- function(y) cpp_indicator_sums(solver$ones, solver$size, y)
  # Squares of the raw amounts could overflow.
  unit <- max(abs(y), 1e-300)
  coef <- unit * solve_levels(solver, sums(y / unit), sums(abs(y) / unit))
  list(
    residuals = y - level_sums(solver, coef),
    coef = coef[seq_len(solver$levels)]
  )
}

# A solution of the normal equations for `right`, whose entries are sums of
# terms as large as `size` in all.
solve_levels <- function(solver, right, size) {
  coef <- cpp_solve_gram(solver$gram, right, 1e-13 * sqrt(sum(size^2)))
  refuse_if(length(coef) == 0, NULL,
    "The regression on the fixed effects did not converge.",
    i = "Their levels are barely linked by the auctions. Use fewer of them."
  )
  coef
}

level_sums <- function(solver, coef) {
  rowSums(matrix(coef[solver$ones], nrow(solver$ones)))
}

# What the absorbed terms add to the rank of the cells, which are the last of
# `ones`. It is exact for one term. With more, it counts the dependence between
# each and one other, and so can be a little high.
absorbed_rank <- function(ones) {
  last <- ncol(ones)
  sum(vapply(seq_len(last - 1), function(j) {
    linked <- vapply(c(seq_len(j - 1), last), function(other) {
      cpp_count_linked_sets(ones[, j], ones[, other])
    }, integer(1))
    sum(tabulate(ones[, j]) > 0) - max(linked)
  }, integer(1)))
}

# The `coef`, `residuals` and `rank` (without the cells) of `y` on a
# partialled_design(). As in lm(), a collinear column gets an NA coefficient;
# each column of `null` is a combination of covariates that the data can't
# price, and the first are those of the NA coefficients in `aliased`.
least_squares <- function(problem, y) {
  y <- centre_within(y, problem$cell)$centred
  if (is.null(problem$solver)) {
    return(regress_centred(problem$x, y, problem$removed))
  }
  levels <- absorb(problem$solver, y)
  fit <- regress_centred(problem$x, levels$residuals, problem$removed)
  slopes <- replace(fit$coef, fit$aliased, 0)
  fit$coef <- c(fit$coef, levels$coef - problem$through %*% slopes)
  fit$null <- rbind(fit$null, -problem$through %*% fit$null)
  fit$rank <- fit$rank + problem$rank
  fit
}

# The same on centred columns `x`, from which centring took the sums of squares
# `removed`.
regress_centred <- function(x, y, removed) {
  flat <- is_flat(column_squares(x), removed)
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
  list(
    coef = coef, null = null, aliased = fit$pivot[aliased],
    residuals = fit$residuals, rank = fit$rank
  )
}

# Two combinations of the absorbed levels that the data can't price. There may
# be thousands, but these are arbitrary, so whatever they leave alone all do.
unpriced_levels <- function(solver) {
  vapply(1:2, function(seed) {
    coef <- cpp_uniforms(solver$size, seed) - 0.5
    found <- absorb(solver, level_sums(solver, coef))$coef
    # A constant is one too, and gives unpriced_rows() a size to judge by.
    coef[seq_len(solver$levels)] - found + 10
  }, numeric(solver$levels))
}

inverse_gram <- function(x) {
  chol2inv(qr.R(qr(x, tol = 0)))
}
