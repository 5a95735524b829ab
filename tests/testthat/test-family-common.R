test_that("the death notices match the reference, in few passes", {
  set.seed(1)
  days <- c(162, 267, 271, 185, 111, 61, 27, 8, 3, 1)
  fit <- em_mixture(0:9, 2, "poisson", weights = days)
  expect_reference(
    fit, -1989.945860, 6,
    "weight[1]" = c(0.3598854, 0.1946843),
    "rate[1]" = c(1.2560951, 0.3500297), "rate[2]" = c(2.6634044, 0.2504783)
  )
  expect_lt(mean(fit$starts$passes), 40)
  expect_same_fit(em_mixture(rep(0:9, days), 2, poisson), fit)
})

test_that("the two coins match the reference, step by step", {
  coins <- function(...) {
    em_mixture(
      c(5, 9, 8, 4, 7), 2, family_binomial(10),
      fixed = c("weight[1]" = 0.5), start = c("prob[1]" = 0.6, "prob[2]" = 0.5),
      ...
    )
  }
  expect_close(
    coef(coins(control = exactly(1)))[3:4], c(0.7130122, 0.5813393), 1e-7
  )
  expect_reference(
    coins(), -9.796924, 6,
    "prob[1]" = c(0.7967891, 0.101499),
    "prob[2]" = c(0.5195831, 0.130769)
  )
})

test_that("latent classes match poLCA", {
  set.seed(1)
  expect_reference(
    em_mixture(package_data("values", "poLCA"), 2, "categorical"), -504.46767, 5
  )
  fit <- em_mixture(package_data("carcinoma", "poLCA"), 3, "categorical")
  expect_reference(fit, -293.70498, 5)
  expect_lt(length(open_fit(fit)$collapsed$rows), 30)
  expect_gt(length(open_fit(fit)$collapsed$rows), 0)
  expect_false(is.unsorted(-em_parameters(fit)$weight))
  election <- package_data("election", "poLCA")
  election <- na.omit(election[c(names(election)[1:12], "PARTY")])
  expect_reference(
    em_mixture(election[1:12], 3, data = election, membership = ~PARTY),
    -16222.323, 3
  )
})

test_that("one component is the maximum-likelihood fit of each family", {
  skip_if_not_installed("MASS")
  data <- contract_data()
  peer <- function(...) suppressWarnings(MASS::fitdistr(...))
  expect_close(
    logLik(em_mixture(data$size, 1, "gamma")), peer(data$size, "gamma")$loglik,
    1e-3
  )
  expect_close(
    logLik(em_mixture(data$wait, 1, "exponential")),
    peer(data$wait, "exponential")$loglik, 1e-9
  )
  expect_close(
    logLik(em_mixture(data$share, 1, "beta")),
    peer(data$share, "beta", list(shape1 = 1, shape2 = 1))$loglik, 1e-4
  )
  tails <- data$u - 9 * (data$u > 4.5)
  expect_close(logLik(em_mixture(tails, 1, "t")), peer(tails, "t")$loglik, 1e-3)
})

test_that("R's densities, distribution functions and the core's agree", {
  set.seed(1)
  data <- contract_data()
  columns <- c(
    gaussian = "a", student = "u", poisson = "count", negbin = "spread",
    exponential = "wait",
    gamma = "size", beta = "share", von_mises = "angle", categorical = "q"
  )
  for (name in names(columns)) {
    fit <- open_fit(em_mixture(data[[columns[name]]], 1, name))
    own <- response_in(fit$model, natural_values(fit), fit$frame, "y", 1)
    y <- fit$frame$y$y
    density <- own$family$density(y, own$p)
    expect_close(log(density), predict(fit, type = "log_density"), 1e-5)
    step <- if (is_discrete(fit$model$terms[[1]])) 1 else 1e-5
    rise <- own$family$cdf(y, own$p) - own$family$cdf(y - step, own$p)
    expect_close(rise / step, density, 1e-3)
  }
})

test_that("limits of a family are boundaries", {
  set.seed(1)
  gaussian <- em_mixture(qunif(ppoints(100)), 1, "student")
  expect_identical(coef(gaussian)[["df[1]"]], Inf)
  expect_close(logLik(gaussian), logLik(lm(qunif(ppoints(100)) ~ 1)), 1e-6)
  y <- rbinom(200, 10, 0.5)
  expect_identical(em_diagnose(em_mixture(y, 1, "negbin"))$boundary, "size[1]")
  inflated <- em_mixture(c(numeric(100), rpois(100, 9)), 2, "poisson")
  expect_identical(coef(inflated)[["rate[1]"]], 0)
  expect_identical(
    attr(logLik(em_mixture(y, 1, family_student(df = 4))), "df"), 2L
  )
})

