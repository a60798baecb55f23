# Constraint weighting on the two designs of Henderson et al. (2012), beside
# nloptr's SLSQP with exact gradients; and the pattern of their Table 1.

source("bench/common.R")
install_missing(any_version("nloptr"))
set.seed(4)

# Each bid's part in G, g and g' at the points `at`.
kernel_parts <- function(bids, at, h) {
  t <- pmin(pmax(outer(at, bids, "-") / h, -1), 1)
  list(
    cdf = 0.5 + 35 / 32 * (t - t^3 + 0.6 * t^5 - t^7 / 7),
    g = 35 / 32 * (1 - t^2)^3 / h, slope = -105 / 16 * t * (1 - t^2)^2 / h^2
  )
}

is_monotone <- function(bids, p, h, range, points) {
  at <- seq(range[1], range[2], length.out = points)
  parts <- lapply(kernel_parts(bids, at, h), function(x) drop(x %*% p))
  !is.unsorted(at + parts$cdf / (4 * parts$g))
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

seconds <- function(code) system.time(code, gcFirst = FALSE)[["elapsed"]]

rows <- lapply(names(tilt_laws), function(name) {
  curve <- bid_curve(tilt_laws[[name]], 5, "sale")
  samples <- replicate(200, curve(runif(500)), simplify = FALSE)
  tilt <- function(bids) {
    try(fpa_tilt(bids, bidders = 5, bw = "paper"), silent = TRUE)
  }
  fits <- lapply(samples, tilt)
  solved <- which(vapply(fits, inherits, NA, "fpa_tilt"))
  kept <- function(i) range(samples[[i]][!is.na(fitted(fits[[i]]))])
  monotone <- vapply(solved, function(i) {
    fit <- fits[[i]]
    is_monotone(samples[[i]], weights(fit), fit$bandwidth, kept(i), 2000)
  }, NA)
  divergence <- vapply(fits[solved], `[[`, 1, "divergence")
  tilted <- solved[divergence > 0]
  peer <- simplify2array(parallel::mclapply(tilted, function(i) {
    time <- seconds(least <- slsqp(samples[[i]], fits[[i]]$bandwidth, kept(i)))
    own <- seconds(for (round in 1:5) tilt(samples[[i]])) / 5
    c(ours = fits[[i]]$divergence, theirs = least, speed = time / own)
  }, mc.cores = 2))
  ratio <- peer["ours", ] / peer["theirs", ]
  table_row(
    design = name, `need weights` = sum(divergence > 0),
    `monotone, of 200` = sum(monotone),
    `median ratio` = median(ratio), `largest ratio` = max(ratio),
    `the same, divergence over 1e-4` = max(ratio[peer["ours", ] > 1e-4]),
    `times faster` = round(median(peer["speed", ]))
  )
})
publish("tilt", do.call(rbind, rows), digits = 4)

# Bids are drawn from the middle 90% of each distribution, and the slope is
# checked at 100 points across it.
bid_laws <- list(
  gamma = function(u) qgamma(u, 3), exponential = qexp, `log-normal` = qlnorm,
  normal = function(u) qnorm(u, 6), Weibull = function(u) qweibull(u, 3)
)
published <- rbind(
  c(8.3, 18.0, 97.3, 100), c(8.0, 19.3, 97.1, 99.9), c(4.4, 8.4, 93.6, 99.5),
  c(55.0, 98.2, 99.7, 100), c(60.5, 97.1, 100, 100)
)
cells <- expand.grid(n = c(100, 1000), factor = c(1.06, 3.154))
ours <- t(vapply(bid_laws, function(law) {
  at <- seq(law(0.05), law(0.95), length.out = 100)
  mapply(function(n, factor) {
    100 * mean(replicate(1000, {
      bids <- sort(law(runif(n, 0.05, 0.95)))
      h <- factor * sd(bids) * n^(-1 / 5)
      part <- function(what) {
        iqauction:::cpp_bid_density(bids, numeric(), 3L, h, at, what)
      }
      all(5 * part("density")^2 >= part("cdf") * part("slope"))
    }))
  }, cells$n, cells$factor)
}, numeric(4)))
publish("henderson", table_row(bids = names(bid_laws), matrix(
  sprintf("%.0f (%.0f)", ours, published), 5,
  dimnames = list(NULL, paste0(cells$factor, ", n = ", cells$n))
)))
