# The kernel estimators in large samples.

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
