# The statistics of test_equal_values(). A cell's `estimate` comes with the
# influences `bins`, the `extra` variance and `on_shift`, as in linearize().

debiased_quantiles <- function(cell, probs) {
  curve <- debias_curve(cell$curve)
  linear <- linearize(curve, cell$pilot, "quantile", probs, cell$logged)
  c(linear, list(estimate = curve_quantile(curve, probs)))
}

# Mean values between each of `probs` and a rank near the one that never wins.
# They come from V_n itself: its minorant is biased by more than this test's
# precision allows.
mean_values <- function(cell, probs, shared) {
  curve <- cell$curve
  pilot <- cell$pilot
  side <- if (markup_sign(curve$auction) > 0) 1 else 2
  start <- shared[side] + c(1, -1)[side] *
    min(0.05 * diff(shared), abs(probs - shared[side]) / 2)
  level <- c(start, probs)
  place <- sample_rank(curve$auction, level) * curve$n
  count <- sort(unique(c(floor(place), ceiling(place))))
  sorted <- cpp_sort(cell$bids, thread_count(NULL))
  sorted <- clamp(sorted, bid_range(core_steps(curve)))
  middle <- sorted[ceiling(curve$n / 2)]
  # V_n is linear in the rank of the type, and not in that of a winning bid.
  integral <- interpolate(
    value_rank(curve$auction, count / curve$n),
    integrated_values(sorted - middle, curve$auction, count), level
  )
  estimate <- middle + (integral[-1] - integral[1]) / (probs - start)
  below <- outer(pilot$rank, level, pmin)
  weights <- diff(below[, -1, drop = FALSE] - below[, 1]) /
    rep(probs - start, each = pilot_bins)
  list(
    estimate = estimate, extra = 0 * probs,
    bins = cpp_influence(pilot, weights)$bins,
    on_shift = if (cell$logged) estimate else 1 + 0 * probs
  )
}

# The estimates `measure(cell)` of a set of cells, a row each, and their
# errors. A cell's own have the covariance `local[g, , ]`. The rest come from a
# common regression: `on_shift[g, ]` times a shift, and the shifts' covariances
# are the inner products of the rows of `lever`.
stack_cells <- function(cells, measure, record) {
  model <- vapply(cells, function(cell) record$model[cell$cell] %||% 1, 1)
  alone <- tabulate(model)[model] == 1
  parts <- Map(function(cell, alone) {
    part <- measure(cell)
    scale <- if (cell$logged) exp(cell$shift %||% 0) else 1
    local <- crossprod(part$bins, pair_product(cell, part$bins)) +
      diag(part$extra, length(part$extra)) +
      alone * sum(cell$lever[1, ]^2) * tcrossprod(part$on_shift)
    list(
      estimate = apply_shift(part$estimate, cell$shift, cell$logged),
      local = c(scale^2 * local), on_shift = scale * part$on_shift
    )
  }, unname(cells), alone)
  rows <- function(name) do.call(rbind, lapply(parts, `[[`, name))
  set <- list(estimate = rows("estimate"), on_shift = rows("on_shift"))
  set$local <- array(rows("local"), dim(set$estimate)[c(1, 2, 2)])
  set$lever <- shared_levers(cells, split(which(!alone), model[!alone]))
  set
}

# The levers of `cells` in as few columns as will do. Each of `models` lists
# those that share a regression.
shared_levers <- function(cells, models) {
  blocks <- lapply(unname(models), function(own) {
    levers <- lapply(cells[own], function(cell) cell$lever[1, ])
    parts <- svd(gram_root(do.call(cbind, levers)), nv = 0)
    keep <- which(parts$d > 1e-8 * parts$d[1])
    block <- matrix(0, length(cells), length(keep))
    block[own, ] <- scaled_axes(parts$u[, keep, drop = FALSE], parts$d[keep])
    block
  })
  do.call(cbind, c(list(matrix(0, length(cells), 0)), blocks))
}

