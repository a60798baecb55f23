three_bidders <- function(n_auctions = 25) {
  data.frame(
    auction = rep(seq_len(n_auctions), each = 3), kind = c("a", "b", "b"),
    bid = round(1 + runif(3 * n_auctions) * c(1.3, 1, 1), 2)
  )
}

test_that("values are the slopes of the hull of payment against chance", {
  withr::local_seed(1)
  data <- three_bidders()
  for (crra in c(0, 0.4)) {
    fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, crra = crra,
                          preference = c(a = 0.0731))
    factor <- c(a = 1.0731, b = 1)
    scores <- split(data$bid * factor[data$kind], data$kind)
    for (own in c("a", "b")) {
      faced <- c(a = 1, b = 2) - (c("a", "b") == own)
      price <- sort(unique(unlist(scores[faced > 0])))
      chance <- (ecdf(scores$a)(price)^faced[1] *
                   ecdf(scores$b)(price)^faced[2])^(1 / (1 - crra))
      slopes <- hull_slopes(price[chance > 0], chance[chance > 0],
                            unname(scores[[own]]))
      expect_equal(fitted(fit)[data$kind == own], slopes / factor[[own]])
    }
  }
})

test_that("values converge in the closed form of two uniform bidders", {
  withr::local_seed(2)
  for (type in types) {
    errors <- vapply(c(1000, 64000), function(n) {
      data <- uniform_pair(n, type)
      fit <- quietly(fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, type))
      c(mean_error(fit, data), mean_error(fit, data, smooth = TRUE))
    }, numeric(2))
    expect_true(all(errors[, 2] < errors[, 1] / 2))
    expect_true(all(errors[, 2] < c(0.02, 0.008)))
  }
})

test_that("a preference is undone, in sales and in procurement", {
  withr::local_seed(3)
  for (type in types) {
    data <- simulate_asymmetric(
      30000, c(small = 1, large = 2),
      list(small = function(u) 1 + u, large = function(u) 1 + u^1.3),
      type, c(small = 0.1)
    )
    fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~group, type,
                          preference = c(small = 0.1))
    right <- mean_error(fit, data, smooth = TRUE)
    expect_lt(right, 0.005)
    wrong <- update(fit, preference = NULL)
    expect_gt(mean_error(wrong, data, smooth = TRUE), 3 * right)
  }
})

test_that("identical groups approach the symmetric estimator", {
  withr::local_seed(4)
  data <- simulate_auctions(20000, 3, function(u) 1 + u^2, "procurement")
  data$kind <- c("a", "b", "b")
  fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, "procurement")
  plain <- fpa_iq(bid ~ 1, data, ~auction, type = "procurement")
  gap <- quantile(fit, smooth = TRUE) -
    rep(quantile(plain, smooth = TRUE), each = 2)
  expect_lt(max(abs(gap)), 0.012)
  # With one group and two bidders, the two are the same estimator.
  pairs <- simulate_auctions(200, 2)
  expect_equal(
    fitted(fpa_asymmetric(bid ~ 1, pairs, ~auction, rep("a", 400))),
    fitted(fpa_iq(bid ~ 1, pairs, ~auction))
  )
})

test_that("order, units, ties and the form of the input change nothing", {
  withr::local_seed(5)
  data <- three_bidders(200)
  for (affiliated in c(FALSE, TRUE)) {
    fit <- quietly(fpa_asymmetric(
      bid ~ 1, data, ~auction, ~kind, "procurement", affiliated = affiliated
    ))
    values <- function(...) fitted(quietly(update(fit, ...)))
    order <- sample(600)
    expect_equal(values(data = data[order, ]), fitted(fit)[order])
    expect_equal(values(I(1e6 * bid) ~ 1), 1e6 * fitted(fit))
    wide <- matrix(data$bid, ncol = 3, byrow = TRUE)
    expect_equal(
      c(t(values(wide, data = NULL, auction = NULL, group = c("a", "b", "b")))),
      fitted(fit)
    )
    for (own in split(cbind(data, value = fitted(fit)), data$kind)) {
      expect_false(is.unsorted(own$value[order(own$bid, -own$value)]))
      expect_true(all(own$value <= own$bid))
    }
    limits <- function(data) {
      fit <- quietly(update(fit, data = data))
      withr::with_seed(1, value_quantile(fit, 0.5, level = 0.9, reps = 9))
    }
    expect_equal(limits(data[order(data$bid), ]), limits(data))
  }
})

test_that("200 bidders do not underflow, and trimming contains an outlier", {
  withr::local_seed(6)
  data <- simulate_auctions(100, 200)
  data$kind <- c("a", "b")
  fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind)
  expect_lt(max(abs(fitted(fit) - data$value)), 0.01)
  data <- uniform_pair(2000)
  fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, trim = 0.02)
  data$bid[which.max(data$bid)] <- 1e6
  expect_equal(quantile(update(fit)), quantile(fit))
  expect_equal(sum(is.na(fitted(fit))), 160)
})

