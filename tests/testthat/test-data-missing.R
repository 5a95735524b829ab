test_that("airquality matches the reference, with its gaps", {
  expect_reference(
    em_mixture(airquality[1:4], 1), -2326.697383, 6,
    "mean[1,Ozone]" = c(41.871173, 2.782498),
    "mean[1,Solar.R]" = c(184.84681, 7.428372)
  )
})

test_that("no row need be complete", {
  set.seed(1)
  data <- contract_data(600)[c("a", "b", "c")]
  data[cbind(1:600, 1:3)] <- NA
  for (fitter in c(em_mixture, em_hmm)) {
    fit <- fitter(data, 2)
    expect_true(fit$converged)
    cor <- startsWith(names(coef(fit)), "cor")
    expect_close(coef(fit)[cor], rep(0.4, 6), 3.5, standard_errors(fit)[cor])
    expect_close(
      em_objective(fit), Re(oracle_objective(fit, data)(fit$theta)), 1e-8
    )
  }
})

test_that("gaps are imputed by their conditional expectations", {
  fit <- em_mixture(airquality[c("Ozone", "Temp")], 1)
  peer <- predict(lm(Ozone ~ Temp, airquality), airquality)
  filled <- predict(fit, type = "impute")
  expect_close(
    filled$Ozone, ifelse(is.na(airquality$Ozone), peer, airquality$Ozone), 1e-4
  )
  expect_message(
    line <- em_mixture(Ozone ~ Temp, 1, data = airquality), "37 rows"
  )
  expect_close(predict(line, type = "impute")$Ozone, filled$Ozone, 1e-4)
})

test_that("a missing covariate drops its row from a mixture, with a message", {
  set.seed(1)
  data <- with_gaps("x")
  expect_message(
    fit <- em_mixture(line ~ poly(x, 2), 2, data = data),
    "22 rows with a missing covariate"
  )
  expect_same_fit(
    fit, em_mixture(line ~ poly(x, 2), 2, data = data[!is.na(data$x), ])
  )
  expect_identical(is.na(predict(fit)), is.na(data$x))
  expect_message(
    expect_identical(is.na(predict(fit, data[1:2, ])), c(TRUE, FALSE))
  )
})

test_that("long tables with gaps have the density of their observed values", {
  set.seed(1)
  x <- matrix(
    rnorm(2400), 600
  ) %*% chol(0.5 + diag(4)) + 3 * rbinom(600, 2, 0.5)
  x[runif(2400) < 0.25] <- NA
  x <- x[rowSums(!is.na(x)) > 0, ]
  for (k in c(2, 9)) {
    fit <- em_mixture(x, k, control = em_control(3, tol = 0, starts = 1))
    p <- em_parameters(fit)
    density <- function(row, j) {
      seen <- !is.na(row)
      s <- matrix(p$covariance[seen, seen, j], sum(seen))
      p$weight[j] * exp(
        -mahalanobis(row[seen], p$mean[j, seen], s) / 2
      ) / sqrt(det(2 * pi * s))
    }
    rows <- apply(
      x, 1, function(row) sum(vapply(seq_len(k), density, 0, row = row))
    )
    expect_equal(c(logLik(fit)), sum(log(rows)))
    theta <- coef(fit, "working")
    v <- rnorm(length(theta), 0, 1e-5)
    expect_equal(
      sum(em_gradient(fit, theta) * v),
      (em_objective(fit, theta + v) - em_objective(fit, theta - v)) / 2,
      tolerance = 1e-5
    )
  }
})
