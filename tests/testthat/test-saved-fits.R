# tools/save-fixtures.R made these. They are never made again.
for (file in dir(
  test_path("fixtures"), "[.]rds$",
  recursive = TRUE, full.names = TRUE
)) {
  test_that(
    paste("a saved fit opens, whole:", basename(dirname(file)), basename(file)),
    {
      set.seed(1)
      saved <- readRDS(file)
      expect_equal(
        saved_answers(saved$fit, saved$newdata), saved$answers,
        tolerance = 1e-7
      )
      # This copy has kept its Hessian.
      expect_equal(vcov(saved$used), saved$answers$vcov, tolerance = 1e-7)
      expect_output(print(summary(saved$used)), "Verdict")
      expect_draws(suppressMessages(plot(saved$fit)))
      expect_same_fit(
        suppressMessages(update(saved$fit, start = saved$fit)), saved$fit
      )
    }
  )
}

test_that("there are saved fits in the present format", {
  expect_gte(
    length(dir(test_path("fixtures", paste0("format-", format_version)))), 7
  )
})
