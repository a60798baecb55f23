# Constraint weighting on the two designs of Henderson et al. (2012), beside
# nloptr's SLSQP with exact gradients; and the pattern of their Table 1.

source("bench/common.R")
install_missing(any_version("nloptr"))
source("bench/peer-code.R")
set.seed(4)

is_monotone <- function(bids, p, h, range, points) {
  at <- seq(range[1], range[2], length.out = points)
  parts <- lapply(kernel_parts(bids, at, h), function(x) drop(x %*% p))
  !is.unsorted(at + parts$cdf / (4 * parts$g))
}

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
  theirs <- unlist(parallel::mclapply(tilted, function(i) {
    slsqp(samples[[i]], fits[[i]]$bandwidth, kept(i))
  }, mc.cores = 2))
  ours <- divergence[divergence > 0]
  ratio <- ours / theirs
  table_row(
    design = name, `need weights` = sum(divergence > 0),
    `monotone, of 200` = sum(monotone),
    `median ratio` = median(ratio), `largest ratio` = max(ratio),
    `the same, divergence over 1e-4` = max(ratio[ours > 1e-4])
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
