test_that("a row of totals is named", {
  set.seed(1)
  x <- cbind(a = rnorm(120, 10), b = rnorm(120, 20))
  x <- rbind(x, colSums(x))
  said <- function(...) {
    tryCatch(
      em_diagnose(em_mixture(x, 2, ...))$verdict, error = conditionMessage
    )
  }
  expect_match(said(), "row 121")
  expect_match(said(prior = em_prior()), "row 121")
  expect_match(said(family_gaussian(shared = TRUE)), "row 121")
})

test_that("lines through a few rows are not called best without a word", {
  co2 <- peer_data("CO2data", "mixtools")
  set.seed(1)
  models <- em_select(CO2 ~ GNP, 1:5, data = co2)
  expect_match(models$status[4], "too few rows")
  expect_output(print(models), "may be spurious")
  expect_warning(
    best <- em_best(models), "passed over", class = "emlaplace_warning_spurious"
  )
  expect_false(is_spurious(open_fit(best)))
  expect_silent(em_best(models[1:2, ]))
})

test_that("a spike on tied values is named, with its remedy", {
  set.seed(8)
  y <- pmax(c(rnorm(200), rnorm(100, 4)), -0.3)
  verdict <- em_diagnose(em_mixture(y, 2, prior = em_prior()))$verdict
  expect_match(
    verdict, paste(sum(y == -0.3), "values of `y` tied at -0.3.*censored")
  )
  items <- matrix(findInterval(rnorm(400) + rnorm(2400), -2:1 + 0.5) + 1, 400)
  fit <- em_mixture(items, 5, family_gaussian("diagonal"), prior = em_prior())
  expect_match(em_diagnose(fit)$verdict, "categorical.*ordinal")
})

test_that("an unfinished run is not another optimum", {
  for (seed in 1:3) {
    set.seed(seed)
    checks <- em_diagnose(em_factor(USJudgeRatings, 2))$checks
    expect_identical(checks$status[checks$check == "optima"], "ok")
  }
})

test_that("starts from one point do not count as agreement", {
  set.seed(1)
  # Both of the first two approaches split one column at the same place.
  control <- em_control(starts = 2, improve = FALSE)
  fit <- em_mixture(c(rnorm(50), rnorm(50, 20)), 2, control = control)
  expect_identical(sum(fit$starts$best), 2L)
  expect_match(em_diagnose(fit)$verdict, "began at one point")
})

test_that("the evidence of an overfitted model is stable or missing", {
  skip_if_not_installed("mclust")
  evidence <- vapply(1:4, function(seed) {
    set.seed(seed)
    em_select(mclust::acidity, 9, shared = TRUE)$log_evidence
  }, 0)
  expect_true(all(is.na(evidence)) || diff(range(evidence)) < 0.5)
})

test_that("rows are counted as they were observed and sampled", {
  set.seed(1)
  x <- cbind(
    a = c(rnorm(100), rnorm(30, 8)), b = c(rnorm(100), 5, 5.01, rep(NA, 28))
  )
  fit <- em_mixture(x, 2, family_gaussian("diagonal"))
  expect_match(em_diagnose(fit)$verdict, "2 rows in a response that has gaps")
  y <- c(rnorm(200), 30, 30.5)
  fit <- em_mixture(y, 2, sampling_weights = rep(c(1, 3), c(200, 2)))
  expect_match(em_diagnose(fit)$verdict, "rows 201 and 202")
})
