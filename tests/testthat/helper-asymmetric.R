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
