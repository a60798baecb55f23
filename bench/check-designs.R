# Simulated markets for the checks of a fit: some that follow its model, and
# some that depart from it.

check_laws <- list(
  uniform = function(u) 100 + 50 * u,
  `log-normal` = function(u) qlnorm(u, log(120), 0.12),
  beta = function(u) 100 + 80 * qbeta(u, 2, 4)
)

# Auctions of 2 to 7 bidders with a covariate `x`, which rises by `draw` with
# each bidder. Values share a gamma factor with the standard deviation `sd`. The
# log of their spread has the standard deviation `varies`, and a `slope` on x.
# `...` goes to simulate_auctions(), unless the `data` are given.
market <- function(cell, size = 1000, sd = 0.2, varies = 0.25, slope = 0,
                   draw = 0, ..., data = NULL) {
  law <- check_laws[[cell$law]]
  if (is.null(data)) data <- simulate_auctions(size, 2:7, law, cell$type, ...)
  each <- function(x) x[data$auction]
  data$x <- each(rnorm(size)) + draw * data$bidders
  spread <- exp(pmin(each(rnorm(size, 0, varies)) + slope * data$x, 0.8))
  factor <- if (sd > 0) each(rgamma(size, sd^-2, sd^-2)) else 1
  amounts <- intersect(c("bid", "value", "reserve"), names(data))
  data[amounts] <- (law(0.5) + spread * (data[amounts] - law(0.5))) * factor *
    exp(0.3 * data$x)
  data
}

independent_market <- function(cell, ...) market(cell, sd = 0, varies = 0, ...)

fit_market <- function(cell, data, ..., fitter = fpa_ml) {
  do.call(fitter, list(log(bid) ~ x, data, ~auction, type = cell$type, ...))
}

# Each bid's place in its auction, from the winner.
places <- function(cell, data) {
  sign <- if (cell$type == "sale") -1 else 1
  ave(sign * data$bid, data$auction, FUN = rank)
}

# In a `share` of the auctions, those in the places `members` but the first
# cover the winner's bid at a `distance` in some range.
with_ring <- function(cell, data, share, distance = c(0.01, 0.06),
                      members = Inf) {
  place <- places(cell, data)
  member <- sequence(tabulate(data$auction)) <= members
  place[!member] <- Inf
  best <- ave(place, data$auction, FUN = min)
  lead <- data$bid[place == best][data$auction]
  rigged <- runif(max(data$auction))[data$auction] < share
  cover <- rigged & member & place > best
  step <- 1 + runif(sum(cover), distance[1], distance[2])
  data$bid[cover] <- lead[cover] * step^(if (cell$type == "sale") -1 else 1)
  data
}

grouped_market <- function(cell) {
  law <- check_laws[[cell$law]]
  mixes <- list(c(a = 1, b = 1), c(a = 2, b = 1), c(a = 1, b = 3))
  laws <- list(a = law, b = function(u) 1.05 * law(u))
  if (cell$law == "log-normal") {
    # The solver needs bounded values.
    laws <- lapply(laws, function(law) function(u) law(0.001 + 0.998 * u))
  }
  data <- simulate_asymmetric(1000, mixes, laws, cell$type)
  data$bidders <- tabulate(data$auction)[data$auction]
  market(cell, data = data)
}

sound_fits <- list(
  `both factors` = function(cell) fit_market(cell, market(cell, slope = 0.2)),
  `x draws bidders` = function(cell) fit_market(cell, market(cell, draw = 0.5)),
  `rounded bids` = function(cell) {
    fit_market(cell, transform(market(cell), bid = round(2 * bid) / 2))
  },
  `independent bids` = function(cell) {
    fit_market(cell, independent_market(cell), heterogeneity = FALSE)
  },
  `the same by fpa_iq()` = function(cell) {
    fit_market(cell, independent_market(cell), fitter = fpa_iq)
  },
  `winning bids` = function(cell) {
    data <- independent_market(cell, observed = "winning")
    fit_market(cell, data, bidders = ~bidders, observed = "winning")
  },
  `best three bids` = function(cell) {
    data <- market(cell)
    data <- data[places(cell, data) <= 3, ]
    fit_market(cell, data, bidders = ~bidders, observed = "best")
  },
  reserves = function(cell) {
    strict <- if (cell$type == "sale") 0.15 else 0.85
    reserve <- check_laws[[cell$law]](strict) * rlnorm(1000, 0, 0.08)
    data <- independent_market(cell, reserve = reserve, heterogeneity = 0.12)
    fit_market(cell, data, bidders = ~bidders, reserve = ~reserve)
  },
  `rivals unknown` = function(cell) {
    fit_market(cell, market(cell, rivals = "unknown"), rivals = "unknown")
  },
  ascending = function(cell) {
    data <- market(cell, format = "ascending")
    fit_market(
      cell, data, firm = ~firm, heterogeneity = TRUE, fitter = ascending
    )
  },
  `two groups` = function(cell) {
    fit_market(cell, grouped_market(cell), group = ~group)
  }
)

unsound_fits <- list(
  `a factor is ignored` = function(cell) {
    fit_market(cell, market(cell, sd = 0.1, varies = 0), heterogeneity = FALSE)
  },
  `the spread's covariate is ignored` = function(cell) {
    fit_market(cell, market(cell, slope = 0.15), spread = ~1)
  },
  `rivals are unknown` = function(cell) {
    fit_market(cell, market(cell, sd = 0.15, rivals = "unknown"))
  },
  `a preference is ignored` = function(cell) {
    data <- grouped_market(cell)
    favour <- 1.03^((data$group == "a") * (if (cell$type == "sale") 1 else -1))
    data$won <- places(cell, transform(data, bid = bid * favour)) == 1
    fit_market(cell, data, group = ~group, winner = ~won)
  },
  `a ring has a third of the auctions` = function(cell) {
    fit_market(cell, with_ring(cell, market(cell), 1 / 3))
  }
)
