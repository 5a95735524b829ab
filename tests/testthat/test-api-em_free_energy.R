test_that("a mixture's objective is the free energy plus KL, for any q", {
  set.seed(1)
  y <- faithful$waiting
  fit <- em_mixture(y, 2, prior = em_prior())
  theta <- fit$theta + rnorm(5, 0, 0.2)
  p <- em_parameters(at_theta(open_fit(fit), theta))
  joint <- sapply(1:2, function(j) p$weight[j] * dnorm(y, p$mean[j], p$sd[j]))
  q <- proportions(matrix(rexp(544), 272), 1)
  parts <- em_free_energy(fit, q, theta)
  expect_close(
    parts[c("expected", "entropy", "kl")],
    c(
      sum(q * log(joint)), -sum(q * log(q)),
      sum(q * log(q / proportions(joint, 1)))
    ), 1e-8
  )
  expect_equal(parts[["objective"]], em_objective(fit, theta))
  expect_equal(
    em_free_energy(fit, NULL, theta),
    em_free_energy(fit, predict(fit, type = "prob"), theta)
  )
  expect_refusal(em_free_energy(fit, 2 * q), "argument", "Row 1")
})

test_that("a chain's gap is the divergence over all paths", {
  y <- c(0.3, 2, 2.5, -1, 1)
  values <- list(
    list(c(0.4, 0.6), rbind(c(0.9, 0.1), c(0.3, 0.7)), c(0, 2)),
    list(c(0.7, 0.3), rbind(c(0.5, 0.5), c(0.1, 0.9)), c(1, 1.5))
  )
  fits <- lapply(values, function(v) do.call(chain_at, c(list(y), v)))
  paths <- lapply(values, function(v) do.call(all_paths, c(list(y), v)))
  logs <- lapply(paths, function(one) one$logs - one$log_lik)
  parts <- em_free_energy(fits[[1]], fits[[2]]$theta)
  expect_close(
    parts[c("entropy", "kl")],
    c(
      -sum(exp(logs[[2]]) * logs[[2]]),
      sum(exp(logs[[2]]) * (logs[[2]] - logs[[1]]))
    ), 1e-10
  )
  independent <- em_free_energy(fits[[1]], matrix(0.5, 5, 2))
  expect_close(independent[["kl"]], mean(-5 * log(2) - logs[[1]]), 1e-10)
})

test_that(
  "in every model the bound touches at q, and the M-step maximises it",
  {
    set.seed(1)
    plain <- em_control(accelerate = "none")
    fits <- list(
      em_hmm(Nile, 2, prior = em_prior()),
      em_factor(attitude, 1, control = plain),
      em_pool(Speed ~ Expt, morley), linkage()
    )
    for (fit in lapply(fits, open_fit)) {
      from <- unname(off_the_mode(fit)$theta)
      expect_close(em_free_energy(fit, from, from)[["kl"]], 0, 1e-8)
      to <- evaluate_fit(fit, from)$update
      expect_gt(em_free_energy(fit, from, to)[["kl"]], 0)
      v <- off_the_mode(fit)$v[, 1, drop = FALSE]
      slope <- function(at) {
        central_derivatives(
          function(theta) free_energy_at(fit, from, theta), at, v
        )
      }
      expect_close(slope(from), sum(em_gradient(fit, from) * v), 1e-6)
      if (is.null(fit$model$prior)) expect_close(slope(to), 0, 1e-6)
    }
  }
)
