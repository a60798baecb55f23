# Value distributions for the simulation studies, each as its quantile function
# and its density.

truncated <- function(p, q, d, low, high) {
  mass <- p(high) - p(low)
  list(
    quantile = function(u) q(p(low) + u * mass),
    density = function(v) d(v) / mass
  )
}

power_law <- function(gamma) {
  list(
    quantile = function(u) u^(1 / gamma),
    density = function(v) gamma * v^(gamma - 1)
  )
}

# A distribution on [0, 1] known by its distribution function `p`.
tabulated <- function(p, d) {
  v <- seq(0, 1, length.out = 2001)
  mass <- p(1) - p(0)
  list(
    quantile = stats::splinefun((p(v) - p(0)) / mass, v, method = "hyman"),
    density = function(v) d(v) / mass
  )
}

two_humps <- function(f) {
  function(v) 0.55 * f(v, 0.28, 0.11) + 0.45 * f(v, 0.72, 0.11)
}

value_laws <- list(
  uniform = power_law(1),
  power_half = power_law(0.5),
  power_two = power_law(2),
  lognormal = truncated(plnorm, qlnorm, dlnorm, 0.055, 2.5),
  beta = list(
    quantile = function(u) qbeta(u, 2, 4),
    density = function(v) dbeta(v, 2, 4)
  ),
  exponential = truncated(pexp, qexp, dexp, 0, 2.5),
  two_humps = tabulated(two_humps(pnorm), two_humps(dnorm))
)
