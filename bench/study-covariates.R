# Rates, coverage and size for the estimators that do not homogenize.

source("bench/common.R")
use_two_workers()
set.seed(6)

grid <- 0:20 / 20
new <- data.frame(x1 = c(0.3, 0.5, 0.7), x2 = c(0.3, 0.5, 0.7))
truth_at <- function(result, bend) {
  slide_value(result$prob, new$x1[result$.row], new$x2[result$.row], bend)
}
sieve <- bid ~ splines::bs(x1, df = .df) + x2
fitters <- list(
  linear = function(data) fpa_aqr(bid ~ x1 + x2, data, ~auction, probs = grid),
  sieve = function(data) {
    fpa_aqr(sieve, data, ~auction, probs = grid, sieve = c(7, 9, 12, 16, 21))
  },
  local = function(data) fpa_local(bid ~ x1 + x2, data, ~auction)
)
bends <- c(linear = 0, sieve = 0.1, local = 0.1)

sizes <- c(500, 2000, 8000)
rows <- lapply(names(fitters), function(name) {
  levels <- if (name == "local") 2:8 / 10 else grid
  errors <- vapply(sizes, function(n) {
    monte_carlo(
      function() slide_auctions(n, bends[[name]]), function(data) {
        result <- value_quantile(fitters[[name]](data), levels, newdata = new)
        max(abs(result$estimate - truth_at(result, bends[[name]])))
      }, 0,
      reps = 40
    )$bias
  }, numeric(1))
  table_row(
    estimator = name, t(setNames(errors, paste(sizes, "auctions"))),
    slope = sprintf("%.2f", coef(lm(log(errors) ~ log(sizes)))[[2]])
  )
})
publish("covariates-rates", do.call(rbind, rows), digits = 4)

# With `winning`, the best of three bids alone.
shifted <- function(tilt, winning = FALSE) {
  function() {
    x <- rep(runif(1000), each = 3)
    bid <- (1 + tilt * x) * runif(3000) + x
    data <- data.frame(auction = rep(1:1000, each = 3), x, bid)
    if (winning) {
      data <- data[bid == ave(bid, data$auction, FUN = max), ]
    }
    fpa_aqr(bid ~ x, data, ~auction, 3, probs = 1:9 / 10,
            observed = if (winning) "winning" else "all")
  }
}
rejects <- function(fit) 1 * (test_constant_slopes(fit)$p.value <= 0.05)
rejected <- function(winning) {
  share <- function(tilt, reps) {
    100 * monte_carlo(shifted(tilt, winning), rejects, 0, reps)$bias
  }
  table_row(
    bids = if (winning) "winning" else "all",
    `size, of 500` = share(0, 500), `power, of 100` = share(0.2, 100)
  )
}
publish("covariates-test", rbind(rejected(FALSE), rejected(TRUE)), digits = 1)
