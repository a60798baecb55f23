# Doubles cannot come closer to probability 1 than 2^-53, yet a heavy tail has
# weight beyond that. So the mesh stops short of each end, and a generalized
# Pareto tail covers the rest. It is exact for power laws and exponentials.
#
# In this file `value_at` rises from the end in question, which lies at 0.

# Where the mesh stops: at 2^-depth, leaving four halvings to fit the tail on.
tail_depth <- function(value_at) {
  # Truncation, as in qnorm(0.9 + 0.1 * u), rounds to infinity before the end.
  finite <- is.finite(value_at(2^-(38:51), finite = FALSE))
  33 + sum(cumprod(finite))
}

# The tail below `edge`, as seen by a bidder with that rank: the `bid`, its
# estimated `error`, and the `shading` (value less bid), which varies as the
# rank to the power of minus `index`.
fit_tail <- function(value_at, edge, rivals, call) {
  values <- value_at(c(edge / c(1, 2, 4, 16), edge * 64, 0.5))
  # Measured over ten halvings, so that steps and rounding do not sway it.
  spread <- values[6] - values[4:5]
  growth <- if (all(spread > 0)) log2(spread[1] / spread[2]) / 10 else 0
  if (growth > rivals - 1e-6) {
    stop_heavy_tail(call)
  }
  fit <- pareto_shading(values[c(1, 3, 4)], 4, rivals, growth)
  check <- pareto_shading(values[1:3], 2, rivals, growth)
  list(
    edge = edge, index = fit$index, shading = fit$shading,
    bid = values[1] - fit$shading, error = abs(fit$shading - check$shading)
  )
}

# Fits three values, each at a rank `ratio` times smaller than the last.
pareto_shading <- function(values, ratio, rivals, growth) {
  steps <- pmax(-diff(values), 0)
  index <- diff(log(steps, ratio))
  if (!is.finite(index) || index > rivals - 1e-6) {
    index <- growth
  }
  slope <- if (index == 0) 1 / log(ratio) else index / expm1(index * log(ratio))
  list(index = index, shading = steps[1] * slope / (rivals - index))
}

# Bids at ranks from 0 to the edge of a fitted tail.
tail_bids <- function(tail, value_at, ranks) {
  shading <- tail$shading * (tail$edge / ranks)^tail$index
  value_at(ranks, finite = FALSE) - ifelse(ranks > 0, shading, 0)
}

check_tail_error <- function(error, bids, typical, call) {
  if (any(error > 1e-9 * (abs(bids) + typical))) {
    stop_heavy_tail(call)
  }
}

stop_heavy_tail <- function(call) {
  refuse(call,
    "The integral of {.arg quantile} diverges, or converges too slowly to
     compute.",
    i = "A tail of the distribution is too heavy. Truncate it, or use a
         lighter one."
  )
}
