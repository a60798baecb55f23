# Naive transcriptions of Luo and Wan, sharing no code with the package.

# Appendix B: slopes of the greatest convex minorant of (j / n, y[j + 1]).
appendix_b_slopes <- function(y) {
  n <- length(y) - 1
  slopes <- numeric(n)
  from <- 0
  while (from < n) {
    to <- (from + 1):n
    slope <- (y[to + 1] - y[from + 1]) / ((to - from) / n)
    best <- max(which(slope == min(slope)))
    slopes[(from + 1):to[best]] <- slope[best]
    from <- to[best]
  }
  slopes
}

# V_n at 0, 1 / n, ..., 1; and C_n, which is equation (3').
paper_v <- function(b, bidders) {
  n <- length(b)
  c(0, (bidders - 2) / (n * (bidders - 1)) * cumsum(b) +
      seq_len(n) / n * b / (bidders - 1))
}

paper_c <- function(b, bidders) {
  n <- length(b)
  c(0, (bidders - 2) / (n * (bidders - 1)) * cumsum(b) -
      b * (1 - seq_len(n) / n) / (bidders - 1) + b[1] / (bidders - 1))
}

# Pseudo-values of untied bids, in their order.
paper_values <- function(bids, bidders, type = "sale",
                         slopes = appendix_b_slopes) {
  b <- sort(bids)
  values <- if (type == "sale") {
    slopes(paper_v(b, bidders))
  } else {
    rev(-slopes(rev(paper_c(b, bidders))))
  }
  values[rank(bids)]
}

# The terms y_j whose isotonic regression is the estimate, for sorted bids.
raw_slopes <- function(b, bidders, type) {
  y <- if (type == "sale") paper_v(b, bidders) else paper_c(b, bidders)
  diff(y) * length(b)
}

naive_kernels <- list(
  triweight = function(t) 35 / 32 * pmax(1 - t^2, 0)^3,
  biweight = function(t) 15 / 16 * pmax(1 - t^2, 0)^2,
  epanechnikov = function(t) 3 / 4 * pmax(1 - t^2, 0)
)

# The weighted triweight estimate from `bids` at `at`: G, g and g'.
naive_bid_density <- function(bids, at, h, p = 1 / length(bids)) {
  t <- pmin(pmax(outer(at, bids, "-") / h, -1), 1)
  p <- rep_len(p, length(bids))
  list(
    cdf = drop((0.5 + 35 / 32 * (t - t^3 + 0.6 * t^5 - t^7 / 7)) %*% p),
    density = drop((35 / 32 * (1 - t^2)^3) %*% p) / h,
    slope = drop((-105 / 16 * t * (1 - t^2)^2) %*% p) / h^2
  )
}

paper_bandwidth <- function(x, power = -1 / 5, n = length(x)) {
  1.06 * stats::sd(x) * n^power
}

# The inverse bid function's slope on a fine grid, and the pseudo-values.
naive_tilt <- function(bids, p, h, bidders, type) {
  grid <- seq(min(bids) + h, max(bids) - h, length.out = 2000)
  kept <- bids[bids >= grid[1] & bids <= grid[2000]]
  grid <- grid[grid >= min(kept) & grid <= max(kept)]
  inverse <- function(at) {
    fit <- naive_bid_density(bids, at, h, p)
    at + (fit$cdf - (type != "sale")) / ((bidders - 1) * fit$density)
  }
  list(
    slope = diff(inverse(grid)) / diff(grid),
    values = ifelse(bids %in% kept, inverse(bids), NA)
  )
}

# Augmented quantile regression with the integral replaced by a sum over `nodes`
# values of t, as one linear programme. Returns the coefficients of t^0, t^1,
# ... and the loss as a function of them.
stacked_aqr <- function(y, x, level, h, degree, nodes) {
  from <- max(-1, -level / h)
  to <- min(1, (1 - level) / h)
  t <- from + (to - from) * (seq_len(nodes) - 0.5) / nodes
  weight <- rep(0.75 * (1 - t^2), each = length(y))
  tau <- rep(level + h * t, each = length(y))
  design <- weight * kronecker(outer(t, 0:degree, `^`), x)
  response <- weight * rep(y, nodes)
  fit <- quantreg::rq.fit.fnb(
    design, response,
    rhs = colSums((1 - tau) * design)
  )
  list(coef = matrix(fit$coefficients, ncol(x)), loss = function(coef) {
    residual <- drop(response - design %*% c(coef))
    mean(residual * (tau - (residual < 0)))
  })
}
