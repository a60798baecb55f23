# Simulated auctions with their own reserves, and their true answers.

record_laws <- list(
  `log-normal` = function(u) stats::qlnorm(u, 4, 0.3),
  uniform = function(u) 30 + 50 * u,
  gamma = function(u) 20 + stats::qgamma(u, 3, scale = 10),
  `two humps` = local({
    at <- seq(10, 100, length.out = 4001)
    below <- (stats::pnorm(at, 45, 5) + stats::pnorm(at, 65, 6)) / 2
    function(u) stats::approx(below, at, u, rule = 2, ties = mean)$y
  })
)

record_kinds <- list(
  `all bids` = list(format = "first_price", observed = "all"),
  `winning bids` = list(format = "first_price", observed = "winning"),
  `closing prices` = list(format = "ascending", observed = "winning")
)

true_slope <- 0.1

# Values are `law` times exp(0.1 x), with x standard normal. The reserves ignore
# x, and at x = 0 keep out from none to half of the 3 to 5 potential bidders.
draw_record <- function(auctions, law, type, kind, recorded = TRUE) {
  x <- c(scale(stats::rnorm(auctions)))
  out <- stats::runif(auctions, 0, 0.5)
  lift <- exp(true_slope * x)
  reserve <- law(if (type == "sale") out else 1 - out)
  data <- simulate_auctions(
    auctions, 3:5, law, type, reserve / lift,
    observed = kind$observed, format = kind$format
  )
  data$x <- x[data$auction]
  data$bid <- data$bid * lift[data$auction]
  data$value <- data$value * lift[data$auction]
  data$reserve <- reserve[data$auction]
  if (recorded) data else data[!is.na(data$bid), ]
}

fit_record <- function(data, type, kind) {
  arguments <- list(log(bid) ~ x, data, ~auction, ~bidders, type,
                    reserve = ~reserve)
  suppressMessages(if (kind$format == "ascending") {
    do.call(ascending, arguments)
  } else {
    own <- list(observed = kind$observed, heterogeneity = FALSE)
    do.call(fpa_ml, c(arguments, own))
  })
}

# The chance of an award, the payment and the bidders' surplus, by quadrature.
true_outcomes <- function(law, type, bidders, reserve) {
  rank <- (1:20000 - 0.5) / 20000
  value <- law(if (type == "sale") rank else 1 - rank)
  sign <- if (type == "sale") 1 else -1
  enters <- sign * (value - reserve) > 0
  out <- mean(!enters)
  second <- mean(enters * value * stats::dbeta(rank, bidders - 1, 2))
  payment <- second + reserve * bidders * out^(bidders - 1) * (1 - out)
  best <- mean(enters * value * stats::dbeta(rank, bidders, 1))
  c(
    prob_award = 1 - out^bidders, payment = payment,
    bidder_surplus = sign * (best - payment)
  )
}

# The rows that `one(cell)` gives for each row of `cells`, `samples` times over.
run_cells <- function(cells, samples, one) {
  set.seed(1)
  cells <- cells[rep(seq_len(nrow(cells)), samples), , drop = FALSE]
  do.call(rbind, future.apply::future_lapply(seq_len(nrow(cells)), function(i) {
    cbind(cells[i, ], suppressMessages(one(cells[i, ])), row.names = NULL)
  }, future.seed = TRUE, future.packages = "iqauction"))
}

crossed <- function(...) {
  expand.grid(
    law = names(record_laws), type = c("sale", "procurement"), ...,
    stringsAsFactors = FALSE
  )
}
centre <- data.frame(x = 0)
levels <- c(0.1, 0.25, 0.5, 0.75, 0.9)
