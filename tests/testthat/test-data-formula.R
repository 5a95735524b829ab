test_that("operators and terms of other packages are refused by name", {
  data <- contract_data()
  for (formula in list(
    line ~ x || id, line ~ x + (1 | id / f), line | a ~ x,
    line ~ x + cluster(id), line ~ survival::strata(f), line ~ lag(x),
    line ~ stats::offset(x), line ~ line + x
  )) {
    expect_refusal(em_mixture(formula, 2, data = data), "formula")
  }
  expect_refusal(
    em_hmm(a ~ 1, 2, data = data, transition = ~ x | id), "formula", "x | id"
  )
  expect_refusal(em_mixture(a ~ 1, 2, data = data, membership = ~a), "formula")
  expect_refusal(em_pool(a ~ id + trials, data), "formula", "interaction()")
  expect_refusal(em_factor(~ z1 + z2 * z3, 1, data = data), "formula")
  either <- line ~ I(x > 0.5 | id > 5)
  expect_close(
    logLik(em_mixture(either, 1, data = data)), logLik(lm(either, data)), 1e-8
  )
})

test_that("a dot in the structure's formula leaves out the responses", {
  set.seed(1)
  data <- contract_data()[c("a", "x")]
  expect_same_fit(
    em_mixture(a ~ 1, 2, data = data, membership = ~.),
    em_mixture(a ~ 1, 2, data = data, membership = ~x)
  )
})

test_that("new rows are read with what the fit's own rows taught", {
  set.seed(1)
  part <- faithful$waiting > 75
  for (formula in list(
    scale(waiting) ~ 1, I(waiting - mean(waiting)) ~ 1,
    waiting ~ I(eruptions / max(eruptions)), waiting ~ I(scale(eruptions)^2),
    waiting ~ cut(eruptions, 3), cbind(waiting / sd(waiting), eruptions) ~ 1,
    waiting ~ I(eruptions > quantile(eruptions, 0.7))
  )) {
    fit <- em_mixture(formula, 2, data = faithful)
    expect_equal(
      predict(fit, faithful[part, ], "log_density"),
      predict(fit, type = "log_density")[part]
    )
  }
  ranked <- em_mixture(waiting ~ rank(eruptions), 1, data = faithful)
  expect_warning(
    predict(ranked, faithful[part, ]),
    class = "emlaplace_warning_afresh"
  )
})

test_that("dates and durations in new data are in the fit's units", {
  data <- data.frame(
    y = faithful$waiting,
    wait = as.difftime(faithful$eruptions, units = "mins"),
    day = as.Date("2020-01-01") + seq_len(272)
  )
  fit <- em_mixture(y ~ wait + day, 1, data = data)
  new <- data
  units(new$wait) <- "secs"
  expect_equal(predict(fit, new, "response"), fitted(fit))
  new$day <- as.POSIXct(new$day)
  expect_refusal(predict(fit, new), "newdata", "times", "dates")
})

test_that("update() changes formulas as it does for lm()", {
  fit <- em_mixture(mpg ~ wt, 1, data = mtcars)
  z <- rev(mtcars$hp)
  inside <- function(model) {
    z <- mtcars$qsec
    update(model, . ~ . + z)
  }
  same <- function(ours, formula, data = mtcars) {
    expect_close(logLik(ours), logLik(lm(formula, data)), 1e-8)
  }
  same(inside(fit), mpg ~ wt + qsec)
  same(update(inside(fit), . ~ . - wt), mpg ~ qsec)
  same(update(fit, formula. = log(.) ~ . + z), log(mpg) ~ wt + z)
  same(update(fit, qsec ~ .), qsec ~ wt)
  all <- em_mixture(mpg ~ ., 1, data = mtcars[1:4])
  same(update(all, . ~ . - hp), mpg ~ cyl + disp)
  expect_identical(
    update(fit, . ~ . + hp, evaluate = FALSE),
    quote(em_mixture(x = mpg ~ wt + hp, k = 1, data = mtcars))
  )
  set.seed(1)
  one <- em_mixture(a ~ 1, 2, data = contract_data(), membership = ~x)
  expect_same_fit(
    update(one, membership = ~ . + f), update(one, membership = ~ x + f)
  )
})
