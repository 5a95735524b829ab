# With one component, each family is a model that R already has.

expect_peer <- function(fit, log_lik, estimates, se, pattern = "^coef") {
  own <- grep(pattern, names(coef(fit)))
  expect_close(logLik(fit), as.numeric(log_lik), 1e-5)
  expect_close(coef(fit)[own], estimates, 2e-3, se)
  expect_relative(standard_errors(fit)[own], se, 2e-3)
}

# glm() uses the expected information, which differs but for canonical links.
observed_errors <- function(log_lik, at) {
  sqrt(diag(solve(-stats::optimHess(
    at, log_lik,
    control = list(ndeps = 1e-4 * pmax(abs(at), 0.01))
  ))))
}

test_that("the binomial's links are those of glm()", {
  data <- transform(esoph, age = as.integer(agegp), drink = as.integer(alcgp))
  data <- subset(data, drink < 4 & age > 1)
  formula <- cbind(ncases, ncontrols) ~ age + drink
  for (link in c("logit", "probit", "cloglog", "cauchit", "log")) {
    peer <- suppressWarnings(stats::glm(
      formula, binomial(link), data,
      start = if (link == "log") c(-3, 0.1, 0.1), epsilon = 1e-13, maxit = 500
    ))
    se <- observed_errors(function(beta) {
      prob <- binomial(link)$linkinv(stats::model.matrix(peer) %*% beta)
      sum(stats::dbinom(data$ncases, peer$prior.weights, prob, TRUE))
    }, coef(peer))
    fit <- em_mixture(formula, 1, binomial(link), data)
    expect_peer(fit, logLik(peer), coef(peer), se)
  }
})

test_that("proportions take their weights as trials, as in glm()", {
  data <- transform(esoph, n = ncases + ncontrols, age = as.integer(agegp))
  peer <- stats::glm(ncases / n ~ age, binomial, data, weights = n)
  expect_message(
    fit <- em_mixture(ncases / n ~ age, 1, binomial, data, weights = n),
    class = "emlaplace_message_weights"
  )
  expect_peer(fit, logLik(peer), coef(peer), standard_errors(peer))
  expect_same_fit(update(fit, data = data[rev(seq_len(88)), ]), fit)
})

test_that("a Gaussian with the log link is glm()'s", {
  peer <- stats::glm(Volume ~ log(Girth), gaussian("log"), trees)
  fit <- em_mixture(Volume ~ log(Girth), 1, gaussian("log"), trees)
  expect_close(logLik(fit), logLik(peer), 1e-6)
  expect_relative(coef(fit)[2:3], coef(peer), 1e-5)
})

test_that("ordinal regressions are polr()'s", {
  housing <- peer_data("housing", "MASS")
  methods <- c(
    logit = "logistic", probit = "probit", cloglog = "cloglog",
    loglog = "loglog"
  )
  for (link in names(methods)) {
    peer <- MASS::polr(
      Sat ~ Infl + Type + Cont, housing, Freq,
      Hess = TRUE, method = methods[[link]], control = list(reltol = 1e-13)
    )
    fit <- em_mixture(
      Sat ~ Infl + Type + Cont, 1, family_ordinal(link), housing,
      weights = Freq
    )
    expect_peer(
      fit, logLik(peer), c(coef(peer), peer$zeta), standard_errors(peer),
      "^(coef|threshold)"
    )
    expect_close(predict(fit, housing, "response"), fitted(peer), 1e-5)
  }
  expect_refusal(
    em_mixture(as.character(Sat) ~ Infl, 1, "ordinal", housing), "column"
  )
})

test_that("a categorical regression is multinom()'s", {
  skip_if_not_installed("nnet")
  housing <- peer_data("housing", "MASS")
  peer <- nnet::multinom(
    Sat ~ Infl + Type, housing, Freq,
    trace = FALSE, reltol = 1e-14, Hess = TRUE
  )
  fit <- em_mixture(Sat ~ Infl + Type, 1, data = housing, weights = Freq)
  expect_peer(fit, logLik(peer), t(coef(peer)), standard_errors(peer))
  expect_identical(names(coef(fit))[2], "coef[1,Medium,(Intercept)]")
  expect_close(fitted(fit), fitted(peer), 1e-5)
})

