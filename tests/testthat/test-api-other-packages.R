# Other packages' answers for our fits, against theirs for R's own models.

test_that("emmeans passes on a covariance's arguments, and takes dates", {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("sandwich")
  plants <- transform(as.data.frame(CO2), day = as.Date("2020-01-01") + conc)
  means <- function(model, ...) summary(emmeans::emmeans(model, ~Type, ...))
  fit <- em_mixture(uptake ~ Type + day, 1, data = plants)
  peer <- glm(uptake ~ Type + day, data = plants)
  expect_equal(means(fit)$emmean, means(peer)$emmean)
  expect_equal(
    means(fit, vcov. = sandwich::vcovCL, cluster = plants$Plant)$SE,
    means(peer, vcov. = sandwich::vcovCL(peer, plants$Plant))$SE,
    tolerance = 1e-5
  )
})

housing <- MASS::housing[rep(1:72, MASS::housing$Freq), ]

test_that("emmeans takes an ordinal response as it does for polr()", {
  skip_if_not_installed("emmeans")
  fit <- em_mixture(Sat ~ Infl + Cont, 1, "ordinal", housing)
  peer <- MASS::polr(Sat ~ Infl + Cont, housing, Hess = TRUE)
  same <- function(columns, ...) {
    means <- lapply(list(fit, peer), function(model) {
      summary(emmeans::emmeans(model, ...))[columns]
    })
    expect_equal(unlist(means[[1]]), unlist(means[[2]]), tolerance = 1e-3)
  }
  same(c("emmean", "SE"), ~Infl)
  same(c("prob", "SE"), ~ Sat | Infl, mode = "prob")
})

test_that("marginaleffects takes ordinals, hurdles and hypotheses", {
  local_marginaleffects()
  slopes <- function(model) {
    own <- as.data.frame(marginaleffects::avg_slopes(model))
    unlist(
      own[order(own$contrast, paste(own$group)), c("estimate", "std.error")]
    )
  }
  expect_equal(
    slopes(em_mixture(Sat ~ Infl, 1, "ordinal", housing)),
    slopes(MASS::polr(Sat ~ Infl, housing, Hess = TRUE)), tolerance = 2e-3
  )
  cases <- transform(esoph, age = as.numeric(agegp))
  fit <- em_mixture(
    cbind(ncases, ncontrols) ~ age, 1, family_zero("binomial", "hurdle"), cases
  )
  expect_equal(
    marginaleffects::predictions(fit)$estimate,
    fitted(fit) / (cases$ncases + cases$ncontrols)
  )
  fit <- em_mixture(mpg ~ wt + hp, 1, data = mtcars)
  test <- marginaleffects::hypotheses(fit, "`coef[1,wt]` = `coef[1,hp]`")
  gap <- em_derive(fit, function(p) p[["coef[1,wt]"]] - p[["coef[1,hp]"]])
  expect_equal(test$std.error, gap$std.error, tolerance = 1e-4)
})

test_that("modelsummary exponentiates what tidy() does", {
  skip_if_not_installed("modelsummary")
  local_marginaleffects()
  set.seed(1)
  fit <- em_mixture(breaks ~ tension, 2, "poisson", warpbreaks)
  for (ratios in c(TRUE, FALSE)) {
    table <- modelsummary::modelsummary(
      fit, "data.frame", statistic = NULL, gof_map = NA, exponentiate = ratios
    )
    expect_equal(
      as.double(table[[ncol(table)]]),
      round(tidy(fit, exponentiate = ratios)$estimate, 3)
    )
  }
})

test_that("loo takes its relative efficiencies", {
  skip_if_not_installed("loo")
  set.seed(1)
  draws <- em_sample(em_mixture(cars$speed, 1))
  expect_equal(
    loo::loo(draws, r_eff = rep(1, 50))$estimates[1],
    loo::loo(draws)$estimates[1], tolerance = 1e-3
  )
})

test_that("emmeans takes learnt bases, and adds no offset to probabilities", {
  skip_if_not_installed("emmeans")
  data <- transform(mtcars, cyl = factor(cyl))
  means <- function(fit, ...) summary(emmeans::emmeans(fit, ~cyl, ...))[[2]]
  formula <- mpg ~ cyl + poly(wt, 2)
  expect_close(
    means(em_mixture(formula, 1, data = data)), means(lm(formula, data)), 1e-6
  )
  formula <- factor(am) ~ cyl + offset(wt / 10)
  grid <- summary(emmeans::ref_grid(em_mixture(formula, 1, data = data)))
  peer <- means(glm(formula, binomial, data), type = "response")
  expect_close(grid$prob[4:6], peer, 1e-5)
})

