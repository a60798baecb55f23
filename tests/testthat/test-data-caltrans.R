test_that("a copy gives a plain data frame with the rows in file order", {
  expect_silent(bids <- read_copy())
  expect_identical(bids, simulated_caltrans())
  expect_identical(read_copy(simulated_lines()[1:2]), bids[1, ])
})

test_that("the caller's file and options neither change nor matter", {
  path <- local_copy()
  withr::local_options(OutDec = ",", scipen = -5, encoding = "latin1")
  before <- list(tools::md5sum(path), options())
  bids <- caltrans_bids(path)
  expect_identical(list(tools::md5sum(path), options()), before)
  expect_identical(bids, simulated_caltrans())
})

test_that("the real file gives Luo and Wan's sample", {
  path <- Sys.getenv("IQAUCTION_CALTRANS")
  skip_if(path == "", "IQAUCTION_CALTRANS is not set")
  bids <- caltrans_bids(path)
  expect_identical(dim(bids), c(3078L, 10L))
  expect_length(unique(bids$project), 705)
  bidders <- stats::ave(bids$project, bids$project, FUN = length)
  expect_equal(tabulate(bidders)[2:7], c(206, 474, 564, 470, 402, 252))
})
