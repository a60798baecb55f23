# Accuracy and coverage of the counterfactuals, pooling and risk aversion.

source("bench/common.R")
use_two_workers()
set.seed(5)

# The true surplus of the auctioneer at the reserves that keep out the shares
# `out`, for risk-neutral bidders whose values `facing(u)` face as in a sale.
true_surplus <- function(facing, out, m, outside) {
  vapply(out, function(p) {
    rest <- integrate(
      function(u) facing(u) * u^(m - 2) * (1 - u), p, 1,
      rel.tol = 1e-9
    )$value
    m * (1 - p) * p^(m - 1) * facing(p) + m * (m - 1) * rest -
      outside * (1 - p^m)
  }, numeric(1))
}

interval_of <- function(row, name, truth) {
  limits <- row[paste0(name, c("", ".low", ".high"))] - truth
  setNames(limits, c("estimate", "conf.low", "conf.high"))
}

study_cell <- function(law, type, crra) {
  truth <- value_laws[[law]]$quantile
  sign <- if (type == "sale") 1 else -1
  facing <- function(u) sign * truth(if (sign > 0) u else 1 - u)
  outside <- facing(0)
  out <- 0:8 / 10
  surplus <- true_surplus(facing, out, 2, outside)
  payment <- sign * true_surplus(facing, c(0, 0.5), 2, 0)
  peak <- optimize(
    function(p) true_surplus(facing, p, 2, outside), c(0.01, 0.9),
    maximum = TRUE
  )$maximum
  reserves <- sign * c(-Inf, facing(out[-1]))

  fit_both <- function(rivals) {
    curves <- lapply(rivals + 1, bid_curve, law = value_laws[[law]], type)
    auction <- rep(1:1000, rep(c(2, 5), each = 500))
    function() {
      bid <- c(curves[[1]](runif(1000)), curves[[2]](runif(2500)))
      fpa_iq(bid, auction = auction, type = type, support = c(-Inf, Inf))
    }
  }
  neutral <- fit_both(c(1, 4))
  averse <- fit_both(c(1, 4) / (1 - crra))
  pairs <- bid_sampler(value_laws[[law]], 2, type, 2000)
  levels <- 2:8 / 10
  study <- monte_carlo(
    function() {
      fpa_iq(bid ~ 1, pairs(), ~auction, type = type, support = c(-Inf, Inf))
    },
    list(
      payment = function(fit) {
        rows <- counterfactual(fit, reserves[c(1, 6)], level = 0.95, reps = 99)
        cbind(term = 1:2, interval_of(rows, "payment", payment))
      },
      reserve = function(fit) {
        row <- optimal_reserve(fit, sign * outside, level = 0.95, reps = 99)
        interval_of(row, "reserve", sign * facing(peak))
      },
      band = function(fit) {
        rows <- counterfactual(
          fit, reserves, NULL, sign * outside,
          level = 0.95, reps = 99, uniform = TRUE
        )
        limits <- interval_of(rows, "gain", surplus - surplus[1])
        data.frame(
          estimate = 0, conf.low = max(limits$conf.low),
          conf.high = min(limits$conf.high)
        )
      },
      crra = function(fit) {
        estimate_crra(averse())[c("estimate", "conf.low", "conf.high")] - crra
      },
      pooling = function(fit) {
        fit <- neutral()
        pooled <- quantile(pool_bidders(fit), levels)
        unname(c(t(quantile(fit, levels)), pooled)) - truth(levels)
      }
    ),
    0,
    reps = 300
  )
  of <- function(name) study[study$estimator == name, ]
  rmse <- sqrt(colMeans(matrix(of("pooling")$mse, 7)))
  cover <- function(name) toString(round(100 * of(name)$coverage))
  table_row(
    law = law, type = type, payment = cover("payment"),
    `best reserve` = cover("reserve"),
    `its width` = of("reserve")$half_width / (1.96 * sqrt(of("reserve")$mse)),
    band = cover("band"), crra = crra, `its coverage` = cover("crra"),
    pooling = rmse[3] / min(rmse[1:2])
  )
}

publish("policy", rbind(
  study_cell("uniform", "sale", 0), study_cell("lognormal", "sale", 0.3),
  study_cell("beta", "procurement", 0.6)
))

publish("policy-closed", do.call(rbind, lapply(c(0.5, 1, 2), function(gamma) {
  best <- (1 + gamma)^(-1 / gamma)
  surplus <- true_surplus(function(u) u^(1 / gamma), c(0, best^gamma), 2, 0)
  errors <- replicate(10, {
    bids <- runif(3e5)^(1 / gamma) * 3 * gamma / (3 * gamma + 1)
    sale <- fpa_iq(bids, bidders = 4)
    mirror <- suppressMessages(update(sale, 2 - bids, type = "procurement"))
    rbind(
      counterfactual(sale, c(0, best), 2)$payment / surplus,
      counterfactual(mirror, 2 - c(0, best), 2, 2)$auctioneer_surplus / surplus,
      c(optimal_reserve(sale)$reserve, 2 - optimal_reserve(mirror, 2)$reserve) /
        best
    )
  })
  errors <- 100 * abs(errors - 1)
  table_row(
    gamma = gamma, `payment, no reserve` = max(errors[1:2, 1, ]),
    `payment, best reserve` = max(errors[1:2, 2, ]),
    `best reserve` = max(errors[3, , ]),
    `its root mean square` = sqrt(mean(errors[3, , ]^2))
  )
})))
