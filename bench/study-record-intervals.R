# Coverage with reserves that differ, and in ascending auctions.

source("bench/common.R")
source("bench/record-designs.R")
install_missing(any_version("future.apply"))
use_two_workers()

covers <- function(table, truth, name = "conf") {
  limits <- table[paste0(name, c(".low", ".high"))]
  limits[[1]] <= truth & truth <= limits[[2]]
}

# Whether the default 95% intervals of `fit` hold the truth, by answer.
curve_coverage <- function(fit, law, type) {
  ranks <- if (type == "sale") levels else 1 - levels
  ask <- function(f, points) f(fit, points, newdata = centre, level = 0.95)
  slope <- confint(homogenization(fit)$pooled)
  far <- value_quantile(fit, 0.5, newdata = data.frame(x = 2), level = 0.95)
  list(
    quantile = covers(ask(value_quantile, ranks), law(ranks)),
    cdf = covers(ask(value_cdf, law(ranks)), ranks),
    density = covers(
      ask(value_density, law(ranks)),
      2e-3 / (law(ranks + 1e-3) - law(ranks - 1e-3))
    ),
    slope = slope[1] < true_slope & true_slope < slope[2],
    `median at x = 2` = covers(far, law(0.5) * exp(2 * true_slope))
  )
}

# A sale whose reserve keeps out 30% gets one that keeps out 60%.
true_policy <- function(law, type) {
  rank <- function(u) if (type == "sale") u else 1 - u
  sign <- if (type == "sale") 1 else -1
  outside <- law(rank(0.3))
  reserve <- law(rank(0.6))
  surplus <- function(count, reserve) {
    own <- true_outcomes(law, type, count, reserve)
    sign * (own[["payment"]] - outside * own[["prob_award"]])
  }
  grid <- law(rank(seq(0.3, 0.95, 0.002)))
  along <- (1:2000 - 0.5) / 2000
  weaker <- pmax(sign * law(rank(0.8 * along)), sign * reserve)
  list(
    outside = outside, reserve = reserve, value = law(rank(0.8)),
    best = grid[which.max(vapply(grid, surplus, 1, count = 3))],
    bid = sapply(3:5, function(n) sign * weighted.mean(weaker, along^(n - 2))),
    outcomes = rbind(
      sapply(3:5, true_outcomes, law = law, type = type, reserve = reserve),
      gain = sapply(3:5, function(n) surplus(n, reserve) - surplus(n, outside))
    )
  )
}
truths <- lapply(record_laws, function(law) {
  sapply(c("sale", "procurement"), true_policy, law = law, simplify = FALSE)
})

policy_coverage <- function(fit, truth) {
  sale <- data.frame(x = 0, reserve = truth$outside)
  table <- counterfactual(fit, truth$reserve, NULL, truth$outside, sale, 0.95)
  bids <- counterfactual_bids(fit, truth$value, truth$reserve, NULL, sale, 0.95)
  best <- optimal_reserve(fit, truth$outside, NULL, sale, 0.95)
  held <- sapply(rownames(truth$outcomes), simplify = FALSE, function(name) {
    covers(table, truth$outcomes[name, ], name)
  })
  c(held, list(
    bid = covers(bids, truth$bid),
    `best reserve` = covers(best, truth$best, "reserve")
  ))
}

found <- run_cells(
  crossed(
    failures = c("recorded", "unrecorded"), auctions = c(500, 4000),
    record = names(record_kinds)
  ),
  8, function(cell) {
    law <- record_laws[[cell$law]]
    kind <- record_kinds[[cell$record]]
    data <- draw_record(
      cell$auctions, law, cell$type, kind, cell$failures == "recorded"
    )
    fit <- fit_record(data, cell$type, kind)
    held <- c(
      curve_coverage(fit, law, cell$type),
      policy_coverage(fit, truths[[cell$law]][[cell$type]])
    )
    if (kind$format == "first_price") {
      table <- summary(fit, level = 0.95)$table
      truth <- mean(abs(data$value / data$bid - 1), na.rm = TRUE)
      held$`mean markup rate` <- covers(table[nrow(table), ], truth)
    }
    data.frame(answer = rep(names(held), lengths(held)), held = unlist(held))
  }
)
found <- found[!is.na(found$held), ]
publish("records-coverage", summarize(found, "answer", function(x) {
  column <- paste0(x$record, ", ", x$auctions)
  columns <- unique(paste0(found$record, ", ", found$auctions))
  table_row(
    t(100 * tapply(x$held, factor(column, columns), mean)),
    `worst law` = 100 * min(tapply(x$held, x$law, mean))
  )
}), digits = 0)
