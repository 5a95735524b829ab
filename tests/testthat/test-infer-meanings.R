# Numbers that are built on a fit, against what they are meant to be.

test_that("intervals by clusters use the design's degrees of freedom", {
  skip_if_not_installed("survey")
  schools <- peer_data("apiclus1", "survey", "api")
  fit <- em_mixture(api00 ~ ell, 1, data = schools, sampling_weights = pw)
  design <- survey::svydesign(~dnum, weights = ~pw, data = schools)
  peer <- survey::svyglm(api00 ~ ell, design)
  expect_equal(
    unname(confint(fit, 2:3, cluster = dnum)),
    unname(confint(peer, ddf = survey::degf(design))), tolerance = 1e-6
  )
  expect_equal(
    log(tidy(fit, cluster = dnum)$p.value[3]),
    log(summary(peer, df.resid = survey::degf(design))$coefficients[2, 4]),
    tolerance = 1e-5
  )
  expect_identical(
    colnames(confint(fit, level = 0.999)), c("0.05 %", "99.95 %")
  )
})

test_that("a second step keeps the first's restrictions and holds it", {
  set.seed(1)
  first <- em_mixture(
    Petal.Length ~ 1, 2, data = iris, equal = list(c("sd[1]", "sd[2]")),
    fixed = c("weight[1]" = 0.3), constraints = "mean[2] = 3 * mean[1]"
  )
  fit <- em_two_step(first, outcome = ~Sepal.Width)
  expect_equal(unname(coef(fit)[1:6]), unname(coef(first)))
  expect_equal(standard_errors(fit)[[5]], standard_errors(first)[[5]])

  last <- last_step(open_fit(fit))
  theta <- last$theta + 0.1
  climbed <- free_energy_at(last, theta, evaluate_fit(last, theta)$update)
  expect_length(theta, 4)
  expect_lte(climbed, c(logLik(fit)))
  expect_draws(plot(fit, "ascent"))

  items <- as.data.frame(lapply(attitude, function(x) factor(x > median(x))))
  fit <- em_two_step(
    em_mixture(items[1:5], 2), outcome = ~critical, data = items
  )
  expect_gt(suppressWarnings(em_goodness(fit))$g2, 0)
})

test_that("a Student's factors and scales have their divergence", {
  set.seed(1)
  fit <- em_factor(attitude[1:4], 1, errors = "student", df = 5)
  q <- fit$theta + 0.02 * open_fit(fit)$model$parameters$spec$magnitudes
  expect_equal(em_free_energy(fit)[["kl"]], 0, tolerance = 1e-8)
  # Each row's joint density of its factor and scale, on a grid.
  grid <- expand.grid(z = seq(-9, 9, 0.03), u = seq(0.01, 7, 0.02))
  posterior <- function(theta, y) {
    p <- estimates(at_theta(open_fit(fit), theta))$value
    own <- function(name) p[startsWith(names(p), name)]
    logs <- dgamma(grid$u, 2.5, 2.5, log = TRUE) +
      dnorm(grid$z, 0, 1 / sqrt(grid$u), TRUE)
    for (j in 1:4) {
      logs <- logs + dnorm(
        y[j], own("mean")[j] + own("loading")[j] * grid$z,
        sqrt(own("uniqueness")[j] / grid$u), TRUE
      )
    }
    logs - log(sum(exp(logs)))
  }
  divergences <- apply(attitude[1:4], 1, function(y) {
    logs <- posterior(q, y)
    sum(exp(logs) * (logs - posterior(fit$theta, y)))
  })
  expect_equal(
    em_free_energy(fit, q)[["kl"]], sum(divergences), tolerance = 0.01
  )
})

test_that("a state-space model's bound touches its Kalman likelihood", {
  set.seed(1)
  deaths <- log(cbind(mdeaths, fdeaths))
  deaths[c(3, 80)] <- NA
  for (fit in list(
    em_state_space(Nile), em_state_space(log(UKgas), "seasonal"),
    em_state_space(deaths, factors = 1), em_state_space(lh, "var", order = 2),
    em_state_space(list(Nile[1:40], Nile[41:100]), weights = 2:3)
  )) {
    expect_lt(abs(em_free_energy(fit)[["kl"]]), 1e-4)
    expect_gt(em_free_energy(fit, q = fit$theta + 0.01)[["kl"]], 1e-5)
  }
  logs <- predict(em_state_space(log(UKgas), "seasonal"), type = "log_density")
  expect_identical(which(is.na(logs)), 1:5)
})

