test_that("unusable rows are NA, counted once, and still count as bidders", {
  withr::local_seed(1)
  data <- sized_sales()
  data <- rbind(data, transform(data[1, ], auction = 999))
  data$bid[3] <- NA
  data$size[c(7, 8)] <- NA
  gone <- c(3, 7, 8, nrow(data))
  messages <- capture_messages(
    fit <- fpa_iq(log(bid) ~ log(size), data, ~auction)
  )
  expect_length(messages, 1)
  expect_match(
    gsub("\n", " ", messages),
    "1 row with a missing bid, 1 row in auctions with one bidder and 2 rows"
  )
  expect_equal(which(is.na(fitted(fit))), gone)
  expect_identical(augment(fit)$.bidders[-nrow(data)], head(data$bidders, -1))
  rest <- fpa_iq(log(bid) ~ log(size), data[-gone, ], bidders = ~bidders)
  expect_equal(fitted(fit)[-gone], fitted(rest))
  expect_identical(
    is.na(quietly(fitted(fpa_iq(log(bid) ~ poly(size, 2), data, ~auction)))),
    is.na(fitted(fit))
  )
})

test_that("a group with no two different bids is left out", {
  data <- data.frame(id = c(1, 1, 2, 2, 3, 3, 3), bid = c(1, 2, 4, 5, 7, 7, 7))
  expect_message(fit <- fpa_iq(bid ~ 1, data, ~id), "3 rows in groups")
  expect_equal(fitted(fit), c(1, 3, 8, 8, NA, NA, NA))
})

test_that("bidder counts and `by` groups are fitted separately", {
  withr::local_seed(2)
  data <- sized_sales()
  fit <- fpa_iq(bid ~ 1, data, ~auction, by = ~region)
  for (rows in split(seq_len(nrow(data)), data[c("bidders", "region")])) {
    expect_equal(
      fitted(fit)[rows], paper_values(data$bid[rows], data$bidders[rows[1]])
    )
  }
  expect_identical(
    value_quantile(fit, 0.5)[1:2],
    data.frame(bidders = rep(2:4, each = 2), region = c("north", "south"))
  )
  expect_error(update(fit, by = ~bidders), "named `bidders`")
})

test_that("`subset` works as in lm(), and sees .bidders", {
  withr::local_seed(3)
  data <- sized_sales()
  keep <- data$bidders > 2 & data$size > 0.5
  expected <- rep(NA_real_, nrow(data))
  expected[keep] <- fitted(fpa_iq(log(bid) ~ log(size), data[keep, ], ~auction))
  least <- 0.5
  expect_silent(fit <- fpa_iq(
    log(bid) ~ log(size), data, ~auction,
    subset = .bidders > 2 & size > least
  ))
  expect_equal(fitted(fit), expected)
  expect_equal(fitted(update(fit, subset = which(keep))), expected)
  expect_equal(fitted(update(fit, subset = -which(!keep))), expected)
  expect_equal(fitted(update(fit, subset = ifelse(keep, TRUE, NA))), expected)
  data$bid[!keep] <- -1
  expect_equal(fitted(update(fit)), expected)
})

test_that("doubtful designs draw a warning", {
  withr::local_seed(4)
  data <- sized_sales()
  data$size[4] <- 3
  expect_warning(
    fpa_iq(log(bid) ~ log(size), data, ~auction),
    "`log\\(size\\)` varies within an auction, first in row 4"
  )
  expect_warning(
    fit <- fpa_iq(bid ~ 1, data, ~auction, bidders = 3),
    "below the number of rows in 40 auctions"
  )
  expect_equal(fitted(fit), paper_values(data$bid, 3))
  expect_message(
    fpa_iq(bid ~ 1, data, ~auction, bidders = 6), "fewer bids than bidders"
  )
})

test_that("rows with a blank auction do not form one of their own", {
  withr::local_seed(5)
  data <- transform(simulate_auctions(20, 3), name = paste(auction), lot = "")
  expect_silent(fpa_iq(bid ~ 1, data, ~ name + lot))
  data$name[1:6] <- ""
  for (auction in c(~name, ~ factor(name), ~ name + lot)) {
    expect_message(
      fit <- fpa_iq(bid ~ 1, data, auction), "6 rows with a missing auction"
    )
    expect_equal(fitted(fit)[-(1:6)], paper_values(data$bid[-(1:6)], 3))
  }
})
