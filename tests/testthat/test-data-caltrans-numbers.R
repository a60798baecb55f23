test_that("formatted numbers keep their values", {
  formats <- list(
    c("410250,5", "432100", "1180000", "1305400,25"),
    c("410.250,5", "432.100", "1.180.000", "1.305.400,25"),
    c("$410,250.50", " $ 432,100 ", "US$1,180,000", "$1,305,400.25"),
    c("410 250,5 $", "432\u00a0100", "1\u202f180\u202f000", "1 305 400,25"),
    c("410'250.5", "432\u2019100", "1'180'000", "1'305'400.25"),
    c("4.102505E+05", "432100.0", "1.18e6", "1305400.250")
  )
  for (cells in formats) {
    expect_identical(read_bids(cells), simulated_caltrans()$bid)
  }
})

test_that("any row or column can settle the decimal mark", {
  expect_equal(read_bids("1.234", "2", "3", "4.5")[1], 1.234)
  expect_equal(read_bids("1.234", "2", "3", "4,5")[1], 1234)
  lines <- simulated_lines(";", bid = c("1,234", "2", "3", "4"))
  expect_equal(read_copy(sub("1250000", "1,250,000", lines))$bid[1], 1234)
})

test_that("a doubtful or mixed decimal mark is refused", {
  expect_refusal(
    read_bids("1", "432.100", "3", "4"),
    'Line 3, column Bid, is "432.100".*thousands or decimals'
  )
  expect_refusal(
    read_bids("1.5", "2", "3,5", "4"),
    'mixes.*Line 2, column Bid, is "1.5".*Line 4, column Bid, is "3,5"'
  )
})

test_that("an invalid value is refused with its line and column", {
  values <- c("#REF!", "n/a", "Inf", "1e999", "0x1A", "-5", "1,23,4", "{x}")
  for (value in c(values, "5 \u20ac")) {
    expect_refusal(
      read_bids("1", "2", value, "4"), "Line 4, column Bid, is .* in dollars"
    )
  }
  lines <- simulated_lines()
  expect_refusal(
    read_copy(sub(",60,", ",60.5,", lines)), 'WorkDays, is "60.5".*whole number'
  )
  expect_refusal(
    read_copy(sub("432100,1", "432100,2", lines)), "Line 3.*must be 0 or 1"
  )
  expect_refusal(
    read_copy(c(lines, ",,3327750.75,,,,,,,")), "Line 6, column ProjectID"
  )
})

test_that("missing values are kept, with a warning", {
  expect_warning(bids <- read_bids("1", "", "NA", "4"), "missing in 2 rows")
  expect_identical(bids, c(1, NA, NA, 4))
})

test_that("an added column is numeric only if that is unambiguous", {
  both <- c(".", ",")
  expect_identical(caltrans_extra(c("-1,5", ""), both), c(-1.5, NA))
  expect_identical(caltrans_extra("1.234", ","), 1234)
  expect_identical(caltrans_extra("1.234", both), "1.234")
  expect_identical(caltrans_extra(c("007", "12"), both), c("007", "12"))
  expect_identical(caltrans_extra(c("1", "a"), both), c("1", "a"))
})
