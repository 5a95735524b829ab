one_component <- function() {
  data <- contract_data()
  list(
    data = data, fit = em_mixture(count ~ x + f, 1, poisson, data),
    peer = glm(count ~ x + f, poisson, data, control = list(epsilon = 1e-14))
  )
}

test_that("tidy() gives ratios and takes another covariance", {
  case <- one_component()
  ratios <- tidy(case$fit, conf.int = TRUE, exponentiate = TRUE)[-1, ]
  expect_relative(ratios$estimate, exp(coef(case$peer)), 1e-6)
  expect_relative(ratios$conf.low, exp(confint.default(case$peer)[, 1]), 1e-6)
  expect_equal(
    tidy(case$fit, vcov = 4 * vcov(case$fit))$std.error,
    2 * tidy(case$fit)$std.error
  )
})

test_that("the sandwich package's inversions have scores of full rank", {
  skip_if_not_installed("sandwich")
  case <- one_component()
  for (f in list(sandwich::NeweyWest, sandwich::vcovOPG)) {
    expect_relative(f(case$fit), f(case$peer), 1e-5)
  }

  expect_relative(
    vcov(case$fit, cluster = id)[-1, -1],
    sandwich::vcovCL(case$peer, ~id, type = "HC0"), 1e-5
  )
  set.seed(1)
  fit <- em_mixture(rnorm(4000, sample(c(0, 5), 4000, TRUE)), 2)
  for (f in list(sandwich::NeweyWest, sandwich::vcovOPG, sandwich::kernHAC)) {
    se <- sqrt(diag(f(fit)))
    expect_relative(se, standard_errors(fit)[names(se)], 0.15)
  }
})

test_that("car and multcomp pass over parameters on a boundary", {
  skip_if_not_installed("car")
  skip_if_not_installed("multcomp")
  set.seed(1)
  fit <- em_hmm(faithful$waiting, 2)
  gap <- em_derive(fit, function(p) p[["mean[2]"]] - p[["mean[1]"]])
  expect_false(anyNA(vcov(fit, complete = FALSE)))
  expect_equal(car::deltaMethod(fit, "`mean[2]` - `mean[1]`")$SE, gap$std.error)
  contrast <- rbind(
    (names(coef(fit)) == "mean[2]") - (names(coef(fit)) == "mean[1]")
  )
  for (hypothesis in list("mean[2] = mean[1]", contrast)) {
    expect_equal(
      car::linearHypothesis(fit, hypothesis)$Chisq[2],
      (gap$estimate / gap$std.error)^2
    )
  }
  for (hypothesis in list("`mean[2]` - `mean[1]` = 0", contrast)) {
    expect_equal(sqrt(c(vcov(multcomp::glht(fit, hypothesis)))), gap$std.error)
  }
})

test_that("modelsummary, emmeans and marginaleffects answer as for glm()", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("emmeans")
  local_marginaleffects()
  case <- one_component()
  table <- function(model, ...) {
    out <- modelsummary::modelsummary(model, "data.frame", gof_map = NA, ...)
    utils::tail(out[[ncol(out)]], 8)
  }
  data <- case$data
  environment(case$peer$terms)$data <- data
  expect_identical(table(case$fit, vcov = ~id), table(case$peer, vcov = ~id))
  expect_match(table(case$fit, statistic = "conf.int")[2], "[", fixed = TRUE)
  means <- lapply(case[-1], function(model) {
    summary(emmeans::emmeans(model, ~f, type = "response"))
  })
  expect_relative(means$fit$SE, means$peer$SE, 1e-5)
  expect_relative(means$fit$rate, means$peer$rate, 1e-6)
  slopes <- lapply(case[-1], marginaleffects::avg_slopes)
  expect_relative(slopes$fit$estimate, slopes$peer$estimate, 1e-5)
  expect_relative(slopes$fit$std.error, slopes$peer$std.error, 1e-3)
})

test_that("emmeans and marginaleffects know components and membership", {
  skip_if_not_installed("emmeans")
  local_marginaleffects()
  set.seed(1)
  data <- contract_data()
  fit <- em_mixture(line ~ x, 2, data = data, membership = ~f)
  rows <- c("coef[1,x]", "coef[2,x]")
  trends <- summary(emmeans::emtrends(fit, ~component, "x"))
  expect_relative(trends$SE, standard_errors(fit)[rows], 1e-6)
  slopes <- marginaleffects::avg_slopes(
    fit, variables = "x", type = "components"
  )
  expect_relative(slopes$std.error, standard_errors(fit)[rows], 1e-3)
  first <- em_derive(fit, function(p) plogis(p[["membership[2,(Intercept)]"]]))
  shares <- summary(emmeans::emmeans(fit, ~ f * component, part = "membership"))
  expect_relative(
    unlist(as.data.frame(shares)[4, 3:4]), unlist(first[2:3]), 1e-5
  )
  shares <- marginaleffects::avg_predictions(fit, by = "f", type = "membership")
  expect_relative(shares$std.error[shares$f == 1][2], first$std.error, 1e-3)
})

test_that("other packages see transformations, levels and every response", {
  skip_if_not_installed("emmeans")
  local_marginaleffects()
  formula <- log(mpg) ~ factor(cyl)
  models <- list(
    em_mixture(formula, 1, data = mtcars), lm(log(mpg) ~ factor(cyl), mtcars)
  )
  means <- lapply(models, function(model) {
    summary(emmeans::emmeans(model, ~cyl, type = "response"))[[2]]
  })
  expect_relative(means[[1]], means[[2]], 1e-8)
  expect_relative(
    marginaleffects::avg_slopes(models[[1]])$estimate, coef(models[[2]])[-1],
    1e-6
  )
  two <- em_mixture(list(mpg ~ wt, qsec ~ hp), 1, data = mtcars)
  slopes <- marginaleffects::avg_slopes(two, variables = "hp")
  expect_relative(
    slopes$estimate[slopes$group == "qsec"], coef(lm(qsec ~ hp, mtcars))[2],
    1e-6
  )
})

test_that("emmeans gives a log-normal's median, as for a logged response", {
  skip_if_not_installed("emmeans")
  cars <- transform(mtcars, am = factor(am))
  fit <- em_mixture(mpg ~ am, 1, "lognormal", cars)
  grid <- summary(emmeans::emmeans(fit, ~am, type = "response"))
  expect_close(grid$median, exp(tapply(log(cars$mpg), cars$am, mean)), 1e-5)
  series <- em_state_space(drivers ~ law, data = as.data.frame(Seatbelts))
  expect_error(emmeans::recover_data(series), "discrete states")
})
