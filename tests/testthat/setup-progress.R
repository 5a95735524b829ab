# A slow machine must not add messages to those that a test expects.
withr::local_options(
  cli.progress_show_after = Inf, .local_envir = teardown_env()
)
