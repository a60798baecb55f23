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

# The two designs of Henderson et al. (2012). They give the gamma's parameters
# as 1 and 3, read here as its shape and scale.
tilt_laws <- list(
  `log-normal` = truncated(plnorm, qlnorm, dlnorm, 0.055, 2.5),
  gamma = truncated(
    function(v) pgamma(v, 1, scale = 3), function(u) qgamma(u, 1, scale = 3),
    function(v) dgamma(v, 1, scale = 3), 0.0455, 4.982
  )
)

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

# The equilibrium bid at each rank, interpolated from exact ones for speed.
bid_curve <- function(law, bidders, type) {
  rank <- (1 - cospi(0:4000 / 4000)) / 2
  bids <- iqauction:::equilibrium_bids(rank, bidders - 1, law$quantile, type)
  stats::splinefun(rank, bids, method = "monoH.FC")
}

# A function that draws about `n` bids. With `covariates`, they are scaled by an
# auction's `x`, which has mean zero in every sample.
bid_sampler <- function(law, bidders, type, n, covariates = FALSE) {
  curve <- bid_curve(law, bidders, type)
  auctions <- ceiling(n / bidders)
  auction <- rep(seq_len(auctions), each = bidders)
  function() {
    x <- if (covariates) stats::rnorm(auctions) else numeric(auctions)
    x <- (x - mean(x))[auction]
    bid <- curve(stats::runif(length(auction))) * exp(0.5 * x)
    data.frame(auction, x, bid)
  }
}

# Every law at every size, twice. The type, the number of bidders and the use of
# covariates take turns, so that each meets each law and size.
design_cells <- function(sizes) {
  cells <- expand.grid(
    turn = 0:1, law = names(value_laws), n = sizes, stringsAsFactors = FALSE
  )
  step <- match(cells$law, names(value_laws)) + match(cells$n, sizes)
  cells$type <- c("sale", "procurement")[cells$turn + 1]
  cells$bidders <- c(2, 3, 4, 7, 5, 6)[(step + 3 * cells$turn) %% 6 + 1]
  cells$covariates <- (step + cells$turn) %% 2 == 1
  cells[-1]
}

# The design of Gimenes and Guerre's slides, with two bidders. `bend` adds a
# term that no linear model has.
slide_value <- function(a, x1, x2, bend = 0) {
  -0.1 * log(1 - a / exp(1)) + x1 + (1 - exp(-a)) * x2 +
    bend * (1 + a) * sin(2 * pi * x1)^2
}

slide_auctions <- function(n_auctions, bend = 0) {
  auction <- rep(seq_len(n_auctions), each = 2)
  x1 <- stats::runif(n_auctions)[auction]
  x2 <- stats::runif(n_auctions)[auction]
  a <- stats::runif(2 * n_auctions)
  # Against one rival, a bid is the mean of the values below its rank.
  bid <- 0.1 * (1 + (exp(1) / a - 1) * log1p(-a / exp(1))) + x1 +
    (1 + expm1(-a) / a) * x2 + bend * (1 + a / 2) * sin(2 * pi * x1)^2
  data.frame(auction, x1, x2, bid, value = slide_value(a, x1, x2, bend))
}
