# Accuracy with reserves that differ, and of ascending auctions.

source("bench/common.R")
source("bench/record-designs.R")
install_missing(any_version("future.apply"))
use_two_workers()

found <- run_cells(
  crossed(failures = c("recorded", "unrecorded"), record = names(record_kinds)),
  10, function(cell) {
    law <- record_laws[[cell$law]]
    kind <- record_kinds[[cell$record]]
    data <- draw_record(4000, law, cell$type, kind, cell$failures == "recorded")
    fit <- fit_record(data, cell$type, kind)
    ranks <- if (cell$type == "sale") levels else 1 - levels
    table <- value_quantile(fit, ranks, newdata = centre)
    data.frame(
      rank = levels, error = 100 * (table$estimate / law(ranks) - 1),
      slope = coef(homogenization(fit)$pooled) - true_slope,
      plain = coef(lm(log(bid) ~ x + factor(bidders), data))[[2]] - true_slope,
      converged = fit$converged, row.names = NULL
    )
  }
)
stopifnot(found$converged)
rows <- c("record", "failures")
publish("records-accuracy", summarize(found, rows, function(x) {
  rmse <- tapply(x$error, x$rank, function(error) sqrt(mean(error^2)))
  names(rmse) <- paste0(100 * levels, "%")
  table_row(
    t(rmse), `within 2%` = sprintf("%.1f%%", 100 * mean(abs(x$error) < 2)),
    `slope bias` = sprintf("%.2f%%", 100 * mean(x$slope) / true_slope),
    `by lm()` = sprintf("%.0f%%", 100 * mean(x$plain) / true_slope)
  )
}))

# One reserve for all, against the integrated quantile.
found <- run_cells(crossed(observed = c("all", "winning")), 10, function(cell) {
  law <- record_laws[[cell$law]]
  rank <- function(u) if (cell$type == "sale") u else 1 - u
  reserve <- law(rank(0.4))
  data <- simulate_auctions(4000, 3, law, cell$type, reserve, 0, cell$observed)
  answers <- lapply(list(fpa_ml, fpa_iq), function(fitter) {
    fit <- fitter(bid ~ 1, data, ~auction, 3, cell$type, reserve = reserve,
                  observed = cell$observed)
    value_quantile(fit, rank(5:9 / 10), smooth = TRUE)$estimate
  })
  truth <- law(rank(5:9 / 10))
  100 * data.frame(
    apart = answers[[1]] - answers[[2]], ml = answers[[1]] - truth,
    iq = answers[[2]] - truth
  ) / truth
})
rms <- function(x) sqrt(mean(x^2))
publish("records-one-reserve", summarize(found, "observed", function(x) {
  table_row(
    `between the two` = rms(x$apart), `error of fpa_ml()` = rms(x$ml),
    `error of fpa_iq()` = rms(x$iq)
  )
}))

# Closing prices, against inverting their distribution for each count.
found <- run_cells(
  crossed(auctions = c(200, 1000, 5000), counts = c("alike", "differ")),
  20, function(cell) {
    law <- record_laws[[cell$law]]
    data <- simulate_auctions(cell$auctions, 2:6, law, cell$type,
                              observed = "winning", format = "ascending")
    lift <- function(count) 1 + 0.05 * (count - 4) * (cell$counts == "differ")
    data$bid <- data$bid * lift(data$bidders)
    fit <- ascending(log(bid) ~ 1, data, bidders = ~bidders, type = cell$type)
    table <- value_quantile(fit, 1:9 / 10)
    plain <- mapply(function(count, level) {
      shapes <- if (cell$type == "sale") c(count - 1, 2) else c(2, count - 1)
      share <- stats::pbeta(level, shapes[1], shapes[2])
      stats::quantile(data$bid[data$bidders == count], share, names = FALSE)
    }, table$bidders, table$prob)
    truth <- law(table$prob) * lift(table$bidders)
    data.frame(
      bidders = table$bidders, own = (table$estimate - truth)^2,
      plain = (plain - truth)^2
    )
  }
)
rows <- c("counts", "auctions")
publish("records-ascending", summarize(found, rows, function(x) {
  ratio <- function(by) tapply(x$own, by, mean) / tapply(x$plain, by, mean)
  table_row(
    t(ratio(paste(x$bidders, "bidders"))),
    `worst cell` = max(ratio(paste(x$law, x$type, x$bidders)))
  )
}))

# The same values, sold both ways.
found <- run_cells(crossed(auctions = c(500, 4000)), 20, function(cell) {
  law <- record_laws[[cell$law]]
  seed <- sample.int(1e6, 1)
  paid <- vapply(record_kinds[c(1, 3)], function(kind) {
    set.seed(seed)
    data <- draw_record(cell$auctions, law, cell$type, kind)
    fit <- pool_bidders(fit_record(data, cell$type, kind))
    counterfactual(fit, law(0.5), 4, newdata = centre)$payment
  }, numeric(1))
  data.frame(gap = 100 * (paid[[2]] / paid[[1]] - 1))
})
publish("records-revenue", summarize(found, "auctions", function(x) {
  table_row(
    `mean gap` = mean(x$gap), `root mean square` = rms(x$gap),
    largest = max(abs(x$gap))
  )
}))
