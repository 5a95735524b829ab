test_that("the Nile's local level has its published values", {
  set.seed(1)
  fit <- em_state_space(Nile)
  expect_reference(
    fit, -632.545625, 6,
    "sd[noise]" = c(122.8760, 12.7997), "sd[level]" = c(38.32986, 16.7021)
  )
  far <- em_state_space(Nile * 1e-3 + 1e6)
  expect_relative(1e3 * coef(far), coef(fit), 1e-4)
  expect_relative(1e3 * standard_errors(far), standard_errors(fit), 1e-4)
  expect_output(print(summary(fit)), "Local level")
  expect_equal(augment(fit)$.level, fitted(fit))
})

# The states' law given some of the values, with a flat law for the diffuse
# ones.
given_values <- function(system, y) {
  law <- lapply(joint_law(system, nrow(y)), Re)
  seen <- !is.na(t(y))
  z <- law$z[seen, , drop = FALSE]
  precision <- solve(z %*% law$states %*% t(z) + law$noise[seen, seen])
  gain <- law$states %*% t(z) %*% precision
  covariance <- law$states - gain %*% z %*% law$states
  if (ncol(law$start) > 0) {
    x <- z %*% law$start
    left <- (law$start - gain %*% x) %*% solve(t(x) %*% precision %*% x)
    covariance <- covariance + left %*% t(law$start - gain %*% x)
    gain <- gain + left %*% t(x) %*% precision
  }
  lapply(
    list(mean = gain %*% t(y)[seen], variance = diag(covariance)), matrix,
    nrow(y), byrow = TRUE
  )
}

test_that("states and forecasts are those of the joint Gaussian", {
  data <- with_gaps("season", "f1", "f2", data = series_data())
  set.seed(1)
  fits <- list(
    em_state_space(season ~ 1, "seasonal", data = data, id = id, period = 3),
    em_state_space(cbind(f1, f2, f3, f4) ~ 1, factors = 2, data = data, id = id)
  )
  rows <- data[data$id == 2, ]
  rows[2, ] <- replace(rows[2, ], c("season", "f1", "f2", "f3", "f4"), NA)
  for (fit in fits) {
    value <- function(pattern) {
      unname(coef(fit)[grep(pattern, names(coef(fit)))])
    }
    system <- oracle_systems[[fit$inputs$type]](value)
    centre <- c(value("^mean"), 0)[seq_along(fit$model$variables)]
    y <- t(t(rows[fit$model$variables]) - centre)
    open <- open_fit(fit)
    own <- describe_states(
      open$model, fit$theta, frame_for(open, rows), shown = diag(nrow(system$t))
    )
    expect_equal(own$smoothed, given_values(system, y))
    expect_equal(
      lapply(own$filtered, function(x) x[9, ]),
      lapply(given_values(system, y[1:9, , drop = FALSE]), function(x) x[9, ])
    )
    states <- predict(fit, rows, interval = "confidence")
    spread <- sqrt(own$smoothed$variance[, seq_len(ncol(states$fit))])
    expect_true(all(states$upr - states$fit >= stats::qnorm(0.975) * spread))
    paths <- em_paths(fit, 400, rows)
    expect_close(apply(paths, 1:2, mean), states$fit, 0.2, spread)
    expect_relative(apply(paths, 1:2, stats::sd), spread, 0.15)
    ahead <- given_values(system, rbind(y, NA, NA))$mean[15:16, ]
    expect_close(
      em_forecast(fit, 2, history = rows)$mean, system$z %*% t(ahead) + centre,
      1e-8
    )
  }
  expect_identical(
    is.na(predict(fits[[1]], rows, "filter")[3:4, "slope"]), c(TRUE, FALSE)
  )
})

test_that("a structural model is KFAS's", {
  skip_if_not_installed("KFAS")
  withr::local_package("KFAS")
  y <- replace(log(UKgas), c(3, 50:55), NA)
  set.seed(1)
  fit <- em_state_space(y, "seasonal")
  variances <- coef(fit)^2
  model <- SSModel(
    y ~ SSMtrend(
      2, list(variances[2], variances[3])
    ) + SSMseasonal(4, variances[4]),
    H = variances[1]
  )
  peer <- KFS(model)
  expect_close(logLik(fit), logLik(model), 1e-6)
  expect_close(predict(fit), peer$alphahat[, 1:3], 1e-7)
  expect_close(residuals(fit)[60:108], stats::rstandard(peer)[60:108], 1e-7)
  expect_close(
    residuals(fit, "deleted")[60:108],
    stats::rstandard(peer, "pearson")[60:108], 1e-6
  )
  expect_close(
    as.matrix(em_forecast(fit, 6)[c("mean", "lower", "upper")]),
    predict(model, n.ahead = 6, interval = "prediction"), 1e-7
  )
  model$Q[cbind(1:3, 1:3, 1)] <- model$H[] <- NA
  expect_gte(
    logLik(fit), logLik(fitSSM(model, rep(-6, 4), method = "BFGS")$model) - 1e-6
  )
})

