test_that("profiles of a regression are the likelihood-ratio intervals", {
  data <- contract_data()
  fit <- em_mixture(line ~ x + f, 1, data = data)
  peer <- lm(line ~ x + f, data)
  reach <- sqrt(146 * expm1(qchisq(0.9, 1) / 150) * diag(vcov(peer)))
  expect_close(
    confint(fit, 2:5, 0.9, "profile"), coef(peer) + reach %o% c(-1, 1), 1e-5
  )
})

test_that("each end of a profile is where a constrained fit has lost 1.92", {
  set.seed(1)
  y <- contract_data()$count
  fits <- list(
    em_mixture(faithful, 2), em_hmm(y, 2, "poisson"),
    em_mixture(c(numeric(40), y + 5), 2, "poisson")
  )
  names <- list(
    c("weight[1]", "cor[1,eruptions,waiting]"),
    c("transition[1,2]", "initial[1]"), "rate[1]"
  )
  for (i in 1:3) {
    limits <- confint(fits[[i]], names[[i]], method = "profile")
    for (at in which(limits > 0 & limits < 1)) {
      held <- update(
        fits[[i]],
        start = fits[[i]],
        fixed = setNames(limits[at], rownames(limits)[row(limits)[at]])
      )
      expect_close(logLik(fits[[i]]) - logLik(held), qchisq(0.95, 1) / 2, 1e-3)
    }
  }
  # On a boundary it is one-sided.
  expect_identical(limits[1], 0)
  expect_gt(limits[2], 0.01)
})

test_that("a profile spans a rival optimum that is nearly as high", {
  fit <- em_pool(list(a = c(0.9, 1, 1.2), b = c(4.8, 5, 5.3)))
  ends <- confint(fit, method = "profile")
  expect_true(ends[1] < 1 && ends[2] > 5)
  expect_close(
    em_objective(fit) - vapply(ends, em_objective, 0, fit = fit),
    rep(qchisq(0.95, 1) / 2, 2), 1e-3
  )
})

test_that("derived, pooled and custom parameters have profiles", {
  set.seed(1)
  chain <- em_hmm(
    contract_data(1500)$count, 2, "poisson",
    initial = "stationary"
  )
  expect_close(
    confint(chain, "initial[1]", method = "profile"),
    confint(chain, "initial[1]"), 0.003
  )
  for (fit in list(em_pool(Speed ~ Expt, morley), linkage())) {
    ends <- confint(fit, method = "profile")
    working <- if (inherits(fit, "em_pool")) ends else qlogis(ends)
    expect_close(
      em_objective(fit) - vapply(working, em_objective, 0, fit = fit),
      rep(qchisq(0.95, 1) / 2, 2), 1e-4
    )
  }
})

test_that("the bootstrap agrees with Laplace in regular cases", {
  set.seed(1)
  data <- contract_data(600)
  fits <- list(
    em_mixture(cbind(p, q, r, s) ~ 1, 2, data = data),
    em_hmm(a ~ 1, 2, data = data, initial = "stationary"),
    em_factor(data[paste0("z", 1:6)], 2), em_pool(split(data$b, data$f))
  )
  for (fit in fits) {
    se <- standard_errors(fit)
    limits <- confint(fit, level = 0.8, method = "bootstrap", replicates = 150)
    expect_close(limits, confint(fit, level = 0.8), 0.8, se + (se == 0))
  }
  redraw <- function(y) as.vector(rmultinom(1, sum(y), y))
  limits <- confint(
    linkage(),
    level = 0.8, method = "bootstrap", replicates = 100,
    resample = redraw
  )
  expect_close(limits, confint(linkage(), level = 0.8), 0.03)
})

test_that("labels and signs are matched to the fit's", {
  set.seed(1)
  fit <- open_fit(em_factor(contract_data()[paste0("w", 1:6)], 1, 2))
  maps <- symmetry_maps(fit$model$parameters, symmetries(fit))
  for (i in seq_len(count_maps(maps))) {
    expect_equal(
      label_matcher(fit)(at_theta(
        open_fit(fit), drop(apply_maps(take_maps(maps, i), fit$theta))
      ))$theta,
      fit$theta
    )
  }
})

test_that("a plan from the future package changes no result", {
  skip_if_not_installed("future.apply")
  skip_on_cran()
  set.seed(1)
  fit <- em_mixture(faithful$waiting, 2)
  run <- function() {
    withr::with_seed(
      2, list(confint(fit, method = "bootstrap", replicates = 20), runif(1))
    )
  }
  expected <- run()
  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_true(has_plan())
  expect_identical(run(), expected)
})

