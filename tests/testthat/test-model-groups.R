# Groups that share a component, and their random effects.

test_that("a group's likelihood is the sum over its one component", {
  set.seed(1)
  fit <- em_mixture(weight ~ Time | Chick, 2, data = ChickWeight)
  p <- em_parameters(fit)
  joint <- vapply(1:2, function(j) {
    mean <- p$coef[j, 1] + p$coef[j, 2] * ChickWeight$Time
    logs <- stats::dnorm(ChickWeight$weight, mean, p$sd[j], log = TRUE)
    p$weight[j] * exp(stats::ave(logs, ChickWeight$Chick, FUN = sum))
  }, ChickWeight$Time)
  first <- !duplicated(ChickWeight$Chick)
  expect_close(logLik(fit), sum(log(rowSums(joint))[first]), 1e-8)
  expect_close(predict(fit, type = "prob"), proportions(joint, 1), 1e-10)
  expect_equal(predict(fit, ChickWeight, "prob"), predict(fit, type = "prob"))
  expect_same_fit(
    em_mixture(weight ~ Time, 2, data = ChickWeight, id = Chick), fit
  )
  expect_identical(c(nobs(fit), nobs(fit, count = "groups")), c(578, 50))
  expect_equal(vcov(fit, "sandwich") * 50 / 49, vcov(fit, cluster = ~Chick))
  expect_output(print(fit), "in 50 groups")
})

test_that("what belongs to a group must not change within it", {
  fit_with <- function(...) {
    em_mixture(weight ~ Time | Chick, 2, data = ChickWeight, ...)
  }
  expect_refusal(fit_with(membership = ~Time), "covariate", "within a group")
  expect_refusal(fit_with(weights = Time + 1), "weights")
  expect_refusal(fit_with(known = 1 + (Time > 3)), "known")
  expect_refusal(fit_with(id = Diet), "argument", "different groups")
  expect_refusal(
    em_mixture(weight ~ (1 | Chick) + (1 | Diet), 2, data = ChickWeight),
    "formula"
  )
  expect_refusal(
    em_mixture(weight ~ (1 | Chick), 2, "poisson", ChickWeight), "formula"
  )
})

test_that("with one component, random effects are lme()'s", {
  data <- peer_data("Orthodont", "nlme")
  data$distance[c(3, 17, 18)] <- NA
  cases <- list(
    list(distance ~ age + Sex + (1 | Subject), ~ 1 | Subject),
    list(distance ~ age + Sex + (1 + age | Subject), ~ age | Subject),
    list(
      distance ~ age + Sex + (age || Subject),
      list(Subject = nlme::pdDiag(~age))
    )
  )
  for (case in cases) {
    fit <- suppressMessages(em_mixture(case[[1]], 1, data = data))
    peer <- nlme::lme(
      distance ~ age + Sex, data, case[[2]],
      method = "ML", na.action = stats::na.exclude
    )
    expect_close(logLik(fit), logLik(peer), 1e-5)
    expect_equal(attr(logLik(fit), "df"), attr(logLik(peer), "df"))
    expect_output(print(fit), "| Subject)", fixed = TRUE)
    expect_close(coef(fit)[2:4], nlme::fixef(peer), 1e-3)
    # lme() takes the variances as known.
    expect_relative(standard_errors(fit)[2:4], standard_errors(peer), 0.15)
    spreads <- as.numeric(nlme::VarCorr(peer)[, "StdDev"])
    expect_relative(
      coef(fit)[c(grep("random_sd", names(coef(fit))), 5)], spreads, 5e-3
    )
    seen <- !is.na(data$distance)
    effects <- as.matrix(nlme::ranef(peer))[as.character(data$Subject[seen]), ]
    expect_close(cbind(predict(fit, type = "random"))[seen, ], effects, 0.01)
    expect_close(fitted(fit)[seen], fitted(peer)[seen], 2e-3)
  }
})

test_that("random effects that vanish lie on a boundary", {
  set.seed(3)
  data <- data.frame(id = rep(1:30, each = 4), t = 1:4, y = stats::rnorm(120))
  data$y <- data$y - 0.8 * stats::ave(data$y, data$id)
  fit <- em_mixture(y ~ t + (1 | id), 1, data = data)
  expect_identical(em_diagnose(fit)$boundary, "random_sd[1,(Intercept)]")
  expect_close(logLik(fit), logLik(stats::lm(y ~ t, data)), 1e-6)
  data$y <- data$y + 2 * stats::rnorm(30)[data$id] * (1 + data$t)
  data$y <- data$y - 0.9 * stats::residuals(
    stats::lm(y ~ factor(id):I(1 + t), data)
  )
  data$y <- data$y + stats::residuals(
    stats::lm(stats::rnorm(120) ~ factor(id) * t, data)
  )
  fit <- em_mixture(y ~ t + (t | id), 1, data = data)
  expect_true(fit$converged)
  expect_identical(em_diagnose(fit)$boundary, "random_cor[1,(Intercept),t]")
  expect_same_fit(unserialize(serialize(fit, NULL)), fit)
})

