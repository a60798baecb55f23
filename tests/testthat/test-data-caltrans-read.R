test_that("columns are found in any order, case and spacing", {
  lines <- toupper(sub("WorkDays", "work days", simulated_lines()))
  reverse <- function(x) paste(rev(x), collapse = ",")
  lines <- vapply(strsplit(lines, ","), reverse, character(1))
  expect_identical(read_copy(lines), simulated_caltrans())
})

test_that("a title is skipped with a message, and a sep= line without", {
  lines <- simulated_lines(";")
  expect_silent(bids <- read_copy(c("sep=;", lines)))
  expect_identical(bids, simulated_caltrans())
  titled <- c("Project, bid and estimate", ";;;", lines)
  expect_message(bids <- read_copy(titled), "Skipped 1 line")
  expect_identical(bids, simulated_caltrans())
})

test_that("added columns come last and replace nothing", {
  added <- c("days,My note,", rep("1.5,a,b", 4))
  bids <- read_copy(paste(added, simulated_lines(), sep = ","))
  expected <- simulated_caltrans()
  expected[c("days_1", "My note", "column_3")] <- list(1.5, "a", "b")
  expect_identical(bids, expected)
})

test_that("a saved result can be read again, without the optional columns", {
  path <- withr::local_tempfile()
  utils::write.csv2(simulated_caltrans()[1:6], path, row.names = FALSE)
  expect_identical(caltrans_bids(path), simulated_caltrans()[1:6])
})

test_that("absent and repeated columns and other tables are refused", {
  lines <- simulated_lines()
  expect_refusal(
    read_copy(sub("WorkDays", "Weeks", lines)), "lacks the column WorkDays"
  )
  expect_refusal(
    read_copy(paste0(lines, c(",BID", rep(",1", 4)))), "one column named BID"
  )
  expect_refusal(read_copy(c("x,y", "1,2")), 'ProjectID.*Line 1 is "x,y"')
  expect_refusal(read_copy(lines[-1]), "does not start with the columns")
})
