# Standard errors against the true spread, and the coverage of the estimators
# that no other study has.

source("bench/common.R")
use_two_workers()
set.seed(9)
levels <- c(0.2, 0.5, 0.8)

# `question` gives a data frame with intervals from a sample. Its standard
# errors go along as estimates of their own.
score <- function(design, question, truth) {
  study <- monte_carlo(design, function(data) {
    result <- question(data)
    limits <- result[c("estimate", "conf.low", "conf.high")] - truth
    errors <- limits
    errors[] <- result$std.error
    cbind(term = seq_len(2 * length(truth)), rbind(limits, errors))
  }, 0, reps = 200)
  own <- study[seq_along(truth), ]
  ratio <- study$bias[-seq_along(truth)] / sqrt(own$mse - own$bias^2)
  table_row(
    coverage = toString(round(100 * own$coverage)),
    `error ratio` = if (!anyNA(ratio)) toString(sprintf("%.2f", ratio)) else ""
  )
}
ask <- function(accessor, fit, points, ...) {
  accessor(fit, points, level = 0.95, reps = 59, ...)
}

cells <- data.frame(
  law = c("uniform", "lognormal", "beta"),
  type = c("sale", "sale", "procurement"), bidders = c(2, 3, 5)
)
rows <- lapply(split(cells, 1:3), function(cell) {
  law <- value_laws[[cell$law]]
  draw <- bid_sampler(law, cell$bidders, cell$type, 2000)
  value <- law$quantile(levels)
  row <- function(fitter, what, accessor, points, truth) {
    scores <- score(draw, function(data) {
      fit <- match.fun(fitter)(bid ~ 1, data, ~auction, type = cell$type)
      ask(accessor, fit, points)
    }, truth)
    cbind(estimator = paste0(fitter, ", ", what), law = cell$law, scores)
  }
  kernels <- c("fpa_gpv", "fpa_ms", "fpa_tilt")
  do.call(rbind, c(
    list(row("fpa_iq", "density", value_density, value, law$density(value))),
    lapply(kernels, row, "quantile", value_quantile, levels, value)
  ))
})
rows <- do.call(rbind, rows)
rows <- rows[order(match(rows$estimator, rows$estimator)), ]

middle <- data.frame(x1 = 0.5, x2 = 0.5)
value <- function(a) slide_value(a, 0.5, 0.5)
slope <- function(a) (value(a + 1e-6) - value(a - 1e-6)) / 2e-6
regression <- function() {
  fpa_aqr(bid ~ x1 + x2, slide_auctions(1000), ~auction, probs = 0:20 / 20)
}
density <- score(regression, function(fit) {
  ask(value_density, fit, value(levels), newdata = middle)
}, 1 / slope(levels))

publish("errors", rbind(rows, cbind(
  estimator = "fpa_aqr, density", law = "Gimenes and Guerre's", density
)))