test_that("a growth mixture is as good as hlme()'s, with its errors", {
  data <- peer_data("data_hlme", "lcmm")
  set.seed(1)
  fit <- em_mixture(
    Y ~ Time + (Time | ID), 2, family_gaussian(shared = TRUE), data,
    membership = ~X2, common = ~X1, shared_random = TRUE
  )
  one <- lcmm::hlme(Y ~ Time + X1, random = ~Time, subject = "ID", data = data)
  peer <- lcmm::hlme(
    Y ~ Time + X1, ~Time, ~Time, "ID", ~X2,
    ng = 2, data = data, B = one
  )
  expect_close(logLik(fit), peer$loglik, 1e-4)
  expect_identical(attr(logLik(fit), "df"), length(peer$best))
  expect_relative(
    standard_errors(fit)["coef[1,X1]"], sqrt(stats::vcov(peer)["X1", "X1"]),
    5e-3
  )
})

test_that("predictions for each component have intervals", {
  set.seed(1)
  fit <- em_mixture(
    weight ~ Time | Chick, 2,
    data = ChickWeight, membership = ~Diet
  )
  rows <- data.frame(Time = c(0, 10), Diet = c("1", "3"), Chick = 1:2)
  means <- predict(fit, rows, "components", interval = "confidence")
  derived <- em_derive(fit, function(p) {
    p[["coef[2,(Intercept)]"]] + 10 * p[["coef[2,Time]"]]
  })
  expect_equal(
    vapply(means, `[`, 0, 2, 2), unlist(derived[c(2, 4, 5)]),
    ignore_attr = TRUE, tolerance = 1e-6
  )
  prior <- predict(fit, rows, "membership", interval = "confidence")
  expect_close(
    prior$lwr[1, 2],
    stats::plogis(confint(fit)["membership[2,(Intercept)]", 1]),
    1e-6
  )
  chicks <- ChickWeight[!duplicated(ChickWeight$Chick), ]
  expect_close(
    em_shares(fit)$estimate, colMeans(predict(fit, chicks, "membership")), 1e-12
  )
  plain <- em_mixture(faithful, 2)
  expect_close(as.matrix(em_shares(plain)[4:5]), confint(plain)[1:2, ], 1e-6)
})

test_that("a selection keeps groups and common coefficients for every k", {
  set.seed(1)
  choice <- em_select(
    weight ~ Time | Chick, 1:3,
    data = ChickWeight, common = ~Diet, count = "groups", evidence = FALSE
  )
  expect_identical(choice$df, c(6L, 10L, 14L))
  expect_equal(choice$BIC, -2 * choice$logLik + log(50) * choice$df)
  best <- em_best(choice)
  expect_same_fit(update(best, start = best), best)
  expect_equal(predict(best, ChickWeight), predict(best))
})

test_that("a response that is constant in its groups counts once for each", {
  chicks <- as.data.frame(ChickWeight)
  expect_message(
    fit <- em_mixture(chicks[c("weight", "Diet")], 1, id = chicks$Chick),
    class = "emlaplace_message_groups"
  )
  diets <- table(chicks$Diet[!duplicated(chicks$Chick)])
  expect_equal(
    c(logLik(fit)),
    c(logLik(lm(weight ~ 1, chicks))) + sum(diets * log(diets / 50))
  )
})

test_that("clusters cannot cut across groups", {
  fit <- em_mixture(weight ~ Time | Chick, 2, data = ChickWeight)
  expect_error(
    vcov(fit, type = "sandwich", cluster = ChickWeight$Time),
    class = "emlaplace_error_design"
  )
})

test_that("a response of whole groups stays one in draws and in new rows", {
  chicks <- as.data.frame(ChickWeight)
  fit <- suppressMessages(
    em_mixture(list(weight ~ Time, Diet ~ 1), 1, data = chicks, id = Chick)
  )
  drawn <- simulate(fit, seed = 1)$sim_1
  expect_identical(nrow(unique(data.frame(chicks$Chick, drawn$Diet))), 50L)
  later <- data.frame(weight = 50, Time = 1:2, Chick = "x", Diet = c("1", "2"))
  expect_error(em_update(fit, later), class = "emlaplace_error_groups")
  later$Chick <- "1"
  expect_error(
    em_update(fit, later[c(2, 2), ]),
    class = "emlaplace_error_groups"
  )
})
