# The steps that lie off the fastest path, and those of each instruction set.

# The time of a step of `fitter(...)`, and where three of them lead.
steps_of <- function(fitter, ..., extra = 20) {
  first <- fitter(..., control = em_control(0, starts = 1))
  run <- function(steps) {
    fitter(..., start = first, control = plain_steps(steps))
  }
  list(time = step_time(run, extra), first = first, run = run)
}

elliptical_steps <- function() {
  x <- gaussian_rows(2e5, 10, 8)
  plain <- steps_of(em_mixture, x, 8, extra = 60)$time
  gaps <- replace(x, runif(length(x)) < 0.1, NA)
  report_cost(
    "10% of cells missing", steps_of(em_mixture, gaps, 8)$time, plain, 4
  )
  report_cost("Student", steps_of(em_mixture, x, 8, "student")$time, plain, 2)
}

covariate_chain_step <- function() {
  data <- data.frame(y = sticky_chain(1e6, 4), x = rnorm(1e6))
  plain <- steps_of(em_hmm, y ~ 1, 4, data = data, extra = 60)$time
  own <- steps_of(
    em_hmm, y ~ 1, 4,
    data = data, transition = ~x, extra = 60
  )$time
  report_cost("a covariate", own, plain, 5)
}

count_step <- function(family) {
  data <- data.frame(x = rnorm(1e6))
  means <- exp(ifelse(runif(1e6) < 0.4, 0.5 + 0.5 * data$x, 2 - 0.3 * data$x))
  data$y <- rnbinom(1e6, if (family == "poisson") 1e8 else 5, mu = means)
  start <- c(
    "weight[1]" = 0.5, "coef[1,(Intercept)]" = 0.6, "coef[1,x]" = 0.4,
    "coef[2,(Intercept)]" = 1.9, "coef[2,x]" = -0.2,
    if (family == "negbin") c("size[1]" = 4, "size[2]" = 4)
  )
  run <- function(steps) {
    em_mixture(
      y ~ x, 2, family, data,
      start = start, control = plain_steps(steps)
    )
  }
  list(time = step_time(run, 80, 5), value = logLik(run(3)))
}

# Each side has its own inner iterations, so the likelihoods agree only roughly.
form_steps <- function() {
  install_missing("mclust")
  x <- gaussian_rows(2e5, 10, 8)
  for (form in c("VEI", "EVI", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV")) {
    ours <- steps_of(em_mixture, x, 8, family_gaussian(form), extra = 100)
    z <- predict(ours$first, type = "prob")
    me <- getExportedValue("mclust", paste0("me", form))
    theirs <- function(steps) {
      me(
        x, z,
        control = mclust::emControl(tol = c(0, 1e-8), itmax = c(steps, 100)),
        warn = FALSE
      )
    }
    check_equal(logLik(ours$run(3)), theirs(3)$loglik, "mclust", 1e-4)
    report(paste0("mclust me", form), ours$time, step_time(theirs, 3, 1), 40)
  }
}

kernel_steps <- function() {
  on.exit(em_kernels(utils::tail(em_kernels()$available, 1)))
  x <- gaussian_rows(2e5, 10, 8)
  y <- sticky_chain(1e6, 4)
  for (name in rev(em_kernels()$available)) {
    em_kernels(name)
    times <- c(
      steps_of(em_mixture, x, 8)$time, steps_of(em_mixture, y, 3)$time,
      steps_of(em_hmm, y, 4)$time
    )
    cat(sprintf(
      "  %-9s ten columns %.1f ms, one column %.1f ms, chain %.1f ms\n", name,
      1000 * times[1], 1000 * times[2], 1000 * times[3]
    ))
  }
}

variant_times <- function() {
  x <- gaussian_rows(2e4, 2, 30) + 6 * as.matrix(
    expand.grid(1:6, 1:5)
  )[sample.int(30, 2e4, TRUE), ]
  first <- em_mixture(x, 30, control = em_control(0, starts = 1))
  for (method in c("batch", "sparse", "incremental")) {
    fit <- NULL
    time <- best_time(function() {
      fit <<- em_mixture(
        x, 30,
        start = first, control = em_control(method = method)
      )
    }, 1)
    cat(sprintf("  %-12s %.1f s to %.2f\n", method, time, logLik(fit)))
  }
}

list(
  "Other steps: n = 200,000, d = 10, k = 8" = elliptical_steps,
  "Other steps: HMM, 4 states, a million points" = covariate_chain_step,
  "Other steps: count regressions, a million rows, k = 2" = function() {
    for (family in c("poisson", "negbin")) {
      cat(" ", family, "\n")
      against_release("0.1.0", count_step, 4, family, tolerance = 1e-6)
    }
  },
  "Other steps: covariance forms, n = 200,000, d = 10, k = 8" = form_steps,
  "Steps by instruction set" = kernel_steps,
  "Variants of EM: n = 20,000, d = 2, k = 30" = variant_times
)