test_that("the sandwich is glm()'s, with clusters too", {
  skip_if_not_installed("sandwich")
  data <- with_gaps("x")
  fit <- suppressMessages(em_mixture(spread ~ x + f, 1, poisson, data))
  peer <- glm(spread ~ x + f, poisson, data, control = list(epsilon = 1e-14))
  # glm() keeps the weights of its last step but one.
  peer <- update(peer, start = coef(peer))
  expect_close(vcov(fit, "sandwich")[-1, -1], sandwich::sandwich(peer), 1e-8)
  expect_close(sandwich::estfun(fit), sandwich::estfun(peer), 1e-5)
  expect_close(
    sandwich::vcovCL(fit, data$id), sandwich::vcovCL(peer, data$id), 1e-8
  )
  expect_close(
    confint(fit, 3, type = "sandwich"),
    coef(peer)[2] + qnorm(c(0.025, 0.975)) *
      sqrt(sandwich::sandwich(peer)[2, 2]), 1e-7
  )
})

test_that("scores are the derivatives of each row's log-density", {
  skip_if_not_installed("sandwich")
  set.seed(1)
  data <- contract_data(600)
  fits <- list(
    em_mixture(line ~ x, 2, data = data, membership = ~x),
    em_hmm(
      cbind(a, p) ~ 1, 2,
      data = data, id = id, transition = ~x,
      prior = em_prior()
    )
  )
  for (fit in fits) {
    density <- function(theta) {
      predict(at_theta(open_fit(fit), theta), type = "log_density")
    }
    scores <- central_derivatives(
      density, fit$theta, diag(length(fit$theta)), 1e-5
    )
    bread <- vcov(fit, scale = "working")
    expect_equal(
      vcov(fit, "sandwich", "working"), bread %*% crossprod(scores) %*% bread,
      tolerance = 1e-7
    )
    expect_equal(sandwich::sandwich(fit), vcov(fit, "sandwich"))
  }
  twice <- em_mixture(a ~ 1, 2, data = data, weights = rep(2, 600))
  expect_equal(
    2 * vcov(twice, "sandwich"),
    vcov(update(twice, weights = NULL), "sandwich"),
    tolerance = 1e-6
  )
})

test_that("em_derive() is the delta method, for any function", {
  set.seed(1)
  fit <- em_mixture(faithful$waiting, 2)
  gap <- function(p) c(gap = p[["mean[2]"]] - p[["mean[1]"]])
  contrast <- c(0, 0, -1, 1, 0, 0)
  expect_close(
    em_derive(fit, gap)$std.error, sqrt(contrast %*% vcov(fit) %*% contrast),
    1e-12
  )
  expect_equal(
    em_derive(fit, function(p) abs(-gap(p))), em_derive(fit, gap),
    tolerance = 1e-8
  )
  expect_close(
    unlist(em_derive(fit, function(p) p[1], lower = 0, upper = 1)[4:5]),
    confint(fit, 1), 1e-12
  )
  chain <- em_hmm(Nile, 2)
  expect_identical(
    is.na(
      em_derive(chain, function(p) p[c("initial[1]", "mean[1]")])$std.error
    ), c(TRUE, FALSE)
  )
  expect_refusal(
    em_derive(fit, function(p) p[["none"]]), "user_function", "`f`"
  )
})

test_that("draws are valid parameters, with Laplace's covariance", {
  set.seed(1)
  fit <- em_mixture(faithful, 2)
  draws <- em_draws(fit)
  expect_close(rowSums(draws[, 1:2]), rep(1, 4000), 1e-12)
  expect_relative(apply(draws, 2, sd), standard_errors(fit), 0.05)
  skip_if_not_installed("posterior")
  expect_identical(
    posterior::variables(posterior::as_draws(fit, 10)), names(coef(fit))
  )
})

test_that("confidence intervals of predictions are glm()'s", {
  data <- contract_data()
  new <- data.frame(x = c(-1, 0.5))
  peer <- predict(
    glm(count ~ x, poisson, data, control = list(epsilon = 1e-14)), new,
    se.fit = TRUE
  )
  limits <- predict(
    em_mixture(count ~ x, 1, poisson, data), new, "response",
    interval = "confidence"
  )
  expect_close(
    limits, exp(peer$fit + peer$se.fit %o% qnorm(c(0.5, 0.025, 0.975))), 1e-5
  )
  prob <- predict(em_hmm(data$a, 2), type = "prob", interval = "confidence")
  expect_true(all(prob$lwr >= 0 & prob$lwr <= prob$fit + 1e-12 & prob$upr <= 1))
})

test_that("a skewed posterior is reported, with the next step", {
  set.seed(1)
  diagnosis <- em_diagnose(em_mixture(c(0, 0, 0, 1), 1, "poisson"))
  expect_match(
    diagnosis$checks$finding[diagnosis$checks$check == "shape"], "rate\\[1\\]"
  )
  expect_output(print(diagnosis), "profile")
  expect_true(all(em_diagnose(em_mixture(faithful, 2))$checks$status == "ok"))
})
