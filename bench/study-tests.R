# Size and power of the tests at the 5% level, and coverage of the intervals
# that come from resampling.

source("bench/common.R")
use_two_workers()
set.seed(3)

rejections <- function(design, tests, reps) {
  study <- monte_carlo(design, function(fit) 1 * (tests(fit) <= 0.05), 0, reps)
  setNames(100 * study$bias, study$term)
}

# Auctions with 2, 4 and 7 bidders. `tilt` scales the values of the last.
three_counts <- function(cell, tilt = 1) {
  draws <- lapply(c(2, 4, 7), function(bidders) {
    law <- value_laws[[cell$law]]
    bid_sampler(law, bidders, cell$type, cell$n, cell$covariates)
  })
  formula <- if (cell$covariates) log(bid) ~ x else bid ~ 1
  function() {
    data <- do.call(rbind, lapply(1:3, function(i) {
      part <- draws[[i]]()
      part$bid <- part$bid * c(1, 1, tilt)[i] * exp(0.25 * i * cell$covariates)
      cbind(part[-2], x = part$x + i / 2 * cell$covariates, count = i)
    }))
    fpa_iq(formula, data, ~ count + auction, type = cell$type)
  }
}

one_count <- function(draw, type, covariates = FALSE) {
  formula <- if (covariates) log(bid) ~ x else bid ~ 1
  function() fpa_iq(formula, draw(), ~auction, type = type)
}

equal <- function(fit) test_equal_values(fit)$p.values
monotone <- function(fit) c(monotone = test_monotone(fit, reps = 39)$p.value)
correlation <- function(fit) c(correlation = test_independence(fit)$p.value)

cells <- design_cells(c(500, 2000))
cells <- cells[seq(1, nrow(cells), by = 2) + 0:13 %% 2, ]
size <- do.call(rbind, lapply(split(cells, 1:14), function(cell) {
  draw <- bid_sampler(
    value_laws[[cell$law]], cell$bidders, cell$type, cell$n, cell$covariates
  )
  c(
    rejections(three_counts(cell), equal, 300),
    rejections(one_count(draw, cell$type, cell$covariates), function(fit) {
      c(monotone(fit), correlation(fit))
    }, 300)
  )
}))

gapped <- function() {
  bid <- runif(2000)
  data.frame(auction = 1:500, bid = bid + 0.05 * (bid > 0.5))
}
shared <- function() {
  data.frame(auction = 1:500, bid = runif(2000) + 0.35 * runif(500))
}
uniform <- list(law = "uniform", type = "sale", n = 2000, covariates = FALSE)
power <- c(
  rejections(three_counts(uniform, tilt = 1.12), equal, 200),
  rejections(one_count(gapped, "sale"), monotone, 200),
  rejections(one_count(shared, "sale"), correlation, 200)
)
publish("tests", table_row(
  test = c(
    "equal values, sup", "equal values, Holm", "monotone", "independence"
  ),
  `mean size` = colMeans(size), `range` = apply(size, 2, span, "%.1f"),
  power = power
), digits = 1)

levels <- c(0.2, 0.5, 0.8)
cells <- data.frame(
  law = c("lognormal", "beta"), type = c("sale", "procurement"), bidders = 3:4,
  covariates = c(FALSE, TRUE)
)
rows <- lapply(split(cells, 1:2), function(cell) {
  law <- value_laws[[cell$law]]
  u <- (1:1e5 - 0.5) / 1e5
  markup <- mean(abs(
    law$quantile(u) - bid_curve(law, cell$bidders, cell$type)(u)
  ))
  draw <- bid_sampler(law, cell$bidders, cell$type, 2000, cell$covariates)
  resampled <- function(smooth, interval) {
    function(fit) {
      value_quantile(fit, levels, smooth, NULL, 0.95, interval, reps = 99)
    }
  }
  study <- monte_carlo(
    one_count(draw, cell$type, cell$covariates),
    list(
      `step quantile, subsampling` = resampled(FALSE, "subsample"),
      `smooth quantile, bootstrap` = resampled(TRUE, "bootstrap"),
      `mean markup, bootstrap` = function(fit) {
        row <- summary(fit, level = 0.95, reps = 99)$table[4, ]
        data.frame(estimate = row$mean, row[c("conf.low", "conf.high")])
      }
    ),
    function(x) if (is.null(x$prob)) markup else law$quantile(x$prob),
    reps = 300
  )
  summarize(cbind(cell[-3], study[-2], row.names = NULL),
            c("estimator", "law", "covariates"), function(part) {
              table_row(coverage = toString(round(100 * part$coverage)))
            })
})
publish("coverage-resampled", do.call(rbind, rows))
