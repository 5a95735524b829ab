test_that("NPreg matches the reference", {
  set.seed(1)
  data <- package_data("NPreg", "flexmix")
  fit <- em_mixture(yn ~ x + I(x^2), 2, data = data)
  expect_reference(
    fit, -642.53201, 5, "coef[1,(Intercept)]" = c(-0.20854, 1.00916),
    "coef[1,x]" = c(4.81447, 0.50958), "coef[1,I(x^2)]" = c(0.036540, 0.049753)
  )
  expect_close(
    coef(fit)[6:8], c(14.7129, 9.84843, -0.968527), 1e-3, c(1.3, 0.58, 0.054)
  )
  # The second component's errors are checked by a complex step: differences
  # with steps of a tenth of each coefficient come out 2% too small.
  log_lik <- function(p) {
    line <- function(b, sd) {
      exp(-((data$yn - b[1] - b[2] * data$x - b[3] * data$x^2) / sd)^2 / 2) / sd
    }
    sum(log(p[1] * line(p[2:4], p[8]) + (1 - p[1]) * line(p[5:7], p[9])))
  }
  se <- standard_errors(fit)[-2]
  hessian <- apply(
    diag(se), 2, function(v) complex_hvp(log_lik, coef(fit)[-2], v)
  ) %*% diag(1 / se)
  expect_relative(se, sqrt(diag(solve(-hessian))), 1e-7)
})

expect_as_glm <- function(formula, family, data, scale = 1) {
  peer <- glm(
    formula, family, data, control = list(epsilon = 1e-14, maxit = 100)
  )
  se <- sqrt(diag(vcov(peer))) * scale
  names <- paste0("coef[1,", names(coef(peer)), "]")
  for (fitter in c(em_mixture, em_hmm)) {
    fit <- fitter(formula, 1, family, data)
    expect_close(coef(fit)[names], coef(peer), 1e-4, se)
    if (!is.na(scale)) expect_relative(standard_errors(fit)[names], se, 1e-5)
    expect_close(logLik(fit), logLik(peer), 1e-7)
  }
}

test_that("one component is glm()", {
  data <- contract_data()
  expect_as_glm(
    line ~ f * x + splines::ns(a, 3), gaussian(), data, sqrt(141 / 150)
  )
  expect_as_glm(count ~ poly(x, 2) + f + offset(log(trials)), poisson(), data)
  expect_as_glm(count ~ 0 + f, poisson("identity"), data)
  expect_as_glm(cbind(wins, trials - wins) ~ x + q, binomial(), data)
  expect_as_glm(p ~ a, binomial(), data)
})

test_that("other links and dispersions give glm()'s coefficients", {
  skip_if_not_installed("MASS")
  data <- contract_data()
  cases <- list(
    list(p ~ a, binomial("probit")), list(p ~ a, binomial("cloglog")),
    list(count ~ x, poisson("sqrt")), list(size ~ x, Gamma("log")),
    list(size ~ x, Gamma()), list(size ~ x, Gamma("identity"))
  )
  for (case in cases) {
    fit <- em_mixture(case[[1]], 1, case[[2]], data)
    peer <- glm(
      case[[1]], case[[2]], data, control = list(epsilon = 1e-14, maxit = 100)
    )
    expect_relative(coef(fit)[2:3], coef(peer), 1e-5)
  }
  expect_relative(
    coef(fit)[["shape[1]"]], MASS::gamma.shape(peer, eps.max = 1e-10)$alpha,
    1e-5
  )
  peer <- MASS::glm.nb(spread ~ x + p, data)
  expect_relative(
    coef(em_mixture(spread ~ x + p, 1, "negbin", data))[-1],
    c(coef(peer), peer$theta), 1e-4
  )
})

test_that("with all labels known, membership is a logistic regression", {
  data <- contract_data()
  fit <- em_mixture(a ~ 1, 2, data = data, membership = ~ b + f, known = p)
  peer <- glm(p ~ b + f, binomial, data, control = list(epsilon = 1e-14))
  expect_named(
    coef(fit)[1:2], c("membership[2,(Intercept)]", "membership[2,b]")
  )
  expect_close(coef(fit)[1:4], coef(peer), 1e-6)
  expect_close(vcov(fit)[1:4, 1:4], vcov(peer), 1e-6)
})

test_that("the covariates in one row govern the move to the next", {
  data <- contract_data()
  fit <- em_hmm(a ~ 1, 2, data = data, transition = ~x, known = p)
  peer <- glm(
    p[-1] ~ x[-150], binomial, data, subset = p[-150] == "no",
    control = list(epsilon = 1e-14)
  )
  names <- c("transition[1,2,(Intercept)]", "transition[1,2,x]")
  expect_close(coef(fit)[names], coef(peer), 1e-6)
  expect_close(vcov(fit)[names, names], vcov(peer), 1e-6)
  data$x[150] <- NA
  expect_same_fit(update(fit, data = data), fit)
})

