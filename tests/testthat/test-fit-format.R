# tools/save-fixtures.R made these, each with the release of its format.
fixtures <- dir(test_path("fixtures"), "rds$", recursive = TRUE)
for (file in fixtures) {
  test_that(paste("a saved fit opens, whole:", file), {
    set.seed(1)
    saved <- readRDS(test_path("fixtures", file))
    # The second copy was saved after summary().
    for (fit in saved[c("fit", "used")]) {
      answers <- saved_answers(fit, saved$newdata)
      # These were refused their bound, and a diffuse row had a log-density of
      # 0.
      if (inherits(fit, "em_state_space") && fit$format == 2) {
        saved$answers$free_energy <- NULL
        if (basename(file) == "level.rds") saved$answers$density[1] <- NA
      }
      expect_equal(
        answers[names(saved$answers)], saved$answers,
        tolerance = 1e-7, ignore_attr = "seed"
      )
    }
    if (saved$fit$converged) {
      expect_output(print(summary(saved$used)), "Verdict")
      expect_draws(suppressMessages(plot(saved$fit)))
      if (!inherits(saved$fit, "em_two_step")) {
        expect_same_fit(
          suppressMessages(update(saved$fit, start = saved$fit)), saved$fit
        )
      }
    }
  })
}

test_that("every format has the same saved fits", {
  formats <- split(basename(fixtures), dirname(fixtures))
  expect_named(formats, paste0("format-", seq_len(format_version)))
  expect_gte(length(formats[[format_version]]), 32)
  expect_true(all(formats[[1]] %in% formats[[format_version]]))
})

test_that("a migrated fit gives fits in the present format", {
  old <- readRDS(test_path("fixtures", "format-1", "mixture.rds"))$used
  swapped <- em_relabel(old, 2:1)
  expect_identical(swapped$format, format_version)
  expect_same_fit(em_relabel(unserialize(serialize(swapped, NULL)), 2:1), old)
})

test_that("a fit is saved without what can be rebuilt", {
  set.seed(1)
  x <- matrix(rnorm(3000), 200) + rep(c(0, 9), 100)
  fit <- em_mixture(x, 2, control = em_control(starts = 2))
  before <- length(serialize(fit, NULL))
  first <- summary(fit)
  expect_identical(length(serialize(fit, NULL)), before)
  expect_lt(before, 4 * length(serialize(x, NULL)))
  expect_null(fit$model$parameters)
  expect_identical(fit$estimates, coef(fit))
  expect_identical(summary(unserialize(serialize(fit, NULL))), first)
})

test_that("a Hessian that could not be had again is saved with its fit", {
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  Map(saveRDS, split(faithful, 1:2), files)
  fit <- em_mixture(em_shards(files, readRDS), 2)
  shown <- summary(fit)
  unlink(files)
  expect_identical(summary(unserialize(serialize(fit, NULL))), shown)
})
