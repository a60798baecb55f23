# Our estimators as a user of other packages would write them.

# This has stacked_aqr(), the linear programme of augmented quantile regression.
source("tests/testthat/helper-oracles.R")

# The integrated-quantile estimator with five bidders, in two ways.
with_gcmlcm <- function(bids) {
  b <- sort(bids)
  a <- seq_along(b) / length(b)
  fdrtool::gcmlcm(c(0, a), c(0, 0.75 * cumsum(b) / length(b) + a * b / 4))
}

with_monotone <- function(sorted) {
  rise <- (seq_along(sorted) - 1) * c(0, diff(sorted))
  monotone::monotone(sorted + rise / 4)
}

values_with_monotone <- function(bids) {
  by_bid <- order(bids)
  replace(bids, by_bid, with_monotone(bids[by_bid]))
}

# Each bid's part in G, g and g' at the points `at`.
kernel_parts <- function(bids, at, h) {
  t <- pmin(pmax(outer(at, bids, "-") / h, -1), 1)
  list(
    cdf = 0.5 + 35 / 32 * (t - t^3 + 0.6 * t^5 - t^7 / 7),
    g = 35 / 32 * (1 - t^2)^3 / h, slope = -105 / 16 * t * (1 - t^2)^2 / h^2
  )
}

# SLSQP gets those of the 2,000 grid points at which values rise at under half
# the rate of the bids, since all 2,000 would only slow it down. If its solution
# fails at others, it runs again with the points near those too.
slsqp <- function(bids, h, range) {
  parts <- kernel_parts(bids, seq(range[1], range[2], length.out = 2000), h)
  given <- logical(2000)
  peer <- list(solution = rep(1, length(bids)))
  repeat {
    s <- lapply(parts, function(x) drop(x %*% peer$solution))
    bend <- s$cdf * s$slope / s$g^2
    if (any(given) && all(bend[!given] <= 5)) {
      return(peer$objective)
    }
    given <- given | bend > 3
    peer <- run_slsqp(lapply(parts, function(x) x[given, ] / length(bids)))
  }
}

run_slsqp <- function(parts) {
  n <- ncol(parts$g)
  sums <- function(q) lapply(parts, function(x) drop(x %*% q))
  nloptr::nloptr(
    rep(1, n), function(q) 4 * (n - sum(sqrt(q))), function(q) -2 / sqrt(q),
    lb = rep(1e-8, n),
    eval_g_ineq = function(q) with(sums(q), cdf * slope - 5 * g^2),
    eval_jac_g_ineq = function(q) {
      s <- sums(q)
      s$cdf * parts$slope + s$slope * parts$cdf - 10 * s$g * parts$g
    },
    eval_g_eq = function(q) sum(q) - n, eval_jac_g_eq = function(q) rep(1, n),
    opts = list(
      algorithm = "NLOPT_LD_SLSQP", ftol_rel = 1e-5, xtol_rel = 0, maxeval = 200
    )
  )
}

# The first `count` samples of `n` bids from Henderson et al.'s log-normal
# design that need weights, with the bandwidth and the range that is kept.
samples_to_tilt <- function(n, count) {
  curve <- bid_curve(tilt_laws[["log-normal"]], 5, "sale")
  samples <- list()
  while (length(samples) < count) {
    bids <- curve(runif(n))
    fit <- try(fpa_tilt(bids, bidders = 5, bw = "paper"), silent = TRUE)
    if (inherits(fit, "fpa_tilt") && fit$divergence > 0) {
      range <- range(bids[!is.na(fitted(fit))])
      found <- list(bids = bids, h = fit$bandwidth, range = range)
      samples <- c(samples, list(found))
    }
  }
  samples
}