test_that("new data are read with the stored terms", {
  set.seed(1)
  data <- contract_data()
  fit <- em_mixture(
    line ~ splines::bs(x, 4) + f, 2, data = data, membership = ~ scale(b)
  )
  rows <- c(9, 3)
  new <- data[rows, rev(names(data))]
  new$f <- as.character(new$f)
  expect_equal(predict(fit, new, "prob"), predict(fit, type = "prob")[rows, ])
  expect_length(predict(fit, new[1, c("x", "f", "b")], "response"), 1)
  expect_refusal(predict(fit, new[c("line", "x", "b")]), "newdata", "`f`")
  expect_refusal(predict(fit, transform(new, f = "7")), "level", "\"7\"")
  expect_refusal(predict(fit, new[c("x", "f", "b")]), "newdata", "`line`")
})

test_that("aliased covariates are NA, as in lm()", {
  set.seed(1)
  data <- transform(contract_data(), twice = 2 * x)
  expect_message(
    fit <- em_mixture(a ~ 1, 2, data = data, membership = ~ x + twice + b),
    "`twice`", class = "emlaplace_message_aliased"
  )
  plain <- update(fit, membership = ~ x + b)
  expect_identical(names(which(is.na(coef(fit)))), "membership[2,twice]")
  expect_equal(
    confint(fit)[names(coef(plain)), ], confint(plain), tolerance = 1e-5
  )
  expect_equal(logLik(fit), logLik(plain))
  expect_equal(
    predict(fit, data, "prob"),
    predict(em_relabel(fit, 2:1), data, "prob")[, 2:1], ignore_attr = TRUE
  )
  expect_output(print(fit), "aliased")
})

test_that("the units of covariates and responses do not matter", {
  set.seed(1)
  data <- contract_data()
  fit <- em_mixture(line ~ x, 2, data = data, membership = ~x)
  moved <- update(
    fit, data = transform(data, x = 1e9 + 100 * x, line = line * 1e-8)
  )
  slopes <- c("membership[2,x]", "coef[1,x]")
  expect_relative(coef(moved)[slopes] * c(100, 1e10), coef(fit)[slopes], 1e-5)
  expect_relative(
    standard_errors(moved)[slopes] * c(100, 1e10), standard_errors(fit)[slopes],
    1e-5
  )
  expect_same_fit(
    update(
      fit, data = transform(data, line = line + 1e9), x = I(line - 1e9) ~ x
    ), fit
  )
})

test_that("a regression on tied values is no spike", {
  set.seed(1)
  data <- data.frame(y = c(rep(0, 40), rexp(20)), x = 1:60)
  expect_refusal(
    em_mixture(y ~ x, 2, data = data), "collapsed", "40 values tied at 0"
  )
})

test_that("separation is reported as flat", {
  data <- data.frame(x = c(-5:-1, 1:5), y = rep(0:1, each = 5))
  fit <- em_mixture(y ~ x, 1, binomial, data)
  expect_warning(se <- standard_errors(fit), class = "emlaplace_warning")
  expect_true(is.na(se[["coef[1,x]"]]))
})

test_that("formulas that cannot be fitted are refused", {
  data <- contract_data()
  expect_refusal(
    em_mixture(cbind(size, wait) ~ x, 2, gaussian("log"), data), "formula",
    "diagonal"
  )
  expect_refusal(em_mixture(a ~ nothing, 2, data = data), "formula", "nothing")
  expect_refusal(em_mixture(a ~ 1, 2, data = data, membership = ~0), "formula")
  expect_refusal(
    em_mixture(a ~ 1, 2, data = data, membership = a ~ x), "argument",
    "one-sided"
  )
  expect_refusal(
    em_mixture(a ~ log(count), 2, data = data), "value", "log(count)"
  )
  expect_refusal(
    em_mixture(
      a ~ x, 2, data = transform(data, x = sub(".", ",", x, fixed = TRUE))
    ), "text", "`x`"
  )
  expect_refusal(em_mixture(a ~ x, 2, data = data[1:5, ]), "too_few_rows")
})

test_that("a Student regression maximises its likelihood, written out", {
  fit <- em_mixture(stack.loss ~ Air.Flow, 1, family_student(df = 4), stackloss)
  minus <- function(p) {
    z <- (stackloss$stack.loss - p[1] - p[2] * stackloss$Air.Flow) / p[3]
    -sum(dt(z, 4, log = TRUE) - log(p[3]))
  }
  p <- coef(fit)[2:4]
  expect_close(logLik(fit), -minus(p), 1e-9)
  hessian <- optimHess(p, minus, control = list(ndeps = rep(1e-4, 3)))
  expect_relative(standard_errors(fit)[2:4], sqrt(diag(solve(hessian))), 1e-3)
})
