test_that("conjugate gradients give the dense standard errors", {
  set.seed(1)
  data <- contract_data()
  fits <- list(
    em_mixture(faithful, 2), em_hmm(list(line ~ x, q ~ 1), 2, data = data),
    em_hmm(data$a, 2, initial = "stationary"), em_factor(attitude, 1)
  )
  for (fit in fits) {
    expect_equal(
      wide_errors(open_fit(fit), open_fit(fit)$model$parameters$listed),
      unname(standard_errors(fit)),
      tolerance = 1e-6
    )
  }
  flat <- em_mixture(data["q"], 2)
  expect_warning(
    expect_identical(wide_errors(open_fit(flat), 1), NA_real_),
    class = "emlaplace_warning_flat"
  )
})

test_that(
  "a model of over 20,000 parameters has intervals, and no dense Hessian",
  {
    set.seed(1)
    class <- rep(1:2, c(120, 80))
    x <- matrix(rnorm(200 * 5100), 200) + class
    fit <- em_mixture(
      x, 2, family_gaussian("diagonal"),
      control = em_control(starts = 2)
    )
    expect_gt(length(fit$theta), 20000)
    expect_refusal(vcov(fit), "limit", "confint(fit, parm)")
    # The classes are certain, so the errors are those of two separate samples.
    se <- unname(coef(fit)[c("sd[1,V7]", "sd[2,V7]")] / sqrt(c(120, 80)))
    expect_close(
      diff(confint(fit, "mean[1,V7]")[1, ]), 2 * qnorm(0.975) * se[1], 1e-8
    )
    derived <- em_derive(
      fit, function(p) {
        c(p[["mean[2,V7]"]] - p[["mean[1,V7]"]], p[["weight[1]"]])
      }
    )
    expect_close(derived$std.error, sqrt(c(sum(se^2), 0.24 / 200)), 1e-8)
    expect_output(print(summary(fit)), "not been checked")
  }
)