test_that("variances of zero are boundaries, and can be fixed there", {
  set.seed(1)
  fit <- em_state_space(log(UKgas), "seasonal")
  expect_identical(em_diagnose(fit)$boundary, "sd[level]")
  expect_identical(coef(fit)[["sd[level]"]], 0)
  expect_true(all(standard_errors(fit)[-2] > 0))
  line <- em_state_space(
    LakeHuron, "trend", fixed = c("sd[level]" = 0, "sd[slope]" = 0)
  )
  peer <- stats::lm(LakeHuron ~ time(LakeHuron))
  expect_close(coef(line)[1], stats::sigma(peer), 1e-6)
  expect_close(fitted(line), fitted(peer), 1e-6)
  exact <- em_state_space(lh, "var", order = 3, fixed = c("sd[noise]" = 0))
  peer <- stats::arima(
    lh, c(3, 0, 0), method = "ML", optim.control = list(reltol = 1e-12)
  )
  expect_close(logLik(exact), logLik(peer), 1e-5)
  expect_relative(
    standard_errors(exact)[c(3:5, 1)], standard_errors(peer), 5e-3
  )
})

test_that("simulated series give back their parameters", {
  set.seed(1)
  data <- series_data()
  fit <- em_state_space(
    cbind(f1, f2, f3, f4, f5) ~ 1, factors = 2, anchors = 1:2, data = data,
    id = id
  )
  long <- simulate(fit, n = 3000)
  again <- em_state_space(long$sim_1, factors = 2, anchors = 1:2)
  free <- standard_errors(again) > 0
  expect_close(
    coef(again)[free], coef(fit)[free], 4, standard_errors(again)[free]
  )
  expect_identical(dim(attr(long, "states")), c(3000L, 2L, 1L))
  expect_close(apply(residuals(again), 2, stats::sd), rep(1, 5), 0.05)
  expect_equal(attr(log_evidence(fit), "modes")$copies[1], 4)
})

test_that("other verbs work on a state-space model, or say that they cannot", {
  set.seed(1)
  fit <- em_state_space(Nile)
  laplace <- confint(fit)
  for (method in c("profile", "posterior")) {
    expect_relative(confint(fit, method = method), laplace, 0.35)
  }
  expect_relative(
    confint(fit, 1, method = "bootstrap", replicates = 199), laplace[1, ], 0.1
  )
  scores <- central_derivatives(function(theta) {
    row_logs(at_theta(open_fit(fit), theta), open_fit(fit)$frame)
  }, fit$theta, diag(2))
  bread <- vcov(fit, scale = "working")
  expect_equal(
    vcov(fit, "sandwich", "working"), bread %*% crossprod(scores) %*% bread,
    tolerance = 1e-6
  )
  flat <- update(fit, fixed = c("sd[level]" = 0))
  expect_lt(em_lrt(flat, fit, 19)$p.value, 0.06)
  expect_gt(em_cv(fit, 5)$log_density, em_cv(flat, 5)$log_density)
  expect_close(
    log_evidence(fit, "importance", draws = 2000), log_evidence(fit), 0.15
  )
  expect_identical(nrow(as.data.frame(em_optima(fit))), 1L)
  for (verb in list(em_goodness, em_update, stats::quantile)) {
    expect_refusal(verb(fit), "unsupported")
  }
  expect_refusal(em_state_space(1:20), "constant")
  expect_refusal(
    em_state_space(as.vector(UKgas), "seasonal"), "argument", "period"
  )
  expect_refusal(em_state_space(iris), "column")
  expect_warning(
    em_state_space(Nile, order = 2), class = "emlaplace_warning_unused"
  )
})

test_that("a selection finds the number of dynamic factors", {
  set.seed(1)
  choice <- em_select(
    cbind(f1, f2, f3, f4, f5) ~ 1, model = em_state_space, factors = 1:3,
    data = series_data(), id = id, evidence = FALSE
  )
  expect_identical(em_best(choice)$inputs$factors, 2L)
})

test_that("likelihoods with different diffuse starts are not compared", {
  level <- em_state_space(presidents)
  trend <- em_state_space(presidents, "trend")
  expect_error(em_lrt(level, trend), class = "emlaplace_error_comparison")
  expect_error(anova(level, trend), class = "emlaplace_error_comparison")
  expect_warning(BIC(level, trend), class = "emlaplace_warning_comparison")
  expect_warning(AIC(level, trend), class = "emlaplace_warning_comparison")
  held <- update(trend, fixed = c("sd[slope]" = 0))
  expect_equal(rownames(AIC(held, trend, k = 3)), c("held", "trend"))
  expect_equal(AIC(level, k = 3), -2 * c(logLik(level)) + 6)
})

test_that("a model with every parameter fixed is only filtered", {
  fit <- em_state_space(Nile)
  held <- em_state_space(Nile, fixed = coef(fit))
  expect_close(logLik(held), logLik(fit), 1e-8)
  expect_identical(attr(logLik(held), "df") + 0, 0)
  expect_close(em_forecast(held, 2)$upper, em_forecast(fit, 2)$upper, 1e-6)
  expect_output(print(summary(held)), "fixed")
})

test_that("a history of another frequency is not taken in silence", {
  fit <- em_state_space(log(UKgas), "seasonal")
  expect_warning(
    em_forecast(fit, 1, history = log(AirPassengers)),
    class = "emlaplace_warning_newdata"
  )
})
