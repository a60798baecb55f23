# The time that entry takes, on the Caltrans bids and in large samples.

source("bench/common.R")
source("bench/real-fits.R")

seconds <- function(code) system.time(quiet(code))[[3]]

holders <- c(small = ~small_plan_holders, large = ~large_plan_holders)
first <- seconds(fit <- preference_fit())
second <- seconds(
  entry <- estimate_entry(fit, holders, ~ log(estimate) + log(days))
)
ended <- function(...) {
  counterfactual(entry, preference = c(small = 0), outside_value = 600, ...)
}
publish("speed-entry", table_row(
  `seconds, first step` = first,
  `both steps and the effect` = (first + second + seconds(ended())) / first,
  `with intervals` = (first + second + seconds(ended(level = 0.95))) / first
))

set.seed(2710)
publish("speed-entry-size", do.call(rbind, lapply(10^(3:5), function(size) {
  x <- rnorm(size)
  data <- simulate_auctions(
    size, 3:12, function(u) 1 + u, "procurement", heterogeneity = 0.2,
    entry = list(cost = 0.05 * exp(0.3 * x), dispersion = 0.8, lone = 2)
  )
  data$x <- x[data$auction]
  fit <- quiet(pool_bidders(
    fpa_ml(log(bid) ~ 1, data, ~auction, type = "procurement")
  ))
  table_row(
    auctions = format(size, big.mark = ",", scientific = FALSE),
    `second step` = seconds(entry <- estimate_entry(fit, ~potential, ~x)),
    `a fee, with intervals` =
      seconds(
        counterfactual(entry, outside_value = 2, fee = 0.01, level = 0.95)
      )
  )
})))
