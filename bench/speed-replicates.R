# Intervals on real bids: against sort(), and against the first release, which
# is built from the repository's history. IQAUCTION_TIMBER and
# IQAUCTION_CALTRANS name the files.

source("bench/common.R")
set.seed(1)

timber <- read.csv(Sys.getenv("IQAUCTION_TIMBER"))
timber$kind <- sample(c("a", "b"), nrow(timber), TRUE)
models <- list(
  dummies = log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) +
    factor(year) + factor(forest),
  absorbed = log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) |
    year + forest
)
reserves <- seq(1e6, 8e6, length.out = 30)
smoothed <- function(fit) {
  value_quantile(fit, smooth = TRUE, level = 0.95, interval = "bootstrap")
}

# The whole call's time for each of its 999 replicates, in sorts of the bids.
in_sorts <- function(model, threads) {
  options(iqauction.threads = threads)
  fit <- fpa_iq(model, timber, ~auctionid, trim = c(0, 0.05))
  pooled <- pool_bidders(fit)
  kinds <- fpa_asymmetric(model, timber, ~auctionid, ~kind, trim = c(0, 0.05))
  time <- race(rounds = 3, list(
    sort = function() for (i in 1:100) sort(timber$actual_bid),
    `smoothed quantiles` = function() smoothed(fit),
    `the same, pooled` = function() smoothed(pooled),
    `the same, for two kinds of bidder` = function() smoothed(kinds),
    `mean markups` = function() summary(fit, level = 0.95),
    `band over 30 reserves` = function() {
      counterfactual(fit, reserves, level = 0.95, uniform = TRUE)
    },
    `best reserve` = function() optimal_reserve(fit, level = 0.95)
  ))
  cbind(sorts = time[-1] / 999 / (time[1] / 100), seconds = time[-1])
}
runs <- suppressMessages(Map(in_sorts, models[c(1, 2, 1)], c(2, 2, 1)))
publish("speed-timber", table_row(
  interval = rownames(runs[[1]]), seconds = runs[[1]][, "seconds"],
  sorts = runs[[1]][, "sorts"], `effects after a bar` = runs[[2]][, "sorts"],
  `one thread` = runs[[3]][, "sorts"]
))

tasks <- list(
  `best reserve on the Caltrans bids, with intervals` = c(
    "bids <- suppressMessages(caltrans_bids(Sys.getenv('IQAUCTION_CALTRANS')))
     fit <- suppressMessages(fpa_iq(
       log(bid) ~ log(estimate) + log(days), bids, ~project,
       type = 'procurement', subset = .bidders %in% 2:7
     ))",
    "suppressMessages(optimal_reserve(fit, 8e5, level = 0.95))"
  ),
  `fit and smoothed values, on 100 bids` = c(
    "set.seed(1); bids <- 0.8 * runif(100)",
    "fitted(fpa_iq(bids, bidders = 5), smooth = TRUE)"
  )
)
released <- install_release("0348e95")
seconds <- vapply(tasks, function(task) {
  apply(replicate(3, c(
    run_alone(task[1], task[2], 2, released)[["seconds"]],
    run_alone(task[1], task[2], 2)[["seconds"]]
  )), 1, stats::median)
}, numeric(2))
publish("speed-release", table_row(
  task = names(tasks), ms = signif(1000 * seconds[2, ], 2),
  `first release` = signif(1000 * seconds[1, ], 2),
  `times faster` = seconds[1, ] / seconds[2, ]
), digits = 1)
