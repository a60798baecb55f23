widen <- function(data) {
  wide <- data[!duplicated(data$id), c("id", "n", "size")]
  place <- sequence(wide$n)
  for (j in 1:4) {
    own <- data[place == j, ]
    wide[[paste0("bid", j)]] <- own$bid[match(wide$id, own$id)]
  }
  wide
}

by_row <- function(x) c(na.omit(c(t(x))))

test_that("wide tables give what long ones give", {
  withr::local_seed(1)
  data <- lettings(rep(2:4, 40))
  wide <- widen(data)
  expected <- fitted(fpa_iq(bid ~ 1, data, ~id))
  values <- function(...) by_row(fitted(fpa_iq(...)))
  expect_identical(values(wide[4:7]), expected)
  expect_identical(values(wide[-3], auction = ~id, bidders = ~n), expected)
  expect_identical(values(transform(wide[4:7], bid5 = NA)), expected)

  formula <- log(cbind(bid1, bid2, bid3, bid4)) ~ log(size)
  for (fitter in c(fpa_iq, fpa_ms, fpa_local)) {
    long <- letting_fit(log(bid) ~ log(size), data, fitter = fitter)
    fit <- quietly(fitter(formula, wide, type = "procurement"))
    expect_identical(colnames(quietly(fitted(fit))), names(wide)[4:7])
    quietly(expect_equal(by_row(fitted(fit)), by_row(fitted(long))))
    new <- data.frame(size = 150)
    expect_equal(
      value_quantile(fit, newdata = new), value_quantile(long, newdata = new)
    )
  }
  fit <- fpa_iq(formula, wide, ~id)
  expect_equal(unname(predict(fit, wide)), unname(fitted(fit)))
  expect_equal(augment(fit)$bid, data$bid)
  expect_equal(
    unname(coef(homogenization(fit)$pooled)),
    unname(coef(lm(log(bid) ~ factor(n) + log(size), data)))
  )
  expect_equal(
    fitted(with(wide, fpa_iq(log(cbind(bid1, bid2, bid3, bid4)) ~ log(size)))),
    fitted(fit)
  )
})

test_that("arguments speak of a wide table's rows", {
  withr::local_seed(2)
  wide <- widen(lettings(rep(2:4, 40)))[4:7]
  half <- rep(c(TRUE, FALSE), each = 60)
  expected <- value_quantile(fpa_iq(wide[half, ]))
  expect_equal(value_quantile(fpa_iq(wide, subset = half)), expected)
  expect_equal(value_quantile(fpa_iq(wide, subset = 1:60)), expected)
  for (by in list(half, ~half)) {
    both <- value_quantile(fpa_iq(wide, by = by))
    expect_equal(both$estimate[both[[2]]], expected$estimate)
  }
  wide[5, ] <- NA
  expect_message(fpa_iq(wide), "1 row of the wide table with no bid")
})

test_that("columns that are not bids are not taken for them", {
  withr::local_seed(3)
  wide <- widen(lettings(rep(2:4, 40)))
  expect_warning(fpa_iq(as.matrix(wide[-(2:3)])), "Column `id`")
  expect_warning(fpa_iq(unname(as.matrix(wide[-(2:3)]))), "Column `1`")
  expect_warning(fpa_iq(unname(as.matrix(wide[-c(1, 3)]))), "Column `1`")
  both <- transform(wide[4:7], winning_bid = pmin(bid1, bid2))
  expect_error(fpa_iq(both), "Column `winning_bid`")
  text <- transform(wide[4:5], bid2 = factor(replace(bid2, 3, "n/a")))
  wide$size[7] <- 0
  expect_snapshot(error = TRUE, {
    fpa_iq(wide)
    fpa_iq(text)
    fpa_iq(cbind(bid1, bid2) ~ 1, text)
    fpa_iq(cbind(log(bid1), log(bid2)) ~ 1, wide)
    fpa_iq(cbind(bid1, bid2) ~ log(size), wide)
    fpa_iq(cbind(bid1, bid2) ~ 1, wide, ~n)
    fpa_iq(highway, bid ~ 1)
    fpa_iq(highway[c("project", "bid")], auction = ~project)
  })
})
