# The least that a model must give.

test_that("three methods give a model its estimates and their uncertainty", {
  # The mean of one sample under Jeffreys's prior: its posterior is Student's t.
  y <- sleep$extra
  n <- length(y) + 0
  methods <- list(
    model_parameters = function(model, inputs) {
      mean <- scalar_block("mean", "real", 0, new_prior("normal", 0, 100))
      model$parameters <- make_parameters(list(mean = list(mean)), model$prior)
      model
    },
    model_spec = function(model, frame, threads) {
      list(
        type = "pool", count = n, mean = mean(y), power = n / 2,
        least = sum((y - mean(y))^2) / 2, constant = 0,
        parameters = model$parameters$spec, prior = model$parameters$log_prior
      )
    },
    model_describe = function(model, fit) list(title = "One sample")
  )
  for (name in names(methods)) {
    registerS3method(
      name, "single_model", methods[[name]], asNamespace("emlaplace")
    )
  }
  inputs <- list(control = em_control())
  model <- complete_model(new_model("single"), inputs)
  result <- run_from(model_spec(model, NULL, 1L), 0, inputs$control)
  fit <- close_fit(
    new_fit(model, result, inputs, quote(one_sample()), nobs = n)
  )

  expect_equal(coef(fit), c(mean = mean(y)), tolerance = 1e-6)
  expect_equal(c(vcov(fit)), var(y) * (n - 1) / n^2, tolerance = 1e-6)
  expect_output(print(summary(fit)), "One sample")
  half <- sqrt(var(y) * (n - 1) / n * expm1(qchisq(0.95, 1) / n))
  expect_equal(
    c(confint(fit, method = "profile")), mean(y) + c(-half, half),
    tolerance = 1e-3
  )
  expect_identical(coef(unserialize(serialize(fit, NULL))), coef(fit))
  for (verb in c(predict, residuals, simulate, em_goodness, em_paths)) {
    expect_error(verb(fit), class = "emlaplace_error")
  }
})
