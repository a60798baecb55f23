# The accuracy and coverage of fpa_ml() on simulated bids. Give "heterogeneity",
# "independent", "peer" or "coverage" for just that part.

source("bench/common.R")
source("bench/ml-designs.R")
options(iqauction.threads = 1)
types <- c("sale", "procurement")
rms <- function(x) sqrt(mean(x^2))
quiet <- function(code) suppressWarnings(suppressMessages(code))

# Each law in both types, with the factors and shares taking turns.
factor_cells <- function(laws, factors) {
  cells <- expand.grid(law = laws, type = types, stringsAsFactors = FALSE)
  turn <- seq_len(nrow(cells))
  cells$factor <- factors[(turn + (turn - 1) %/% 4) %% length(factors) + 1]
  cells$share <- c(0.4, 0.65)[(turn + (turn - 1) %/% length(laws)) %% 2 + 1]
  cells
}

over_cells <- function(cells, f) {
  do.call(rbind, lapply(split(cells, seq_len(nrow(cells))), f))
}

markup_errors <- function(cell, auctions, samples, spread = 0) {
  design <- factor_design(cell$law, cell$factor, cell$type, cell$share, spread)
  t(replicate(samples, {
    data <- design$draw(auctions)
    fit <- function(f) quiet(f(log(bid) ~ 1, data, ~auction, type = cell$type))
    own <- fit(fpa_ml)
    rates <- fitted_rates(own, data, cell$type)
    plain <- fitted_rates(fit(fpa_iq), data, cell$type)[[1]]
    100 * c(
      rates / design$truth[1:2] - 1,
      share = heterogeneity(own)$estimate[1] - cell$share,
      plain = plain / design$truth[[1]] - 1, apart = rates[[1]] / plain - 1,
      failed = !own$converged
    )
  }))
}

study_heterogeneity <- function() {
  set.seed(1401)
  cells <- factor_cells(names(private_laws)[5:8], names(factor_laws))
  row <- function(label, cells, auctions, samples, spread = 0) {
    each <- lapply(split(cells, seq_len(nrow(cells))), markup_errors, auctions,
                   samples, spread)
    all <- do.call(rbind, each)
    bias <- vapply(each, function(x) mean(x[, "mean"]), numeric(1))
    table_row(
      design = label, auctions = auctions, `mean markup` = rms(all[, "mean"]),
      `its worst bias` = bias[which.max(abs(bias))],
      `winner's` = rms(all[, "winner"]),
      `share (points)` = if (spread == 0) rms(all[, "share"]) else NA,
      `fpa_iq()'s mean markup` = rms(all[, "plain"]),
      `gap between them` = if (label == "none") rms(all[, "apart"]) else NA,
      `% not converged` = mean(all[, "failed"])
    )
  }
  publish("ml-heterogeneity", digits = 1, rbind(
    row("one factor", cells, 300, 30), row("one factor", cells, 1000, 20),
    row("one factor", cells, 3000, 10),
    row("spreads vary too", cells, 1000, 15, spread = 0.3),
    row("none", transform(cells, share = 0), 1000, 15)
  ))
}

independent_laws <- c(
  lapply(value_laws, `[[`, "quantile"), private_laws[6:8],
  kinked = function(u) pmax(u, 3 * u - 1.2)
)

# Mean squared errors of `estimators`, which give quantiles and values.
independent_errors <- function(cell, estimators, samples) {
  quantile <- independent_laws[[cell$law]]
  curve <- bid_curve(list(quantile = quantile), cell$bidders, cell$type)
  probs <- (1:100 - 0.5) / 100
  inner <- abs(probs - 0.5) < 0.4
  Reduce(`+`, replicate(samples, simplify = FALSE, {
    rank <- runif(cell$n)
    vapply(estimators, function(estimate) {
      found <- quiet(estimate(curve(rank), cell, probs))
      square <- (found$quantiles - quantile(probs))^2
      own <- (found$values - quantile(rank))^2
      c(mean(square[inner]), mean(square), mean(own))
    }, c(inner = 1, all = 1, value = 1))
  }))
}

ours <- function(fitter, ...) {
  function(bids, cell, probs) {
    fit <- fitter(bids, bidders = cell$bidders, type = cell$type,
                  support = c(-Inf, Inf))
    list(quantiles = quantile(fit, probs, ...), values = fitted(fit, ...))
  }
}

