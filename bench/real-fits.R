# The likelihood's usual fits of the real files.

quiet <- function(code) suppressWarnings(suppressMessages(code))

caltrans <- caltrans_bids(Sys.getenv("IQAUCTION_CALTRANS"))
caltrans$size <- ifelse(caltrans$small_business == 1, "small", "large")
timber <- utils::read.csv(Sys.getenv("IQAUCTION_TIMBER"))

caltrans_fit <- function(data = caltrans, ...) {
  fpa_ml(log(bid / 1000) ~ log(estimate) + log(days), data, ~project,
         type = "procurement", ...)
}

preference_fit <- function(data = caltrans) {
  caltrans_fit(data, group = ~size, preference = c(small = 0.05))
}

timber_fit <- function(data = timber) {
  fpa_ml(
    log(actual_bid / 1e6) ~ log(adv_value) + log(hhi) + log(volume_total_1) |
      year + forest,
    data, ~auctionid
  )
}
