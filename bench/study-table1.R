# Luo and Wan's Table 1: density estimates for F(v) = v^gamma, with 7 bidders
# and 4,200 bids.

source("bench/common.R")
use_two_workers()
set.seed(1)

published <- read.csv("bench/luo-wan-table1.csv", comment.char = "#")
at <- 2:8 / 10
estimators <- list(
  Ours = function(bids) {
    value_density(fpa_iq(bids, bidders = 7), at, bw = "paper")
  },
  GPV = function(bids) {
    value_density(fpa_gpv(bids, bidders = 7, bw = "paper"), at)
  },
  MS = function(bids) {
    value_density(fpa_ms(bids, bidders = 7, bw = "paper"), at)
  },
  plugin = function(bids) value_density(fpa_iq(bids, bidders = 7), at)
)
study <- do.call(rbind, lapply(c(0.5, 1, 2), function(gamma) {
  cbind(gamma, monte_carlo(
    function() runif(4200)^(1 / gamma) * 6 * gamma / (6 * gamma + 1),
    estimators, function(result) gamma * result$at^(gamma - 1),
    reps = 1000
  ))
}))

printed <- function(rows, method, measure) {
  unlist(lapply(unique(rows$gamma), function(gamma) {
    published[published$gamma == gamma & published$method == method &
                published$measure == measure, -(1:3)]
  }))
}

methods <- c(MS = "fpa_ms", GPV = "fpa_gpv", Ours = "fpa_iq")
cases <- expand.grid(
  method = names(methods), measure = c("mse", "bias", "mad"),
  stringsAsFactors = FALSE
)
for (gamma in c(0.5, 1, 2)) {
  rows <- Map(function(method, measure) {
    ours <- study[study$estimator == method & study$gamma == gamma, ]
    cells <- sprintf(
      "%.1f (%.1f)", 1000 * ours[[measure]],
      1000 * printed(ours, method, measure)
    )
    table_row(
      measure = toupper(measure), method = methods[[method]],
      t(setNames(cells, at))
    )
  }, cases$method, cases$measure)
  publish(paste0("table1-", gamma), do.call(rbind, rows))
}

# The published figures have simulation errors as large as ours.
publish("table1-paper", do.call(rbind, Map(function(method, measure) {
  ours <- study[study$estimator == method, ]
  theirs <- printed(ours, method, measure)
  z <- (ours[[measure]] - theirs) / (sqrt(2) * ours[[paste0(measure, ".se")]])
  table_row(
    method = methods[[method]], measure = toupper(measure),
    `mean z` = mean(z), `largest z` = max(abs(z)),
    `ours over published` = if (measure != "bias") {
      span(ours[[measure]] / theirs)
    } else {
      NA
    }
  )
}, cases$method, cases$measure)))

plugin <- study[study$estimator == "plugin", ]
ratio <- matrix(
  plugin$mse / printed(plugin, "Ours", "mse"), 3,
  byrow = TRUE, dimnames = list(NULL, paste("v =", at))
)
publish("table1-plugin", table_row(
  gamma = c("0.5", "1", "2", "all"), rbind(ratio, NA),
  `geometric mean` = c(apply(ratio, 1, geometric_mean), geometric_mean(ratio))
), digits = 3)

# GPV's second bandwidth from the bids' standard deviation.
set.seed(2)
other <- monte_carlo(
  function() 0.75 * runif(4200)^2, function(bids) {
    fit <- fpa_gpv(bids, bidders = 7, bw = "paper")
    value_density(fit, at, bw = 1.06 * sd(bids) * 4200^(-1 / 7))
  }, 0.5 / sqrt(at),
  reps = 1000
)
ratio <- other$mse / printed(list(gamma = 0.5), "GPV", "mse")
publish("table1-gpv", table_row(t(setNames(ratio, paste("v =", at)))))
