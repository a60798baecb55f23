# Equilibrium bids at `ranks` in [0, 1] against `rivals` opponents, one positive
# number that need not be whole. In a sale, with k rivals and quantile Q,
#
#   B(a) = a^-k * integral from 0 to a of k u^(k - 1) Q(u) du.
#
# The mesh does not depend on the ranks. So a rank always gets the same bid, and
# the number of evaluations of `quantile` does not grow with the sample.
equilibrium_bids <- function(ranks, rivals, quantile, type,
                             call = caller_env()) {
  typical <- typical_value(quantile, call)
  value_at <- function(probs, finite = TRUE) {
    values <- call_quantile(quantile, probs, call, finite)
    check_quantile_rises(values, probs, typical, call)
    values
  }
  if (type == "sale") {
    sale_bids(ranks, rivals, value_at, typical, call)
  } else {
    -sale_bids(1 - ranks, rivals, mirror_quantile(value_at), typical, call)
  }
}

# The quantile function of minus the value.
mirror_quantile <- function(value_at) {
  function(probs, ...) -value_at(1 - probs, ...)
}

sale_bids <- function(ranks, rivals, value_at, typical, call) {
  # Panels shrink towards both ends, where quantile functions are singular.
  edges <- c(
    2^-(tail_depth(value_at):5), 1:15 / 16,
    1 - 2^-(5:tail_depth(mirror_quantile(value_at)))
  )
  first <- edges[1]
  last <- edges[length(edges)]
  mesh <- quantile_mesh(value_at, edges, rivals, typical, call)
  tail <- fit_tail(value_at, first, rivals, call)
  curve <- solve_bid_curve(mesh, rivals, tail$bid)

  # The tail's error fades as rank^-k. Very near the end, the rounding of the
  # rank itself rules out nine digits, so they are not demanded there.
  judged <- edges[edges >= 2^-16]
  error <- tail$error * (first / judged)^rivals
  check_tail_error(error, curve(judged), typical, call)

  bids <- curve(pmin(pmax(ranks, first), last))
  poll()
  below <- which(ranks < first)
  if (length(below) > 0) {
    bids[below] <- tail_bids(tail, value_at, ranks[below])
  }
  above <- which(ranks > last)
  if (length(above) > 0) {
    bids[above] <- top_bids(
      ranks[above], last, curve(last), rivals, value_at, typical, call
    )
  }
  bids
}

# Carries `bid` from the `last` edge of the mesh to ranks up to 1. Over so short
# a stretch the weight k u^(k - 1) is constant, and the mean of the values above
# a rank is the mirror image of a bid against one rival.
top_bids <- function(ranks, last, bid, rivals, value_at, typical, call) {
  mirrored <- mirror_quantile(value_at)
  tail <- fit_tail(mirrored, 1 - last, 1, call)
  check_tail_error(rivals * tail$edge * tail$error, bid, typical, call)
  gap <- 1 - ranks
  beyond <- ifelse(gap > 0, gap * tail_bids(tail, mirrored, gap), 0)
  bid + rivals * (beyond - tail$edge * tail$bid - (ranks - last) * bid)
}

# The bid function on the mesh, given the bid at its first edge. B solves
# a B' = k (Q - B), so on a panel that starts at `low` it is a polynomial plus a
# multiple of (low / a)^k. That ratio is at most 1, and nothing is divided by
# a^k, which would underflow with many bidders.
solve_bid_curve <- function(mesh, rivals, first_bid) {
  edges <- mesh$edges
  low <- edges[-length(edges)]
  half <- diff(edges) / 2
  coef <- bid_polynomials(mesh$coef, low / half + 1, rivals)
  decay <- function(step, low) exp(-rivals * log1p(step / low))

  at_low <- drop(coef %*% (-1)^(seq_len(ncol(coef)) - 1))
  at_high <- rowSums(coef)
  across <- decay(2 * half, low)
  multiple <- numeric(length(low))
  bid <- first_bid
  for (i in seq_along(low)) {
    multiple[i] <- bid - at_low[i]
    bid <- at_high[i] + multiple[i] * across[i]
  }

  function(ranks) {
    poll()
    panel <- findInterval(ranks, low)
    poll()
    step <- ranks - low[panel]
    x <- step / half[panel] - 1
    bids <- 0
    for (power in rev(seq_len(ncol(coef)))) {
      poll()
      bids <- bids * x + coef[, power][panel]
    }
    bids + multiple[panel] * decay(step, low[panel])
  }
}

# A solution of (r + x) P' = k (Q - P) for each row of coefficients `q`, where r
# is the panel's midpoint in half-widths. Matching the powers of x gives
#
#   (m + k) p[m] + r (m + 1) p[m + 1] = k q[m].
#
# Run downwards, this ends in an exact polynomial, but multiplies rounding
# errors by `gain`. Where that is large, the series run upwards converges fast.
bid_polynomials <- function(q, r, k) {
  degree <- ncol(q) - 1
  gain <- r^degree * prod(1:degree / (1:degree - 1 + k))
  terms <- 21
  q <- cbind(q, matrix(0, nrow(q), terms - ncol(q)))
  up <- down <- q
  for (m in degree:0) {
    down[, m + 1] <- (k * q[, m + 1] - r * (m + 1) * down[, m + 2]) / (m + k)
  }
  # Any start will do. Zero avoids cancellation where values dwarf the bids.
  up[, 1] <- 0
  for (m in 0:(terms - 2)) {
    up[, m + 2] <- (k * q[, m + 1] - (m + k) * up[, m + 1]) / (r * (m + 1))
  }
  down[gain > 1e8, ] <- up[gain > 1e8, ]
  down
}
