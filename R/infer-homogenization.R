# The error in homogenization, and how it reaches an estimate.

# The part of sampling_error() that shift_lever() needs.
slope_error <- function(fit, units) {
  joint <- is_joint(fit)
  list(
    record = fit$sample$homogenization, joint = joint,
    scores = if (!joint) regression_scores(fit$sample, units)
  )
}

# For each regression: `rows`, the input rows in it, and their `design`; the
# `mean` design row of each cell, and the `centre` of those on its scale;
# `effect`, each unit's contribution to the error in the slopes, with `units`
# naming them; and `root`, a square root of their variance. With absorbed terms,
# `absorbed` has what the error in their levels is computed from.
regression_scores <- function(sample, units) {
  record <- sample$homogenization
  if (is.null(record)) {
    return(NULL)
  }
  used <- used_rows(sample)
  cell <- sample$cell[used]
  cells <- nrow(sample$keys)
  design <- own_design(record)
  dimnames(design$x) <- NULL
  columns <- design_columns(record)
  mean <- design_means(design, columns, cell, cells)
  size <- tabulate(cell, cells)
  centre <- rowsum(mean * size, record$scale) / c(rowsum(size, record$scale))
  bids <- homogenized_bids(sample)[used]
  response <- as_regressed(if (sample$logged) log(bids) else bids, record)
  residual <- centre_within(response, cell)$centred
  # Slopes that come from a reserve price have no error.
  residual <- residual * is.null(sample$reserve)
  lapply(seq_along(record$regressions), function(m) {
    own <- which(record$model[cell] == m)
    part <- some_rows(design, own)
    scores <- unit_scores(
      partialled_design(part, columns, cell[own]), record$regressions[[m]],
      residual[own], units$unit[used[own]]
    )
    c(scores, list(
      rows = used[own], design = part, mean = mean, centre = unname(centre),
      scale = record$scale
    ))
  })
}

unit_scores <- function(problem, regression, residual, unit) {
  known <- which(!is.na(regression$coef[seq_len(ncol(problem$x))]))
  ids <- sort(unique(unit))
  spare <- length(ids) - length(known) - problem$rank - max(problem$cell)
  residual <- residual * sqrt(length(ids) / max(spare, 1))
  effect <- matrix(0, length(ids), ncol(problem$x))
  if (length(known) > 0) {
    x <- problem$x[, known, drop = FALSE]
    effect[, known] <- rowsum(x * residual, unit) %*% inverse_gram(x)
  }
  if (is.null(problem$solver)) {
    return(list(units = ids, effect = effect, root = gram_root(effect)))
  }
  list(units = ids, effect = effect, absorbed = list(
    solver = problem$solver, through = problem$through, residual = residual,
    unit = match(unit, ids)
  ))
}

# To first order, an error in the slopes shifts a cell's bids by its product
# with the distance from the cell's mean covariates to the auction asked about.
# Each row of the result has the norm of that error for a row of `target`. If
# there is one, its inner product with another target's is their covariance.
shift_lever <- function(sampling, target) {
  record <- sampling$record
  if (is.null(record)) {
    return(matrix(0, max(1, length(target$rows)), 1))
  }
  if (sampling$joint) {
    return(joint_lever(record, target))
  }
  g <- target$cell
  scores <- sampling$scores[[record$model[g]]]
  design <- target$covariates %||%
    new_design_rows(scores$centre[scores$scale[g], , drop = FALSE])
  if (is.null(scores$absorbed)) {
    return(sweep(design$x, 2, scores$mean[g, ]) %*% scores$root)
  }
  errors <- function(row) {
    if (anyNA(target$shift[row])) {
      return(NA_real_)
    }
    own <- design_means(take_rows(design, row), ncol(scores$mean), 1L, 1L)
    unit_errors(scores, drop(own) - scores$mean[g, ])
  }
  if (nrow(design) == 1) {
    return(rbind(errors(1)))
  }
  rows <- cli::cli_progress_along(seq_len(nrow(design)), "Standard errors")
  cbind(vapply(rows, function(row) sqrt(sum(errors(row)^2)), numeric(1)))
}

# Each unit's part in the error of the effect of `distance`, a design row with
# a column for every absorbed level.
unit_errors <- function(scores, distance) {
  part <- scores$absorbed
  solver <- part$solver
  levels <- distance[ncol(scores$effect) + seq_len(solver$levels)]
  slopes <- distance[seq_len(ncol(scores$effect))] - levels %*% part$through
  right <- c(levels, numeric(solver$size - solver$levels))
  weight <- level_sums(solver, solve_levels(solver, right, 100))
  drop(scores$effect %*% t(slopes) + rowsum(weight * part$residual, part$unit))
}

# The targets of `cells`, all on the scale of the sample's average auction.
common_targets <- function(fit, cells, call) {
  targets <- fit_targets(fit)[cells]
  record <- fit$sample$homogenization
  if (length(unique(record$model[cells])) < 2) {
    return(targets)
  }
  all <- own_design(record)
  columns <- design_columns(record)
  design <- new_design_rows(
    design_means(all, columns, rep(1L, nrow(all)), 1L),
    offset = if (!is.null(all$offset)) mean(all$offset)
  )
  lapply(targets, function(target) {
    target$shift <- new_shift(record, design, target$cell)
    target$covariates <- design
    refuse_if(is.na(target$shift), call,
      "The groups can't be made comparable, since some covariate has no slope
       with {name_cells(fit, target$cell)}.",
      i = "Refit with {.code homogenize = \"pooled\"}."
    )
    target
  })
}
