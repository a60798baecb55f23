# The statistics of test_equal_values(). A group's `estimate` comes with the
# influences `cells`, the `extra` variance and `on_shift`, as in linearize().

debiased_quantiles <- function(group, probs) {
  curve <- debias_curve(group$curve)
  linear <- linearize(curve, group$pilot, "quantile", probs, group$logged)
  c(linear, list(estimate = curve_quantile(curve, probs)))
}

# Mean values between each of `probs` and a rank near the one that never wins.
# They come from V_n itself: its minorant is biased by more than this test's
# precision allows.
mean_values <- function(group, probs, shared) {
  curve <- group$curve
  pilot <- group$pilot
  side <- if (markup_sign(curve$auction) > 0) 1 else 2
  start <- shared[side] + c(1, -1)[side] *
    min(0.05 * diff(shared), abs(probs - shared[side]) / 2)
  level <- c(start, probs)
  place <- sample_rank(curve$auction, level) * curve$n
  count <- sort(unique(c(floor(place), ceiling(place))))
  sorted <- cpp_sort(group$bids, thread_count(NULL))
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
    rep(probs - start, each = pilot_cells)
  list(
    estimate = estimate, extra = 0 * probs,
    cells = cpp_influence(pilot, weights)$cells,
    on_shift = if (group$logged) estimate else 1 + 0 * probs
  )
}

# The estimates `measure(group)` of a set of groups, a column each, and the
# covariance of them all. Groups share errors only through a common regression.
stack_groups <- function(groups, measure, record) {
  parts <- lapply(groups, function(group) {
    part <- measure(group)
    scale <- if (group$logged) exp(group$shift %||% 0) else 1
    local <- crossprod(part$cells, group$pairs %*% part$cells) +
      diag(part$extra, length(part$extra))
    list(
      estimate = apply_shift(part$estimate, group$shift, group$logged),
      local = scale^2 * local,
      shared = scale * part$on_shift %o% group$lever[1, ],
      model = record$model[group$group] %||% 1
    )
  })
  blocks <- lapply(seq_along(parts), function(g) {
    do.call(cbind, lapply(seq_along(parts), function(h) {
      block <- parts[[g]]$local * (g == h)
      if (parts[[g]]$model == parts[[h]]$model) {
        block <- block + tcrossprod(parts[[g]]$shared, parts[[h]]$shared)
      }
      block
    }))
  })
  list(
    estimate = do.call(cbind, lapply(parts, `[[`, "estimate")),
    covariance = do.call(rbind, blocks)
  )
}

# Each group's distance from the precision-weighted mean, level by level.
group_contrasts <- function(set) {
  precision <- matrix(1 / diag(set$covariance), nrow(set$estimate))
  weight <- c(precision / rowSums(precision))
  level <- c(row(precision))
  contrast <- diag(length(level)) -
    outer(level, level, "==") * rep(weight, each = length(level))
  list(
    difference = drop(contrast %*% c(set$estimate)), level = level,
    covariance = contrast %*% set$covariance %*% t(contrast)
  )
}

# Each of `contrasts` has a `difference`, its `covariance`, and its own draws of
# the statistic, `maxima`, if it is not normal. They come from different bids,
# so they count as independent.
sup_test <- function(contrasts) {
  statistic <- max(vapply(contrasts, function(x) {
    max(abs(x$difference) / sqrt(diag(x$covariance)))
  }, numeric(1)))
  below <- vapply(contrasts, function(x) {
    maxima <- x$maxima %||% gaussian_maxima(stats::cov2cor(x$covariance))
    sum(maxima < statistic) / (length(maxima) + 1)
  }, numeric(1))
  list(statistic = statistic, p.value = 1 - prod(below))
}

wald_tests <- function(contrasts, probs) {
  statistic <- Reduce(`+`, lapply(contrasts, function(x) {
    vapply(seq_along(probs), function(level) {
      # The distances are linearly dependent, so one is dropped.
      own <- which(x$level == level)[-1]
      z <- x$difference[own] / sqrt(diag(x$covariance)[own])
      sum(z * solve(stats::cov2cor(x$covariance[own, own, drop = FALSE]), z))
    }, numeric(1))
  }))
  df <- sum(vapply(contrasts, function(x) sum(x$level == 1) - 1L, integer(1)))
  p_value <- stats::pchisq(statistic, df, lower.tail = FALSE)
  data.frame(
    prob = probs, statistic = statistic, df = df, p.value = p_value,
    p.adjusted = stats::p.adjust(p_value, "holm")
  )
}

new_auction_test <- function(...) {
  structure(list(...), class = c("auction_test", "htest"))
}
