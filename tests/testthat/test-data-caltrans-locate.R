files_in <- function(folder) {
  basename(list.files(folder, all.files = TRUE, recursive = TRUE))
}

test_that("a download is cached, announced, and not repeated", {
  public <- local_source()
  expect_message(bids <- public$get(), "caltrans.csv.*delete that file")
  expect_identical(bids, simulated_caltrans())
  expect_identical(files_in(public$root), "caltrans.csv")
  expect_length(list.files(tempdir(), "^caltrans-"), 0)

  unlink(public$file)
  expect_silent(again <- public$get())
  expect_identical(again, bids)
})

test_that("`path` comes before the variable, and that before the cache", {
  public <- local_source()
  expect_message(public$get(), "Downloaded")
  one_bid <- local_copy(simulated_lines()[1:2])
  two_bids <- local_copy(simulated_lines()[1:3])
  withr::local_envvar(IQAUCTION_CALTRANS = two_bids)
  expect_identical(nrow(public$get()), 2L)
  expect_identical(nrow(public$get(one_bid)), 1L)
})

test_that("a name that is not a file is an error and starts no download", {
  public <- local_source()
  get <- public$get
  absent <- file.path(public$root, "absent.csv")
  expect_refusal(get(absent), "`path`.*does not exist", "get")
  expect_refusal(get(public$root), "`path`.*is a folder", "get")
  for (path in list(1, NA_character_, "", c("a", "b"))) {
    expect_refusal(get(path), "`path` must be the name of one file", "get")
  }
  withr::local_envvar(IQAUCTION_CALTRANS = absent)
  expect_refusal(get(), "IQAUCTION_CALTRANS.*does not exist", "get")
  expect_length(files_in(public$root), 0)
})

test_that("a failed or wrong download says what to do and is not cached", {
  public <- local_source()
  get <- public$get
  writeLines(simulated_lines()[1:3], public$file)
  expect_refusal(get(), "expected checksum", "get")
  unlink(public$file)
  expect_refusal(
    get(), "from <file:.*caltrans_bids\\(.*IQAUCTION_CALTRANS", "get"
  )
  expect_length(files_in(public$root), 0)
  expect_length(list.files(tempdir(), "^caltrans-"), 0)
})

test_that("a damaged cached copy is replaced, or offline removed", {
  public <- local_source()
  dir.create(dirname(public$cached), recursive = TRUE)
  writeLines(simulated_lines()[1:3], public$cached)
  expect_message(expect_message(bids <- public$get(), "Discarding"), "delete")
  expect_identical(bids, simulated_caltrans())
  expect_identical(readLines(public$cached), simulated_lines())

  writeLines("damaged", public$cached)
  unlink(public$file)
  expect_message(expect_error(public$get(), "Can't download"), "Discarding")
  expect_length(files_in(public$root), 0)
})

test_that("an unwritable cache still gives the data", {
  public <- local_source()
  # Permissions do not stop a superuser, but something in the way does.
  dir.create(public$cached, recursive = TRUE)
  expect_message(bids <- public$get(), "can't keep")
  expect_identical(bids, simulated_caltrans())
  expect_length(files_in(public$root), 0)

  withr::local_envvar(R_USER_CACHE_DIR = public$file)
  expect_message(bids <- public$get(), "can't keep")
  expect_identical(bids, simulated_caltrans())
})
