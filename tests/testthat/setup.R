# A progress bar is a message, and on a slow machine would show up in any test.
withr::local_options(
  cli.progress_show_after = Inf, .local_envir = testthat::teardown_env()
)
