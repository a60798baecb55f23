# Time and memory of fpa_iq(), as ratios to peers in the same run.

source("tools/setup.R")
install_missing(any_version(c("fdrtool", "monotone", "knitr")))
library(iqauction)
source("bench/timing.R")
set.seed(1)

with_gcmlcm <- function(bids) {
  b <- sort(bids)
  a <- seq_along(b) / length(b)
  fdrtool::gcmlcm(c(0, a), c(0, 0.75 * cumsum(b) / length(b) + a * b / 4))
}

with_monotone <- function(bids) {
  b <- sort(bids)
  monotone::monotone(b + (seq_along(b) - 1) * c(0, diff(b)) / 4)
}

one_thread <- function(bids) {
  old <- options(iqauction.threads = 1)
  on.exit(options(old))
  fpa_iq(bids, bidders = 5)
}

draws <- c(
  uniform = "runif(n)", `log-normal` = "rlnorm(n, sdlog = 2)",
  Pareto = "1 / runif(n)", `whole dollars` = "round(rlnorm(n, 5))",
  `one wild bid` = "c(1e6 + runif(n - 1), 1e100)"
)
rows <- list()
for (name in names(draws)) {
  for (n in c(1e6, 1e7)) {
    bids <- eval(str2lang(draws[[name]]))
    time <- race(list(
      sort = function() sort(bids),
      fit = function() fpa_iq(bids, bidders = 5),
      single = function() one_thread(bids),
      gcmlcm = function() with_gcmlcm(bids),
      monotone = function() with_monotone(bids)
    ), rounds = if (n > 1e6) 3 else 9)
    peak <- extra_peak(
      sprintf("n <- %g; bids <- %s", n, draws[[name]]),
      "fpa_iq(bids, bidders = 5)"
    )
    ratio <- time / time[["sort"]]
    rows[[length(rows) + 1]] <- data.frame(
      bids = name, n = format(n), `fpa_iq` = ratio[["fit"]],
      `one thread` = ratio[["single"]], `sort + gcmlcm` = ratio[["gcmlcm"]],
      `sort + monotone` = ratio[["monotone"]], memory = peak / (8 * n),
      growth = if (n > 1e6) time[["fit"]] / smaller else NA, check.names = FALSE
    )
    smaller <- time[["fit"]]
  }
}
options(knitr.kable.NA = "")
show_table(do.call(rbind, rows))

data <- simulate_auctions(222222, 2:7)
data$size <- rlnorm(222222)[data$auction]
data$days <- rlnorm(222222)[data$auction]
data$bid <- (1 + data$bid) * data$size
time <- race(list(
  fit = function() fpa_iq(log(bid) ~ log(size) + log(days), data, ~auction),
  own = function() lm(log(bid) ~ factor(bidders) + log(size) + log(days), data),
  plain = function() lm(log(bid) ~ log(size) + log(days), data)
))
show_table(data.frame(
  rows = nrow(data), `over its lm()` = time[["fit"]] / time[["own"]],
  `over lm() with one intercept` = time[["fit"]] / time[["plain"]],
  check.names = FALSE
))
