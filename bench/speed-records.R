# How the time of the likelihoods for other records grows.

source("bench/common.R")

sizes <- c(`10,000` = 1e4, `100,000` = 1e5, `1,000,000` = 1e6)
records <- c("all bids", "winning bids", "closing prices")
publish("speed-records", do.call(rbind, lapply(records, function(record) {
  found <- vapply(sizes, function(auctions) {
    setup <- sprintf(
      "source('bench/record-designs.R'); set.seed(1)
       options(cli.progress_show_after = Inf); kind <- record_kinds[['%s']]
       data <- draw_record(%d, record_laws[[1]], 'sale', kind)",
      record, auctions
    )
    run_alone(setup, "stopifnot(fit_record(data, 'sale', kind)$converged)", 2)
  }, numeric(2))
  seconds <- found["seconds", ]
  cells <- sprintf("%.2g s", seconds)
  table_row(
    record, t(stats::setNames(cells, names(sizes))),
    `worst step, time` = max(seconds[-1] / seconds[-3])
  )
})), digits = 1)
