random_outcomes <- function(quick, long, ...) {
  seeds <- if (nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS"))) long else quick
  vapply(seq_len(seeds), function(seed) {
    tryCatch(
      format(try_random_model(seed, ...)),
      error = function(e) paste0("seed ", seed, ": ", conditionMessage(e))
    )
  }, "")
}

test_that("random models that suit their data are all fitted", {
  expect_identical(unique(random_outcomes(60, 2000, sound_call)), "TRUE")
})

# Many of these have a single row, a constant column or clashing arguments.
test_that("awkward data give a valid fit or a refusal, but no core error", {
  outcomes <- random_outcomes(300, 10000)
  expect_identical(setdiff(outcomes, c("TRUE", "FALSE")), character())
  expect_gt(mean(outcomes == "TRUE"), 0.5)
})

test_that("it works in forked processes, after using threads", {
  skip_on_os("windows")
  skip_on_cran()
  y <- withr::with_seed(1, rnorm(5e4, rep(c(0, 4), each = 10)))
  run <- function(fitter) withr::with_seed(1, vcov(fitter(y, 2)))
  fitters <- c(em_mixture, em_hmm)
  expect_identical(
    lapply(fitters, run), parallel::mclapply(fitters, run, mc.cores = 2)
  )
})
