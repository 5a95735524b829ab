# The quicker ways to an answer, against the plain ones.

test_that("each kernel's products and roots are R's, at any size", {
  withr::local_seed(1)
  before <- em_kernels()$active
  withr::defer(em_kernels(before))
  for (kernel in em_kernels()$available) {
    em_kernels(kernel)
    for (size in list(c(1, 1, 1), c(17, 3, 5), c(700, 9, 8), c(33, 40, 2))) {
      a <- matrix(rnorm(size[1] * size[2]), size[1])
      a[, 1] <- 0
      b <- matrix(rnorm(size[2] * size[3]), size[2])
      expect_equal(core_multiply(a, b), a %*% b)
      a <- cbind(a, 2 * a[, size[2]])
      expect_equal(crossprod(core_cross_root(a * 1e200) / 1e200), crossprod(a))
    }
  }
})

test_that("differences have the Kalman filter's likelihood and derivatives", {
  panel <- data.frame(y = as.vector(log(UKgas)), id = rep(1:3, c(20, 50, 38)))
  still <- em_control(0, starts = 1)
  fits <- list(
    em_state_space(Nile, control = still),
    em_state_space(log(UKgas), "seasonal", harmonics = 2, control = still),
    em_state_space(co2, "seasonal", prior = em_prior(), control = still),
    em_state_space(
      y ~ 1, "seasonal", data = panel, period = 4, id = id, weights = id,
      slope = FALSE,
      control = still
    )
  )
  for (fit in lapply(fits, open_fit)) {
    exact <- fit_spec(fit)
    quick <- model_quick_spec(fit$model, exact)
    expect_identical(quick$type, "differenced")
    thetas <- fit$theta + outer(cos(seq_along(fit$theta)), 0:2)
    gaps <- core_slopes(quick, thetas) - core_slopes(exact, thetas)
    expect_lt(max(abs(gaps[-1, ]), diff(range(gaps[1, ]))), 1e-6)
    expect_equal(
      core_information(quick, fit$theta, FALSE)$observed,
      core_information(exact, fit$theta, FALSE)$observed, tolerance = 1e-7
    )
  }
  gapped <- open_fit(em_state_space(presidents, control = still))
  expect_null(model_quick_spec(gapped$model, fit_spec(gapped)))
})

test_that("a balanced panel's likelihood is that of its groups in any order", {
  withr::local_seed(1)
  rows <- data.frame(id = rep(1:60, each = 4), t = 0:3)
  rows$y <- rnorm(60, 4 * (1:60 %% 2))[rows$id] + rows$t + rnorm(240)
  rows <- rows[!(rows$id > 40 & rows$t == rows$id %% 5), ]
  fit <- em_mixture(y ~ t + (t | id), 2, data = rows, prior = em_prior())
  mixed <- update(
    fit, data = rows[order(sample(60)[rows$id]), ], start = fit,
    control = em_control(0)
  )
  expect_equal(em_objective(mixed), em_objective(fit))
  expect_equal(em_information(mixed)$complete, em_information(fit)$complete)
  expect_equal(em_hessian(mixed), em_hessian(fit))
})

test_that("the greatest missing fraction is found without the others", {
  withr::local_seed(1)
  x <- matrix(rnorm(600), 300) %*% matrix(rnorm(60), 2) + rnorm(9000)
  fit <- open_fit(em_factor(x, 2))
  expect_equal(
    missing_rate(fit), max(missing_fractions(information_of(fit))),
    tolerance = 1e-5
  )
})

test_that("counts that could not be held are refused at once", {
  fit <- em_mixture(faithful, 2)
  expect_refusal(
    confint(fit, method = "bootstrap", replicates = 1e9), "argument",
    "1,000,000"
  )
  expect_refusal(em_draws(fit, 1e8), "limit", "drawn values")
  expect_refusal(simulate(fit, n = 3e8), "limit", "simulated values")
  expect_refusal(em_select(faithful, 1:1000), "limit", "components in all")
})

test_that("a filter draws the same switching autoregression as the recursion", {
  set.seed(1)
  y <- rnorm(300, rep(c(0, 3), each = 20))
  fits <- list(
    em_hmm(y, 2, ar = 2), em_hmm(y, 2, ar = 1, id = rep(1:3, c(150, 2, 148)))
  )
  for (fit in lapply(fits, open_fit)) {
    drawn <- function(method) {
      withr::with_seed(1, method(fit$model, fit$theta, fit$frame, 3))
    }
    expect_equal(
      drawn(model_simulate.switching_model), drawn(model_simulate.hmm_model)
    )
  }
})

test_that("a spread that is nearly zero reaches its boundary", {
  set.seed(2)
  y <- rnorm(1500) + rep_len(1:4, 1500)
  fit <- em_state_space(y, "seasonal", period = 4)
  expect_identical(coef(fit)[["sd[level]"]], 0)
  expect_true(em_diagnose(fit)$ok)
})

test_that("large products and axes are R's own", {
  set.seed(1)
  x <- matrix(rnorm(450 * 420), 450, dimnames = list(NULL, paste0("v", 1:420)))
  products <- crossprod(x)
  expect_equal(cross_products(x), products)
  expect_equal(principal_axes(products)$values, eigen(products)$values)
  expect_equal(crossprod(axes_root(products)), unname(products))
})

test_that("a covariance matrix gets the default prior of its rows", {
  x <- USJudgeRatings[2:7]
  rows <- em_factor(x, 2, prior = em_prior())
  moments <- em_factor(covmat = cov.wt(x), factors = 2, prior = em_prior())
  expect_close(coef(moments), coef(rows), 1e-4)
})

test_that("an autoregression of one state needs no long search", {
  set.seed(1)
  fit <- em_hmm(as.numeric(LakeHuron), 1, ar = 2)
  expect_lte(nrow(fit$starts), 12)
  expect_no_match(em_diagnose(fit)$verdict, "better optimum")
  peer <- arima(LakeHuron, c(2, 0, 0), method = "CSS")
  expect_close(coef(fit)[c("ar[1]", "ar[2]")], coef(peer)[1:2], 1e-3)
})
