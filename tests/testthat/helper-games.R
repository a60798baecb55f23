# The closed form of Enache and Florens as they print it, at the `levels`.
naive_types <- function(bids, m, cara, levels) {
  b <- sort(bids)
  edges <- 0:length(b) / length(b)
  vapply(levels, function(u) {
    weight <- diff(pmin(edges, u)^m) / u^m
    if (cara == 0) sum(weight * b) else log(sum(weight * exp(cara * b))) / cara
  }, numeric(1))
}

cara_strategy <- function(m, cara) {
  function(type, ratio) type + log1p(cara * ratio / m) / cara
}

# A game with no closed form.
bent_strategy <- function(type, ratio) type + ratio / (1 + type + sqrt(ratio))

estimates <- function(accessor, ...) quietly(accessor(...))$estimate
