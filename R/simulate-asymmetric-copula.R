# Frank's copula, with parameter `theta`; 0 is independence. A bidder's strength
# is its rank counted from the weakest type. Its level is minus the copula's
# generator at that strength, which under independence is the log. Levels add:
# the chance that all bidders are weaker depends only on their sum, the clock.

frank_parameter <- function(tau) {
  # The integral below cancels near 0, where this is right to six digits.
  if (tau < 1e-3) {
    return(9 * tau)
  }
  excess <- function(theta) {
    area <- stats::integrate(
      function(t) 1 - t / expm1(t), 0, theta, rel.tol = 1e-10
    )
    1 - 4 * area$value / theta^2 - tau
  }
  stats::uniroot(excess, c(0.008, 20), tol = 1e-10)$root
}

# The factor by which affiliation divides the return to a higher bid.
frank_damping <- function(clock, theta) {
  exp(clock - theta) - expm1(clock)
}

frank_strength <- function(level, theta) {
  if (theta == 0) {
    return(exp(level))
  }
  share <- -expm1(-theta) * exp(level)
  -ifelse(share < 0.5, log1p(-share), log(frank_damping(level, theta))) / theta
}

# The levels of the strengths `edge` and `1 - edge`, for a tiny `edge`.
frank_level_range <- function(edge, theta) {
  slope <- if (theta == 0) 1 else theta / -expm1(-theta)
  c(log(edge * slope), -edge * slope * exp(-theta))
}

# The chance that a bidder at level `own` beats rivals whose levels must be
# below bounds that sum to `rivals`.
frank_win_chance <- function(own, rivals, theta) {
  exp(rivals) * frank_damping(own, theta) / frank_damping(own + rivals, theta)
}

# A rank of the value for each bidder in auctions of these `sizes`. Given a
# logarithmic variable for the auction, minus the levels are exponential at that
# rate; the variable is itself a mixture of geometric ones.
draw_ranks <- function(sizes, theta, type) {
  uniform <- stats::runif(sum(sizes))
  if (theta == 0) {
    return(uniform)
  }
  log_failure <- log1p(-exp(-theta * stats::runif(length(sizes))))
  rate <- 1 + floor(log(stats::runif(length(sizes))) / log_failure)
  strength <- frank_strength(log(uniform) / rep.int(rate, sizes), theta)
  if (type == "sale") strength else 1 - strength
}
