test_that("zeros follow covariates as in pscl", {
  data <- peer_data("bioChemists", "pscl")
  zip <- family_zero("poisson", zero = ~ment)
  fit <- em_mixture(art ~ ment + fem, 1, zip, data)
  expect_reference(fit, -1613.05422, 5, "zero[1,ment]" = c(-0.125257, 0.037757))
  peer <- pscl::hurdle(
    art ~ ment | fem + kid5, data, dist = "negbin", reltol = 1e-14
  )
  fit <- em_mixture(
    art ~ ment, 1, family_zero("negbin", "hurdle", zero = ~ fem + kid5), data
  )
  expect_close(logLik(fit), logLik(peer), 1e-6)
  expect_close(coef(fit)[["zero[1,kid5]"]], -coef(peer)[["zero_kid5"]], 1e-5)
  new <- data[c(1, 500, 900), -1]
  expect_close(predict(fit, new, "response"), predict(peer, new), 1e-4)
})

test_that("a bar that is meant for the zeros is not taken in silence", {
  data <- peer_data("bioChemists", "pscl")
  zip <- family_zero("poisson")
  for (formula in c(art ~ fem | ment, art ~ ment | ment, art ~ 1 | fem)) {
    expect_warning(
      em_mixture(formula, 1, zip, data), "zero = ~", class = "emlaplace_warning"
    )
  }
  expect_refusal(
    em_mixture(art ~ 1 | fem + ment, 1, zip, data), "formula",
    "zero = ~ fem + ment"
  )
  expect_silent(em_mixture(count ~ x | id, 1, zip, group_data()))
})

test_that("each wave has a residual variance, as in lme", {
  skip_if_not_installed("nlme")
  data <- as.data.frame(nlme::Orthodont)
  set.seed(1)
  fit <- em_mixture(
    distance ~ age + (1 | Subject), 1, family_gaussian(sd = ~ factor(age)), data
  )
  expect_close(logLik(fit), -221.3205, 1e-4)
  expect_close(coef(fit)[["coef[1,age]"]], 0.66829, 1e-5)
  peer <- nlme::lme(
    distance ~ age, data, ~ 1 | Subject,
    weights = nlme::varIdent(form = ~ 1 | age), method = "ML"
  )
  expect_close(exp(coef(fit)[["sd[1,(Intercept)]"]]), peer$sigma, 1e-3)
  expect_close(fitted(fit), fitted(peer), 1e-3)
  expect_equal(anova(update(fit, family = "gaussian"), fit)$Df[2], 3)
})

test_that("a spread for each level is that of separate fits", {
  fit <- em_mixture(
    len ~ supp - 1, 1, family_gaussian(sd = ~ supp - 1), ToothGrowth
  )
  spreads <- tapply(ToothGrowth$len, ToothGrowth$supp, stats::sd) *
    sqrt(29 / 30)
  expect_close(exp(coef(fit)[4:5]), spreads, 1e-5)
  new <- data.frame(supp = c("OJ", "VC"))
  expect_close(
    quantile(fit, stats::pnorm(1), newdata = new), coef(fit)[2:3] + spreads,
    1e-5
  )
})

test_that("a beta's hurdle leaves the fit of its other values", {
  share <- contract_data()$share
  plain <- em_mixture(share, 1, "beta")
  fit <- em_mixture(c(share, numeric(50)), 1, family_zero("beta", "hurdle"))
  expect_close(coef(fit), c(coef(plain), 0.25), 1e-4)
  expect_close(quantile(fit, c(0.2, 0.625)), c(0, quantile(plain, 0.5)), 1e-4)
  expect_refusal(em_mixture(c(share, 1), 1, family_zero("beta")), "value")
})

test_that("a parameter's formula is checked", {
  expect_refusal(family_gaussian(sd = 2), "argument", "one-sided formula")
  expect_refusal(family_gamma(shap = ~x), "argument", "Unknown argument")
  expect_refusal(family_zero("poisson", "truncated", zero = ~x), "argument")
  expect_refusal(
    em_mixture(cbind(mpg, hp) ~ 1, 1, family_gaussian(sd = ~wt), mtcars),
    "formula", "jointly"
  )
  expect_refusal(
    em_mixture(mpg ~ 1, 1, family_gaussian(sd = ~mpg), mtcars), "formula",
    "its own"
  )
})

test_that("a covariate among the columns of a table is taken from there", {
  air <- na.omit(airquality)
  Wind <- rev(air$Wind) # nolint: object_name_linter.
  family <- family_gaussian(sd = ~Wind)
  expect_message(
    own <- em_mixture(air[c("Ozone", "Wind")], 1, family), "serves"
  )
  expect_equal(coef(own), coef(em_mixture(Ozone ~ 1, 1, family, air)))
})
