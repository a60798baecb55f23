# A known marginal cost of each type, in adverse selection. A `cost` has the
# packed function `f`, and a `grid` of types over which it rises. NULL stands
# for a type that is its own marginal cost.

# The `cost` for the user's function `f`, which must take all of `needed`.
cost_model <- function(f, needed, support, call) {
  steps <- 2^(-160:240 / 4)
  grid <- unique(clamp(c(-rev(steps), 0, steps), support))
  cost <- list(f = pack_function(f), grid = grid)
  height <- cost_function(cost, call)(grid)
  rises <- diff(height) > 0 & !is.na(diff(height))
  runs <- split(which(rises), cumsum(!rises)[rises])
  spans <- Filter(function(run) {
    # A pole can pass for a rise, but has no inverse.
    cost$grid <- grid[c(run, last(run) + 1)]
    height[run[1]] <= needed[1] && height[last(run) + 1] >= needed[2] &&
      isTRUE(all.equal(marginal_costs(cost, cost_types(cost, needed)), needed))
  }, runs)
  refuse_if(length(spans) == 0, call,
    "{.arg cost} must rise with the type, from {amount(needed[1])} or less
     to {amount(needed[2])} or more, the marginal costs behind these
     prices.",
    i = "If it is defined on an interval, give that as {.arg support}."
  )
  run <- spans[[length(spans)]]
  cost$grid <- grid[c(run, last(run) + 1)]
  cost
}

cost_function <- function(cost, call = NULL) {
  trial <- cost$grid[ceiling(length(cost$grid) * c(0.4, 0.55, 0.7, 0.9))]
  vectorized(unpack_function(cost$f), list(trial), "cost", call)
}

marginal_costs <- function(cost, types) {
  if (is.null(cost) || length(types) == 0) {
    return(types)
  }
  cost_function(cost)(clamp(types, ends(cost$grid)))
}

cost_slopes <- function(cost, types) {
  if (is.null(cost)) {
    return(1)
  }
  step <- 1e-6 * (abs(types) + 1e-3 * max(abs(types), 1e-9))
  around <- lapply(c(-1, 1), function(side) {
    clamp(types + side * step, ends(cost$grid))
  })
  (marginal_costs(cost, around[[2]]) - marginal_costs(cost, around[[1]])) /
    (around[[2]] - around[[1]])
}

# The inverse of marginal_costs().
cost_types <- function(cost, amounts) {
  if (is.null(cost) || length(amounts) == 0) {
    return(amounts)
  }
  f <- cost_function(cost)
  i <- findInterval(amounts, f(cost$grid), all.inside = TRUE)
  low <- cost$grid[i]
  width <- cost$grid[i + 1] - low
  for (halving in 1:50) {
    width <- width / 2
    low <- low + width * (f(low + width) <= amounts)
  }
  low
}
