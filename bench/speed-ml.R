# Time and memory of fpa_ml(), on real and simulated bids.

source("bench/common.R")

simulated <- function(auctions, bidders) {
  sprintf(
    "set.seed(1); law <- function(u) qlnorm(u, 5, 0.25)
     data <- simulate_auctions(%d, %s, law, 'procurement', heterogeneity = 0.2)
     arguments <- list(log(bid) ~ 1, data, ~auction, type = 'procurement')",
    auctions, bidders
  )
}

setups <- list(
  Caltrans = "data <- caltrans_bids(Sys.getenv('IQAUCTION_CALTRANS'))
    arguments <- list(log(bid) ~ log(estimate) + log(days), data, ~project,
      type = 'procurement')",
  timber = "data <- read.csv(Sys.getenv('IQAUCTION_TIMBER'))
    arguments <- list(log(actual_bid) ~ log(adv_value) + log(hhi) +
      log(volume_total_1) | year + forest, data, ~auctionid)",
  `85 bidder counts` = simulated(420, "6:90"),
  `2 to 7 bidders` = simulated(2222, "2:7"),
  `2 to 7 bidders` = simulated(22222, "2:7"),
  `2 to 7 bidders` = simulated(222222, "2:7")
)

publish("speed-ml", do.call(rbind, Map(function(name, setup) {
  eval(parse(text = setup))
  run <- function(fitter) suppressMessages(do.call(fitter, arguments))
  fit <- run(fpa_ml)
  time <- race(list(
    function() run(fpa_ml), function() fitted(run(fpa_iq), smooth = TRUE),
    function() suppressMessages(value_quantile(fit, level = 0.95))
  ), rounds = if (nobs(fit) > 5e5) 1 else 3)
  bytes <- extra_peak(setup, "suppressMessages(do.call(fpa_ml, arguments))")
  table_row(
    data = name, bids = format(nobs(fit), big.mark = ","), seconds = time[1],
    `over fpa_iq()` = round(time[1] / time[2]), MB = round(bytes / 1e6),
    `intervals over fit` = time[3] / time[1]
  )
}, names(setups), setups)))