test_that("covariates, mixes and pooling work together", {
  withr::local_seed(7)
  laws <- list(small = function(u) 1.2 + 0.8 * u, large = function(u) 1 + u)
  mixes <- list(c(small = 1, large = 1), c(small = 2, large = 1), c(large = 3))
  data <- simulate_asymmetric(9000, mixes, laws, "procurement")
  data$size <- rlnorm(9000)[data$auction]
  data$bid <- data$bid * data$size
  fit <- quietly(
    fpa_asymmetric(log(bid) ~ log(size), data, ~auction, ~group, "procurement")
  )
  expect_named(value_quantile(fit, 0.5),
               c("bidders", "mix", "group", "prob", "estimate"))
  expect_equal(predict(fit, data), fitted(fit))
  expect_equal(predict(fit, augment(fit)[5, ]), fitted(fit)[5])
  pooled <- pool_bidders(fit)
  medians <- value_quantile(pooled, 0.5, TRUE, data.frame(size = 10), 0.99,
                            reps = 30)
  expect_identical(medians$group, c("large", "small"))
  expect_equal(medians$estimate, c(15, 16), tolerance = 0.01)
  expect_true(all(is.na(medians$mix) & medians$std.error < 0.15))
  one <- data.frame(size = 10, group = "small", .mix = "1 large + 2 small")
  expect_equal(estimates(value_quantile, pooled, 0.5, TRUE, one),
               medians$estimate[2])
  totals <- subset(as.data.frame(summary(fit)), is.na(mix) & variable == "bid")
  expect_equal(totals$n, unname(c(table(data$group), nrow(data))))
  drawn <- ggplot2::layer_data(plot(pooled, "cdf"))
  expect_length(unique(drawn$group), 2)
  expect_equal(range(drawn$y), 0:1, tolerance = 0.02)
})

test_that("mixes that can't be fitted are left out, and counted", {
  withr::local_seed(8)
  data <- rbind(
    three_bidders(30),
    data.frame(auction = 31, kind = c("a", "a", "b"), bid = 1:3),
    data.frame(auction = rep(32:34, 2), kind = rep(c("a", "b"), each = 3),
               bid = c(1:3, NA, NA, NA))
  )
  data$kind[1] <- NA
  data$bid[4] <- NA
  expect_snapshot({
    fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind)
    update(fit, affiliated = TRUE)
  })
  expect_equal(which(!is.na(fitted(fit))), 5:90)
  data$kind[1] <- ""
  expect_identical(fitted(quietly(update(fit))), fitted(fit))
  data$kind <- factor(data$kind)
  expect_identical(fitted(quietly(update(fit))), fitted(fit))
})

test_that("bad arguments are refused", {
  withr::local_seed(9)
  data <- three_bidders()
  data$x <- runif(25)[data$auction]
  fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~kind)
  expect_snapshot(error = TRUE, {
    update(fit, group = NULL)
    update(fit, auction = NULL)
    update(fit, preference = 0.05)
    update(fit, preference = c(A = 0.05))
    update(fit, bid ~ x, preference = c(a = 0.05))
    update(fit, I(bid - 1.5) ~ 1, preference = c(a = 0.05))
    update(fit, subset = kind == "a")
    counterfactual(update(fit, affiliated = TRUE))
    pool_bidders(fit)
    predict(fit, data["bid"])
  })
  expect_equal(
    fitted(update(fit, group = ~kind == "a", preference = 0.05)),
    fitted(update(fit, preference = list(a = 0.05)))
  )
})

test_that("labels name the groups, and mixes may be spelt in any order", {
  skip_if_not_installed("haven")
  withr::local_seed(10)
  data <- three_bidders()
  data$code <- haven::labelled(1 * (data$kind == "b"), c(a = 0, b = 1))
  fit <- fpa_asymmetric(bid ~ 1, data, ~auction, ~code, preference = c(a = 0.1))
  expect_equal(fitted(fit), fitted(update(fit, group = ~kind)))
  row <- cbind(data[2, ], .mix = "2 b + 1 a")
  expect_equal(predict(fit, row), fitted(fit)[2])
  expect_match(
    capture_messages(predict(fit, data[1:2, ])), "had 3 when", all = FALSE
  )
  both <- compare_fits(fit, fpa_iq(bid ~ 1, data, ~auction), at = 0.5)
  expect_identical(both$group, c("a", "b", NA))
})

test_that("tiny mixes do not sway a pool, or crowd a plot", {
  withr::local_seed(11)
  data <- simulate_auctions(460, c(rep(2, 400), rep(3:8, 10)))
  data$kind <- ifelse(data$bidders == 2, c(TRUE, FALSE), runif(1130) < 0.5)
  data$bid[data$bidders > 2] <- 10 + data$bid[data$bidders > 2]
  fit <- quietly(fpa_asymmetric(bid ~ 1, data, ~auction, ~kind))
  expect_equal(
    estimates(value_quantile, pool_bidders(fit), 0.5),
    estimates(value_quantile, fit, 0.5)[1:2], tolerance = 0.01
  )
  expect_message(plot(fit), "Showing the 12 mixes")
  expect_message(pool_bidders(quietly(update(fit, subset = .bidders > 2))),
                 "rests on small groups")
})
