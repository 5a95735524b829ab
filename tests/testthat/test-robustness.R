test_that("random small models give a valid fit or one of our errors", {
  seeds <- seq_len(
    if (nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS"))) 10000 else 300
  )
  outcomes <- vapply(seeds, function(seed) {
    tryCatch(
      format(try_random_model(seed)),
      error = function(e) paste0("seed ", seed, ": ", conditionMessage(e))
    )
  }, "")
  expect_identical(setdiff(outcomes, c("TRUE", "FALSE")), character())
  expect_gt(mean(outcomes == "TRUE"), 0.3)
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
