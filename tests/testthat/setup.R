# A progress bar is a message, and on a slow machine would show up in any test.
# A partial match gives a warning, and any warning fails `tools/test.R`.
withr::local_options(
  cli.progress_show_after = Inf, warnPartialMatchDollar = TRUE,
  warnPartialMatchAttr = TRUE, .local_envir = testthat::teardown_env()
)
