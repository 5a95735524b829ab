# Common coefficients and linear constraints.

test_that("linear constraints are the regression that they imply", {
  fit <- em_mixture(
    mpg ~ wt + qsec + am, 1,
    data = mtcars,
    constraints = c(
      "coef[1,wt] + 2 coef[1,qsec] = -1", "coef[1,am] = 3 * coef[1,qsec]"
    )
  )
  peer <- stats::lm(I(mpg + wt) ~ I(qsec - 2 * wt + 3 * am), mtcars)
  expect_close(logLik(fit), logLik(peer), 1e-7)
  expect_equal(attr(logLik(fit), "df"), attr(logLik(peer), "df"))
  slopes <- c(-2, 1, 3)
  expect_close(coef(fit)[3:5], slopes * coef(peer)[2] - c(1, 0, 0), 1e-5)
  expect_relative(
    standard_errors(fit)[3:5],
    abs(slopes) * standard_errors(peer)[2] * sqrt(30 / 32), 1e-4
  )
  expect_same_fit(unserialize(serialize(fit, NULL)), fit)
})

test_that("constraints across components agree with `equal` and `common`", {
  data <- contract_data()
  fit_with <- function(...) {
    set.seed(1)
    em_mixture(line ~ x + b, 2, data = data, ...)
  }
  equal <- fit_with(equal = c("coef[1,b]", "coef[2,b]"))
  expect_same_fit(fit_with(constraints = "coef[1,b] = coef[2,b]"), equal)
  expect_same_fit(fit_with(common = ~b), equal)
  expect_same_fit(em_mixture(line ~ x, 2, data = data, common = ~b), equal)
  mirror <- fit_with(constraints = "coef[1,x] = -coef[2,x]")
  expect_equal(coef(mirror)[["coef[1,x]"]], -coef(mirror)[["coef[2,x]"]])
  expect_identical(anova(mirror, fit_with())$Df[2], 1)
  swapped <- em_relabel(mirror, 2:1)
  expect_same_fit(update(swapped, start = swapped), swapped)
})

test_that("constraints that are not linear equations are refused", {
  refused <- function(text) {
    expect_refusal(
      em_mixture(mpg ~ wt + am, 1, data = mtcars, constraints = text),
      "constraint"
    )
  }
  refused("coef[1,wt] * coef[1,am] = 1")
  refused("coef[1,wt] > 0")
  refused("coef[1,hp] = 0")
  refused("sd[1] = 2 * coef[1,am]")
  refused(c("coef[1,wt] = 1", "2 * coef[1,wt] = 1"))
})

test_that("depmixS4's equal slopes reach its value", {
  speed <- peer_data("speed", "depmixS4")
  speed$id <- rep(1:3, c(168, 134, 137))
  set.seed(1)
  fit <- em_hmm(
    cbind(rt, corr) ~ 1, 2,
    data = speed, id = id, transition = ~Pacc,
    constraints = "transition[1,2,Pacc] = -transition[2,1,Pacc]"
  )
  expect_gte(logLik(fit), -258.89285)
  levels <- em_hmm(cut(rt, 3) ~ Pacc, 2, data = speed, id = id)
  expect_gte(logLik(levels), -365.1535)
})
