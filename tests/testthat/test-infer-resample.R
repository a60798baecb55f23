test_that("whole auctions are drawn, within bidder counts", {
  withr::local_seed(1)
  data <- simulate_auctions(90, c(2, 3, 5))[sample(300), ]
  sample <- fpa_iq(bid ~ 1, data, ~auction)$sample
  units <- resampling_units(sample)
  for (share in list(NULL, 0.4)) {
    bids <- resampler(sample, resample_plan(units, share))(7)
    expect_equal(tabulate(bids$cell), 30 * c(2, 3, 5) * (share %||% 1))
    expect_equal(tabulate(bids$auction)[bids$auction], data$bidders[bids$rows])
    expect_identical(anyDuplicated(bids$rows) > 0, is.null(share))
  }
})

test_that("each unit is equally likely to be drawn", {
  for (replace in c(TRUE, FALSE)) {
    plan <- list(size = c(5L, 3L), draws = c(2L, 3L), replace = replace)
    counts <- vapply(1:4000, drawn_counts, integer(8), plan = plan)
    expect_lt(max(abs(rowMeans(counts) - rep(c(0.4, 1), c(5, 3)))), 0.04)
  }
})

test_that("one Newton step tracks a new regression on the resample", {
  fit <- highway_fit()
  plan <- resample_plan(resampling_units(fit$sample))
  resample <- resampler(fit$sample, plan)
  slopes <- function(fit) coef(homogenization(fit)$pooled)[7:8]
  changes <- vapply(1:10, function(seed) {
    bids <- resample(seed)
    again <- fpa_iq(
      log(bid) ~ log(estimate) + log(days), highway[bids$rows, ],
      bidders = ~bidders
    )
    c(bids$slopes[[1]]$coef, slopes(again) - slopes(fit))
  }, numeric(4))
  expect_lt(sd(changes[1:2, ] - changes[3:4, ]), 0.15 * sd(changes[3:4, ]))
})

test_that("the seed fixes the result, whatever the number of threads", {
  fit <- withr::with_seed(3, fpa_iq(uniform_bids(2000, 3), bidders = 3))
  run <- function(threads, seed = 1) {
    withr::local_options(iqauction.threads = threads)
    withr::with_seed(seed, value_quantile(
      fit, 1:3 / 4, TRUE,
      level = 0.95, interval = "bootstrap", reps = 60, uniform = TRUE
    ))
  }
  expect_identical(run(1), run(2))
  expect_false(identical(run(2), run(2, seed = 2)))
})

test_that("overlapping subsamples vary as much as the rescaling assumes", {
  withr::local_seed(2)
  # Chernoff's limit: where Brownian motion less a parabola peaks.
  t <- seq(-3.5, 3.5, by = 0.02)
  noise <- function() cumsum(rnorm(length(t), sd = sqrt(0.02)))
  for (share in c(0.2, 0.5)) {
    peaks <- replicate(4000, {
      full <- noise()
      part <- function() full + sqrt((1 - share) / share) * noise()
      t[max.col(rbind(full - t^2, part() - t^2, part() - t^2), "first")]
    })
    expect_relative_error(
      var(peaks[2, ] - peaks[3, ]) / 2 / var(peaks[1, ]),
      subsample_growth(share, slow = 1), 0.08
    )
  }
  x <- rnorm(200)
  means <- replicate(5000, mean(sample(x, 60)))
  expect_relative_error(
    var(means) / (var(x) / 200), subsample_growth(0.3, slow = 0), 0.08
  )
})

test_that("the interval for the density of fpa_ms() is positive, and covers", {
  withr::local_seed(12)
  fit <- fpa_ms(100 + 2 / 3 * runif(3000), bidders = 3)
  table <- value_density(fit, 100.5, level = 0.95, reps = 99)
  expect_true(table$conf.low > 0 && table$conf.low < 1 && table$conf.high > 1)
})
