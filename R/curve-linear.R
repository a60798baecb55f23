# The linear part of each estimate from an integrated-quantile curve.

# Chernoff's distribution (Groeneboom and Wellner 2001).
chernoff <- list(variance = 0.26356, excess_kurtosis = -0.158)

# For the question `name` at the points `x`:
# * `bins`, the influence on each answer of a bid in each of the pilot's bins;
# * `extra`, variance that is too local for the bins to show;
# * `on_shift`, each answer's change as all (log) bids rise by one;
# * `chernoff`, the part of the variance that is of order n^(-2/3);
# * `level` and `extent`, the rank and the half-width in ranks that it rests on.
linearize <- function(curve, pilot, name, x, logged) {
  level <- if (questions[[name]]$input == "level") x else curve_cdf(curve, x)
  inner <- clamp(replace(level, is.na(level), 0.5), ends(pilot$rank))
  linear <- if (name == "density") {
    density_linear(curve, pilot, x)
  } else {
    quantile_linear(curve, pilot, inner)
  }
  bin_rank <- midpoints(pilot$rank)
  level_of <- function(x) if (logged) x else rep(1, length(x))
  value <- pilot$value + curve_quantile(curve, pilot$rank[pilot_bins / 2]) -
    pilot$value[pilot_bins / 2]
  linear$on_shift <- drop(crossprod(
    linear$weights, level_of(interpolate(pilot$rank, value, bin_rank))
  ))
  linear$bins <- cpp_influence(pilot, linear$weights)$bins
  if (name %in% c("bid", "markup")) {
    linear <- add_bid_quantile(linear, curve, pilot, name, inner, level_of)
  }
  linear$level <- inner
  linear$extra[is.na(level) | abs(level - inner) > 1 / curve$n] <- NA
  linear
}

# The variance of the mean of the raw slopes y_j over a unit of ranks. Their
# scale s(a) is also the markup.
slope_noise <- function(curve, pilot, level) {
  noise <- pilot$lever^2 * pilot$slope * pilot$spacing / curve$n
  interpolate(pilot$rank, sqrt(noise), level)^2
}

quantile_linear <- function(curve, pilot, level) {
  noise <- slope_noise(curve, pilot, level)
  step <- pilot$rank[2] - pilot$rank[1]
  smoother <- curve$smoother
  if (is.null(smoother)) {
    # The step estimator acts as a smoother whose local noise is Chernoff's.
    gain <- interpolate(pilot$rank, pilot_gain(pilot), level)
    local <- chernoff$variance * (4 * noise * gain)^(2 / 3)
    extent <- kernel_roughness(3L, FALSE) * noise^(1 / 3) /
      (chernoff$variance * (4 * gain)^(2 / 3))
    room <- pmin(level - pilot$rank[1], last(pilot$rank) - level)
    windows <- cbind(level, level, pmin(extent, room))
    weights <- cpp_rank_weights(pilot$rank, windows, 3L, FALSE)
  } else {
    weights <- rank_weights(pilot, smoother, level)
    extent <- interpolate(smoother$knot, smoother$bandwidth, level)
    local <- noise * kernel_roughness(smoother$power, smoother$debiased) /
      pmax(extent, 1 / curve$n) * (extent < 4 * step)
  }
  list(
    weights = weights, extent = pmax(extent, 1 / curve$n),
    extra = pmax(local - noise * colSums(weights^2) / step, 0),
    chernoff = if (is.null(smoother)) local else 0 * local
  )
}

# The weights of the quantile `smoother` at each `level` on the pilot's bins.
rank_weights <- function(pilot, smoother, level) {
  centre <- clamp(level, ends(smoother$knot))
  h <- interpolate(smoother$knot, smoother$bandwidth, centre)
  cpp_rank_weights(
    pilot$rank, cbind(level, centre, h), smoother$power, smoother$debiased
  )
}

kernel_roughness <- function(power, debiased) {
  weights <- cpp_rank_weights(0:200 / 100, cbind(1, 1, 1), power, debiased)
  100 * sum(weights^2)
}

density_linear <- function(curve, pilot, x) {
  zero <- numeric(length(x))
  list(
    weights = cpp_density_weights(curve, pilot$rank, as.double(x)),
    extra = zero, chernoff = zero, extent = zero + 1
  )
}

# The bid at a value moves as B - (B' / Q') Q does, and the markup as Q - B.
add_bid_quantile <- function(linear, curve, pilot, name, level, level_of) {
  slope <- interpolate(pilot$rank, pilot$slope, level)
  factor <- if (name == "bid") {
    -slope / interpolate(pilot$rank, pilot_gain(pilot), level)
  } else {
    rep(-1, length(level))
  }
  edges <- c(0, pilot$share, 1)
  share <- sample_rank(curve$auction, level)
  share_below <- clamp(
    outer(-edges[-length(edges)], share, "+") / pmax(diff(edges), 1e-300), 0:1
  )
  spacing <- interpolate(pilot$rank, pilot$spacing, level)
  each <- function(x) rep(x, each = pilot_bins + 2)
  linear$bins <- linear$bins * each(factor) +
    each(spacing) * (each(share) - share_below)
  linear$extra <- linear$extra * factor^2
  linear$chernoff <- linear$chernoff * factor^2
  linear$on_shift <- linear$on_shift * factor +
    level_of(bid_quantile(curve, level))
  linear
}
