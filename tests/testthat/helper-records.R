# nolint start: object_usage_linter.

record_law <- function(u) stats::qlnorm(u, 6, 0.25)

# The rank that has this chance of beating one rival.
faced_rank <- function(distance, type) {
  if (type == "sale") distance else 1 - distance
}

# Values are record_law() times exp(x / 10). Reserves ignore x, and at x = 0
# keep out from none to half of 3 or 4 potential bidders.
record_data <- function(auctions, type = "sale", ...) {
  x <- c(scale(stats::rnorm(auctions)))
  reserve <- record_law(faced_rank(stats::runif(auctions, 0, 0.5), type))
  data <- simulate_auctions(
    auctions, 3:4, record_law, type, reserve * exp(-x / 10), ...
  )
  data$x <- x[data$auction]
  amounts <- c("value", "bid", "reserve")
  data[amounts] <- data[amounts] * exp(data$x / 10)
  data
}

record_fit <- function(data, type = "sale", fitter = "fpa_ml", ...) {
  quietly(do.call(fitter, list(
    log(bid) ~ x, data, ~auction, ~bidders, type, reserve = ~reserve,
    heterogeneity = FALSE, ...
  )))
}

# The largest relative error of a fit's quantiles at x = 0.
record_error <- function(fit, distances = c(0.25, 0.5, 0.75, 0.9)) {
  ranks <- faced_rank(distances, fit$type)
  table <- quietly(value_quantile(fit, ranks, newdata = data.frame(x = 0)))
  max(abs(table$estimate / record_law(ranks) - 1))
}

# nolint end