test_that("a region of highest density takes an atom first", {
  set.seed(1)
  fit <- em_mixture(
    rgamma(300, 5) * rbinom(300, 1, 0.7), 1, family_zero("gamma")
  )
  p <- as.list(setNames(coef(fit), sub("\\[.*", "", names(coef(fit)))))
  regions <- expect_silent(em_hdr(fit, c(0.1, 0.9)))
  expect_equal(regions$prob, c(p$zero, 0.9, 0.9))
  expect_identical(regions$upper[1:2], c(0, 0))
  ends <- unlist(regions[3, c("lower", "upper")], use.names = FALSE)
  mass <- diff(pgamma(ends, p$shape, p$shape / p$mean))
  expect_equal(p$zero + (1 - p$zero) * mass, 0.9, tolerance = 1e-5)
  expect_lt(abs(diff(dgamma(ends, p$shape, p$shape / p$mean))), 1e-6)
})

test_that("small means, lone rows and sampled functions come out whole", {
  tiny_fit <- em_mixture(I(dist * 1e-20) ~ speed, 1, "gamma", cars)
  peer <- glm(dist ~ speed, Gamma("log"), cars)
  expect_equal(1e20 * fitted(tiny_fit), unname(fitted(peer)), tolerance = 1e-4)

  fit <- em_mixture(
    0.3, 2, fixed = c("mean[1]" = -1, "mean[2]" = 1, "sd[1]" = 1, "sd[2]" = 1),
    start = c("weight[1]" = 0.5), control = exactly(1)
  )
  expect_equal(coef(fit)[["weight[2]"]], plogis(0.6))

  set.seed(1)
  fit <- em_mixture(mtcars$mpg, 2)
  derived <- suppressWarnings(suppressMessages(
    em_derive(fit, function(p) p[["sd[2]"]], method = "auto")
  ))
  expect_identical(derived$method, "posterior")
})

test_that("forms, ratios and bounds by name are taken", {
  set.seed(1)
  chosen <- em_select(iris, 2, covariance = c("EEE", "VVV"))
  expect_equal(
    chosen$logLik[2], c(logLik(em_mixture(iris, 2))), tolerance = 1e-6
  )

  y <- faithful$waiting
  fit <- em_mixture(y, 2, "gamma", constraints = "mean[2] = 1.5 * mean[1]")
  loss <- function(p) {
    density <- function(mean, shape) dgamma(y, shape, shape / mean)
    -sum(
      log(p[1] * density(p[2], p[3]) + (1 - p[1]) * density(1.5 * p[2], p[4]))
    )
  }
  best <- nlminb(
    c(0.4, 54, 80, 200), loss, lower = 0.01, upper = c(0.9, 1e3, 1e3, 1e3)
  )
  expect_equal(c(logLik(fit)), -best$objective, tolerance = 1e-6)
  expect_equal(coef(em_relabel(fit, 2:1))[["mean[2]"]], coef(fit)[["mean[1]"]])
  expect_refusal(
    update(fit, constraints = "mean[2] = mean[1] + 9"), "constraint"
  )

  expect_identical(
    spread_bound(
      c(s = 0), c(m1 = 1, m2 = 2, s1 = 1, s2 = 1, sum = 3), -Inf, "a"
    ),
    c(-Inf, -Inf, 0, 0, -Inf)
  )
})

test_that("limits and ordered items are refused by their causes", {
  items <- as.data.frame(lapply(attitude, cut, 4, ordered_result = TRUE))
  expect_refusal(em_factor(items, 1), "column", "factor model", "ordered")
  y <- sin(1:3000)
  expect_refusal(em_hmm(y ~ lag(y, 1:2000), 1), "limit", "1:2000")
  expect_refusal(
    em_state_space(y, period = 300, harmonics = NA), "limit", "`harmonics`"
  )
})
