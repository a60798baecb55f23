# Hazard-rate games: the solver's accuracy, rates of convergence, and coverage.

source("bench/common.R")
use_two_workers()
set.seed(7)

bent <- function(type, ratio) type + ratio / (1 + type + sqrt(ratio))
weibull <- list(quantile = qexp, density = dexp)
games <- list(
  `third price, F = v^2` = list(
    law = power_law(2), size = 5,
    game = list("third_price", bidders = 5, cara = 1),
    fit = function(d) third_price(bid ~ 1, d, ~auction, cara = 1),
    strategy = function(type, ratio) type + log1p(ratio / 3)
  ),
  `third price, Weibull` = list(
    law = weibull, size = 5, game = list("third_price", bidders = 5, cara = 1),
    fit = function(d) third_price(bid ~ 1, d, ~auction, cara = 1),
    strategy = function(type, ratio) type + log1p(ratio / 3)
  ),
  `adverse selection` = list(
    law = value_laws$lognormal, size = 1,
    game = list("adverse_selection", delta = 0.4),
    fit = function(d) adverse_selection(d$bid, 0.4),
    strategy = function(type, ratio) type + 0.6 * ratio
  ),
  `no closed form` = list(
    law = value_laws$beta, size = 1, game = list(bent),
    fit = function(d) hazard_game(d$bid, bent)
  )
)
draw <- function(game, n) {
  do.call(simulate_game, c(n / game$size, game$game, game$law["quantile"]))
}

levels <- seq(0.1, 1, by = 0.001)
closed <- names(games)[1:3]
publish("games-solver", do.call(rbind, lapply(closed, function(name) {
  game <- games[[name]]
  worst <- vapply(c(25, 1000, 1e5), function(n) {
    max(replicate(if (n < 1e5) 50 else 3, {
      data <- draw(game, n)
      exact <- quantile(game$fit(data), levels)
      solved <- quantile(hazard_game(data$bid, game$strategy), levels)
      max(abs(solved - exact)) / diff(range(exact))
    }))
  }, numeric(1))
  text <- sprintf("%.0e", worst)
  table_row(game = name, `n = 25` = text[1], `1,000` = text[2],
            `100,000` = text[3])
})))

probs <- c(0.2, 0.5, 0.8)
study <- function(game, n, estimators, reps) {
  monte_carlo(
    function() game$fit(draw(game, n)), estimators,
    function(x) {
      if (is.null(x$at)) game$law$quantile(x$prob) else game$law$density(x$at)
    },
    reps
  )
}
sizes <- c(250, 1000, 4000, 16000)
publish("games-study", do.call(rbind, lapply(names(games), function(name) {
  game <- games[[name]]
  at <- game$law$quantile(probs)
  rmse <- vapply(sizes, function(n) {
    result <- study(game, n, list(
      quantile = function(fit) value_quantile(fit, probs),
      density = function(fit) value_density(fit, at)
    ), 500)
    sqrt(tapply(result$mse, result$estimator, geometric_mean))
  }, numeric(2))
  slope <- apply(log(rmse), 1, function(y) coef(lm(y ~ log(sizes)))[[2]])
  drawn <- function(accessor, points) {
    function(fit) {
      accessor(fit, points, level = 0.95, interval = "bootstrap", reps = 99)
    }
  }
  result <- study(game, 1000, list(
    normal = function(fit) value_quantile(fit, probs, level = 0.95),
    drawn = drawn(value_quantile, probs), density = drawn(value_density, at)
  ), 600)
  cover <- tapply(round(100 * result$coverage), result$estimator, toString)
  table_row(
    game = name, `slope, quantile` = slope[["quantile"]],
    density = slope[["density"]],
    `coverage, quantile, asymptotic` = cover[["normal"]],
    bootstrap = cover[["drawn"]], `density, bootstrap` = cover[["density"]]
  )
})))
