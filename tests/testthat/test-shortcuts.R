# Compiled stand-ins for functions of base R give what those give.

test_that("interpolate() is approx(), at ties, infinities and gaps too", {
  withr::local_seed(1)
  for (round in 1:50) {
    x <- sort(round(runif(12), 1))
    y <- replace(rnorm(12), sample(12, 2), c(Inf, if (round %% 2) NA else 0))
    at <- c(x, sort(runif(30, -0.1, 1.1)), runif(10), NA, -Inf, Inf)
    expect_equal(
      interpolate(x, y, at), approx(x, y, at, rule = 2, ties = "ordered")$y
    )
  }
})

test_that("a bid's step is the one that findInterval() gives", {
  withr::local_seed(5)
  for (steps in 1:20) {
    high <- sort(round(runif(steps), 1))
    value <- rnorm(steps)
    bids <- c(high, runif(20, 0, 1.1), NA, Inf)
    expect_identical(
      cpp_step_values(0, high, value, c(-1, bids)),
      c(NA, value[findInterval(bids, high, left.open = TRUE) + 1])
    )
  }
})

test_that("even levels are 0:n / n, to the bit", {
  for (n in c(1, 7, 49, 1e6)) expect_identical(cpp_even_levels(n), 0:n / n)
})

test_that("strings are labelled as match() would, in any encoding", {
  accented <- "caf\u00e9"
  x <- c("b", NA, accented, "NA", iconv(accented, "UTF-8", "latin1"), "b", "")
  expect_identical(label_column(x), c(1L, NA, 3L, 4L, 3L, 1L, 5L))
  expect_identical(label_column(character()), integer())
  expect_identical(label_column(as.character(c(9, 2, 9))), c(1L, 2L, 1L))
})

test_that("rows share a label only if they share every column", {
  withr::local_seed(6)
  for (most in c(3, 500, 1e5)) {
    draw <- function() sample(c(NA, most, sample(most, 3)), 1e5, TRUE)
    columns <- list(draw(), factor(draw(), 1:most), draw())
    text <- do.call(paste, columns)
    text[grepl("NA", text)] <- NA
    label <- label_rows(columns)
    expect_identical(is.na(label), is.na(text))
    expect_identical(match(label, label), match(text, text))
  }
  wide <- list(1:1e5, factor(1e5:1))
  expect_identical(label_rows(wide), 1:1e5)
})

test_that("products by column are matrix products, at any width", {
  withr::local_seed(2)
  for (width in c(0, 1, 8, 19)) {
    x <- matrix(rnorm(5 * width), 5)
    coef <- rnorm(width)
    expect_equal(cpp_row_effects(x, coef), c(x %*% coef))
  }
})

test_that("units' effects are products of their summed scores", {
  withr::local_seed(3)
  x <- cbind(1, rnorm(9), 0:8 > 6)
  scores <- matrix(rnorm(18), 9)
  unit <- sample(rep(1:3, 3))
  map <- matrix(rnorm(24), 4)
  sums <- unname(rowsum(cbind(x * scores[, 1], x * scores[, 2]), unit))
  expect_equal(
    cpp_unit_effects(x, scores, unit, list(a = map)),
    list(a = tcrossprod(sums, map))
  )
})

test_that("rows with no group or no score are passed over", {
  label <- c(3L, 1L, NA, 3L, 1L, 3L, 1L)
  x <- c(5, 2, 9, 5, NA, 1, 4)
  expect_identical(
    cpp_split(x, label, 3), list(c(2, NA, 4), numeric(), c(5, 5, 1))
  )
  expect_identical(cpp_highest_rival(x, label), c(5, 4, 9, 5, NA, 5, 2))
})

test_that("a resample shifts each bid by its own covariates", {
  withr::local_seed(4)
  data <- simulate_auctions(60, 2:3)
  data$x <- ifelse(data$auction > 30, runif(150), data$auction / 30)
  expect_warning(
    fit <- fpa_iq(bid ~ x, data, ~auction, homogenize = "by_bidders"),
    "varies within an auction"
  )
  bids <- resampler(fit$sample, resample_plan(resampling_units(fit$sample)))(1)
  change <- vapply(bids$slopes, `[[`, 1, "coef")[data$bidders - 1] *
    (data$x - ave(data$x, data$bidders))
  expect_equal(bids$bid, (homogenized_bids(fit$sample) - change)[bids$rows])
})

test_that("the quantiles of columns are quantile()'s", {
  withr::local_seed(7)
  for (rows in c(1, 2, 19, 200)) {
    x <- matrix(round(rexp(3 * rows), 1), rows)
    for (level in c(0.01, 0.5, 0.95, 0.999)) {
      expect_equal(
        cpp_column_quantiles(x, level), apply(x, 2, quantile, level, type = 6)
      )
    }
  }
})
