# Constraint weighting on the two designs of Henderson et al. (2012), beside
# nloptr's SLSQP with exact gradients; and their Table 1.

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

# Values are drawn from the middle share of each distribution, and the slope is
# checked at 100 points across the range of their equilibrium bids.
mixture <- seq(-3, 13, by = 0.002)
mixture <- approxfun((pnorm(mixture, 3) + pnorm(mixture, 7.2)) / 2, mixture)
value_laws <- list(
  gamma = function(u) qgamma(u, 3), exponential = qexp, `log-normal` = qlnorm,
  normal = function(u) qnorm(u, 6), Weibull = function(u) qweibull(u, 3),
  mixture = mixture
)
published <- matrix(ncol = 9, byrow = TRUE, c(
  10.9, 13.0, 33.3, 6.3, 8.3, 18.0, 5.0, 4.8, 9.7,
  98.1, 99.0, 100, 95.8, 97.3, 100, 92.3, 95.1, 99.6,
  11.5, 14.1, 32.8, 7.0, 8.0, 19.3, 4.5, 5.0, 8.0,
  97.8, 99.0, 99.9, 95.2, 97.1, 99.9, 91.9, 93.7, 99.6,
  11.7, 12.6, 27.1, 4.0, 4.4, 8.4, 1.7, 1.8, 2.1,
  97.6, 98.9, 100, 90.4, 93.6, 99.5, 81.2, 85.0, 96.4,
  35.4, 49.9, 98.5, 36.1, 55.0, 98.2, 35.3, 53.6, 97.5,
  99.1, 99.7, 100, 99.2, 99.7, 100, 99.4, 99.9, 100,
  43.3, 62.2, 98.1, 41.7, 60.5, 97.1, 40.4, 59.2, 96.4,
  100, 100, 100, 100, 100, 100, 99.8, 100, 100,
  9.2, 9.3, 12.2, 9.8, 10.6, 20.1, 14.2, 12.2, 27.0,
  92.4, 93.9, 99.1, 94.2, 95.6, 99.8, 95.6, 96.5, 100
))
cells <- expand.grid(n = c(50, 100, 1000), share = c(0.8, 0.9, 0.95))
factors <- c(1.06, 3.154)
ours <- do.call(rbind, lapply(value_laws, function(law) {
  mapply(function(n, share) {
    truncated <- function(u) law((1 - share) / 2 + share * u)
    ranks <- 0:2000 / 2000
    curve <- bid_curve(list(quantile = truncated), 5, "sale")(ranks)
    at <- seq(curve[1], curve[2001], length.out = 100)
    curve <- approxfun(ranks, curve)
    100 * rowMeans(replicate(1000, {
      bids <- sort(curve(runif(n)))
      vapply(factors * sd(bids) * n^(-1 / 5), function(h) {
        part <- function(what) {
          iqauction:::cpp_bid_density(bids, numeric(), 3L, h, at, what)
        }
        all(5 * part("density")^2 >= part("cdf") * part("slope"))
      }, NA)
    }))
  }, cells$n, cells$share)
}))
publish("henderson", table_row(
  values = rep(names(value_laws), each = 2), factor = as.character(factors),
  matrix(
    sprintf("%.0f (%.0f)", ours, published), ncol = 9,
    dimnames = list(NULL, paste0(100 * cells$share, "%, ", cells$n))
  )
))
