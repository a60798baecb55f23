test_that("encodings, line ends and separators make no difference", {
  expected <- simulated_caltrans()
  marked <- simulated_lines()
  marked[1] <- paste0("\ufeff", marked[1])
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    expect_identical(read_copy(marked, encoding = encoding), expected)
  }
  for (eol in list("\r\n", "\r", c("\r\n", "\n", "\r", "\n", ""))) {
    expect_identical(read_copy(eol = eol), expected)
  }
  for (sep in c(";", "\t", ", ")) {
    expect_identical(read_copy(simulated_lines(sep)), expected)
  }
  quoted <- paste0('"', simulated_lines('","'), '"')
  expect_identical(read_copy(quoted), expected)
})

test_that("a legacy code page is read with a warning", {
  lines <- paste0(simulated_lines(), c(",town", rep(",San Jos\u00e9", 4)))
  expect_warning(bids <- read_copy(lines, encoding = "latin1"), "Windows-1252")
  expect_identical(bids$town, rep("San Jos\u00e9", 4))
  expect_identical(read_copy(lines), bids)
})

test_that("empty rows and unnamed empty columns are skipped", {
  lines <- append(paste0(simulated_lines(), ",,"), c("", " ", ",,,"), 2)
  expect_identical(read_copy(c("", lines, ",,")), simulated_caltrans())
})

test_that("quotes protect whole fields and swallow no rows", {
  notes <- c("note", '12" pipe', '"a, ""b""\nc"', '6" pipe', '"open')
  lines <- paste(simulated_lines(), notes, sep = ",")
  expect_identical(
    read_copy(lines)$note, c('12" pipe', 'a, "b"\nc', '6" pipe', '"open')
  )
  expect_refusal(read_copy(c("", lines, "1,2")), "Line 8 has 2 fields")
})

test_that("an unquoted separator in a number does not shift the columns", {
  lines <- simulated_lines(bid = c("1", "432,100", "3", "4"))
  expect_refusal(read_copy(lines), "Line 3 has 11 fields, but the header has")
})

test_that("files without a table are refused", {
  expect_refusal(read_copy(raw()), "It is empty")
  expect_refusal(read_copy(c("\ufeff", " ")), "It is empty")
  expect_refusal(read_copy(as.raw(c(0x50, 0x4b, 3, 4, 0))), "workbook.*CSV")
  expect_refusal(read_copy(serialize(1, NULL)), "binary file")
  expect_refusal(read_copy(simulated_lines()[1]), "no bids")
})