independent_cells <- function(sizes) {
  cells <- expand.grid(law = names(independent_laws), n = sizes,
                       stringsAsFactors = FALSE)
  turn <- match(cells$law, names(independent_laws)) + match(cells$n, sizes)
  cells$bidders <- c(2, 3, 5, 7, 4)[turn %% 5 + 1]
  cells$type <- types[turn %% 2 + 1]
  cells
}

ratios <- c("inner", "all", "value")

mean_ratios <- function(cells) {
  means <- function(part) data.frame(lapply(part[ratios], geometric_mean))
  rbind(summarize(cells, "n", means), cbind(n = "all", means(cells)))
}

study_independent <- function() {
  set.seed(1412)
  estimators <- list(ours(fpa_ml), ours(fpa_iq, smooth = TRUE))
  cells <- over_cells(independent_cells(c(100, 500, 5000)), function(cell) {
    errors <- independent_errors(cell, estimators, 40)
    cbind(cell, t(errors[, 1] / errors[, 2]))
  })
  publish("ml-independent", mean_ratios(cells))
  publish("ml-losses", cells[apply(cells[ratios], 1, max) > 1, ])
}

study_peer <- function() {
  install_missing(any_version("qdfauction"))
  set.seed(1403)
  peer <- function(bids, cell, probs) {
    values <- qdfauction::fpa_values(sort(bids), cell$bidders)$values
    list(
      quantiles = sort(values)[ceiling(probs * length(bids))],
      values = values[rank(bids)]
    )
  }
  cells <- transform(independent_cells(c(100, 1000)), type = "sale")
  cells <- over_cells(cells, function(cell) {
    samples <- if (cell$n == 100) 10 else 3
    errors <- independent_errors(cell, list(ours(fpa_ml), peer), samples)
    cbind(cell, t(errors[, 1] / errors[, 2]))
  })
  publish("ml-peer", mean_ratios(cells))
}

# Whether intervals for quantiles and the mean markup rate cover, and their
# widths in percent. The bids have a covariate.
coverage_of <- function(cell, samples, probs, heterogeneity) {
  design <- factor_design(cell$law, cell$factor, cell$type, cell$share, 0, 0.5)
  t(replicate(samples, {
    data <- design$draw(600)
    fit <- quiet(fpa_ml(
      log(bid) ~ x, data, ~auction,
      type = cell$type, heterogeneity = heterogeneity
    ))
    q <- value_quantile(fit, probs, newdata = data.frame(x = 1), level = 0.95)
    truth <- design$quantile(q$prob) * exp(0.5)
    m <- utils::tail(as.data.frame(summary(fit, level = 0.95)), 1)
    rate <- design$truth[["mean"]]
    100 * c(
      mean(q$conf.low <= truth & truth <= q$conf.high),
      mean((q$conf.high - q$conf.low) / truth),
      m$conf.low <= rate && rate <= m$conf.high,
      (m$conf.high - m$conf.low) / rate
    )
  }))
}

study_coverage <- function() {
  set.seed(1404)
  cells <- factor_cells(names(private_laws)[5:8], names(factor_laws)[1:4])
  humps <- factor_cells("two_humps", c("flat", "student"))
  valley <- c(0.5, 0.55, 0.6)
  row <- function(label, cells, samples, probs = seq(0.1, 0.9, 0.2),
                  heterogeneity = TRUE) {
    all <- over_cells(cells, function(cell) {
      coverage_of(cell, samples, probs, heterogeneity)
    })
    stats::setNames(data.frame(label, nrow(all), t(colMeans(all))), c(
      "design", "samples", "quantiles", "their width", "mean markup",
      "its width"
    ))
  }
  none <- function(cells) transform(cells, share = 0)
  publish("ml-coverage", digits = 1, rbind(
    row("with heterogeneity", cells, 20),
    row("none, but allowed for", none(cells), 15),
    row("none", none(cells), 15, heterogeneity = FALSE),
    row("valley, with heterogeneity", humps, 40, valley),
    row("valley, none", none(humps), 40, valley, heterogeneity = FALSE),
    row("a factor with two values", transform(cells, factor = "two_points"), 10)
  ))
}

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) {
  parts <- c("heterogeneity", "independent", "peer", "coverage")
}
for (part in parts) get(paste0("study_", part))()
