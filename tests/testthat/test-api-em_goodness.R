test_that("latent classes have poLCA's statistics and cells", {
  set.seed(1)
  values <- peer_data("values", "poLCA")
  fit <- em_mixture(values, 2, "categorical")
  own <- em_goodness(fit)
  theirs <- poLCA::poLCA(
    cbind(A, B, C, D) ~ 1, values, 2,
    verbose = FALSE, tol = 1e-13
  )
  expect_close(
    unlist(own[c("g2", "x2", "df", "entropy")]),
    c(2.72, theirs$Chisq, 6, 0.719), 1e-3
  )
  expect_equal(
    own$p_value, pchisq(theirs$Gsq, 6, lower.tail = FALSE),
    tolerance = 1e-5
  )
  expect_close(own$cells$expected, theirs$predcell$expected, 1e-3)
  expect_equal(own$cells$observed, theirs$predcell$observed)
  shares <- own$cells$expected / 216
  expect_close(-sum(shares * log(shares)), poLCA::poLCA.entropy(theirs), 1e-5)
  expect_identical(c(deviance(fit), df.residual(fit)), c(own$g2, 6))
  expect_equal(own$sabic, -2 * theirs$llik + 9 * log(218 / 24))
  expect_output(print(summary(fit)), "G-squared 2.72")

  pair <- poLCA::poLCA.table(A ~ B, list(), theirs)
  expect_close(
    own$residuals$residual[1], sum((table(values$A, values$B) - pair)^2 / pair),
    1e-4
  )
  prob <- predict(fit, type = "prob")
  expect_equal(
    own$errors[1, 2], sum(prob[predict(fit) == 2, 1]) / sum(prob[, 1])
  )

  counts <- as.data.frame(table(values))
  expect_equal(
    em_goodness(em_mixture(counts[1:4], 2, weights = counts$Freq))[1:4],
    own[1:4],
    tolerance = 1e-5
  )
  skip_if_not_installed("lmtest")
  expect_match(attr(lmtest::coeftest(fit), "method"), "^z test")
})

test_that("poLCA's other examples agree", {
  set.seed(1)
  models <- em_select(peer_data("gss82", "poLCA"), 2:3)
  expect_close(models$G2[2], 21.892, 1e-3)
  expect_output(print(models), "SABIC +G2 +resid_df +entropy +smallest")

  cheating <- na.omit(peer_data("cheating", "poLCA"))
  items <- cbind(LIEEXAM, LIEPAPER, FRAUD, COPYEXAM) ~ 1
  fit <- em_mixture(items, 2, "categorical", cheating, membership = ~GPA)
  theirs <- poLCA::poLCA(
    update(items, . ~ GPA), cheating, 2,
    verbose = FALSE, nrep = 5, tol = 1e-13
  )
  own <- em_goodness(fit, replicates = 0)
  expect_close(
    c(logLik(fit), own$g2, own$x2), c(theirs$llik, theirs$Gsq, theirs$Chisq),
    1e-3
  )
  expect_identical(own$p_value, NA_real_)
})

test_that("a sparse table gets a simulated p-value", {
  set.seed(1)
  carcinoma <- peer_data("carcinoma", "poLCA")
  two <- em_mixture(carcinoma, 2, "categorical")
  expect_output(print(summary(two)), "sparse")
  expect_identical(em_goodness(two, replicates = 39)$p_value, 1 / 40)
  expect_gt(em_goodness(update(two, k = 3), replicates = 19)$p_value, 0.1)
})

test_that("factors from a covariance matrix are factanal()'s", {
  set.seed(1)
  cases <- list(
    list(ability.cov, 2, -2020.391), list(Harman74.cor, 4, -4220.738)
  )
  for (case in cases) {
    fit <- em_factor(factors = case[[2]], covmat = case[[1]])
    theirs <- factanal(factors = case[[2]], covmat = case[[1]])
    expect_close(logLik(fit), case[[3]], 1e-3)
    expect_close(fit$uniquenesses, theirs$uniquenesses, 2e-4)
    expect_close(loadings(fit), loadings(theirs), 5e-3)
    own <- em_goodness(fit)
    expect_close(
      c(own$x2, own$df, own$p_value),
      c(theirs$STATISTIC, theirs$dof, theirs$PVAL), 1e-3
    )
  }
  expect_equal(own$rmsea[[1]], sqrt((own$x2 - 186) / (186 * 144)))
  expect_close(
    pchisq(own$x2, 186, own$rmsea[2:3]^2 * 186 * 144), c(0.95, 0.05), 1e-6
  )
  expect_output(print(fit), "Variance explained")
  expect_refusal(vcov(fit, "sandwich"), "unsupported", "no rows")
  expect_refusal(predict(fit), "unsupported", "no rows")
  expect_refusal(
    em_factor(factors = 1, covmat = cor(attitude)), "argument", "`n_obs`"
  )

  rows <- em_factor(attitude, 2, anchors = 1:2)
  moments <- em_factor(factors = 2, covmat = cov.wt(attitude), anchors = 1:2)
  expect_same_fit(moments, rows)
  expect_equal(predict(moments, attitude), predict(rows), tolerance = 1e-4)
  scaled <- em_factor(factors = 2, covmat = cor(attitude), n_obs = 30)
  expect_equal(
    em_loadings(scaled, "varimax", TRUE), em_loadings(rows, "varimax", TRUE),
    tolerance = 1e-3
  )
  expect_identical(
    em_select(covmat = ability.cov, factors = 1:2)$resid_df, c(9, 4)
  )
})

test_that("oblique rotations give correlations, scores and errors", {
  skip_if_not_installed("GPArotation")
  set.seed(1)
  pattern <- cbind(c(0.8, 0.7, 0.6, 0, 0, 0.1), c(0, 0, 0.1, 0.8, 0.7, 0.6))
  factors <- matrix(rnorm(4000), 2000) %*% chol(rbind(c(1, 0.4), c(0.4, 1)))
  x <- tcrossprod(factors, pattern) + rnorm(12000, 0, 0.6)
  fit <- em_factor(x, 2, rotation = "oblimin")
  theirs <- GPArotation::oblimin(loadings(factanal(x, 2, rotation = "none")))
  between <- em_loadings(fit, standardise = TRUE, what = "correlations")
  expect_close(between$estimate, abs(theirs$Phi[1, 2]), 1e-3)
  expect_close(sort(abs(loadings(fit))), sort(abs(theirs$loadings)), 1e-3)
  # The regression scores, from the structure matrix.
  rotated <- unclass(loadings(fit)) %*% rbind(
    c(1, between$estimate), c(between$estimate, 1)
  )
  expect_close(predict(fit), scale(x) %*% solve(cor(x), rotated), 5e-3)

  refits <- replicate(60, {
    own <- factanal(x[sample(2000, replace = TRUE), ], 2, rotation = "none")
    abs(GPArotation::oblimin(loadings(own))$Phi[1, 2])
  })
  expect_relative(between$std.error, sd(refits), 0.25)
  expect_output(print(fit), "Factor correlations")
})

test_that("a covariance matrix must name its rows as its columns", {
  covariances <- cov(attitude)
  rownames(covariances) <- rev(rownames(covariances))
  expect_error(
    em_factor(factors = 1, covmat = covariances, n_obs = 30),
    class = "emlaplace_error_names"
  )
})
