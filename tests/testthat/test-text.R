test_that("counts read as formatC() has them", {
  n <- c(0, 7, 999, 999.6, 1000, -1234, 123456, 1234567, 1e15)
  expect_identical(big(n), formatC(n, 0, format = "f", big.mark = ","))
  expect_identical(big(c(NA, 12345L)), c("NA", "12,345"))
})

test_that("notes are wrapped as cli wraps them, braces and all", {
  notes <- c(strrep("A note on {x} and `y`. ", 5), "Short.")
  notes <- trimws(notes)
  for (width in c(30, 80, 114, Inf)) {
    withr::local_options(cli.condition_width = width)
    expect_identical(
      conditionMessage(rlang::catch_cnd(inform(notes), "iqauction_note")),
      conditionMessage(rlang::catch_cnd(cli::cli_inform(literal(notes))))
    )
  }
})
