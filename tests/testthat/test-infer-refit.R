test_that("new weights give the model that the resampled rows give", {
  set.seed(1)
  data <- contract_data(120)
  fits <- list(
    em_mixture(cbind(p, q, r) ~ 1, 2, data = data, prior = em_prior()),
    em_mixture(weight ~ Time + (1 | Chick), 2, data = ChickWeight),
    em_hmm(a ~ 1, 2, data = data, id = rep(1:12, each = 10)),
    em_state_space(a ~ 1, data = data, id = rep(1:12, each = 10))
  )
  for (fit in lapply(fits, open_fit)) {
    frame <- resample_units(fit$frame, 1)[[1]]
    whole <- model_spec(fit$model, fit$frame, 1L)
    repeated <- model_spec(fit$model, repeat_units(frame), 1L)
    expect_equal(
      core_evaluate(reweigh_spec(whole, frame), fit$theta)[1:3],
      core_evaluate(repeated, fit$theta)[1:3]
    )
  }
})

test_that("batches of refits do not depend on the threads", {
  results <- lapply(1:2, function(threads) {
    set.seed(1)
    control <- em_control(threads = threads)
    two <- em_mixture(faithful, 2, control = control)
    list(
      confint(two, method = "bootstrap", replicates = 120),
      suppressMessages(em_lrt(two, update(two, k = 3), 19))$replicates,
      em_select(faithful, 1:3, covariance = "all", control = control)$logLik
    )
  })
  expect_identical(results[[1]], results[[2]])
})

test_that("the bootstrap of a mean is that of plain R", {
  set.seed(1)
  y <- c(precip)
  limits <- confint(
    em_mixture(y, 1), "mean[1]", method = "bootstrap", replicates = 4000
  )
  means <- replicate(4000, mean(sample(y, replace = TRUE)))
  expect_close(limits, stats::quantile(means, c(0.025, 0.975)), 0.3)
})

test_that("the real data of a test get the search that the simulated get", {
  set.seed(1)
  one <- em_mixture(rnorm(150, c(0, 10, 30)), 1)
  two <- update(one, k = 2)
  ratio <- 2 * c(logLik(two) - logLik(one))
  expect_equal(em_lrt(one, two, 9)$statistic[[1]], ratio)
  # A fit at a lesser optimum does not lower the statistic.
  poor <- update(
    two, start = c("mean[1]" = 0, "mean[2]" = 20, "sd[1]" = 1, "sd[2]" = 10)
  )
  expect_lt(logLik(poor), logLik(two) - 1)
  expect_message(
    test <- suppressWarnings(em_lrt(one, poor, 9)),
    class = "emlaplace_message_search"
  )
  expect_equal(test$statistic[[1]], ratio, tolerance = 1e-5)
  expect_equal(
    em_lrt(one, poor, 3, thorough = TRUE)$statistic[[1]],
    2 * c(logLik(poor) - logLik(one))
  )
})

test_that("under the smaller model, p-values are uniform", {
  skip_unless_extended()
  set.seed(1)
  tests <- replicate(400, {
    y <- rnorm(150, 4 * rbinom(150, 1, 0.4))
    two <- em_mixture(y, 2)
    # One lost refit in 39 draws a warning, so they are counted over all tests.
    test <- suppressWarnings(
      suppressMessages(em_lrt(two, update(two, k = 3), 39)),
      classes = "emlaplace_warning_refits"
    )
    c(test$p.value, test$parameter)
  })
  expect_gt(mean(tests[2, ]) / 39, 0.99)
  p <- tests[1, ]
  expect_lt(mean(p <= 0.05), 0.08)
  expect_close(mean(p), 0.5125, 0.05)
})

test_that("too few units or replicates are named", {
  set.seed(1)
  fit <- em_hmm(c(Nile), 1, id = rep(1:2, 50))
  resampled <- function(...) confint(fit, "mean[1]", method = "bootstrap", ...)
  expect_warning(
    resampled(resample = "cases", replicates = 50), "only 2 sequences"
  )
  expect_message(
    resampled(replicates = 10), class = "emlaplace_message_replicates"
  )
})
