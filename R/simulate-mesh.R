# Approximates a rising function by a polynomial of degree 12 on each panel of
# a mesh. A panel is halved until its error no longer shows in the bids, which
# closes in on kinks and jumps wherever they are.
#
# Returns the sorted `edges` and a matrix `coef` with a row per panel and a
# column per power of x, where x runs from -1 to 1 across the panel.
quantile_mesh <- function(value_at, edges, rivals, typical, call) {
  rule <- panel_rule()
  low <- edges[-length(edges)]
  width <- diff(edges)
  # The function cannot tell probabilities apart on a much finer scale than the
  # gaps that the mesh leaves at its ends.
  grain <- max(edges[1], 1 - max(edges)) / 2
  lows <- coefs <- list()
  budget <- 3e5
  while (length(low) > 0) {
    budget <- budget - length(low)
    if (budget < 0) {
      stop_rough_quantile(call)
    }
    values <- matrix(value_at(c(low + outer(width, rule$at))), length(low))
    # Centring keeps a large common level out of the rounding errors.
    centred <- values - values[, 1]
    error <- rowSums(abs(centred %*% rule$residuals))
    done <- error <= panel_tolerance(values, low, width, rivals, typical, grain)
    coef <- centred[done, , drop = FALSE] %*% rule$coef
    coef[, 1] <- coef[, 1] + values[done, 1]
    coefs <- c(coefs, list(coef))
    lows <- c(lows, list(low[done]))
    half <- width[!done] / 2
    low <- c(low[!done], low[!done] + half)
    width <- c(half, half)
  }
  low <- unlist(lows)
  list(
    edges = c(sort(low), max(edges)),
    coef = do.call(rbind, coefs)[order(low), , drop = FALSE]
  )
}

# Where to evaluate a panel, as shares of its width, and the matrices that turn
# those values into coefficients and into residuals at the check points.
panel_rule <- function() {
  # Chebyshev points moved to multiples of 1/64, which doubles hold exactly even
  # next to probability 1, where rounding would distort an unbounded tail.
  nodes <- round(32 * (1 - cospi(0:12 / 12))) / 64
  # Off that grid, on which a staircase of 256 equal steps looks like a line.
  checks <- sqrt(c(0.0015, 0.1, 0.31, 0.83))
  powers <- function(at) outer(0:12, 2 * at - 1, function(m, x) x^m)
  inverse <- solve(powers(nodes))
  list(
    at = c(nodes, checks),
    coef = rbind(inverse, matrix(0, 4, 13)),
    residuals = rbind(solve(powers(nodes), powers(checks)), -diag(4))
  )
}

panel_tolerance <- function(values, low, width, rivals, typical, grain) {
  first <- values[, 1]
  last <- values[, 13]
  size <- pmax(abs(first), abs(last))
  # No bid gives the panel more than this weight, so a narrow one may be rough.
  weight <- pmin(1, rivals * width / low)
  # Halving cannot remove the rounding of the values or of the probabilities.
  rounding <- grain * (typical + abs(last - first) / width)
  1e-11 * (size + pmin(size, typical) / weight) + rounding
}

stop_rough_quantile <- function(call) {
  refuse(call,
    "The integral of {.arg quantile} did not converge.",
    i = "The function is noisy, or has many thousands of jumps or kinks.",
    i = "If it searches for a root, tighten the tolerance of the search."
  )
}
