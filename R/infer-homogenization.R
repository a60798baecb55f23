# The error in homogenization, and how it reaches an estimate.

# For each regression: `rows`, the input rows in it; `x`, their covariates less
# the mean `centre`; `effect`, each unit's contribution to the error in the
# slopes, with `units` naming them; and `root`, a square root of their variance.
regression_scores <- function(sample, units) {
  record <- sample$homogenization
  if (is.null(record)) {
    return(NULL)
  }
  used <- used_rows(sample)
  group <- sample$group[used]
  x <- design_matrix(record$frame, record$contrasts)$x
  dimnames(x) <- NULL
  bids <- homogenized_bids(sample)[used]
  response <- if (sample$logged) log(bids) else bids
  groups <- nrow(sample$keys)
  residual <- drop(cpp_centre_within(cbind(response), group, groups)$centred)
  within <- cpp_centre_within(x, group, groups)$centred
  lapply(seq_along(record$regressions), function(m) {
    own <- which(record$model[group] == m)
    known <- which(!is.na(record$regressions[[m]]$coef))
    unit <- units$unit[used[own]]
    ids <- sort(unique(unit))
    effect <- matrix(0, length(ids), ncol(x))
    # Slopes that come from a reserve price have no error.
    if (length(known) > 0 && is.null(sample$reserve)) {
      centred <- within[own, known, drop = FALSE]
      spare <- length(ids) - length(known) - sum(record$model == m)
      effect[, known] <- rowsum(centred * residual[own], unit) %*%
        inverse_gram(centred) * sqrt(length(ids) / max(spare, 1))
    }
    part <- some_rows(x, own)
    centre <- colMeans(part)
    list(
      rows = used[own], x = part - rep(centre, each = length(own)),
      centre = centre, units = ids, effect = effect, root = gram_root(effect)
    )
  })
}

inverse_gram <- function(x) {
  chol2inv(qr.R(qr(x, tol = 0)))
}

# A matrix R with R R' = x'x.
gram_root <- function(x) {
  if (ncol(x) == 0) {
    return(matrix(0, 0, 1))
  }
  parts <- qr(x, LAPACK = TRUE)
  t(qr.R(parts))[order(parts$pivot), , drop = FALSE]
}

# The change in each regression's coefficients if each unit counts `excess` more
# times than it does.
slope_changes <- function(scores, excess) {
  lapply(scores, function(score) {
    cpp_column_sums(score$effect, excess[score$units])
  })
}

# To first order, an error in the slopes shifts a group's bids by its product
# with the distance from the group's mean covariates to the auction asked about.
shift_lever <- function(sampling, target) {
  record <- sampling$record
  if (is.null(record)) {
    return(matrix(0, max(1, length(target$rows)), 1))
  }
  m <- record$model[target$group]
  scores <- sampling$scores[[m]]
  x <- target$covariates %||% rbind(scores$centre)
  sweep(x, 2, record$group_mean[target$group, ]) %*% scores$root
}

# A function that moves the homogenized `bids` of the input `rows` by a change
# in `slopes`. Rows that repeat the covariates of the first in their `unit`, as
# most do, share its work.
rehomogenizer <- function(sample, scores, unit) {
  if (is.null(scores)) {
    return(function(bids, rows, slopes) bids)
  }
  designs <- list()
  place <- integer(length(unit))
  for (score in scores) {
    first <- match(unit[score$rows], unit[score$rows])
    differs <- which(rowSums(score$x != score$x[first, , drop = FALSE]) > 0)
    first[differs] <- differs
    kept <- first == seq_along(first)
    place[score$rows] <- max(place) + cumsum(kept)[first]
    designs <- c(designs, list(score$x[kept, , drop = FALSE]))
  }
  function(bids, rows, slopes) {
    shift <- -unlist(Map(cpp_row_effects, designs, slopes))
    at <- place[rows]
    if (sample$logged) bids * exp(shift)[at] else bids + shift[at]
  }
}

# A function from a replicate's change in slopes to the change in the covariate
# effect of each row of `target`.
covariate_drift <- function(target, sample) {
  if (is.null(target$covariates)) {
    return(function(slopes) NULL)
  }
  record <- sample$homogenization
  m <- record$model[target$group]
  x <- sweep(target$covariates, 2, regression_centre(sample, m))
  function(slopes) drop(x %*% slopes[[m]])
}

regression_centre <- function(sample, m) {
  record <- sample$homogenization
  size <- tabulate(sample$group, nrow(sample$keys)) * (record$model == m)
  colSums(record$group_mean * size) / sum(size)
}

# The targets of `groups`, all on the scale of the sample's average auction.
common_targets <- function(fit, groups, call) {
  targets <- fit_targets(fit, NULL, call)[groups]
  record <- fit$sample$homogenization
  if (length(unique(record$model[groups])) < 2) {
    return(targets)
  }
  design <- design_matrix(record$frame, record$contrasts)
  design$x <- rbind(colMeans(design$x))
  design$offset <- if (!is.null(design$offset)) mean(design$offset)
  lapply(targets, function(target) {
    target$shift <- new_shift(record, design, target$group)
    target$covariates <- design$x
    if (is.na(target$shift)) {
      cli::cli_abort(
        c(
          "The groups can't be put on one scale, since some covariate has no
           slope with {name_groups(fit, target$group)}.",
          i = "Refit with {.code homogenize = \"pooled\"}."
        ),
        call = call
      )
    }
    target
  })
}
