# The time of each record with heterogeneity, against that of all bids.

source("bench/common.R")
source("bench/partial-designs.R")

sizes <- c(`1,000` = 1e3, `10,000` = 1e4, `100,000` = 1e5)
records <- c(list(`all bids` = list()), partial_records)
seconds <- t(vapply(records, function(record) {
  vapply(sizes, function(auctions) {
    set.seed(2801)
    each <- replicate(if (auctions < 1e4) 5 else 1, {
      data <- draw_partial(auctions, partial_laws[[1]], "procurement", record)
      system.time(fit_partial(data, "procurement", record$fit))[["elapsed"]]
    })
    stats::median(each)
  }, 1)
}, sizes))
ratios <- sweep(seconds, 2, seconds[1, ], "/")
cells <- sprintf("%.2g s (%.1f times)", seconds, ratios)
publish("speed-partial", table_row(
  record = names(records), array(cells, dim(seconds), list(NULL, names(sizes)))
))
