# Accuracy and coverage with heterogeneity, on the records of partial-designs.R.

source("bench/common.R")
source("bench/record-designs.R")
source("bench/partial-designs.R")
install_missing(any_version("future.apply"))
use_two_workers()

# The winners' markup is the bidders' surplus, and any other is over all bids.
true_markup <- function(record, law, type) {
  data <- draw_partial(5e4, partial_laws[[law]], type, record)
  own <- if (is.null(record$target)) TRUE else data$place == 1
  mean(abs(data$value - data$bid)[own], na.rm = TRUE)
}

fitted_markup <- function(fit, record, level = NULL) {
  if (is.null(record$target)) {
    table <- summary(fit, level = level)$table
    row <- utils::tail(table[table$variable == "markup", ], 1)
    return(c(row$mean, row$conf.low, row$conf.high))
  }
  table <- counterfactual(fit, average = TRUE, level = level)
  unlist(table[startsWith(names(table), "bidder_surplus")], use.names = FALSE)
}

cells <- expand.grid(
  law = names(partial_laws), type = c("sale", "procurement"),
  record = names(partial_records), stringsAsFactors = FALSE
)
set.seed(2800)
cells$truth <- mapply(
  true_markup, partial_records[cells$record], cells$law, cells$type
)

samples <- as.integer(c(commandArgs(trailingOnly = TRUE), 12)[1])
found <- run_cells(cells, samples, function(cell) {
  record <- partial_records[[cell$record]]
  data <- draw_partial(1000, partial_laws[[cell$law]], cell$type, record)
  fit <- fit_partial(data, cell$type, record$fit)
  own <- fitted_markup(fit, record, 0.95) / cell$truth
  plain <- fitted_markup(fit_partial(data, cell$type, record$plain), record)
  table_row(
    error = own[1] - 1, covered = own[2] <= 1 & 1 <= own[3],
    plain = plain[1] / cell$truth - 1, converged = fit$converged
  )
})

rmse <- function(x) 100 * sqrt(mean(x^2, na.rm = TRUE))
measures <- function(part) {
  design <- paste(part$law, part$type)
  table_row(
    `error, %` = rmse(part$error), `bias, %` = 100 * mean(part$error),
    `worst design` = max(tapply(part$error, design, rmse)),
    `coverage, %` = 100 * mean(part$covered),
    `error of the plain fit, %` = rmse(part$plain)
  )
}
print(table(converged = found$converged))
publish("partial-records", summarize(found, "record", measures), digits = 1)
