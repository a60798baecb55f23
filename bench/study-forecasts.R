# Forecasts of real prices out of sample, against least squares; and the time
# that diagnose() takes.

source("bench/common.R")
source("bench/real-fits.R")

probs <- c(0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)

# Each price's quantile loss and whether its range holds it, for `quantiles`
# with a column for each.
scores <- function(quantiles, price) {
  error <- rep(price, each = length(probs)) - quantiles
  cbind(
    loss = colMeans(error * (probs - (error < 0))),
    holds = error[1, ] >= 0 & error[length(probs), ] <= 0
  )
}

# The `data` have the columns `id` and `y`, the log of the fitted bid.
out_of_sample <- function(name, data, fitter, formula, sign) {
  data$n <- ave(data$y, data$id, FUN = length)
  data <- data[data$n > 1, ]
  winners <- data[order(data$id, -sign * data$y), ]
  winners <- winners[!duplicated(winners$id), ]
  fold <- sample(rep_len(1:5, nrow(winners)))
  each <- lapply(1:5, function(k) {
    known <- winners[fold != k, ]
    new <- winners[fold == k, ]
    new <- if (is.null(new$forest)) new else new[new$forest %in% known$forest, ]
    fit <- quiet(fitter(data[data$id %in% known$id, ]))
    both <- function(n_bidders, formula) {
      own <- quiet(price_quantile(fit, probs, new, n_bidders))$estimate
      model <- lm(formula, known)
      plain <- outer(
        quantile(residuals(model), probs), predict(model, new), `+`
      )
      cbind(
        scores(matrix(log(own), length(probs)), new$y), scores(plain, new$y)
      )
    }
    cbind(both(~n, update(formula, ~ . + log(n))), both(NULL, formula))
  })
  means <- matrix(colMeans(do.call(rbind, each)), 4)
  table_row(
    file = name, bidders = c("known", "not yet known"),
    `90% ranges hold, %` = 100 * means[2, ], `those of lm()` = 100 * means[4, ],
    `loss over that of lm()` = means[1, ] / means[3, ]
  )
}

set.seed(2600)
publish("forecasts", digits = c(0, 0, 1, 1, 2), rbind(
  out_of_sample(
    "Caltrans", transform(caltrans, id = project, y = log(bid / 1000)),
    caltrans_fit, y ~ log(estimate) + log(days), -1
  ),
  out_of_sample(
    "timber", transform(timber, id = auctionid, y = log(actual_bid / 1e6)),
    timber_fit,
    y ~ log(adv_value) + log(hhi) + log(volume_total_1) + factor(year) +
      factor(forest), 1
  )
))

simulated <- simulate_auctions(
  1000, 2:7, function(u) 1 + u, heterogeneity = 0.2
)
fitters <- list(
  Caltrans = caltrans_fit, `Caltrans, two groups` = preference_fit,
  timber = timber_fit,
  `1,000 simulated auctions` = function() {
    fpa_ml(log(bid) ~ 1, simulated, ~auction)
  }
)
publish("speed-diagnose", do.call(rbind, Map(function(name, fitter) {
  seconds <- function(f) min(replicate(2, system.time(quiet(f()))[[3]]))
  fit <- quiet(fitter())
  own <- seconds(fitter)
  table_row(
    fit = name, seconds = own,
    `diagnose() over it` = seconds(function() diagnose(fit)) / own,
    `headline table over it` =
      seconds(function() tidy(fit, component = "headline")) / own
  )
}, names(fitters), fitters)))