test_that("censored regressions are survreg()'s", {
  skip_if_not_installed("survival")
  data <- survival::lung
  data$low <- ifelse(data$time < 60, NA, 30 * (data$time %/% 30))
  data$high <- ifelse(data$status == 1 & data$time >= 60, NA, data$low + 30)
  data$high[data$time < 60] <- 60
  surv <- survival::Surv
  formulas <- list(
    surv(time, status) ~ age + sex,
    surv(pmax(time, 100), time > 100, type = "left") ~ age + sex,
    surv(low, high, type = "interval2") ~ age + sex
  )
  families <- list(
    weibull = "weibull", lognormal = "lognormal", gaussian = "gaussian",
    exponential = "exponential", t = family_student(df = 4)
  )
  for (formula in formulas) {
    for (name in names(families)) {
      peer <- survival::survreg(formula, data, dist = name)
      fit <- em_mixture(formula, 1, families[[name]], data)
      sign <- if (name == "exponential") -1 else 1
      expect_peer(
        fit, logLik(peer), sign * coef(peer), standard_errors(peer)[1:3]
      )
    }
  }
})

test_that("a censored gamma has the likelihood that its distribution gives", {
  skip_if_not_installed("survival")
  data <- survival::lung
  fit <- em_mixture(survival::Surv(time, status) ~ 1, 1, "gamma", data)
  log_lik <- function(p) {
    with(data, sum(ifelse(
      status == 2, stats::dgamma(time, p[2], p[2] / p[1], log = TRUE),
      stats::pgamma(time, p[2], p[2] / p[1], lower.tail = FALSE, log.p = TRUE)
    )))
  }
  best <- stats::optim(
    c(400, 1), log_lik,
    control = list(fnscale = -1, reltol = 1e-14, parscale = c(400, 1))
  )
  expect_peer(
    fit, best$value, best$par, observed_errors(log_lik, best$par),
    "^(mean|shape)"
  )
})

test_that("censoring is refused where it would be misread", {
  skip_if_not_installed("survival")
  data <- survival::lung
  surv <- survival::Surv
  expect_refusal(
    em_mixture(surv(time, status) ~ 1, 1, "poisson", data), "family"
  )
  expect_refusal(
    em_mixture(surv(0 * time, time, status) ~ 1, 1, data = data), "class"
  )
  expect_refusal(em_mixture(age ~ surv(time, status), 1, data = data), "class")
  fit <- em_mixture(surv(time, status) ~ 1, 1, "weibull", data)
  expect_refusal(
    confint(fit, method = "bootstrap", resample = "parametric"), "unsupported",
    "different"
  )
})

test_that("counts with many zeros are pscl's", {
  data <- peer_data("bioChemists", "pscl")
  for (name in c("poisson", "negbin")) {
    peers <- list(
      inflated = pscl::zeroinfl(art ~ fem + ment | 1, data, dist = name),
      hurdle = pscl::hurdle(art ~ fem + ment | 1, data, dist = name)
    )
    for (type in names(peers)) {
      peer <- peers[[type]]
      fit <- em_mixture(art ~ fem + ment, 1, family_zero(name, type), data)
      if (name == "negbin" && type == "inflated") {
        expect_gte(logLik(fit), logLik(peer))
        expect_identical(em_diagnose(fit)$boundary, "zero[1]")
        next
      }
      expect_peer(
        fit, logLik(peer), coef(peer)[1:3], standard_errors(peer)[1:3]
      )
      expect_close(fitted(fit), fitted(peer), 1e-3)
    }
    positive <- em_mixture(
      art ~ fem + ment, 1, family_zero(name, "truncated"), subset(data, art > 0)
    )
    expect_equal(coef(positive)[2:4], coef(fit)[2:4], tolerance = 1e-4)
  }
  expect_refusal(
    em_mixture(art ~ 1, 1, family_zero("poisson", "truncated"), data), "value"
  )
  expect_refusal(family_zero("gaussian"), "family")
})

