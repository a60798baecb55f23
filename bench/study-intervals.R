# Accuracy of the smoothed estimates, and coverage of the default intervals.

source("bench/common.R")
use_two_workers()
set.seed(2)
levels <- c(0.2, 0.35, 0.5, 0.65, 0.8)
grid <- seq(0.2, 0.8, by = 0.02)

# Each estimator returns its errors, so that the truth is always zero.
less <- function(result, truth) {
  columns <- intersect(c("estimate", "conf.low", "conf.high"), names(result))
  data.frame(point = seq_along(truth), result[columns] - truth)
}

# One "interval" that holds zero only if a band holds the truth everywhere.
band <- function(result, truth) {
  data.frame(
    point = 1L, estimate = 0, conf.low = max(result$conf.low - truth),
    conf.high = min(result$conf.high - truth)
  )
}

study_cell <- function(cell) {
  law <- value_laws[[cell$law]]
  draw <- bid_sampler(law, cell$bidders, cell$type, cell$n, cell$covariates)
  v <- law$quantile(levels)
  b <- bid_curve(law, cell$bidders, cell$type)(levels)
  end <- as.double(cell$type == "sale")
  formula <- if (cell$covariates) log(bid) ~ x else bid ~ 1
  estimators <- list(
    `step quantile` = function(f) {
      less(value_quantile(f, levels, level = 0.95), v)
    },
    `smooth quantile` = function(f) {
      less(value_quantile(f, levels, TRUE, level = 0.95), v)
    },
    `step cdf` = function(f) less(value_cdf(f, v, level = 0.95), levels),
    `smooth cdf` = function(f) {
      less(value_cdf(f, v, TRUE, level = 0.95), levels)
    },
    `step bid` = function(f) less(bid_function(f, v, level = 0.95), b),
    `smooth bid` = function(f) less(bid_function(f, v, TRUE, level = 0.95), b),
    density = function(f) {
      less(value_density(f, v, level = 0.95), law$density(v))
    },
    paper = function(f) less(value_density(f, v, bw = "paper"), law$density(v)),
    `step end` = function(f) less(value_quantile(f, end), law$quantile(end)),
    `smooth end` = function(f) {
      less(value_quantile(f, end, TRUE), law$quantile(end))
    },
    `step quantile band` = function(f) {
      result <- value_quantile(f, grid, level = 0.95, uniform = TRUE)
      band(result, law$quantile(grid))
    },
    `smooth quantile band` = function(f) {
      result <- value_quantile(f, grid, TRUE, level = 0.95, uniform = TRUE)
      band(result, law$quantile(grid))
    },
    `density band` = function(f) {
      at <- law$quantile(grid)
      band(value_density(f, at, level = 0.95, uniform = TRUE), law$density(at))
    }
  )
  design <- function() {
    fpa_iq(formula, draw(), ~auction, type = cell$type, support = c(-Inf, Inf))
  }
  cbind(cell, monte_carlo(design, estimators, 0, reps = 300), row.names = NULL)
}

cells <- design_cells(c(500, 2000, 20000))
study <- do.call(rbind, lapply(split(cells, seq_len(nrow(cells))), study_cell))

of <- function(name) study[study$estimator == name, ]

accuracy <- of("step quantile")
accuracy$quantile <- sqrt(of("smooth quantile")$mse / accuracy$mse)
accuracy$density <- of("density")$mse / of("paper")$mse
accuracy$worse <- of("density")$mse - of("paper")$mse >
  2 * sqrt(of("density")$mse.se^2 + of("paper")$mse.se^2)
publish("accuracy", summarize(accuracy, "law", function(part) {
  table_row(
    `quantile: mean` = geometric_mean(part$quantile),
    worst = max(part$quantile),
    `above 0.8, of 30` = sum(part$quantile > 0.8),
    `density: mean` = geometric_mean(part$density), worst = max(part$density),
    `clearly above 1` = sum(part$worse)
  )
}))

ends <- of("smooth end")
ends$ratio <- sqrt(ends$mse / of("step end")$mse)
ends <- ends[order(ends$law), ]
publish("accuracy-end", summarize(ends, c("law", "type"), function(part) {
  cells <- sprintf("%.3f (%.2f)", sqrt(part$mse), part$ratio)
  table_row(t(setNames(cells, paste("n =", part$n))))
}))

study$width <- study$half_width / (1.96 * sqrt(study$mse))
bands <- grepl("band", study$estimator)
pointwise <- study[!bands & !is.na(study$coverage), ]
pointwise <- pointwise[order(match(pointwise$estimator, study$estimator)), ]
publish("coverage", summarize(pointwise, c("estimator", "n"), function(part) {
  percent <- 100 * part$coverage
  table_row(
    `mean coverage` = sprintf("%.1f", mean(percent)),
    range = span(percent, "%.0f"), `below 92` = sum(percent < 92),
    `above 98` = sum(percent > 98), `mean width` = mean(part$width),
    `width above 1.6` = sum(part$width > 1.6)
  )
}))

short <- pointwise[pointwise$coverage < 0.9 & pointwise$n >= 2000, ]
publish("coverage-short", table_row(
  short[c("estimator", "law", "type", "bidders", "n")],
  level = levels[short$point], coverage = 100 * short$coverage
), digits = c(0, 0, 0, 0, 0, 2, 0))

bands <- study[bands, ]
bands <- bands[order(match(bands$estimator, study$estimator)), ]
publish("coverage-bands", summarize(bands, c("estimator", "n"), function(part) {
  table_row(
    `mean coverage` = sprintf("%.1f", 100 * mean(part$coverage)),
    range = span(100 * part$coverage, "%.0f"),
    `below 92, of 14` = sum(part$coverage < 0.92)
  )
}))
