df <- function(fit) attr(logLik(fit), "df")

test_that("a fixed parameter stays exactly, in each family and structure", {
  set.seed(1)
  data <- contract_data()
  cases <- list(
    gaussian = list("a", c("mean[1]" = 0.1)),
    student = list("u", c("mean[1]" = 0.1)),
    poisson = list("count", c("rate[1]" = 2.1)),
    negbin = list("spread", c("mean[1]" = 5.1)),
    exponential = list("wait", c("rate[1]" = 1.1)),
    gamma = list("size", c("mean[1]" = 9.1)),
    beta = list("share", c("mean[1]" = 0.21)),
    von_mises = list("angle", c("mean[1]" = -1.1))
  )
  for (fitter in c(em_mixture, em_hmm)) {
    for (family in names(cases)) {
      y <- data[[cases[[family]][[1]]]]
      fixed <- cases[[family]][[2]]
      fit <- fitter(y, 2, family, fixed = fixed)
      expect_identical(coef(fit)[names(fixed)], fixed)
      expect_identical(
        df(fit), df(fitter(y, 2, family, control = em_control(0))) - 1L
      )
      expect_identical(nrow(em_hessian(fit)), df(fit))
      expect_identical(standard_errors(fit)[[names(fixed)]], 0)
      oracle <- oracle_objective(fit, data.frame(y))
      expect_lt(max(abs(complex_gradient(oracle, fit$theta))), 1e-3)
    }
  }
})

test_that("equal parameters match a shared one", {
  set.seed(1)
  y <- faithful$waiting
  start <- c("mean[1]" = 50, "mean[2]" = 80)
  expect_same_fit(
    em_mixture(y, 2, equal = list(c("sd[1]", "sd[2]")), start = start),
    em_mixture(y, 2, family_gaussian(shared = TRUE))
  )
  symmetric <- em_hmm(
    contract_data()$a, 2,
    equal = list(c("transition[1,2]", "transition[2,1]"))
  )
  expect_identical(df(symmetric), 6L)
  expect_equal(
    coef(symmetric)[["transition[1,1]"]], coef(symmetric)[["transition[2,2]"]]
  )
})

test_that("a fixed coefficient is an offset", {
  set.seed(1)
  data <- contract_data()
  fit <- em_mixture(
    count ~ x + f, 1, poisson, data,
    fixed = c("coef[1,x]" = 0.5)
  )
  peer <- glm(count ~ f + offset(0.5 * x), poisson, data)
  expect_close(coef(fit)[c(2, 4, 5)], coef(peer), 1e-7)
  expect_close(standard_errors(fit)[c(2, 4, 5)], sqrt(diag(vcov(peer))), 1e-5)
})

test_that("structural zeros stay, with and without covariates", {
  set.seed(1)
  data <- data.frame(y = rnorm(600, rep(c(0, 4, 8), each = 10)), x = rnorm(600))
  zeros <- c(
    "transition[1,3]" = 0, "transition[2,1]" = 0, "transition[3,2]" = 0
  )
  fit <- em_hmm(y ~ 1, 3, data = data, fixed = zeros)
  expect_identical(coef(fit)[names(zeros)], zeros)
  expect_identical(df(fit), 11L)
  moved <- update(fit, transition = ~x)
  expect_identical(df(moved), 14L)
  expect_gt(logLik(moved), logLik(fit))
  for (one in list(fit, moved)) {
    turned <- em_relabel(one, c(1, 3, 2))
    expect_equal(em_objective(turned), em_objective(one))
    expect_setequal(
      names(turned$inputs$fixed),
      c("transition[1,2]", "transition[3,1]", "transition[2,3]")
    )
    states <- attr(simulate(one), "states")
    expect_true(all(diff(states) %% 3 != 2))
  }
})

test_that("known labels are obeyed, and set the numbering", {
  set.seed(1)
  data <- transform(contract_data(), label = 3 - label, id = NULL)
  seen <- !is.na(data$label)
  for (fitter in c(em_mixture, em_hmm)) {
    fit <- fitter(a ~ 1, 2, data = data, known = label)
    expect_gt(coef(fit)[["mean[1]"]], coef(fit)[["mean[2]"]])
    expect_equal(predict(fit, type = "prob")[seen, 2], data$label[seen] - 1)
    oracle <- oracle_objective(fit, data)
    v <- rnorm(length(fit$theta), 0, 0.1)
    theta <- pmax(pmin(fit$theta, 5), -5)
    expect_close(em_hvp(fit, v, theta), complex_hvp(oracle, theta, v), 1e-8)
    swapped <- em_relabel(fit, 2:1)
    expect_equal(em_objective(swapped), em_objective(fit))
    expect_same_fit(update(swapped), swapped)
  }
  expect_refusal(
    em_mixture(a ~ 1, 2, data = data, known = label + 1), "known", "3"
  )
})

test_that("relabelling permutes the covariance, and changes the baseline", {
  set.seed(1)
  fit <- em_mixture(
    Petal.Length ~ 1, 3,
    data = iris, membership = ~Sepal.Width,
    prior = em_prior()
  )
  turned <- em_relabel(fit, c(3, 1, 2))
  expect_equal(em_objective(turned), em_objective(fit))
  slope <- function(j) sprintf("membership[%d,Sepal.Width]", j)
  expect_equal(
    coef(turned)[[slope(3)]], coef(fit)[[slope(2)]] - coef(fit)[[slope(3)]]
  )
  expect_equal(
    vcov(turned)[slope(2), "mean[1]"], -vcov(fit)[slope(3), "mean[3]"]
  )
  held <- update(fit, fixed = c("membership[2,Sepal.Width]" = 0))
  expect_refusal(
    em_relabel(held, 3:1), "constraint", "membership[2,Sepal.Width]"
  )
})

test_that("a constraint that a block cannot take is refused by name", {
  x <- iris[1:3]
  last <- "cor[1,Sepal.Width,Petal.Length]"
  expect_refusal(
    em_mixture(x, 2, family_gaussian("VEV"), fixed = setNames(0.5, last)),
    "constraint", last
  )
  expect_refusal(
    em_mixture(x[[1]], 2, equal = list(c("mean[1]", "sd[1]"))), "constraint",
    "sd[1]"
  )
  expect_refusal(
    em_mixture(x[[1]], 3, fixed = c("weight[1]" = 0.7, "weight[2]" = 0.7)),
    "constraint", "weight[2]"
  )
  expect_refusal(
    em_hmm(x[[1]], 2, initial = "stationary", fixed = c("initial[1]" = 0.5)),
    "constraint", "initial[1]"
  )
  expect_refusal(
    em_mixture(x[[1]], 2, fixed = c("mean[3]" = 1)), "parameter", "mean[3]"
  )
})

test_that("the correlations among the first columns can be fixed together", {
  x <- iris[1:3]
  fit <- em_mixture(x, 1)
  own <- coef(fit)[startsWith(names(coef(fit)), "cor")]
  held <- em_mixture(x, 1, fixed = own)
  expect_identical(coef(held)[names(own)], own)
  expect_close(logLik(held), logLik(fit), 1e-8)
  expect_identical(attr(logLik(held), "df"), 6L)
  expect_refusal(
    em_mixture(x, 1, fixed = replace(own, 1:3, c(0.9, 0.9, -0.9))),
    "parameter", "positive definite"
  )
})
