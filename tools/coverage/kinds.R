# The kinds of true model in the coverage study. `data` holds the covariates,
# and responses that only show their types. `gaps` is the share of responses
# that go missing.
true_model <- function(fit, data, values, gaps = 0, responses = NULL) {
  template <- fit(data, control = em_control(0, starts = 1))
  start <- stats::setNames(values, names(coef(template)))
  truth <- fit(data, start = start, control = em_control(0))
  responses <- responses %||% truth$model$variables
  data[responses] <- as.data.frame(simulate(truth)$sim_1)
  scale <- sqrt(
    diag(suppressWarnings(vcov(fit(data, start = start, prior = em_prior()))))
  )
  list(
    fit = fit, data = data, truth = truth, responses = responses, gaps = gaps,
    scale = scale, free = names(scale)[scale > 0]
  )
}

gaussian_pair <- function(n, weight, gap, sd) {
  true_model(
    function(data, ...) em_mixture(y ~ 1, 2, data = data, ...),
    data.frame(y = rnorm(n)), c(weight, 1 - weight, 0, gap, 1, sd)
  )
}

latent_classes <- function(n, low, gaps = 0, items = 6) {
  data <- as.data.frame(matrix(runif(n * items) < 0.5, n))
  yes <- c(rep_len(low, items), 1 - rev(rep_len(low, items)))
  true_model(
    function(data, ...) em_mixture(data, 2, ...), data,
    c(0.6, 0.4, rbind(1 - yes, yes)), gaps
  )
}

poisson_chain <- function(n, rates) {
  true_model(
    function(data, ...) {
      em_hmm(y ~ 1, 2, "poisson", data, initial = "stationary", ...)
    },
    data.frame(y = rpois(n, 3)), c(2 / 3, 1 / 3, 0.9, 0.1, 0.2, 0.8, rates)
  )
}

gaussian_chain <- function(n, gap) {
  true_model(
    function(data, ...) {
      em_hmm(y ~ 1, 2, data = data, initial = "stationary", ...)
    },
    data.frame(y = rnorm(n)),
    c(2 / 3, 1 / 3, 0.9, 0.1, 0.2, 0.8, 0, gap, 1, 1.2)
  )
}

correlated_pair <- function(gaps, n = 800, gap = 3) {
  true_model(
    function(data, ...) em_mixture(data, 2, ...),
    data.frame(a = rnorm(n), b = rnorm(n)),
    c(0.4, 0.6, 0, 0, gap, gap, 1, 1.5, 1.2, 0.8, 0.5, -0.3), gaps
  )
}

two_lines <- function(n, second) {
  true_model(
    function(data, ...) em_mixture(y ~ x, 2, data = data, ...),
    data.frame(y = rnorm(n), x = runif(n, -1, 1)),
    c(0.6, 0.4, 0, 1, second, 0.6, 0.8)
  )
}

growth_mixture <- function(subjects, second) {
  true_model(
    function(data, ...) em_mixture(y ~ t + (1 | id), 2, data = data, ...),
    data.frame(
      y = rnorm(4 * subjects), t = 0:3, id = rep(seq_len(subjects), each = 4)
    ),
    c(0.6, 0.4, 0, 0.2, second, 0.8, 1, 0.7, 0.7)
  )
}

local_level <- function(n, level) {
  true_model(
    function(data, ...) em_state_space(y ~ 1, data = data, ...),
    data.frame(y = rnorm(n)), c(1, level)
  )
}

noisy_autoregression <- function(n) {
  true_model(
    function(data, ...) em_state_space(y ~ 1, "var", data = data, ...),
    data.frame(y = rnorm(n)), c(0, 0.8, 0.8, 1)
  )
}

switching_autoregression <- function(n, gap) {
  true_model(
    function(data, ...) {
      em_hmm(y ~ 1, 2, data = data, ar = 1, initial = "stationary", ...)
    },
    data.frame(y = rnorm(n)),
    c(2 / 3, 1 / 3, 0.9, 0.1, 0.2, 0.8, 0, gap, 1, 1.2, 0.4)
  )
}

student_pair <- function(n, gap) {
  true_model(
    function(data, ...) em_mixture(y ~ 1, 2, "student", data, ...),
    data.frame(y = rnorm(n)), c(0.4, 0.6, 0, gap, 1, 1.3, 4, 5)
  )
}

# About a fifth of the second component's times are censored.
censored_pair <- function(n, scale) {
  true_model(
    function(data, ...) {
      data$end <- 1.17 * scale
      em_mixture(
        survival::Surv(pmin(y, end), y < end) ~ 1, 2, "weibull", data, ...
      )
    },
    data.frame(y = rexp(n, 1 / scale)), c(0.4, 0.6, 1, scale, 2, 3),
    responses = "y"
  )
}

zero_inflated <- function(n, intercept) {
  true_model(
    function(data, ...) em_mixture(y ~ x, 1, family_zero("poisson"), data, ...),
    data.frame(y = rpois(n, 2), x = rnorm(n)), c(1, intercept, 0.4, 0.25)
  )
}

# The intervals are then for the case's last four values, from those before.
forecast_of <- function(case) c(case, ahead = 4)