# Each cell's standardized distance from the precision-weighted mean, level by
# level, as sup_test() takes them.
cell_contrasts <- function(set, draws = 10000L) {
  cells <- nrow(set$estimate)
  levels <- seq_len(ncol(set$estimate))
  by_level <- function(f) vapply(levels, f, numeric(cells))
  local <- by_level(function(l) set$local[, l, l])
  precision <- 1 / (local + set$on_shift^2 * rowSums(set$lever^2))
  weight <- proportions(precision, 2)
  sd <- by_level(function(l) {
    own <- weight[, l]^2 * local[, l]
    shared <- set$on_shift[, l] * set$lever
    shared <- shared - rep(colSums(weight[, l] * shared), each = cells)
    sqrt(
      (1 - weight[, l])^2 * local[, l] + (sum(own) - own) + rowSums(shared^2)
    )
  })
  roots <- lapply(seq_len(cells), function(g) {
    scale <- sqrt(pmax(local[g, ], 1e-300))
    scale * correlation_root(set$local[g, , ] / tcrossprod(scale))
  })
  centre <- rep(colSums(weight * set$estimate), each = cells)
  list(
    z = (set$estimate - centre) / sd,
    maxima = cpp_contrast_maxima(
      roots, t(set$lever), t(set$on_shift), t(weight), t(sd), draws,
      thread_count(NULL)
    )
  )
}

# Each of `contrasts` has standardized distances `z`, and draws of the largest
# under the null, `maxima`. They come from different bids, so they count as
# independent.
sup_test <- function(contrasts) {
  statistic <- max(vapply(contrasts, function(x) max(abs(x$z)), numeric(1)))
  below <- vapply(contrasts, function(x) {
    sum(x$maxima < statistic) / (length(x$maxima) + 1)
  }, numeric(1))
  list(statistic = statistic, p.value = 1 - prod(below))
}

wald_tests <- function(sets, probs) {
  statistic <- Reduce(`+`, lapply(sets, function(set) {
    vapply(seq_along(probs), function(l) {
      wald_statistic(list(
        estimate = set$estimate[, l, drop = FALSE],
        on_shift = set$on_shift[, l, drop = FALSE],
        local = set$local[, l, l, drop = FALSE], lever = set$lever
      ))
    }, numeric(1))
  }))
  df <- sum(vapply(sets, function(set) nrow(set$estimate) - 1L, integer(1)))
  wald_table(probs, statistic, df)
}

wald_table <- function(probs, statistic, df) {
  p_value <- stats::pchisq(statistic, df, lower.tail = FALSE)
  data.frame(
    prob = probs, statistic = statistic, df = df, p.value = p_value,
    p.adjusted = stats::p.adjust(p_value, "holm")
  )
}

# For the hypothesis that a set's cells agree at all its levels. It is the
# misfit of a regression on the levels and the shared errors, weighted by the
# cells' own errors, in which the shared ones are also observed to be zero.
wald_statistic <- function(set) {
  local <- set$local
  levels <- seq_len(ncol(set$estimate))
  rows <- lapply(levels, function(l) {
    level <- matrix(levels == l, nrow(local), length(levels), byrow = TRUE)
    estimate <- set$estimate[, l] - set$estimate[1, l]
    cbind(estimate, level, set$on_shift[, l] * set$lever)
  })
  # Cholesky's elimination, for all cells at once.
  for (l in levels) {
    total <- set$local[, l, l] + set$on_shift[, l]^2 * rowSums(set$lever^2)
    pivot <- pmax(local[, l, l], 1e-10 * total)
    for (later in levels[-seq_len(l)]) {
      factor <- local[, later, l] / pivot
      rows[[later]] <- rows[[later]] - factor * rows[[l]]
      local[, later, ] <- local[, later, ] - factor * local[, l, ]
    }
    rows[[l]] <- rows[[l]] / sqrt(pivot)
  }
  zeros <- diag(ncol(rows[[1]]))[-c(1, 1 + levels), , drop = FALSE]
  rows <- do.call(rbind, c(rows, list(zeros)))
  sum(qr.resid(qr(rows[, -1, drop = FALSE], tol = 0), rows[, 1])^2)
}

new_auction_test <- function(...) {
  structure(list(...), class = c("auction_test", "htest"))
}