test_that("a hurdle before a continuous law leaves that law as it is", {
  rain <- c(numeric(20), precip)
  for (name in c("gamma", "lognormal", "weibull")) {
    fit <- em_mixture(rain, 1, family_zero(name, "hurdle"))
    plain <- em_mixture(unname(precip), 1, name)
    expect_equal(coef(fit), c(coef(plain), "zero[1]" = 2 / 9), tolerance = 1e-5)
    expect_close(
      logLik(fit) - logLik(plain), 20 * log(2 / 9) + 70 * log(7 / 9), 1e-6
    )
  }
})

test_that("correlated responses with covariates are lm()'s", {
  formula <- cbind(mpg, hp) ~ wt + factor(cyl)
  peer <- stats::lm(formula, mtcars)
  fit <- em_mixture(formula, 1, data = mtcars)
  scatter <- crossprod(residuals(peer)) / 32
  expect_peer(
    fit, -32 * (log(2 * pi) + 1 + log(det(scatter)) / 2), coef(peer),
    standard_errors(peer) * sqrt(28 / 32)
  )
  expect_close(em_parameters(fit)$covariance, scatter, 1e-4)
  expect_close(fitted(fit), fitted(peer), 1e-5)
})

test_that("each new family's functions describe one distribution", {
  set.seed(1)
  cases <- list(
    list(family_lognormal(), meanlog = 1, sdlog = 0.5),
    list(family_weibull(), scale = 2, shape = 1.5),
    list(family_beta_binomial(), prob = 0.3, precision = 4, trials = 9),
    list(family_zero("poisson"), rate = 2, zero = 0.2),
    list(family_zero("negbin", "hurdle"), mean = 2, size = 3, zero = 0.1),
    list(family_zero("poisson", "truncated"), rate = 0.7),
    list(family_wrapped_cauchy(), mean = 2, concentration = 0.6)
  )
  for (case in cases) {
    family <- case[[1]]
    p <- case[-1]
    y <- family$draw(2e4, p)
    mass <- if (family$support == "count") {
      sum(family$density(0:2, p))
    } else {
      least <- if (family$support == "angle") -pi else 0
      stats::integrate(family$density, least, 2, p = p)$value
    }
    expect_close(family$cdf(2, p), mass, 1e-6)
    expect_close(mean(y <= 2), mass, 0.012)
    if (family$support == "angle") y <- exp(1i * y)
    expect_lt(Mod(mean(y) / family$mean(p) - 1), 0.03)
  }
})

test_that("a hurdle is not tested against inflation by chi-squared", {
  fit <- function(formula, type) {
    em_mixture(formula, 1, family_zero("poisson", type), InsectSprays)
  }
  small <- fit(count ~ I(spray == "C"), "hurdle")
  expect_refusal(
    anova(small, fit(count ~ spray, "inflated")), "argument", "not nested"
  )
})

test_that("a binomial without its zeros predicts a share of the row's trials", {
  d <- transform(
    subset(esoph, ncases > 0),
    n = ncases + ncontrols, age = as.integer(agegp)
  )
  new <- data.frame(age = c(2, 6), n = c(20, 3))
  fit <- em_mixture(
    ncases ~ age, 1, family_zero("binomial", "truncated", size = "n"), d
  )
  line <- coef(fit)[c("coef[1,(Intercept)]", "coef[1,age]")]
  prob <- stats::plogis(line[[1]] + line[[2]] * new$age)
  expect_close(
    predict(fit, new, "components"), prob / (1 - (1 - prob)^new$n), 1e-10
  )
  expect_error(predict(fit, new[1], "components"), class = "emlaplace_error")
  for (base in c("binomial", "beta_binomial")) {
    for (type in c("truncated", "hurdle", "inflated")) {
      own <- update(fit, family = family_zero(base, type, size = "n"))
      expect_close(predict(own, type = "components"), fitted(own) / d$n, 1e-10)
    }
  }
})

test_that("the beta-binomial's cdf takes one value for several rows", {
  p <- list(prob = c(0.2, 0.7), precision = 4, trials = 1)
  expect_close(family_beta_binomial()$cdf(0, p), c(0.8, 0.3), 1e-12)
})
