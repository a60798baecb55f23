# The pilot in plain R, with dense matrices and R's own splines, for bidders who
# know their rivals.

plain_pilot <- function(curve) {
  auction <- curve$auction
  range <- ends(curve$rank)
  rank <- seq(range[1], range[2], length.out = pilot_bins + 1)
  step <- diff(range) / pilot_bins
  spacings <- bid_spacings(curve)
  spline <- rank_spline(range)
  bid_coef <- fit_penalized(
    spline, spline$basis(spacings$rank),
    spacings$y - log(reserve_damping(auction, spacings$rank)),
    spacings$precision
  )
  value_coef <- fit_value_slope(spline, spacings, auction, bid_coef)
  gain <- exp(drop(spline$basis(rank[-1] - step / 2) %*% value_coef))
  gain <- pmax(gain, 1e-12 * sum(gain))
  inner <- clamp(rank, range + c(1, -1) * step / 8)
  slope <- exp(drop(spline$basis(inner) %*% bid_coef)) *
    reserve_damping(auction, inner)
  list(
    rank = rank, slope = slope, value = cumsum(c(0, step * gain)),
    share = sample_rank(auction, rank), lever = rank_lever(auction, rank),
    spacing = slope / sampling_rate(auction, inner)
  )
}

reserve_damping <- function(auction, rank) {
  1 - (auction$screened / abs(rank - auction$anchor))^(auction$rivals + 1)
}

end_margin <- function(curve) {
  0.25 / sqrt(curve$n)
}

bid_spacings <- function(curve) {
  sketch <- curve$sketch
  inside <- sketch$position > curve$edge[1] &
    sketch$position <= last(curve$edge)
  bid <- sketch$bid[inside]
  run_end <- which(c(diff(bid) > 0, TRUE))
  run_start <- c(1, run_end[-length(run_end)] + 1)
  position <- sketch$position[inside]
  position <- (position[run_start] + position[run_end]) / 2
  bid <- bid[run_end]

  span <- ends(position)
  free <- 2 - curve$auction$anchor
  span[free] <- span[free] -
    markup_sign(curve$auction) * end_margin(curve) * count_kept(curve)
  cells <- clamp(round(diff(span) / 8), c(2, 80))
  wanted <- span[1] + diff(span) * (1 - cospi(0:cells / cells)) / 2
  wanted <- wanted[c(TRUE, diff(floor((wanted - span[1]) / 4)) > 0)]
  pick <- unique(pmax.int(findInterval(wanted, position), 1))
  if (length(pick) < 3) {
    pick <- seq_along(position)
  }
  count <- diff(position[pick])
  share <- (position[pick][-1] - count / 2) / (curve$n + 1)
  rank <- value_rank(curve$auction, share)
  spacing <- diff(bid[pick]) * (curve$n + 1)
  list(
    rank = rank,
    y = log(spacing * sampling_rate(curve$auction, rank)) - digamma(count),
    precision = 1 / trigamma(count)
  )
}

rank_spline <- function(range) {
  segments <- 20
  knots <- seq(-3, segments + 3) / segments
  inner <- diag(segments + 5)[seq_len(segments + 3), ]
  list(
    basis = function(rank) {
      along <- clamp((rank - range[1]) / diff(range), c(0, 1))
      cbind(splines::splineDesign(knots, along), log(rank), log1p(-rank))
    },
    rough = crossprod(diff(inner, differences = 2)),
    prior = crossprod(diff(inner)) +
      diag(c(numeric(segments + 3), 2, 2))
  )
}

fit_penalized <- function(spline, x, y, precision) {
  level <- mean(y)
  root <- chol(
    crossprod(x, precision * x) + spline$prior + spline$rough
  )
  inverse <- backsolve(root, diag(ncol(x)))
  rough <- eigen(crossprod(inverse, spline$rough %*% inverse), symmetric = TRUE)
  rotation <- inverse %*% rough$vectors
  moment <- drop(crossprod(x %*% rotation, precision * (y - level)))
  penalty <- 10^seq(-2, 6, by = 0.25)
  shrink <- 1 + outer(clamp(rough$values, c(0, 1)), penalty - 1)
  score <- colSums(moment^2 / shrink - log(shrink)) +
    (ncol(x) - 4) * log(penalty)
  coef <- drop(rotation %*% (moment / shrink[, which.max(score)]))
  coef + level * c(rep(1, ncol(x) - 2), 0, 0)
}

fit_value_slope <- function(spline, spacings, auction, coef) {
  order <- order(abs(spacings$rank - auction$anchor))
  distance <- abs(spacings$rank - auction$anchor)[order]
  edge <- c(auction$screened, distance)
  power <- distance / abs(rank_lever(auction, spacings$rank[order])) + 1
  height <- (auction$rivals + 1) * log(edge)
  below <- exp(pmin(outer(-height[-1], height, "+"), 0))
  mix <- (1 - 1 / power) * t(diff(t(below)))
  ratio <- edge[-length(edge)] / distance
  node <- distance * power / (power + 1) *
    (1 - ratio^(power + 1)) / (1 - ratio^power)
  x <- spline$basis(abs(auction$anchor - node))
  for (step in 1:4) {
    gain <- exp(drop(x %*% coef))
    slope <- drop(mix %*% gain)
    jacobian <- mix %*% (gain * x) / slope
    working <- spacings$y[order] - log(slope) + drop(jacobian %*% coef)
    move <- fit_penalized(
      spline, jacobian, working, spacings$precision[order]
    ) - coef
    coef <- coef + move / max(1, abs(x %*% move))
  }
  coef
}
