# Simulated auctions with unobserved heterogeneity, and their true markups.

# Private parts, far enough from zero for a markup rate to mean something. The
# estimator's priors were set on the first four.
private_laws <- list(
  uniform = function(u) 1 + u,
  lognormal = function(u) stats::qlnorm(u, 0, 0.25),
  gamma = function(u) 0.5 + stats::qgamma(u, 4, 8),
  two_humps = function(u) 1 + value_laws$two_humps$quantile(u),
  beta = function(u) 1 + 1.5 * stats::qbeta(u, 2, 4),
  weibull = function(u) 1 + stats::qweibull(u, 3, 0.8),
  triangle = function(u) 1 + sqrt(u),
  logistic = function(u) exp(0.12 * stats::qlogis(0.002 + 0.996 * u))
)

# Logs of the factor, with mean zero and unit variance.
factor_laws <- list(
  normal = stats::rnorm,
  skewed = function(n) (stats::rgamma(n, 4) - 4) / 2,
  flat = function(n) stats::runif(n, -sqrt(3), sqrt(3)),
  student = function(n) stats::rt(n, 6) / sqrt(1.5),
  two_points = function(n) sample(c(-1, 1), n, TRUE)
)

fine_ranks <- (seq_len(4000) - 0.5) / 4000

# Auctions of 2 to 7 bidders, in which the factor has about this `share` of the
# variance of log bids. With `spread`, the log of the private part is stretched
# by exp(spread z) about its median, where z takes seven values with unit
# variance. `draw(n)` gives n auctions; `truth` has the population's figures.
factor_design <- function(law, factor, type, share, spread = 0, slope = 0) {
  stretch <- if (spread > 0) exp(spread * (-3:3) / sqrt(1.5)) else 1
  chance <- if (spread > 0) stats::dbinom(0:6, 6, 0.5) else 1
  cells <- expand.grid(bidders = 2:7, node = seq_along(stretch))
  quantile <- private_laws[[law]]
  values <- lapply(stretch, function(s) {
    function(u) quantile(0.5) * (quantile(u) / quantile(0.5))^s
  })
  bids <- Map(function(bidders, node) {
    rank <- stats::pnorm(seq(-5, 5, length.out = 401))
    own <- values[[node]]
    exact <- iqauction:::equilibrium_bids(rank, bidders - 1, own, type)
    curve <- stats::splinefun(stats::qnorm(rank), exact)
    function(u) curve(pmin(pmax(stats::qnorm(u), -5), 5))
  }, cells$bidders, cells$node)
  u <- fine_ranks
  strength <- if (type == "sale") u else 1 - u
  each <- mapply(function(bid, bidders, node) {
    rate <- abs(values[[node]](u) / bid(u) - 1)
    c(
      mean(rate), stats::weighted.mean(rate, strength^(bidders - 1)),
      stats::var(log(bid(u)))
    )
  }, bids, cells$bidders, cells$node)
  by_auction <- prop.table(chance[cells$node])
  by_bid <- prop.table(by_auction * cells$bidders)
  sd <- sqrt(share / (1 - share) * sum(by_bid * each[3, ]))
  draw <- function(n) {
    bidders <- rep_len(2:7, n)
    cell <- bidders - 1 + 6 * (sample(length(chance), n, TRUE, chance) - 1)
    auction <- rep(seq_len(n), bidders)
    rank <- stats::runif(length(auction))
    bid <- value <- rank
    for (j in unique(cell)) {
      rows <- which(cell[auction] == j)
      bid[rows] <- bids[[j]](rank[rows])
      value[rows] <- values[[cells$node[j]]](rank[rows])
    }
    x <- stats::rnorm(n)
    scale <- 1000 * exp(sd * factor_laws[[factor]](n) + slope * x)[auction]
    data.frame(auction, x = x[auction], cbind(bid, value) * scale)
  }
  list(
    draw = draw, type = type, quantile = function(u) 1000 * quantile(u),
    truth = c(
      mean = sum(by_bid * each[1, ]), winner = sum(by_auction * each[2, ]),
      share = share
    )
  )
}

# The mean markup rate of all bids, and of the winning ones.
fitted_rates <- function(fit, data, type) {
  rate <- abs(fitted(fit) / data$bid - 1)
  winning <- if (type == "sale") max else min
  best <- stats::ave(data$bid, data$auction, FUN = winning)
  c(mean = mean(rate), winner = mean(rate[data$bid == best]))
}
