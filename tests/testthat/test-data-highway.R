multiplier <- (highway$estimate / 600)^0.9 * (highway$days / 60)^0.1
draw <- highway$cost / multiplier
draw_cdf <- function(x) expm1(-(x - 350) / 275) / expm1(-2)

test_that("highway has the documented layout", {
  expect_identical(
    vapply(highway, class, ""),
    c(
      project = "integer", bidders = "integer", bid = "numeric",
      estimate = "numeric", days = "integer", work = "factor", cost = "numeric"
    )
  )
  expect_false(anyNA(highway))
  expect_identical(levels(highway$work), c("paving", "bridge", "drainage"))
  projects <- unique(highway[setdiff(names(highway), c("bid", "cost"))])
  expect_identical(projects$project, 1:1200)
  expect_identical(projects$bidders, tabulate(highway$project))
  expect_setequal(highway$bidders, 2:7)
  expect_gte(min(table(highway$bidders)), 300)
  expect_equal(exp(mean(log(projects$estimate))), 600, tolerance = 0.05)
  expect_identical(anyDuplicated(highway$bid), 0L)
  expect_identical(anyDuplicated(highway$cost), 0L)
})

test_that("highway's private draws share the documented distribution", {
  expect_true(all(draw > 350 & draw < 900))
  expect_gt(ks.test(draw, draw_cdf)$p.value, 0.01)
  expect_gt(kruskal.test(draw, highway$bidders)$p.value, 0.01)
  expect_gt(kruskal.test(draw, highway$work)$p.value, 0.01)
})

test_that("highway's bids are the equilibrium bids", {
  expect_true(all(highway$bid > highway$cost))
  rows <- seq(1, nrow(highway), by = 10)
  markup <- mapply(function(own, rivals) {
    odds <- function(x) ((1 - draw_cdf(x)) / (1 - draw_cdf(own)))^rivals
    integrate(odds, own, 900, rel.tol = 1e-10)$value
  }, draw[rows], highway$bidders[rows] - 1)
  expect_relative_error(
    highway$bid[rows], multiplier[rows] * (draw[rows] + markup)
  )
})
