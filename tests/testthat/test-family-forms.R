test_that("each form has mclust's degrees of freedom and likelihood, or more", {
  local_mclust()
  set.seed(1)
  x <- peer_data("diabetes", "mclust")[-1]
  for (code in covariance_codes) {
    fit <- em_mixture(x, 3, family_gaussian(code))
    theirs <- mclust::Mclust(x, 3, code, verbose = FALSE)
    expect_equal(attr(logLik(fit), "df"), theirs$df, label = code)
    expect_gt(logLik(fit), theirs$loglik - 1e-6, label = code)
    expect_false(anyNA(standard_errors(fit)))
    # From our classes, their own EM stays at our optimum.
    again <- mclust::me(x, code, predict(fit, type = "prob"))
    if (!code %in% c("EVE", "VVE")) {
      expect_close(again$loglik, logLik(fit), 1e-3)
    }
  }
})

test_that("a form's matrices share what its code says", {
  set.seed(1)
  matrices <- function(code) {
    fit <- em_mixture(iris[1:4], 3, family_gaussian(code))
    asplit(em_parameters(fit)$covariance, 3)
  }
  values <- function(s) eigen(s, TRUE)$values
  expect_equal(diff(range(vapply(matrices("EVV"), det, 0))), 0)
  own <- matrices("VEV")
  expect_equal(proportions(values(own[[1]])), proportions(values(own[[3]])))
  own <- matrices("VVE")
  expect_equal(own[[1]] %*% own[[2]], own[[2]] %*% own[[1]])
  own <- matrices("VEE")
  expect_equal(cov2cor(own[[1]]), cov2cor(own[[2]]))
})

test_that("axes that are a right angle apart keep their standard errors", {
  set.seed(1)
  z <- matrix(rnorm(900), 300) * rep(c(5, 2, 0.5), each = 300)
  x <- rbind(z[1:150, ], z[151:300, 3:1] + 30)
  fit <- em_mixture(x, 2, family_gaussian("EEV"))
  expect_true(em_diagnose(fit)$ok)
  # A correlation of zero has the error 1 / sqrt(n), as with any covariance.
  errors <- standard_errors(fit)[c("cor[1,V1,V3]", "cor[2,V1,V2]")]
  expect_relative(errors, rep(1 / sqrt(150), 2), 0.1)
  expect_same_fit(update(fit, start = coef(fit), control = exactly(0)), fit)
})

test_that("forms with triangular axes do not depend on the units", {
  set.seed(1)
  for (code in c("VEI", "EVI", "VEE", "EVV")) {
    fit <- em_mixture(faithful, 2, family_gaussian(code), prior = em_prior())
    scaled <- update(
      fit,
      x = transform(faithful, waiting = 1e6 * waiting + 1e9)
    )
    expect_close(log_evidence(scaled), log_evidence(fit) - 272 * log(1e6), 1e-4)
    expect_relative(standard_errors(scaled)[1], standard_errors(fit)[1], 1e-4)
  }
})

test_that("integrals over axes have their volume element", {
  set.seed(1)
  z <- matrix(rnorm(600), 200) * rep(c(6, 2, 0.5), each = 200)
  x <- rbind(z[1:100, ], z[101:200, ] %*% qr.Q(qr(matrix(rnorm(9), 3))) + 40)
  fit <- em_mixture(x, 2, family_gaussian("VEV"))
  # Another order of the columns gives other numbers for the same axes.
  turned <- em_mixture(x[, c(3, 1, 2)], 2, family_gaussian("VEV"))
  expect_close(log_evidence(turned), log_evidence(fit), 1e-3)
  whole <- with_volume(under_prior(open_fit(fit), em_prior()))
  gradient <- central_derivatives(
    function(theta) evaluate_fit(whole, theta)$objective, fit$theta,
    diag(length(fit$theta)), 1e-5
  )
  expect_close(evaluate_fit(whole)$gradient, gradient, 1e-4)
  spreads <- summary(em_sample(fit))["sd[1,V1]", "sd"]
  expect_relative(spreads, standard_errors(fit)["sd[1,V1]"], 0.15)

  round <- em_mixture(
    matrix(rnorm(400), 200) + c(0, 9), 2, family_gaussian("VEV")
  )
  expect_warning(
    log_evidence(round), "round",
    class = "emlaplace_warning_evidence"
  )
})

test_that("with one component or one response, a code is a plain form", {
  set.seed(1)
  expect_same_fit(
    em_mixture(faithful, 1, family_gaussian("VEV")), em_mixture(faithful, 1)
  )
  expect_same_fit(
    em_mixture(faithful$waiting, 2, family_gaussian("EVV")),
    em_mixture(faithful$waiting, 2, family_gaussian("E"))
  )
  expect_identical(
    em_select(faithful$waiting, 2, covariance = "all")$covariance, c("E", "V")
  )
  expect_refusal(family_gaussian("VEV", TRUE), "argument", "cannot be `shared`")
  expect_refusal(family_gaussian("VE"), "argument", "covariance")
  expect_refusal(
    em_mixture(
      faithful, 2, family_gaussian("VEV"),
      fixed = c("sd[1,waiting]" = 6)
    ),
    "constraint", "follows from other parameters"
  )
})

test_that("selection over all forms reaches mclust's best", {
  set.seed(1)
  models <- em_select(
    peer_data("banknote", "mclust")[-1], 2:3,
    covariance = "all",
    evidence = FALSE
  )
  expect_lt(BIC(em_best(models)), 1607.65)
  expect_output(print(models), "best 10 of 28")
  expect_draws(plot(models))
  wreath <- em_mixture(
    peer_data("wreath", "mclust"), 14, family_gaussian("EEV")
  )
  expect_lt(BIC(wreath), 10902.85)
})
