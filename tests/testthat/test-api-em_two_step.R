two_step_data <- function(n, strength = 0.85) {
  x <- rnorm(n)
  class <- 1 + (runif(n) < plogis(-0.6 + x))
  items <- replicate(5, runif(n) < c(strength, 1 - strength)[class])
  data.frame(items, x = x, z = rnorm(n, c(0, 1)[class]))
}

test_that("the second step holds the first, and carries its covariance", {
  set.seed(1)
  data <- two_step_data(400, 0.8)
  first <- em_mixture(data[1:5], 2)
  fit <- em_two_step(first, membership = ~x, outcome = ~z, data = data)
  held <- grep("^prob", names(coef(first)), value = TRUE)
  expect_equal(coef(fit)[held], coef(first)[held])
  expect_equal(vcov(fit)[held, held], vcov(first)[held, held])

  # Bakk and Kuha's formula, on a likelihood in plain R.
  one <- grep("TRUE", held, value = TRUE)
  two <- setdiff(names(coef(fit)), held)
  y <- as.matrix(data[1:5])
  log_lik <- function(p) {
    items <- matrix(p[one], 5)
    joint <- exp(y %*% log(items) + (1 - y) %*% log(1 - items)) *
      plogis(outer(p[[two[1]]] + p[[two[2]]] * data$x, c(-1, 1))) *
      cbind(
        dnorm(data$z, p[two[3]], p[two[5]]), dnorm(data$z, p[two[4]], p[two[6]])
      )
    sum(log(rowSums(joint)))
  }
  information <- -optimHess(
    coef(fit)[c(one, two)], log_lik,
    control = list(ndeps = rep(1e-4, 16))
  )
  alone <- solve(information[two, two])
  pull <- alone %*% information[two, one]
  expect_equal(
    vcov(fit)[two, two], alone + pull %*% vcov(first)[one, one] %*% t(pull),
    tolerance = 1e-4
  )
  best <- optim(
    coef(fit)[two], function(p) -log_lik(c(p, coef(fit)[one])),
    method = "BFGS"
  )
  expect_close(best$par, coef(fit)[two], 1e-3)

  expect_relative(
    standard_errors(fit, "sandwich")[two], standard_errors(fit)[two], 0.2
  )
  expect_identical(vcov(unserialize(serialize(fit, NULL))), vcov(fit))
  expect_identical(
    dim(confint(fit, 1:2, method = "bootstrap", replicates = 5)), c(2L, 2L)
  )
  expect_draws(plot(fit, "effects"))
  expect_output(print(fit), "in two steps")
  for (verb in list(log_evidence, em_sample, update, em_cv)) {
    expect_refusal(verb(fit), "unsupported", "two steps")
  }
})

test_that("weights, gaps and missing covariates go through both steps", {
  set.seed(1)
  data <- two_step_data(200)
  data$X1[1:20] <- NA
  data$x[30:32] <- NA
  data$w <- rep_len(1:2, 200)
  both <- function(data, ...) {
    first <- em_mixture(cbind(X1, X2, X3, X4, X5) ~ 1, 2, data = data, ...)
    suppressMessages(em_two_step(first, membership = ~x))
  }
  expect_same_fit(both(data, weights = w), both(data[rep(1:200, data$w), ]))
  expect_equal(
    vcov(both(data, sampling_weights = rep(3, 200)))[2, 2],
    vcov(both(data), "sandwich")[2, 2] * 200 / 199,
    tolerance = 1e-3
  )
  first <- em_mixture(data[1:5], 2)
  expect_refusal(em_two_step(first), "argument", "`membership`")
  expect_refusal(
    em_two_step(first, outcome = ~z, data = data[1:9, ]), "length", "200 rows"
  )
})

test_that("the first step's rough intervals stay marked", {
  set.seed(1)
  years <- data.frame(count = c(discoveries), year = 1:100)
  first <- em_mixture(count ~ 1, 2, "poisson", years)
  both <- em_two_step(first, membership = ~year)
  expect_true(all(c("rate[1]", "rate[2]") %in% em_diagnose(both)$rough))
  expect_message(stats::confint(both, "rate[2]", method = "auto"), "bootstrap")
})
