test_that("the pilot finds the spacing of values, under each kind of rule", {
  withr::local_seed(1)
  law <- function(u) 500 + 40 * qbeta(u, 2, 4)
  for (type in types) {
    draw <- function(...) simulate_auctions(6000, 3, law, type = type, ...)
    fit <- function(data, ...) {
      quietly(fpa_iq(bid ~ 1, data, ~auction, bidders = 3, type = type, ...))
    }
    reserve <- law(if (type == "sale") 0.2 else 0.8)
    fits <- list(
      fit(draw(crra = 0.4), crra = 0.4), fit(draw(), trim = 0.03),
      fit(transform(draw(), bid = round(bid, 1))),
      fit(draw(reserve = reserve), reserve = reserve),
      fit(draw(observed = "winning"), observed = "winning")
    )
    ranks <- c(0.3, 0.5, 0.7)
    for (own in fits) {
      pilot <- pilot_curve(core_steps(own$curves[[1]]))
      rise <- diff(approx(pilot$rank, pilot$value, ranks)$y)
      expect_lt(max(abs(rise / diff(law(ranks)) - 1)), 0.12)
    }
  }
})

test_that("plug-in bandwidths rival the best fixed one, in hindsight", {
  withr::local_seed(2)
  probs <- 1:9 / 10
  tried <- list("plugin", 0.03, 0.06, 0.12, 0.24, 0.48)
  # Both laws bend. For a straight one, hindsight picks the widest window.
  for (law in list(function(u) qbeta(u, 2, 4), function(u) qexp(0.95 * u))) {
    squares <- replicate(30, {
      fit <- fpa_iq(simulate_auctions(1000, 3, law)$bid, bidders = 3)
      vapply(tried, function(bw) {
        own <- value_quantile(fit, probs, smooth = TRUE, bw = bw)$estimate
        (own - law(probs))^2
      }, probs)
    })
    risk <- exp(colMeans(log(rowMeans(squares, dims = 2))))
    expect_lt(risk[1], 1.25 * min(risk[-1]))
    expect_lt(risk[1], 0.7 * max(risk[-1]))
  }
})

test_that("bandwidths narrow with more bids and at a bend, in any units", {
  withr::local_seed(3)
  # Values are evenly spread, but for a gap at the rank 0.7.
  law <- function(u) u + pnorm(u, 0.7, 0.03) / 2
  bandwidths <- function(bids) {
    smoother <- plugin_curve(fpa_iq(bids, bidders = 3)$curves[[1]])$smoother
    approx(smoother$knot, smoother$bandwidth, c(0.3, 0.65))$y
  }
  bids <- simulate_auctions(30000, 3, law)$bid
  many <- bandwidths(bids)
  expect_lt(many[2], many[1] / 2)
  expect_lt(many[2], bandwidths(bids[1:600])[2])
  expect_equal(bandwidths(1e6 + 1000 * bids), many, tolerance = 1e-4)
})

test_that("a curve with parts missing is refused, and does not crash", {
  curve <- withr::with_seed(2, fpa_iq(runif(50), bidders = 3))$curves[[1]]
  for (name in c("edge", "rank", "value", "raw", "bid_low", "bid_high")) {
    expect_error(curve_quantile(replace(curve, name, 1), 0.5), "Expected")
  }
  curve$sketch$bid[] <- 1
  expect_error(pilot_curve(curve), "too few different bids")
})
