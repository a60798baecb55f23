# The size and power of diagnose(), and of the tests of a fit with
# heterogeneity.

source("bench/common.R")
source("bench/record-designs.R")
source("bench/check-designs.R")
install_missing(any_version("future.apply"))
use_two_workers()
# Forked workers see the functions that the lists of designs call.
future::plan(future::multicore, workers = 2)

designs <- function(...) {
  expand.grid(
    law = names(check_laws), type = c("sale", "procurement"), ...,
    stringsAsFactors = FALSE
  )
}
rejected <- function(p) {
  if (all(is.na(p))) NA else 100 * mean(p < 0.05, na.rm = TRUE)
}
parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts

if (wanted("diagnose")) {
  fits <- c(sound_fits, unsound_fits)
  checks <- c(
    "price", "gap", "correlation", "spread", "bidders", "wins", "competition"
  )
  cells <- designs(
    market = c(rep(names(sound_fits), each = 2), names(unsound_fits))
  )
  found <- run_cells(cells, 8, function(cell) {
    fitting <- system.time(fit <- suppressWarnings(fits[[cell$market]](cell)))
    checking <- system.time(table <- diagnose(fit))
    p <- stats::setNames(table$p.value[match(checks, table$check)], checks)
    table_row(
      t(p), seconds = checking[[3]], ratio = checking[[3]] / fitting[[3]]
    )
  })
  table <- summarize(found, "market", function(x) {
    table_row(t(vapply(x[checks], rejected, 1)))
  })
  publish("checks-size", table[table$market %in% names(sound_fits), ], 0)
  publish("checks-power", table[table$market %in% names(unsound_fits), ], 0)
  print(aggregate(cbind(seconds, ratio) ~ market, found, median))
}

if (wanted("competition")) {
  stronger <- function(cell, size, by) {
    data <- market(cell, size)
    own <- !duplicated(data$auction)
    sign <- if (cell$type == "sale") 1 else -1
    replace(data, "bid", data$bid * exp(sign * by * 0.08 * own))
  }
  markets <- list(
    competitive = market,
    `competitive, with rounded bids` = function(cell, size) {
      transform(market(cell, size), bid = round(2 * bid) / 2)
    },
    `one firm bids 8% better` = function(cell, size) stronger(cell, size, 1),
    `a ring of all` = function(cell, size) {
      with_ring(cell, market(cell, size), 1)
    },
    `the same in a quarter of auctions` = function(cell, size) {
      with_ring(cell, market(cell, size), 1 / 4)
    },
    `a ring of three in five` = function(cell, size) {
      data <- simulate_auctions(size, 5, check_laws[[cell$law]], cell$type)
      with_ring(cell, market(cell, size, data = data), 1, c(0.03, 0.06), 3)
    }
  )
  cells <- designs(auctions = c(300, 1000), market = names(markets))
  found <- run_cells(cells, 8, function(cell) {
    data <- markets[[cell$market]](cell, cell$auctions)
    test <- suppressWarnings(test_competition(fit_market(cell, data)))
    table_row(
      margin = test$details$p.value[1], lead = test$details$p.value[2],
      both = test$p.value
    )
  })
  publish("competition", summarize(found, c("market", "auctions"), function(x) {
    table_row(t(vapply(x[c("margin", "lead", "both")], rejected, 1)))
  }), 0)
}

if (wanted("counts")) {
  found <- run_cells(designs(crra = c(0, 0.4)), 16, function(cell) {
    data <- market(cell, crra = cell$crra, draw = 0.2)
    fit <- suppressWarnings(fit_market(cell, data))
    risk <- estimate_crra(fit)
    data$bid <- data$bid * 1.015^data$bidders
    unequal <- if (cell$crra == 0) suppressWarnings(fit_market(cell, data))
    table_row(
      equal = test_equal_values(fit)$p.value,
      unequal = if (cell$crra == 0) test_equal_values(unequal)$p.value else NA,
      error = risk$estimate - cell$crra, fits = risk$p.value,
      covers = risk$conf.low <= cell$crra & cell$crra <= risk$conf.high
    )
  })
  publish("checks-counts", summarize(found, "crra", function(x) {
    table_row(
      `equal values rejected` = rejected(x$equal),
      `the same if they differ` = rejected(x$unequal),
      `bias of crra` = mean(x$error), `its error` = sqrt(mean(x$error^2)),
      `coverage` = 100 * mean(x$covers), `its test rejects` = rejected(x$fits)
    )
  }))
}
