# fpa_asymmetric() beside sort().

source("bench/common.R")

setup <- function(n) {
  c(
    "set.seed(1)", sprintf("auction <- rep(1:%d, rep_len(2:6, %1$d))", n / 4),
    "kind <- sample(c('large', 'small'), length(auction), TRUE)",
    "bid <- rlnorm(length(auction)) * (1 + 0.1 * (kind == 'small'))",
    "bids <- data.frame(auction, kind, bid)"
  )
}
work <- paste(
  "suppressMessages(fpa_asymmetric(bid ~ 1, bids, ~auction, ~kind,",
  "'procurement', preference = c(small = 0.05), affiliated = %s))"
)
publish("speed-asymmetric", do.call(rbind, lapply(c(1e6, 1e7), function(n) {
  eval(str2expression(setup(n)))
  fit <- function(affiliated) eval(str2lang(sprintf(work, affiliated)))
  time <- race(list(
    sort = function() sort(bids$bid), independent = function() fit(FALSE),
    affiliated = function() fit(TRUE)
  ), if (n > 1e6) 3 else 7)
  table_row(
    bids = format(n), as.list(time[-1] / time[["sort"]]),
    `peak bytes a bid` = round(extra_peak(setup(n), sprintf(work, FALSE)) / n)
  )
})), 1)
