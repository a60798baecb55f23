# Augmented quantile regression for one cell, on well-scaled data.

# `x` has no intercept. The result has what the C++ core takes; `back`, which
# turns its coefficients into those of the intercept and `x`, up to `offset`;
# the `start` of the solver; and the `residual`s of that start.
aqr_problem <- function(y, x, degree, power, weights = numeric()) {
  centre <- colMeans(x)
  rank <- regress_centred(
    x - rep(centre, each = nrow(x)), y, nrow(x) * centre^2
  )
  keep <- which(!is.na(rank$coef))
  scaled <- cpp_scale_regression(x[, keep, drop = FALSE], y, degree)
  back <- matrix(0, ncol(x) + 1, length(keep) + 1)
  back[c(1, keep + 1), ] <- diag(1 / scaled$size, ncol(back))
  back[1, -1] <- -scaled$shift[-1] / scaled$size[-1]
  c(scaled[c("x", "y", "steady", "offset", "start", "residual")], list(
    weights = weights, degree = degree, power = power,
    back = back * scaled$scale, centre = centre, null = rank$null,
    aliased = setdiff(seq_len(ncol(x)), keep)
  ))
}

# The bandwidth with the least geometric mean risk over the levels, were the
# covariates only to shift and stretch the bids. An estimate at a typical
# auction has about as many times the variance as there are columns.
plugin_aqr_bandwidth <- function(problem, auction) {
  size <- abs(problem$residual)
  typical <- mean(size[size <= stats::quantile(size, 0.99)]) + 1e-300
  stretch <- qr.fitted(qr(problem$x), pmin(size / typical, 4))
  pilot <- bid_pilot(problem$residual / pmax(stretch, 0.2), auction)$pilot
  # Next to ties the slope can all but vanish, and would take all the weight.
  slope <- clamp(pilot$slope / stats::median(pilot$slope), c(1e-4, 1e4))
  step <- pilot$rank[2] - pilot$rank[1]
  bid <- cumsum(c(0, slope[-1] + slope[-length(slope)])) * step / 2
  risk <- function(at, h) {
    t <- (pilot$rank - pilot$rank[at]) / h
    powers <- outer(t, 0:problem$degree, `^`)
    weighted <- powers * kernel_density(t, problem$power) / slope
    fit <- solve(crossprod(weighted, powers), t(weighted))
    lever <- sample_lever(auction, pilot$rank[at])
    weights <- fit[1, ] + lever / h * fit[2, ]
    influence <- cumsum(weights * slope)
    (sum(weights * bid) - bid[at] - lever * slope[at])^2 +
      stats::var(influence) * ncol(problem$x) / nrow(problem$x)
  }
  choices <- 0.04 * 1.3^(0:11)
  levels <- seq(11, pilot_bins - 9, by = 20)
  total <- vapply(choices, function(h) {
    sum(log(vapply(levels, risk, numeric(1), h)))
  }, numeric(1))
  choices[which.min(total)]
}

# The core's coefficients `theta` at the sample ranks `levels`, and which of
# them `converged`. Here and below, `bandwidth` is one number or one per level.
aqr_path <- function(problem, levels, bandwidth) {
  runs <- rle(rep_len(bandwidth, length(levels)))
  rest <- ncol(problem$x) * problem$degree - 1
  paths <- Map(function(levels, bandwidth) {
    problem$bandwidth <- bandwidth
    start <- c(problem$start, 3 * bandwidth, numeric(rest))
    cpp_augmented_path(problem, levels, start, thread_count(NULL))
  }, split(levels, rep(seq_along(runs$values), runs$lengths)), runs$values)
  list(
    theta = do.call(cbind, lapply(paths, `[[`, "coef")),
    converged = unlist(lapply(paths, `[[`, "converged"), use.names = FALSE) == 1
  )
}

# The coefficients of the quantiles of `y`, and of their slope in the level,
# from the core's; a column for each level.
aqr_coefficients <- function(problem, theta, bandwidth, offset = TRUE) {
  own <- seq_len(ncol(problem$x))
  bid <- problem$back %*% theta[own, , drop = FALSE]
  bid[1, ] <- bid[1, ] + offset * problem$offset
  slope <- problem$back %*% theta[length(own) + own, , drop = FALSE]
  list(bid = bid, slope = slope / rep(bandwidth, each = nrow(slope)))
}

# The Newton step at each level, as an array of `maps` from the gradient to the
# change in the `bid` and then the `slope` coefficients. With each row's `run`,
# there is also the core's `table` of their scores.
aqr_steps <- function(problem, theta, levels, bandwidth, run = integer()) {
  bandwidth <- rep_len(bandwidth, length(levels))
  problem$bandwidth <- bandwidth[1]
  at <- cpp_score_table(
    problem, levels, bandwidth, theta, run, thread_count(NULL)
  )
  size <- nrow(theta)
  columns <- ncol(problem$x)
  free <- c(rep(TRUE, columns), rep(problem$steady == 0, problem$degree))
  maps <- vapply(seq_along(levels), function(i) {
    hessian <- matrix(at$hessians[, i], size)[free, free, drop = FALSE]
    # The ridge bounds the error where no bid pins a coefficient down.
    ridge <- 1e-7 * (diag(hessian) + stats::median(diag(hessian)) + 1)
    inverse <- matrix(0, size, size)
    inverse[free, free] <- solve(hessian + diag(ridge, sum(free)), tol = 0)
    coef <- aqr_coefficients(problem, inverse, bandwidth[i], offset = FALSE)
    -rbind(coef$bid, coef$slope)
  }, matrix(0, 2 * nrow(problem$back), size))
  list(maps = maps, table = at$table)
}

# Each unit's part in the error of those coefficients: matrices with a row for
# each of the sorted `unit`s, and a column for each coefficient at each level.
aqr_effects <- function(problem, theta, levels, bandwidth, unit) {
  maps <- aqr_steps(problem, theta, levels, bandwidth)$maps
  own <- seq_len(nrow(problem$back))
  lapply(list(bid = own, slope = length(own) + own), function(rows) {
    do.call(cbind, mapped_effects(
      problem, theta, levels, bandwidth, unit, maps[rows, , , drop = FALSE]
    ))
  })
}

# The same for any `maps`, as a list with a matrix for each level.
mapped_effects <- function(problem, theta, levels, bandwidth, unit, maps) {
  bandwidth <- rep_len(bandwidth, length(levels))
  unit <- match(unit, sort(unique(unit)))
  lapply(seq_along(levels), function(i) {
    problem$bandwidth <- bandwidth[i]
    scores <- cpp_augmented_scores(problem, levels[i], theta[, i])
    map <- matrix(maps[, , i], nrow(maps))
    cpp_unit_effects(problem$x, scores, unit, list(map))[[1]]
  })
}
