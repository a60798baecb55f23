# The widest gap between V_n and its minorant, and the share of bids below it.
plain_gap <- function(sorted, null) {
  model <- sample_model(null$auction)
  steps <- cpp_integrated_quantile(sorted, model, null$trim, 1L)
  n <- length(sorted)
  kept <- (steps$edge[1] + 1):last(steps$edge)
  step <- rep(seq_along(steps$value), diff(steps$edge))
  lever <- n * rank_lever(model, (kept - 1) / n)
  raw <- sorted[kept] + lever * c(0, diff(sorted))[kept]
  markup <- abs(steps$value[step] - ave(sorted[kept], step))
  least <- 1e-6 * diff(sorted[c(max(kept[1] - 1, 1), last(kept))])
  gap <- cumsum(raw - steps$value[step]) / sqrt(n) / pmax(markup, least)
  gap[c(diff(sorted[kept]) == 0, TRUE)] <- 0
  c(gap = max(gap), share = kept[which.max(gap)] / n)
}

# A function that draws sorted bids from the equilibrium of a null.
plain_sampler <- function(null) {
  auction <- null$auction
  outwards <- if (auction$anchor == 0) identity else rev
  edge <- outwards(abs(null$rank - auction$anchor))
  value <- outwards(null$value)
  win <- function(distance) {
    if (length(auction$beliefs) == 0) {
      return(distance^auction$rivals)
    }
    rivals <- auction$fewest + seq_along(auction$beliefs) - 1
    drop(outer(distance, rivals, "^") %*% auction$beliefs)^auction$rivals
  }
  # A bid is the mean value of the best rival, given that it wins.
  paid <- cumsum(
    c(outwards(null$bids)[1] * win(edge[1]), value * diff(win(edge)))
  )
  function() {
    distance <- clamp(runif(null$n, auction$screened, 1), ends(edge))
    i <- findInterval(distance, edge, all.inside = TRUE)
    sort(value[i] + (paid[i] - value[i] * win(edge[i])) / win(distance))
  }
}

# nolint start: object_usage_linter.
monotone_cases <- function(type, digits = 10) {
  data <- simulate_auctions(150, c(2, 4), type = type)
  data$bid <- 1000 + round(data$bid, digits)
  data$limit <- quantile(data$bid, if (type == "sale") 0.2 else 0.8)
  sign <- if (type == "sale") 1 else -1
  best <- sign * data$bid == ave(sign * data$bid, data$auction, FUN = max)
  winners <- data[best, ][!duplicated(data$auction[best]), ]
  fit <- function(data, ...) {
    quietly(fpa_iq(bid ~ 1, data, ~auction, type = type, ...))
  }
  fits <- list(
    fit(data, crra = 0.3, trim = c(0.02, 0.1)),
    fit(data, rivals = "unknown"),
    fit(winners, bidders = ~bidders, observed = "winning"),
    fit(
      data[sign * (data$bid - data$limit) > 0, ],
      bidders = ~bidders, reserve = ~limit
    )
  )
  lapply(fits, function(fit) {
    bids <- rev(split_cells(homogenized_bids(fit$sample), fit$sample))[[1]]
    curve <- fit$curves[[length(fit$curves)]]
    list(fit = fit, bids = sort(bids), null = monotone_null(bids, curve))
  })
}
# nolint end

test_that("the statistic is the gap that plain R finds", {
  withr::local_seed(1)
  for (type in types) {
    for (case in c(monotone_cases(type), monotone_cases(type, digits = 2))) {
      expected <- plain_gap(case$bids, case$null)
      expect_equal(cpp_minorant_gap(case$bids, case$null, 1L), expected)
      details <- test_monotone(case$fit, reps = 2)$details
      expect_equal(last(details$statistic), expected[["gap"]])
    }
  }
})

test_that("simulated gaps are distributed as plain R's", {
  skip_on_cran()
  withr::local_seed(2)
  for (type in types) {
    for (case in monotone_cases(type)) {
      draw <- plain_sampler(case$null)
      plain <- replicate(400, plain_gap(draw(), case$null)[["gap"]])
      core <- null_gaps(list(case$null), 4000, 2L)
      expect_gt(suppressWarnings(ks.test(plain, c(core)))$p.value, 1e-4)
    }
  }
})

test_that("a seed fixes the result, whatever the threads", {
  withr::local_seed(3)
  fit <- highway_fit()
  test <- function(threads) {
    withr::local_options(iqauction.threads = threads)
    withr::with_seed(1, test_monotone(fit, reps = 49))
  }
  expect_identical(test(1), test(2))
})

test_that("simulated procurement mirrors a sale, seed by seed", {
  withr::local_seed(4)
  bids <- 100 + uniform_bids(2000, 3, "sale")
  gaps <- function(bids, type) {
    fit <- fpa_iq(bids, bidders = 3, type = type, support = no_bounds)
    null <- monotone_null(bids, fit$curves[[1]])
    c(cpp_null_gaps(list(null), as.double(1:50), 1L))
  }
  expect_gt(cor(gaps(bids, "sale"), gaps(300 - bids, "procurement")), 0.99)
})
