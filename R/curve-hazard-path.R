# The solution of a hazard-rate game between its knots, signed as in a sale.
#
# A path has the `type` at each level `rank`, from 0 to 1. In its first bin the
# type is linear. In the others, exp(cara * type) nears a limit as the level to
# the power of minus `rate`, which is one number or one a bin. For the closed
# forms this is exact.

cara_utility <- function(x, cara) {
  if (cara == 0) x else -expm1(-cara * x) / cara
}

cara_amount <- function(utility, cara) {
  if (cara == 0) utility else -log1p(-pmin(cara * utility, 1)) / cara
}

path_bins <- function(path, i) {
  bin <- list(
    first = i == 1, from = path$rank[i], to = path$rank[i + 1],
    low = path$type[i], high = path$type[i + 1],
    rate = if (length(path$rate) == 1) path$rate else path$rate[i]
  )
  bin$decay <- bin$rate * log(bin$to / bin$from)
  bin$room <- cara_utility(bin$high - bin$low, path$cara)
  bin
}

# The ratio F / f at a `type` in `bin`, where a share `fade` of the distance to
# the limit is left.
bin_ratio <- function(bin, fade, type, cara) {
  ratio <- bin$room * bin$rate * fade / -expm1(-bin$decay) *
    exp(cara * (bin$high - type))
  ifelse(bin$first, type - bin$low, ratio)
}

# The `type` and `ratio` at each `level`, and the `bin` that it lies in.
path_at_level <- function(path, level) {
  i <- findInterval(level - rank_fuzz, path$rank, all.inside = TRUE)
  bin <- path_bins(path, i)
  level <- pmin(level, bin$to)
  decay <- bin$rate * log(level / bin$from)
  left <- exp(-decay) * expm1(decay - bin$decay) / expm1(-bin$decay)
  type <- ifelse(
    bin$first, bin$low + (bin$high - bin$low) * level / bin$to,
    pmax(bin$high - cara_amount(bin$room * left, path$cara), bin$low)
  )
  ratio <- bin_ratio(bin, exp(-decay), type, path$cara)
  list(type = type, ratio = ratio, bin = i)
}

# The `level` and `density` at each `type`. At a knot, `before` picks the bin
# that ends there.
path_at_type <- function(path, type, before) {
  i <- findInterval(type, path$type, left.open = before)
  level <- as.double(i > 0)
  density <- numeric(length(type))
  inside <- which(i > 0 & i < length(path$type))
  type <- type[inside]
  bin <- path_bins(path, i[inside])
  left <- cara_utility(bin$high - type, path$cara) / bin$room
  fade <- exp(-bin$decay) - left * expm1(-bin$decay)
  level[inside] <- ifelse(
    bin$first, bin$to * (type - bin$low) / (bin$high - bin$low),
    pmin(bin$from * fade^(-1 / bin$rate), bin$to)
  )
  density[inside] <- ifelse(
    bin$first, bin$to / (bin$high - bin$low),
    level[inside] / bin_ratio(bin, fade, type, path$cara)
  )
  list(level = level, density = density)
}
