test_that("formula, vector and matrix give the same values", {
  withr::local_seed(1)
  data <- simulate_auctions(60, 2:4)
  expected <- fitted(fpa_iq(bid ~ 1, data, ~auction))
  expect_identical(fitted(fpa_iq(log(bid) ~ 1, data, ~auction)), expected)
  expect_identical(fitted(fpa_iq(bid ~ 1, data, bidders = ~bidders)), expected)
  expect_identical(fitted(fpa_iq(data$bid, auction = data$auction)), expected)
  expect_identical(fitted(fpa_iq(data$bid, bidders = data$bidders)), expected)
  expect_identical(
    fitted(fpa_iq(data$bid ~ 1, auction = ~ data$auction)), expected
  )
  expect_identical(
    fitted(with(data, fpa_iq(bid ~ 1, auction = ~auction))), expected
  )

  cell <- cbind(data$auction, sequence(tabulate(data$auction)))
  wide <- matrix(NA_real_, 60, 4, dimnames = list(NULL, letters[1:4]))
  wide[cell] <- data$bid
  expect_silent(fit <- fpa_iq(wide))
  expect_identical(fitted(fit)[cell], expected)
  expect_identical(is.na(fitted(fit)), is.na(wide))
  expect_identical(augment(fit)[c("auction", "bid")], data[c("auction", "bid")])
  expect_identical(
    fitted(fpa_iq(wide, bidders = rowSums(!is.na(wide)))), fitted(fit)
  )
})

test_that("auctions can be named by anything, in any order", {
  withr::local_seed(2)
  data <- sized_sales()
  expected <- fitted(fpa_iq(log(bid) ~ log(size), data, ~auction))
  data$year <- data$auction %/% 10
  data$sale <- letters[data$auction %% 10 + 1]
  ids <- list(
    ~ year + sale, ~ paste(auction), ~ factor(auction), ~ I(auction / 7),
    ~ I(auction - 50), ~ I(auction * 1e12), ~ I(as.Date("2020-01-01") + auction)
  )
  shuffle <- sample(nrow(data))
  for (id in ids) {
    fit <- fpa_iq(log(bid) ~ log(size), data[shuffle, ], id)
    expect_equal(fitted(fit), expected[shuffle])
  }
})

test_that("the output of file readers just works", {
  for (name in c("tibble", "data.table", "haven", "bit64")) {
    skip_if_not_installed(name)
  }
  withr::local_seed(3)
  data <- sized_sales()
  data$bid <- round(data$bid * 1e10)
  values <- function(data) fitted(fpa_iq(log(bid) ~ log(size), data, ~auction))
  expected <- values(data)
  expect_identical(values(tibble::as_tibble(data)), expected)

  table <- data.table::as.data.table(data)
  fit <- fpa_iq(log(bid) ~ log(size), table, ~auction)
  expect_identical(table, data.table::as.data.table(data))
  data.table::set(table, 1L, "bid", 1)
  expect_identical(fitted(fit), expected)

  wide <- data
  wide$bid <- bit64::as.integer64(data$bid)
  wide$auction <- bit64::as.integer64("9007199254740992") + data$auction
  expect_identical(values(wide), expected)
  expect_identical(
    fitted(fpa_iq(wide$bid, bidders = 3)), fitted(fpa_iq(data$bid, bidders = 3))
  )

  labelled <- data
  for (name in c("bid", "size", "auction")) {
    labelled[[name]] <- haven::labelled(as.double(data[[name]]), c(none = -9))
  }
  expect_identical(values(labelled), expected)
  labelled$bid <- haven::labelled_spss(c(-9, data$bid[-1]), na_values = -9)
  expect_message(values(labelled), "1 row with a missing bid")
})

test_that("odd column names work", {
  withr::local_seed(4)
  data <- sized_sales()
  expected <- fpa_iq(log(bid) ~ log(size), data, ~auction, by = ~region)
  names(data) <- c("lot #", "n", "v", "bid ($)", "{size}", "my region")
  fit <- fpa_iq(
    log(`bid ($)`) ~ log(`{size}`), data, ~`lot #`,
    by = ~`my region`
  )
  expect_identical(fitted(fit), fitted(expected))
  expect_identical(names(value_quantile(fit))[2], "my region")
  expect_equal(
    unname(coef(homogenization(fit)$pooled)),
    unname(coef(homogenization(expected)$pooled))
  )
  expect_equal(ggplot2::layer_data(plot(fit)),
               ggplot2::layer_data(plot(expected)))
})

test_that("bad input gets an error that names its cause", {
  data <- data.frame(
    id = c(1, 1, 2, 2), bid = c(1, 2, 4, 5), x = c(1, 1, 0, 0),
    text = c("1", "$1,204,000", "4", "5")
  )
  expect_snapshot(error = TRUE, {
    fpa_iq(log(text) ~ 1, data, ~id)
    fpa_iq(text / 1000 ~ 1, data, ~id)
    fpa_iq(factor(bid) ~ 1, data, ~id)
    fpa_iq(c(1, Inf, 3), bidders = 2)
    fpa_iq(rbind(c(1, 2), c(3, -Inf)))
    fpa_iq(log(bid - 1) ~ 1, data, ~id)
    fpa_iq(log(bid) ~ log(x), data, ~id)
    fpa_iq(log10(bid) ~ 1, data, ~id)
    fpa_iq(bids ~ 1, data, ~id)
    fpa_iq(bid ~ time, data, ~id)
    fpa_iq(bid ~ 1, data, ~project)
    fpa_iq(bid ~ 1, data, "id")
    fpa_iq(bid ~ 1, data)
    fpa_iq(~bid, data, ~id)
    fpa_iq(data)
    fpa_iq(bid ~ 1, data[0, ], ~id)
    fpa_iq(numeric(), bidders = 2)
    fpa_iq(data$bid, bidders = 1)
    fpa_iq(bid ~ 1, data, ~bid)
    fpa_iq(bid ~ 1, data, bidders = ~ I(x - 1))
    fpa_iq(bid ~ 1, data, ~id, bidders = ~ I(bid + 1))
    fpa_iq(rep(3, 4), bidders = 2)
    fpa_iq(bid ~ 1, data, ~id, subset = bid > 9)
    fpa_iq(bid ~ 1, data, ~id, subset = c(TRUE, FALSE))
    fpa_iq(seq_len(6e8), bidders = 2)
  })
})
