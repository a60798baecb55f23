# The closed-form equilibrium of two bidders with values uniform from 0 to 1 and
# from 0 to 2. Procurement is its mirror image, with costs up to 3.
uniform_pair <- function(n_auctions, type = "sale") {
  value <- stats::runif(2 * n_auctions) * 1:2
  k <- c(0.75, -0.75)
  place <- function(x) if (type == "sale") x else 3 - x
  data.frame(
    auction = rep(seq_len(n_auctions), each = 2), kind = c("weak", "strong"),
    value = place(value), bid = place(value / (1 + sqrt(1 - k * value^2)))
  )
}

# The left slope, at the chance of each of `scores`, of the lower convex hull of
# the points (chance, price * chance).
hull_slopes <- function(price, chance, scores) {
  x <- c(0, chance)
  y <- c(0, price * chance)
  slopes <- vapply(seq_along(chance), function(k) {
    max(vapply(1:k, function(i) {
      later <- (k + 1):length(x)
      min((y[later] - y[i]) / (x[later] - x[i]))
    }, numeric(1)))
  }, numeric(1))
  at <- pmin(findInterval(scores, price, left.open = TRUE) + 1, length(price))
  ifelse(scores < price[1], scores, pmax(slopes[at], scores))
}

mean_error <- function(fit, data, ...) {
  group <- data$kind %||% data$group
  share <- ave(data$value, group, FUN = function(x) rank(x) / length(x))
  mean(abs(fitted(fit, ...) - data$value)[share > 0.1 & share < 0.9])
}

# The core's outcomes, a column for each reserve, for bidders whose quantile
# functions are `laws`. Rows are the auctioneer's surplus, the misallocation,
# and each group's chance of winning, payment and surplus.
solved_outcomes <- function(laws, count, factor = 1 + 0 * count,
                            draws = diag(length(count)), reserves = -Inf,
                            crra = 0, at = numeric()) {
  values <- vapply(laws, function(law) law(type_ranks[-1]), type_ranks[-1])
  lineup <- list(
    count = as.double(count), score_multiplier = factor,
    draws = as.double(draws),
    reserves = reserves, crra = crra, outside = 0
  )
  found <- cpp_games(list(new_population(values)), list(lineup), at, 1L)
  matrix(found$answers, ncol = length(reserves))
}

favoured_laws <- list(
  small = function(u) 101 + 8 * u,
  large = function(u) 100 + 10 * stats::qbeta(0.01 + 0.98 * u, 2, 3)
)

# Simulated tenders in five mixes, with a covariate `x` and a factor of this
# `sd`.
favoured_tenders <- function(n, sd = 0, type = "procurement",
                             preference = c(small = 0.02),
                             laws = favoured_laws) {
  mixes <- list(
    c(small = 1, large = 1), c(small = 1, large = 2), c(small = 2, large = 1),
    c(small = 2, large = 2), c(large = 3)
  )
  data <- simulate_asymmetric(n, mixes, laws, type, preference)
  data$x <- stats::rnorm(n)[data$auction]
  scale <- exp(0.1 * data$x + stats::rnorm(n, 0, sd)[data$auction])
  data$plain <- data$bid
  data[c("value", "bid")] <- data[c("value", "bid")] * scale
  data
}