test_that("angles are fitted across the cut", {
  set.seed(1)
  y <- rnorm(200, pi, 0.2)
  fit <- em_mixture(wrap_angle(y), 1, "von_mises")
  expect_close(wrap_angle(coef(fit)[["mean[1]"]] - mean(y)), 0, 0.01)
  expect_close(residuals(fit), y - mean(y), 0.01)
  expect_close(logLik(fit), logLik(em_mixture(y, 1, "von_mises")), 1e-8)
})

test_that("binomial trials can be given in every usual way", {
  set.seed(1)
  data <- contract_data()
  fit <- em_mixture(wins ~ x, 2, family_binomial("trials"), data)
  trials <- 1000
  expect_same_fit(em_mixture(wins ~ x, 2, family_binomial(trials), data), fit)
  paired <- em_mixture(cbind(wins, trials - wins) ~ x, 2, binomial, data)
  expect_same_fit(paired, fit)
  expect_equal(
    predict(paired, data[1:5, ], "response"), fitted(fit)[1:5],
    tolerance = 1e-6
  )
  expect_message(
    chance <- predict(update(paired, k = 1), data["x"], "response"),
    "probability"
  )
  expect_close(
    chance, fitted(glm(cbind(wins, trials - wins) ~ x, binomial, data)), 1e-7
  )
  named <- em_mixture(wins ~ x, 1, family_binomial(trials), data)
  expect_refusal(predict(named, data[c("wins", "x")]), "argument", "`trials`")
  by_row <- em_mixture(wins ~ x, 2, family_binomial(data$trials), data)
  expect_same_fit(by_row, fit)
  expect_refusal(predict(by_row, data[1:5, ]), "newdata", "trials")
  expect_refusal(em_mixture(data$wins, 2, "binomial"), "value", "trials is 1")
})

test_that("3,000 items have a finite likelihood, and print without a Hessian", {
  set.seed(1)
  fit <- em_mixture(
    matrix(runif(6e4) < 0.5, 20), 2,
    control = em_control(starts = 2)
  )
  expect_true(is.finite(logLik(fit)))
  expect_output(print(fit), "more")
  expect_null(open_fit(fit)$memory$information)
})

test_that("a Dirichlet(0.5) prior on sparse counts gives no NaN", {
  set.seed(1)
  items <- as.data.frame(matrix(sample(letters[1:4], 60, TRUE), 15))
  prior <- em_prior(prob = prior_dirichlet(0.5))
  expect_false(anyNA(confint(em_mixture(items, 3, prior = prior))))
  textbook <- em_prior(prob = prior_dirichlet(0.5), jacobian = FALSE)
  expect_warning(spiked <- em_mixture(items, 3, prior = textbook), "no mode")
  expect_false(anyNA(coef(spiked)))
  expect_warning(
    short <- em_mixture(items, 3, prior = prior, control = em_control(2)),
    class = "emlaplace_warning_convergence"
  )
  expect_false(short$converged)
})

test_that("values outside a family's support are named", {
  expect_refusal(em_mixture(c(1, 2, -3), 1, "poisson"), "value", "-3", "row 3")
  expect_refusal(em_hmm(c(1, 2.5, 3), 1, "negbin"), "value", "2.5", "row 2")
  expect_refusal(em_mixture(0:3, 1, "gamma"), "value", "row 1")
  expect_refusal(em_mixture(c(0.5, 1), 1, "beta"), "value", "row 2")
  expect_refusal(em_mixture(c(1, 270), 1, "von_mises"), "value", "radians")
  expect_refusal(
    em_mixture(c(rep(2, 40), rexp(20)), 2, "gamma"), "collapsed", "tied at 2"
  )
  expect_warning(
    em_mixture(rep(c("Yes", "yes", "yes "), 5), 1), "\"yes \"",
    class = "emlaplace_warning_levels"
  )
  fit <- em_mixture(contract_data()[c("p", "q")], 1)
  expect_refusal(predict(fit, data.frame(q = "odd", p = "no")), "level", "odd")
})
