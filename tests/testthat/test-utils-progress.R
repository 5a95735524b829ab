# The statuses that a call's progress bar goes through, if it has no delay.
statuses <- function(expr) {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE)
  seen <- character()
  look <- function() {
    progress_clock <- get("progress_clock", asNamespace("emlaplace"))
    progress_clock$last <- -Inf
  }
  look()
  withCallingHandlers(suppressWarnings(expr), cliMessage = function(m) {
    seen <<- c(seen, conditionMessage(m))
    look()
    invokeRestart("muffleMessage")
  })
  paste(seen, collapse = "\n")
}

test_that("every long verb shows its progress, under its own name", {
  withr::local_seed(1)
  one <- em_mixture(faithful$waiting, 1)
  two <- em_mixture(faithful$waiting, 2)
  expect_match(statuses(em_cv(two, 3)), "em_cv(): 2 of 3 folds", fixed = TRUE)
  expect_match(
    statuses(em_lrt(one, two, 60)), "em_lrt(): 50 of 60 replicates",
    fixed = TRUE
  )
  expect_match(
    statuses(confint(two, 1:2, method = "profile")),
    "confint(): 1 of 2 profiles", fixed = TRUE
  )
  expect_match(statuses(em_sample(two, 1000)), "of 1,000 draws", fixed = TRUE)
  # The fits within a selection have no bars of their own.
  seen <- statuses(em_select(faithful$waiting, 1:2))
  expect_match(seen, "em_select(): 1 of 2 models", fixed = TRUE)
  expect_no_match(seen, "em_mixture")
  expect_identical(cli::cli_progress_num(), 0L)
})

test_that("a fit without progress has none in its verbs, and nor has a knit", {
  quiet <- em_control(progress = FALSE)
  seen <- statuses(fit <- em_mixture(faithful$waiting, 2, control = quiet))
  expect_identical(c(seen, statuses(em_cv(fit, 2))), c("", ""))
  withr::local_options(knitr.in.progress = TRUE)
  expect_identical(statuses(em_mixture(faithful$waiting, 2)), "")
})
