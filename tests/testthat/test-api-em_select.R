test_that("the table holds each model's criteria, and the best is chosen", {
  set.seed(1)
  models <- em_select(faithful, 1:3, shared = c(FALSE, TRUE))
  best <- em_best(models)
  expect_reference(best, -1126.315928, 6)
  row <- models[models$k == 3 & models$shared, ]
  prob <- predict(best, type = "prob")
  expect_equal(
    c(row$BIC, row$ICL, row$log_evidence),
    c(BIC(best), BIC(best) - 2 * sum(prob * log(prob)), log_evidence(best))
  )
  expect_identical(em_best(models[!models$shared, ])$model$k, 2L)
  expect_output(print(models), "Best by BIC[^:]*: k = 3, shared = TRUE")
  expect_draws(plot(models, "log_evidence"))
  expect_identical(
    update(best, k = 2)$model$terms[[1]]$family$args$shared, TRUE
  )
})

test_that(
  "one Gaussian is chosen for Gaussian data, and failures keep their rows",
  {
    set.seed(1)
    models <- em_select(qnorm(ppoints(200)), 1:3)
    for (criterion in criteria) {
      expect_identical(
        em_best(models, criterion)$model$k, 1L
      )
    }
    tiny <- em_select(matrix(rnorm(36), 12), 1:8)
    expect_identical(tiny$k, 1:8)
    expect_match(tiny$status[4:8], "Failed: .* rows")
    expect_refusal(em_select(faithful, 1:2, famly = 1), "argument", "famly")
  }
)

test_that("chains, factors and per-row arguments can be selected over", {
  set.seed(1)
  data <- contract_data()
  chains <- em_select(
    count ~ 1, 1:3,
    data = data, id = id, family = "poisson", model = em_hmm
  )
  expect_same_fit(
    em_best(chains), em_hmm(count ~ 1, 2, "poisson", data, id = id)
  )
  expect_identical(predict(em_best(chains), data), predict(em_best(chains)))
  factors <- em_select(data[paste0("z", 1:6)], factors = 1:4)
  expect_identical(factors$factors[which.min(factors$BIC)], 2L)
  expect_true(is.na(factors$logLik[4]))
  expect_draws(plot(factors))
})

test_that("AIC() and BIC() compare fits as in base R", {
  set.seed(1)
  a <- em_mixture(faithful, 1)
  b <- em_mixture(faithful, 2)
  expect_equal(
    BIC(a, b), data.frame(
      df = c(5, 11), BIC = c(BIC(a), BIC(b)), row.names = c("a", "b")
    )
  )
  expect_equal(AIC(a, b)$AIC, c(AIC(a), AIC(b)))
})

test_that(
  "the bootstrap test finds two components, and is chi-squared where regular",
  {
    set.seed(1)
    one <- em_mixture(discoveries, 1, "poisson")
    expect_identical(em_lrt(one, update(one, k = 2), 19)$p.value, 0.05)
    data <- with_gaps("b")[-1, ]
    data$w <- rep_len(1:2, 149)
    fits <- suppressMessages(
      lapply(c(b ~ 1, b ~ f), em_mixture, 1, data = data, weights = w)
    )
    expect_gt(
      ks.test(
        em_lrt(fits[[1]], fits[[2]], 200)$replicates, "pchisq", 2
      )$p.value,
      0.01
    )
    expect_refusal(em_lrt(fits[[2]], fits[[1]]), "argument", "fewer")
    expect_refusal(em_lrt(one, fits[[2]]), "argument", "same")
  }
)

test_that("a screened selection finds the model that whole searches find", {
  set.seed(1)
  x <- iris[1:4]
  screened <- em_select(x, 1:3, covariance = "all")
  whole <- em_select(
    x, 1:3,
    covariance = "all", screen = FALSE, evidence = FALSE
  )
  expect_equal(screened$df, whole$df)
  expect_equal(which.min(screened$BIC), which.min(whole$BIC))
  expect_lt(stats::median(abs(screened$logLik - whole$logLik)), 0.02)
  same <- abs(screened$logLik - whole$logLik) < 1e-3
  expect_close(screened$ICL[same], whole$ICL[same], 0.5)

  brief <- startsWith(screened$status, "Screened")
  expect_identical(brief, screened$BIC > min(screened$BIC) + 4)
  expect_true(all(is.na(screened$log_evidence[brief])))
  expect_output(print(screened), "only screened|Screened only")
})

test_that("a model that was only screened is searched when it is chosen", {
  set.seed(1)
  models <- em_select(faithful, 1:3, covariance = "all")
  saved <- unserialize(serialize(models, NULL))
  row <- saved[saved$k == 3 & saved$covariance == "VVV", ]
  expect_match(row$status, "Screened")
  fit <- em_best(row)
  expect_close(logLik(fit), -1114.44, 0.01)
  expect_null(fit$control$points)
  expect_equal(logLik(update(fit)), logLik(fit), tolerance = 1e-6)
})

test_that("screening takes weights, gaps, chains and covariates", {
  set.seed(1)
  agree <- function(...) {
    screened <- em_select(..., screen = TRUE, evidence = FALSE)
    whole <- em_select(..., evidence = FALSE)
    expect_close(screened$logLik, whole$logLik, 0.05)
    expect_close(screened$entropy, whole$entropy, 1)
    expect_equal(screened$df, whole$df)
  }
  forms <- c("VEI", "EEE", "VEV")
  gaps <- replace(as.matrix(faithful), c(3, 300), NA)
  agree(gaps, 1:2, covariance = forms, weights = rep(0:3, 68))
  agree(faithful, 1:2, covariance = forms, model = em_hmm)
  agree(waiting ~ eruptions, 1, shared = c(TRUE, FALSE), data = faithful)
  agree(peer_data("values", "poLCA"), 1:2, family = "categorical")
  expect_warning(
    em_select(faithful, 2, known = c(1, rep(NA, 271)), screen = TRUE),
    class = "emlaplace_warning_unused"
  )
})

test_that("screening finds a partition that few starts lead to", {
  skip_if_not_installed("MASS")
  for (seed in 1:3) {
    set.seed(seed)
    models <- em_select(
      MASS::crabs[4:8], 4,
      covariance = "all", evidence = FALSE
    )
    # That of mclust's EEV.
    expect_lt(min(models$BIC), 2842.4)
    heights <- stats::setNames(models$logLik, models$covariance)
    expect_gt(min(heights[c("VEV", "EVV", "VVV")]), heights[["EEV"]] - 2)
  }
})
