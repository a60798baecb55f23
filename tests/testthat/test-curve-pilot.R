test_that("the pilot and the bandwidths are those of the plain formulas", {
  withr::local_seed(1)
  law <- function(u) 500 + 40 * qbeta(u, 2, 4)
  for (type in types) {
    draw <- function(n, ...) simulate_auctions(n, 3, law, type = type, ...)
    fit <- function(data, ...) {
      quietly(fpa_iq(bid ~ 1, data, ~auction, bidders = 3, type = type, ...))
    }
    best <- draw(400)
    best <- best[order(-type_sign(type) * best$bid), ]
    fits <- list(
      fit(draw(4)), fit(draw(40), crra = 0.4), fit(draw(2000), trim = 0.03),
      fit(transform(draw(300), bid = round(bid))),
      fit(draw(300, reserve = 512), reserve = 512),
      fit(best[!duplicated(best$auction), ], observed = "winning")
    )
    for (own in fits) {
      core <- core_steps(own$curves[[1]])
      pilot <- plain_pilot(core)
      expect_equal(pilot_curve(core), pilot, tolerance = 1e-7)
      for (power in c(1L, 3L)) {
        expect_equal(
          plugin_curve(core, power)$smoother[c("knot", "bandwidth")],
          plain_bandwidths(core, pilot, power),
          tolerance = 1e-7
        )
      }
    }
  }
})

test_that("a curve with parts missing is refused, and does not crash", {
  curve <- withr::with_seed(2, fpa_iq(runif(50), bidders = 3))$curves[[1]]
  for (name in c("edge", "rank", "value", "raw", "bid_low", "bid_high")) {
    expect_error(curve_quantile(replace(curve, name, 1), 0.5), "Expected")
  }
  curve$sketch$bid[] <- 1
  expect_error(pilot_curve(curve), "too few different bids")
})
