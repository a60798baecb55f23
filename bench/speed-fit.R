# Time and memory of fpa_iq(), as ratios to sort() and lm() in the same run.

source("bench/common.R")
set.seed(1)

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
      single = function() one_thread(bids)
    ), rounds = if (n > 1e6) 3 else 9)
    peak <- extra_peak(
      sprintf("n <- %g; bids <- %s", n, draws[[name]]),
      "fpa_iq(bids, bidders = 5)"
    )
    ratio <- time / time[["sort"]]
    rows[[length(rows) + 1]] <- data.frame(
      bids = name, n = format(n), `fpa_iq` = ratio[["fit"]],
      `one thread` = ratio[["single"]], memory = peak / (8 * n),
      growth = if (n > 1e6) time[["fit"]] / smaller else NA, check.names = FALSE
    )
    smaller <- time[["fit"]]
  }
}
publish("speed-fit", do.call(rbind, rows))

data <- simulate_auctions(222222, 2:7)
data$size <- rlnorm(222222)[data$auction]
data$days <- rlnorm(222222)[data$auction]
data$bid <- (1 + data$bid) * data$size
time <- race(list(
  fit = function() fpa_iq(log(bid) ~ log(size) + log(days), data, ~auction),
  own = function() lm(log(bid) ~ factor(bidders) + log(size) + log(days), data),
  plain = function() lm(log(bid) ~ log(size) + log(days), data)
))
publish("speed-formula", data.frame(
  rows = nrow(data), `over its lm()` = time[["fit"]] / time[["own"]],
  `over lm() with one intercept` = time[["fit"]] / time[["plain"]],
  check.names = FALSE
))

bids <- runif(1e5)
replicates <- function(fit, reps = 500) {
  value_quantile(
    fit,
    smooth = TRUE, level = 0.95, interval = "bootstrap", reps = reps
  )
}
auctions <- fpa_iq(bids, auction = rep(1:2e4, each = 5))
unknown <- fpa_iq(bids, bidders = 5)
rows <- lapply(2:1, function(threads) {
  options(iqauction.threads = threads)
  time <- race(list(
    sort = function() for (i in 1:100) sort(bids),
    auctions = function() replicates(auctions),
    unknown = function() replicates(unknown)
  ), rounds = 3)
  peak <- vapply(c(200, 2000), function(reps) {
    extra_peak(
      sprintf("options(iqauction.threads = %d); fit <- fpa_iq(runif(1e5),
               bidders = 5)", threads),
      sprintf("value_quantile(fit, smooth = TRUE, level = 0.95, reps = %d,
               interval = 'bootstrap')", reps)
    )
  }, numeric(1))
  data.frame(
    threads = threads, `auctions drawn` = time[[2]] / 5 / time[[1]],
    `bids drawn` = time[[3]] / 5 / time[[1]],
    `MB, 200 replicates` = round(peak[1] / 1e6),
    `MB, 2,000 replicates` = round(peak[2] / 1e6), check.names = FALSE
  )
})
publish("speed-bootstrap", do.call(rbind, rows))
