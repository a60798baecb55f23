# The solution of a hazard-rate game between its knots, facing as in a sale.
#
# A path has the `type` at each level `rank`, from 0 to 1. In its first cell the
# type is linear. In the others, exp(cara * type) nears a limit as the level to
# the power of minus `rate`, which is one number or one a cell. For the closed
# forms this is exact.

cara_utility <- function(x, cara) {
  if (cara == 0) x else -expm1(-cara * x) / cara
}

cara_amount <- function(utility, cara) {
  if (cara == 0) utility else -log1p(-pmin(cara * utility, 1)) / cara
}

path_cells <- function(path, i) {
  cell <- list(
    first = i == 1, from = path$rank[i], to = path$rank[i + 1],
    low = path$type[i], high = path$type[i + 1],
    rate = if (length(path$rate) == 1) path$rate else path$rate[i]
  )
  cell$decay <- cell$rate * log(cell$to / cell$from)
  cell$room <- cara_utility(cell$high - cell$low, path$cara)
  cell
}

# The ratio F / f at a `type` in `cell`, where a share `fade` of the distance to
# the limit is left.
cell_ratio <- function(cell, fade, type, cara) {
  ratio <- cell$room * cell$rate * fade / -expm1(-cell$decay) *
    exp(cara * (cell$high - type))
  ifelse(cell$first, type - cell$low, ratio)
}

# The `type` and `ratio` at each `level`, and the `cell` that it lies in.
path_at_level <- function(path, level) {
  i <- findInterval(level - rank_fuzz, path$rank, all.inside = TRUE)
  cell <- path_cells(path, i)
  level <- pmin(level, cell$to)
  decay <- cell$rate * log(level / cell$from)
  left <- exp(-decay) * expm1(decay - cell$decay) / expm1(-cell$decay)
  type <- ifelse(
    cell$first, cell$low + (cell$high - cell$low) * level / cell$to,
    pmax(cell$high - cara_amount(cell$room * left, path$cara), cell$low)
  )
  ratio <- cell_ratio(cell, exp(-decay), type, path$cara)
  list(type = type, ratio = ratio, cell = i)
}

# The `level` and `density` at each `type`. At a knot, `before` picks the cell
# that ends there.
path_at_type <- function(path, type, before) {
  i <- findInterval(type, path$type, left.open = before)
  level <- as.double(i > 0)
  density <- numeric(length(type))
  inside <- which(i > 0 & i < length(path$type))
  type <- type[inside]
  cell <- path_cells(path, i[inside])
  left <- cara_utility(cell$high - type, path$cara) / cell$room
  fade <- exp(-cell$decay) - left * expm1(-cell$decay)
  level[inside] <- ifelse(
    cell$first, cell$to * (type - cell$low) / (cell$high - cell$low),
    pmin(cell$from * fade^(-1 / cell$rate), cell$to)
  )
  density[inside] <- ifelse(
    cell$first, cell$to / (cell$high - cell$low),
    level[inside] / cell_ratio(cell, fade, type, path$cara)
  )
  list(level = level, density = density)
}
