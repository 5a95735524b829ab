against_mclust <- function(x, first, ours, time, model, goal) {
  install_missing("mclust")
  z <- predict(first, type = "prob")
  me <- getExportedValue("mclust", paste0("me", model))
  theirs <- function(steps) {
    me(x, z, control = mclust::emControl(tol = 0, itmax = steps), warn = FALSE)
  }
  check_equal(logLik(ours(3)), theirs(3)$loglik, "mclust")
  report(paste0("mclust me", model), time, step_time(theirs, 4), goal)
}

against_armadillo <- function(x, first, ours, time, form, goal) {
  install_missing("RcppArmadillo")
  peer <- new.env()
  Rcpp::sourceCpp("tools/bench/armadillo.cpp", env = peer, cacheDir = tempdir())
  p <- em_parameters(first)
  rows <- t(x)
  spread <- if (form == "full") p$covariance else t(p$sd^2)
  theirs <- function(steps) {
    peer[[paste0("armadillo_", form)]](rows, t(p$mean), spread, p$weight, steps)
  }
  check_equal(logLik(ours(3)), theirs(3), "Armadillo")
  name <- if (form == "full") "Armadillo gmm_full" else "Armadillo gmm_diag"
  report(name, time, step_time(theirs, 5), goal)
}

gaussian_step <- function(n, d, k, form, mclust = NULL, armadillo = NULL) {
  x <- gaussian_rows(n, d, k)
  family <- family_gaussian(form)
  first <- em_mixture(x, k, family, control = em_control(0, starts = 1))
  ours <- function(steps, ...) {
    em_mixture(x, k, family, start = first, control = plain_steps(steps, ...))
  }
  # Distances and moments, each over a triangle or along the diagonal.
  each <- if (form == "full") d * (d + 3) / 2 + (d + 1) * (d + 2) / 2 else 4 * d
  time <- own_step_time(ours, n * k * each)
  if (!is.null(mclust)) {
    against_mclust(x, first, ours, time, if (d == 1) "V" else "VVV", mclust)
  }
  if (!is.null(armadillo)) {
    against_armadillo(x, first, ours, time, form, armadillo)
  }
}

list(
  "EM step: Gaussian, full, n = 200,000, d = 10, k = 8" = function() {
    gaussian_step(2e5, 10, 8, "full", mclust = 80, armadillo = 12)
  },
  "EM step: Gaussian, full, n = 100,000, d = 32, k = 16" = function() {
    gaussian_step(1e5, 32, 16, "full", armadillo = 8)
  },
  "EM step: Gaussian, diagonal, n = 100,000, d = 32, k = 16" = function() {
    gaussian_step(1e5, 32, 16, "diagonal", armadillo = 5)
  },
  "EM step: Gaussian, one column, n = 1,000,000, k = 3" = function() {
    gaussian_step(1e6, 1, 3, "full", mclust = 50)
  }
)
