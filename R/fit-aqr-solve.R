# Augmented quantile regression for one group, on well-scaled data.

# `x` has no intercept. The result has what the C++ core takes; `back`, which
# turns its coefficients into those of the intercept and `x`, up to `offset`;
# the `start` of the solver; and the `residual`s of that start.
aqr_problem <- function(y, x, degree, power, weights = numeric()) {
  centre <- colMeans(x)
  centred <- x - rep(centre, each = nrow(x))
  rank <- regress_centred(centred, y, nrow(x) * centre^2)
  keep <- which(!is.na(rank$coef))
  # Mostly-zero columns stay so, which the core exploits.
  filled <- colSums(x != 0)[keep]
  shift <- ifelse(filled > nrow(x) / 2, centre[keep], 0)
  z <- cbind(1, x[, keep, drop = FALSE] - rep(shift, each = nrow(x)))
  size <- sqrt(colMeans(z^2))
  z <- z / rep(size, each = nrow(z))

  offset <- stats::median(y)
  robust <- robust_fit(z, y - offset)
  back <- matrix(0, ncol(x) + 1, ncol(z))
  back[c(1, keep + 1), ] <- diag(1 / size, ncol(z))
  back[1, -1] <- -shift / size[-1]
  list(
    x = z, y = (y - offset) / robust$scale, weights = weights, degree = degree,
    power = power, steady = as.integer(c(0, filled < rare_rows(degree))),
    back = back * robust$scale, offset = offset, centre = centre,
    null = rank$null, aliased = setdiff(seq_len(ncol(x)), keep),
    start = robust$coef / robust$scale, residual = robust$residual
  )
}

# With fewer rows, a column's own polynomial would just thread its bids.
rare_rows <- function(degree) {
  10 * (degree + 1)
}

# Huber's regression, by a few rounds of reweighting, and its residuals' scale.
robust_fit <- function(x, y) {
  residual <- y
  for (round in 1:6) {
    poll()
    size <- abs(residual)
    scale <- stats::median(size[size > 0])
    root <- sqrt(pmin(1, 2 * scale / size))
    coef <- qr.coef(qr(x * root, tol = 1e-12), y * root)
    coef[is.na(coef)] <- 0
    residual <- drop(y - x %*% coef)
  }
  scale <- max(stats::median(abs(residual)), 1e-3 * scale, 1e-9 * max(abs(y)))
  list(coef = coef, residual = residual, scale = scale)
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
  levels <- seq(11, pilot_cells - 9, by = 20)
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

# Each unit's part in the error of those coefficients: matrices with a row for
# each of the sorted `unit`s, and a column for each coefficient at each level.
aqr_effects <- function(problem, theta, levels, bandwidth, unit) {
  bandwidth <- rep_len(bandwidth, length(levels))
  size <- nrow(theta)
  columns <- ncol(problem$x)
  free <- c(rep(TRUE, columns), rep(problem$steady == 0, problem$degree))
  unit <- match(unit, sort(unique(unit)))
  parts <- lapply(seq_along(levels), function(i) {
    problem$bandwidth <- bandwidth[i]
    at <- cpp_augmented_scores(problem, levels[i], theta[, i])
    hessian <- matrix(at$hessian, size)[free, free, drop = FALSE]
    # The ridge bounds the error where no bid pins a coefficient down.
    ridge <- 1e-7 * (diag(hessian) + stats::median(diag(hessian)) + 1)
    inverse <- matrix(0, size, size)
    inverse[free, free] <- solve(hessian + diag(ridge, sum(free)), tol = 0)
    coef <- aqr_coefficients(problem, inverse, bandwidth[i], offset = FALSE)
    cpp_unit_effects(problem$x, at$scores, unit, lapply(coef, `-`))
  })
  lapply(c(bid = "bid", slope = "slope"), function(name) {
    do.call(cbind, lapply(parts, `[[`, name))
  })
}
