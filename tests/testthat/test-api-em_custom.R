test_that("genetic linkage matches the reference, from any one function", {
  for (use in list("gradient", "q", "log_lik", c("gradient", "q", "log_lik"))) {
    for (bound in c(1, Inf)) {
      expect_silent(fit <- linkage(use, lower = 1 - bound, upper = bound))
      expect_close(coef(fit), 0.6268215, 1e-7)
      expect_relative(standard_errors(fit), 0.0514673, 1e-5)
      information <- unlist(
        em_information(fit)[c("complete", "missing", "observed", "rate")]
      )
      expect_close(information, c(435.3179, 57.8010, 377.5169, 0.13278), 1e-4)
      expect_identical(is.na(logLik(fit)[1]), !"log_lik" %in% use)
    }
  }
  expect_output(print(summary(fit)), "complex step, checked")
  for (type in plot_types(open_fit(fit))) expect_draws(plot(fit, type))
  expect_equal(coef(update(fit, start = fit)), coef(fit))
})

twin <- list(
  start = list(p = 0.5, rate = c(1, 3)), lower = 0, upper = c(p = 1),
  data = c(162, 267, 271, 185, 111, 61, 27, 8, 3, 1),
  e_step = function(theta, days) {
    joint <- cbind(theta$p, 1 - theta$p)[rep(1, 10), ] *
      exp(outer(0:9, log(theta$rate)) - rep(theta$rate, each = 10))
    days * joint / (joint[, 1] + joint[, 2])
  },
  m_step = function(r, days) {
    list(p = sum(r[, 1]) / sum(days), rate = colSums(r * 0:9) / colSums(r))
  },
  gradient = function(theta, r, days) {
    c(
      sum(r[, 1]) / theta$p - sum(r[, 2]) / (1 - theta$p),
      colSums(r * 0:9) / theta$rate - colSums(r)
    )
  }
)

test_that("a user's Poisson mixture equals the built-in one, in few steps", {
  set.seed(1)
  own <- em_mixture(0:9, 2, "poisson", weights = twin$data)
  fit <- do.call(em_custom, twin)
  expect_named(coef(fit), c("p", "rate1", "rate2"))
  expect_close(coef(fit), coef(own)[-2], 1e-5)
  expect_close(vcov(fit), vcov(own)[-2, -2], 1e-5)
  expect_close(confint(fit), confint(own)[-2, ], 1e-4)
  expect_close(em_information(fit)$rate, em_information(own)$rate, 1e-6)
  expect_lt(fit$starts$steps, 40)
  expect_named(em_parameters(fit), c("p", "rate"))
})

test_that("a broken complex step is caught, and the summary says so", {
  broken <- list(
    function(theta, y) y[1] * abs(theta) / (2 + abs(theta)),
    function(theta, y) y[1] * max(theta, 0) / (2 + theta)
  )
  for (e_step in broken) {
    fit <- linkage("gradient", e_step = e_step)
    expect_relative(standard_errors(fit), 0.0514673, 1e-5)
    expect_output(print(summary(fit)), "Richardson")
  }
})

test_that("functions that disagree are named", {
  disagree <- function(pattern, ...) {
    warnings <- capture_warnings(fit <- linkage(...))
    expect_match(warnings[1], pattern)
    expect_false(em_diagnose(fit)$ok)
    expect_warning(vcov(fit), class = "emlaplace_warning")
  }
  disagree(
    "`gradient` and `q`",
    gradient = function(...) 2 * linkage_parts$gradient(...)
  )
  disagree(
    "`gradient` and `log_lik`",
    log_lik = function(theta, y) linkage_parts$log_lik(theta, y) + theta
  )
  disagree(
    "m_step|lowered",
    m_step = function(x, y) (x + y[4]) / (x + sum(y[2:4]) + 9)
  )
  disagree("lowered", "log_lik", m_step = function(x, y) 0.2)
})

test_that("an estimate on a bound is a boundary", {
  fit <- linkage(data = c(20, 60, 60, 0))
  expect_identical(coef(fit), c(theta = 0))
  expect_identical(em_diagnose(fit)$boundary, "theta")
})

test_that("large offsets and small units do not matter", {
  set.seed(1)
  y <- rnorm(50)
  for (move in list(c(1e6, 1), c(0, 1e-8), c(0, 1e8))) {
    fit <- em_custom(
      c(mean = move[1]), function(theta, y) NULL, function(e, y) mean(y),
      data = move[1] + move[2] * y,
      log_lik = function(theta, y) sum(dnorm(y, theta, move[2], log = TRUE))
    )
    expect_relative(standard_errors(fit), move[2] / sqrt(50), 1e-5)
  }
})

test_that("a stochastic E-step is averaged to a stated error", {
  for (seed in 1:3) {
    set.seed(seed)
    fit <- linkage(
      "gradient",
      e_step = function(theta, y) rbinom(1, y[1], theta / (2 + theta))
    )
    expect_true(fit$converged)
    expect_close(coef(fit), 0.6268215, 0.08, 0.0514673)
    expect_relative(standard_errors(fit), 0.0514673, 0.02)
  }
  expect_output(print(fit), "Monte Carlo EM")
  expect_warning(
    update(fit, control = em_control(30)),
    class = "emlaplace_warning_convergence"
  )
})

test_that("a user's mistakes get our errors", {
  expect_refusal(linkage(character()), "argument", "one of")
  expect_refusal(
    linkage(e_step = function(theta, y) stop("oops")), "user_function",
    "`e_step`", "oops"
  )
  expect_refusal(
    linkage(m_step = function(x, y) 1:2), "user_function", "`m_step`",
    "1 number"
  )
  expect_refusal(linkage(m_step = function(x, y) 7), "user_function", "bounds")
  expect_refusal(linkage(start = c(theta = 1)), "start", "`theta`")
  late <- function(theta, y) {
    if (Re(theta) > 0.6) stop("late") else linkage_parts$e_step(theta, y)
  }
  expect_refusal(linkage(e_step = late), "user_function", "late")
  expect_refusal(
    linkage(control = em_control(method = "hard")), "method", "hard"
  )
  expect_refusal(predict(linkage()), "unsupported")
})
