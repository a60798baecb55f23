# The kernel estimators and the revenue bootstrap, beside their peers.
# IQAUCTION_TIMBER names the timber file.

source("bench/common.R")
install_missing(any_version("qdfauction"))
set.seed(1)

million <- runif(1e6)
large <- race(list(
  sort = function() sort(million),
  trim = function() fpa_gpv(million, bidders = 5),
  correct = function() fpa_gpv(million, bidders = 5, boundary = "correct")
))
few <- matrix(runif(3000), ncol = 5)
ours <- function(...) for (i in 1:10) fitted(fpa_gpv(c(few), bidders = 5, ...))
small <- race(list(
  peer = function() qdfauction::fpa_values(few, method = "gpv_bc"),
  rule = function() ours(boundary = "correct", bw = "paper"),
  plugin = function() ours(boundary = "correct")
))
publish("speed-gpv", table_row(
  `1e6, trimmed, over sort()` = large[["trim"]] / large[["sort"]],
  `1e6, corrected` = large[["correct"]] / large[["sort"]],
  `3,000, times faster, rule of thumb` = 10 * small[["peer"]] / small[["rule"]],
  `3,000, plug-in` = 10 * small[["peer"]] / small[["plugin"]]
), digits = 1)

# A narrow window, so that the constraint binds at every size.
publish("speed-tilt", do.call(rbind, lapply(c(5e4, 2e5), function(n) {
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
band <- function(fit, reserves) {
  suppressMessages(counterfactual(fit, reserves, level = 0.95, uniform = TRUE))
}
whole <- system.time({
  fit <- fpa_iq(model, timber, ~auctionid, trim = c(0, 0.05))
  band(fit, seq(1e6, 8e6, length.out = 30))
})[["elapsed"]]

rows <- augment(fit)
rows <- rows[rows$.bidders == 3, ]
bids <- matrix(rows$.homogenized[order(rows$auctionid)], ncol = 3, byrow = TRUE)
bids <- head(bids[apply(bids, 1, max) < quantile(bids, 0.95), ], 500) / 1e6
reserves <- seq(1, 8, length.out = 30)
peer_reps <- 4
time <- race(list(
  ours = function() band(fpa_iq(bids), reserves),
  peer = function() qdfauction::fpa_revenue_boot(bids, reserves, B = peer_reps)
), rounds = 1)
publish("speed-revenue", table_row(
  `whole timber file, seconds` = whole,
  `500 auctions, seconds` = time[["ours"]],
  `times faster` = time[["peer"]] / (peer_reps + 1) * 1000 / time[["ours"]]
), digits = 1)
