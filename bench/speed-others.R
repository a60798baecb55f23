# The kernel estimators in large samples, and the bootstrap on real bids.
# IQAUCTION_TIMBER names the timber file.

source("bench/common.R")
set.seed(1)

million <- runif(1e6)
large <- race(list(
  sort = function() sort(million),
  trim = function() fpa_gpv(million, bidders = 5),
  correct = function() fpa_gpv(million, bidders = 5, boundary = "correct")
))
publish("speed-gpv", table_row(
  `1e6, trimmed, over sort()` = large[["trim"]] / large[["sort"]],
  `1e6, corrected` = large[["correct"]] / large[["sort"]]
), digits = 1)

# A narrow window, so that the constraint binds at every size.
publish("speed-tilt", do.call(rbind, lapply(c(2e5, 2e6), function(n) {
  setup <- sprintf("set.seed(1); bids <- runif(%g)", n)
  work <- sprintf("fpa_tilt(bids, bidders = 5, bw = %g)", 0.35 * n^(-1 / 3))
  eval(str2expression(setup))
  time <- system.time(fit <- eval(str2lang(work)))[["elapsed"]]
  table_row(
    bids = format(n, scientific = FALSE), divergence = fit$divergence,
    seconds = time, `peak bytes a bid` = round(extra_peak(setup, work) / n)
  )
})))

timber <- read.csv(Sys.getenv("IQAUCTION_TIMBER"))
model <- log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) +
  factor(year) + factor(forest)
seconds <- function(code) system.time(suppressMessages(code))[["elapsed"]]
smoothed <- function(fit) {
  value_quantile(fit, smooth = TRUE, level = 0.95, interval = "bootstrap")
}
reserves <- seq(1e6, 8e6, length.out = 30)
publish("speed-timber", table_row(
  fit = seconds(fit <- fpa_iq(model, timber, ~auctionid, trim = c(0, 0.05))),
  `smoothed quantiles` = seconds(smoothed(fit)),
  `the same, pooled` = seconds(smoothed(pool_bidders(fit))),
  `band for revenue at 30 reserves` = seconds(
    counterfactual(fit, reserves, level = 0.95, uniform = TRUE)
  )
), digits = 1)
