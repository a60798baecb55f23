# The game with additive interdependent values, which the simulator and the
# estimator share. A game has a `tables` entry for each bidder, the weights `pi`
# of one bidder after another on its rivals, an `intercept`, and a `sign`: 1 in
# a sale, -1 in procurement.

# The log signals at which the core takes a slope function, from 0 downwards.
table_points <- function(depth, size) {
  -depth * seq(0, 1, length.out = size)^2
}

# The `signal`, `bid` and `value` of each `bidder`, from 1, who has the signal
# or the bid given. `z` has a column for each bidder. `value` is conditional on
# a tie with the best rival. All are NA where no equilibrium is found, or where
# it is `checked` and a bidder would gain by another bid.
#
# Equilibria are solved at multiples of `spacing` in the log ratios of the `z`
# and interpolated, or with 0 at each `z`.
tying_points <- function(game, z, bidder, signal = NULL, bid = NULL,
                         steps = 120L, spacing = NULL, checked = FALSE) {
  given <- signal %||% bid
  logs <- log(z)[rep_len(seq_len(nrow(z)), length(given)), , drop = FALSE]
  size <- exp(rowMeans(logs)) * game$sign
  # With more bidders, a grid has more points than there are auctions.
  spacing <- spacing %||% c(0.02, 0.1, 0)[min(ncol(z), 4) - 1]
  points <- cpp_tying_points(
    game, logs - rowMeans(logs), rep_len(as.integer(bidder), length(given)),
    as.double(signal %||% ((bid - game$intercept) / size)),
    is.null(signal), steps, spacing, checked
  )
  for (name in c("bid", "value")) {
    points[[name]] <- game$intercept + size * points[[name]]
  }
  lapply(points, function(x) replace(x, is.nan(x), NA))
}

# The `bidder` and the `rival` of each of a game's weights.
weight_owners <- function(bidders) {
  all <- expand.grid(rival = seq_len(bidders), bidder = seq_len(bidders))
  all[all$rival != all$bidder, ]
}

# Signals rise with bids in a sale, and fall with them in procurement. This
# turns signals into the ranks of bids, and back.
signal_rank <- function(x, sign) {
  if (sign > 0) x else 1 - x
}

# The sieve. The log of a slope function's elasticity is a polynomial in the
# signal, so that every member rises from zero, and degree 0 is a power.
sieve_depth <- 14
sieve_points <- table_points(sieve_depth, 400)

# `coef` is log gamma(1), and then the coefficients of Chebyshev polynomials.
sieve_table <- function(coef) {
  width <- -diff(sieve_points)
  angle <- acos(2 * exp(sieve_points[-1] + width / 2) - 1)
  elasticity <- exp(cos(outer(angle, seq_along(coef[-1]) - 1)) %*% coef[-1])
  list(
    log_gamma = coef[1] - cumsum(c(0, elasticity * width)), depth = sieve_depth
  )
}

# `theta` has a column for each bidder: its weights, and then the coefficients
# of its slope function.
sieve_game <- function(intercept, theta, sign = 1) {
  weights <- seq_len(ncol(theta) - 1)
  list(
    tables = apply(theta[-weights, ], 2, sieve_table, simplify = FALSE),
    pi = c(theta[weights, ]), intercept = intercept, sign = sign
  )
}

# A slope function at `signals`, as the core reads its table.
table_slope <- function(table, signals) {
  points <- table_points(table$depth, length(table$log_gamma))
  k <- findInterval(-log(signals), -points, all.inside = TRUE)
  elasticity <- diff(table$log_gamma)[k] / diff(points)[k]
  exp(table$log_gamma[k] + elasticity * (log(signals) - points[k]))
}

# The game of the estimate `par`, in the units of the data.
fitted_game <- function(fit, par = fit$par) {
  units <- fit$units
  bidders <- length(units$z_scale)
  theta <- matrix(par[-1], ncol = bidders)
  theta[bidders, ] <- theta[bidders, ] + log(units$scale) - log(units$z_scale)
  sieve_game(fit$sign * (units$offset + units$scale * par[1]), theta, fit$sign)
}
