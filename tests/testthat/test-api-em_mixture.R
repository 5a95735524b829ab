test_that("Old Faithful matches the reference values", {
  set.seed(1)
  expect_reference(
    em_mixture(faithful, k = 2), -1130.263960, 6,
    "weight[1]" = c(0.3558729, 0.0290891),
    "mean[1,eruptions]" = c(2.036388, 0.0271084),
    "mean[1,waiting]" = c(54.47852, 0.591874),
    "sd[1,eruptions]" = c(0.2629975, 0.0201047),
    "sd[1,waiting]" = c(5.804936, 0.418155),
    "cor[1,eruptions,waiting]" = c(0.285041, 0.094939),
    "mean[2,eruptions]" = c(4.289662, 0.0314031),
    "mean[2,waiting]" = c(79.96812, 0.456186),
    "cor[2,eruptions,waiting]" = c(0.380010, 0.066775)
  )
  shared <- family_gaussian(shared = TRUE)
  three <- em_mixture(faithful, 3, shared)
  expect_reference(three, -1126.315928, 6)
  expect_identical(attr(logLik(three), "df"), 11L)
  expect_reference(em_mixture(faithful$waiting, 2, shared), -1034.002, 3)
})

test_that("the six forms have mclust's steps, likelihoods and df", {
  skip_if_not_installed("mclust")
  x <- as.matrix(iris[1:4])
  forms <- list(
    VVV = family_gaussian(), EEE = family_gaussian(shared = TRUE),
    VVI = family_gaussian("diagonal"), EEI = family_gaussian("diagonal", TRUE),
    VII = family_gaussian("spherical"), EII = family_gaussian("spherical", TRUE)
  )
  for (name in names(forms)) {
    set.seed(1)
    run <- getExportedValue("mclust", paste0("me", name))
    tight <- mclust::emControl(tol = 1e-13)
    theirs <- run(x, mclust::unmap(iris$Species), control = tight)
    best <- em_mixture(x, 3, forms[[name]])
    expect_gt(as.numeric(logLik(best)), theirs$loglik - 1e-6)
    expect_equal(attr(logLik(best), "df"), mclust::nMclustParams(name, 4, 3))

    early <- em_mixture(
      x, 3, forms[[name]],
      control = em_control(0, starts = 1)
    )
    later <- update(early, start = early, control = exactly(1))
    step <- getExportedValue("mclust", paste0("mstep", name))
    stepped <- step(x, predict(early, type = "prob"))$parameters
    expect_close(t(em_parameters(later)$mean), stepped$mean, 1e-10)
    expect_close(em_parameters(later)$covariance, stepped$variance$sigma, 1e-10)
    same <- run(x, predict(best, type = "prob"), control = tight)
    expect_close(logLik(best), same$loglik, 1e-7)
  }
})

test_that("one component is a linear model", {
  y <- c(1, 2, 4, 7, 11, 16)
  for (covariance in c("full", "diagonal", "spherical")) {
    for (shared in c(FALSE, TRUE)) {
      fit <- em_mixture(y, 1, family_gaussian(covariance, shared))
      expect_equal(as.numeric(logLik(fit)), as.numeric(logLik(lm(y ~ 1))))
      expect_equal(BIC(fit), BIC(lm(y ~ 1)))
    }
  }
})

test_that("shifting and scaling the data shifts and scales the fit", {
  set.seed(1)
  fit <- em_mixture(faithful, 2)
  se <- standard_errors(fit)
  waiting <- grepl("^(mean|sd).*waiting", names(se))
  means <- startsWith(names(se), "mean")
  for (change in list(c(1, 1e9), c(1e-8, 0), c(6e7, 0))) {
    moved <- em_mixture(
      transform(faithful, waiting = waiting * change[1] + change[2]), 2
    )
    scale <- ifelse(waiting, change[1], 1)
    expect_true(moved$converged)
    expect_close(
      (coef(moved) - change[2] * (waiting & means)) / scale, coef(fit), 1e-4, se
    )
    expect_relative(standard_errors(moved) / scale, se, 1e-5)
  }
})

test_that("everything belongs to the returned parameters", {
  set.seed(1)
  y <- faithful$eruptions
  fit <- em_mixture(y, 3, control = em_control(starts = 10))
  p <- em_parameters(fit)
  joint <- vapply(1:3, function(j) {
    p$weight[j] * dnorm(y, p$mean[j], p$sd[j])
  }, y)
  expect_false(is.unsorted(p$mean))
  expect_equal(as.numeric(logLik(fit)), sum(log(rowSums(joint))))
  expect_close(predict(fit, type = "prob"), joint / rowSums(joint), 1e-12)
  expect_equal(em_hessian(fit), em_hessian(fit, coef(fit, scale = "working")))
})

test_that("bad arguments are refused by name", {
  expect_refusal(em_mixture(faithful, 2, wieghts = 1), "argument", "`wieghts`")
  expect_refusal(em_mixture(faithful), "argument", "`k`")
  for (k in list(0, 1.5, NA, "2", 1:2, 1e6)) {
    expect_refusal(em_mixture(faithful, k), "argument", "`k`")
  }
  expect_refusal(em_mixture(faithful, 2, "gausian"), "family", "gausian")
  expect_refusal(
    em_mixture(faithful, 2, control = list()), "argument", "em_control"
  )
  expect_refusal(em_mixture(faithful, 2, prior = 1), "argument", "em_prior")
  expect_refusal(family_gaussian("round"), "argument", "spherical")
  expect_refusal(em_control(tol = -1), "argument", "`tol`")
  expect_refusal(em_control(maxiter = 1), "argument", "`maxiter`")
})
