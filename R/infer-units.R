# The independent units of a sample, and their influence on homogenization.

# Units are auctions, or single bids if the auctions are unknown. They are
# numbered group by group: `unit` has an entry a row, NA if it was left out;
# `size` counts the units that start in each group, and `per_group` those that
# have any bid in it. `empty` counts each group's auctions with no bid, which
# are its last units.
resampling_units <- function(sample) {
  rows <- used_rows(sample)
  group <- some_rows(row_groups(sample), rows)
  label <- if (is.null(sample$auction)) rows else sample$auction[rows]
  # An auction that spans groups starts in the first, whatever its rows' order.
  first <- order(group)
  first <- first[!duplicated(label[first])]
  poll()
  first <- first[order(group[first], label[first])]
  poll()
  number <- integer(max(label))
  empty <- sample$empty %||% integer(nrow(sample$keys))
  number[label[first]] <- seq_along(first) + c(0L, cumsum(empty))[group[first]]
  unit <- rep(NA_integer_, length(sample$bid))
  unit[rows] <- number[label]
  poll()
  list(
    unit = unit, size = tabulate(group[first], nrow(sample$keys)) + empty,
    empty = empty,
    per_group = vapply(
      split_groups(unit, sample), function(x) sum(!duplicated(x)), integer(1)
    )
  )
}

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