test_that("insight gets every covariate, and no other sandwich than it asks", {
  skip_if_not_installed("insight")
  outside <- mtcars$hp
  fit <- em_mixture(
    mpg ~ factor(cyl) + outside, 1, family_gaussian(sd = ~cyl), mtcars
  )
  data <- insight::get_data(fit)
  expect_identical(data$outside, outside)
  expect_identical(data$cyl, mtcars$cyl)
  expect_refusal(
    insight::get_varcov(fit, vcov = "HC", vcov_args = list(type = "HC3")),
    "unsupported", "leverages"
  )
})

test_that("sandwich takes its clusters from the fit's own rows", {
  skip_if_not_installed("sandwich")
  fit_to <- function(chicks) {
    em_mixture(weight ~ Time + (1 | Chick), 1, data = na.omit(chicks))
  }
  fit <- fit_to(ChickWeight[order(ChickWeight$Time), ])
  expect_close(
    expect_silent(sandwich::vcovCL(fit, ~Diet)),
    vcov(fit, cluster = ~Diet, complete = FALSE)[-1, -1], 1e-6
  )
})

test_that("a sandwich's variances go to the parameters that they are of", {
  for (name in c("sandwich", "lmtest", "car")) skip_if_not_installed(name)
  both <- function(fitter) {
    small <- fitter(mpg ~ qsec)
    large <- fitter(mpg ~ qsec + wt)
    list(
      test = lmtest::waldtest(
        small, large, vcov = sandwich::sandwich, test = "Chisq"
      )$Chisq[2],
      se = sqrt(diag(sandwich::sandwich(large))), fit = large
    )
  }
  own <- both(function(formula) em_mixture(formula, 1, data = mtcars))
  peer <- both(function(formula) glm(formula, data = mtcars))
  expect_close(own$test, peer$test, 1e-6)
  utils::capture.output(
    limits <- car::Confint(own$fit, vcov. = sandwich::sandwich(own$fit))
  )
  expect_close(
    diff(limits["coef[1,wt]", 1:2]), qnorm(0.025) * peer$se[["wt"]], 1e-6
  )
})

test_that("emmeans averages over no missed time", {
  skip_if_not_installed("emmeans")
  data <- na.omit(data.frame(y = airquality$Ozone, day = 1:153))
  fit <- suppressMessages(em_hmm(y ~ day, 1, data = data, time = day))
  expect_equal(summary(emmeans::ref_grid(fit))$day, mean(data$day))
})

test_that("lrtest() takes no pseudo-likelihood, and doubts a test of k", {
  skip_if_not_installed("lmtest")
  set.seed(1)
  fit <- em_mixture(mpg ~ wt, 1, data = mtcars, sampling_weights = gear)
  expect_refusal(lmtest::lrtest(fit, update(fit, . ~ 1)), "unsupported")
  fit <- em_mixture(waiting ~ 1, 1, data = faithful)
  expect_warning(lmtest::lrtest(fit, update(fit, k = 2)), "does not hold")
  expect_refusal(lmtest::waldtest(fit, "wt"), "unsupported", "terms")
})

test_that("lmtest compares only what can be, and on the fit's own data", {
  skip_if_not_installed("lmtest")
  data <- mtcars
  fit <- em_mixture(carb ~ wt, 1, "poisson", data)
  peer <- lmtest::waldtest(
    glm(carb ~ wt, poisson, data), . ~ . + hp, test = "Chisq"
  )
  data$carb <- rev(data$carb)
  expect_close(lmtest::waldtest(fit, . ~ . + hp)$Chisq[2], peer$Chisq[2], 1e-4)
  expect_refusal(
    lmtest::waldtest(fit, update(fit, family = "negbin")), "unsupported"
  )
  expect_refusal(lmtest::waldtest(fit, gear ~ wt + hp), "argument", "same")
  expect_refusal(
    lmtest::lrtest(em_state_space(Nile), em_state_space(Nile, "trend")),
    "comparison"
  )
})
