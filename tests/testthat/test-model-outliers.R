test_that("the outlier component is mclust's noise", {
  local_mclust()
  set.seed(1)
  x <- peer_data("chevron", "mclust")[2:3]
  fit <- em_mixture(x, 3, family_gaussian("EEV"), outliers = TRUE)
  expect_lt(BIC(fit), 21147.75)
  expect_equal(exp(fit$model$outliers$log_volume), mclust::hypvol(x))
  expect_equal(
    attr(logLik(fit), "df"), mclust::nMclustParams("EEV", 2, 3, noise = TRUE)
  )
  expect_setequal(predict(fit), 0:3)
  expect_named(coef(fit)[4], "weight[outliers]")
  expect_same_fit(update(fit, start = predict(fit, type = "prob")), fit)
  expect_identical(levels(augment(fit)$.class), c("1", "2", "3", "0"))

  turned <- em_mixture(faithful, 2, outliers = TRUE)
  expect_equal(exp(turned$model$outliers$log_volume), mclust::hypvol(faithful))
})

test_that("the diagnosis asks for it when it is needed, and then is content", {
  set.seed(1)
  clean <- cbind(rnorm(400, c(0, 8)), rnorm(400))
  expect_false("outliers" %in% em_diagnose(em_mixture(clean, 2))$checks$check)
  x <- rbind(clean, matrix(runif(24, -25, 30), 12))
  shared <- family_gaussian(shared = TRUE)
  expect_match(
    em_diagnose(em_mixture(x, 2, shared))$verdict, "far from every component"
  )
  expect_output(print(em_diagnose(em_mixture(x, 3))), "collecting\\s+outliers")
  fit <- em_mixture(x, 2, outliers = TRUE)
  expect_false("outliers" %in% em_diagnose(fit)$checks$check)
  expect_gt(mean(predict(fit)[401:412] == 0), 0.8)
  expect_close(coef(fit)[c("sd[1,V1]", "sd[2,V2]")], c(1, 1), 0.15)
})

test_that("a row with gaps is uniform on the ranges that it has", {
  set.seed(1)
  x <- na.omit(airquality[c("Ozone", "Temp")])
  fit <- em_mixture(x, 1, outliers = TRUE)
  p <- coef(fit)
  expect_equal(
    predict(fit, data.frame(Ozone = 150, Temp = NA), "density"),
    p[["weight[1]"]] * dnorm(150, p[["mean[1,Ozone]"]], p[["sd[1,Ozone]"]]) +
      p[["weight[outliers]"]] / diff(range(x$Ozone))
  )
  expect_refusal(em_mixture(iris, 2, outliers = TRUE), "argument", "`Species`")
  expect_refusal(em_mixture(x, 2, outliers = -1), "argument", "`outliers`")
})
