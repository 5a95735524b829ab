test_that("the seed fixes the result, whatever the thread count", {
  set.seed(1)
  x <- matrix(rnorm(1.2e5) + rep(c(0, 2), 6e4), ncol = 4)
  fits <- lapply(seq_len(most_threads()), function(threads) {
    set.seed(2)
    em_mixture(x, 2, control = em_control(threads = threads, starts = 6))
  })
  for (fit in fits[-1]) {
    expect_identical(coef(fit), coef(fits[[1]]))
    expect_identical(vcov(fit), vcov(fits[[1]]))
    expect_identical(em_trace(fit), em_trace(fits[[1]]))
  }
  expect_setequal(em_trace(fits[[1]])$data, c("sample", "all"))
  expect_monotone(fits[[1]])
})

test_that("it stops near the optimum where EM crawls, accelerated or not", {
  set.seed(3)
  y <- c(rnorm(600), rnorm(400, 1.8))
  start <- c("mean[1]" = -1, "mean[2]" = 3)
  exact <- em_mixture(y, 2, start = start, control = em_control(tol = 1e-9))
  expect_gt(em_information(exact)$rate, 0.99)
  fast <- em_mixture(y, 2, start = start)
  plain <- em_mixture(
    y, 2,
    start = start, control = em_control(accelerate = "none")
  )
  expect_close(coef(fast), coef(exact), 1e-4, standard_errors(exact))
  expect_close(coef(plain), coef(exact), 1e-4, standard_errors(exact))
  expect_lt(10 * fast$starts$passes, plain$starts$passes)
})

test_that("it stops near the optimum where the Hessian is too dear to use", {
  set.seed(1)
  x <- matrix(rnorm(3000 * 18), ncol = 18) + rep(c(0, 0.7), 1500)
  fit <- em_mixture(x, 2, control = em_control(starts = 2))
  gradient <- em_gradient(fit)
  expect_lt(sqrt(sum(gradient * solve(-em_hessian(fit), gradient))), 1e-4)
})

test_that("the starts find one best optimum from any seed", {
  set.seed(1)
  y <- c(rnorm(90, .1, .004), rnorm(200, .16, .01), .2 + rexp(10, 30))
  best <- vapply(1:50, function(seed) {
    set.seed(seed)
    as.numeric(logLik(em_mixture(y, 2)))
  }, 0)
  expect_lt(diff(range(best)), 1e-6)
  expect_output(print(em_mixture(y, 2)), "[0-9]+ of 24 starts reached")
})

test_that("a split along a column of small variance is found", {
  set.seed(1)
  fit <- em_mixture(cbind(rnorm(200, 0, 20), rnorm(200, c(-1, 1), .1)), 2)
  expect_close(sort(em_parameters(fit)$mean[, 2]), c(-1, 1), 0.05)
})

test_that("a step limit never counts as converged", {
  set.seed(1)
  expect_warning(
    fit <- em_mixture(faithful, 2, control = em_control(max_iter = 2)),
    class = "emlaplace_warning_convergence"
  )
  expect_false(fit$converged)
  expect_warning(vcov(fit), class = "emlaplace_warning_not_at_mode")
  expect_warning(summary(fit), class = "emlaplace_warning_not_at_mode")
  expect_false(em_diagnose(fit)$ok)
})

test_that("plain steps are textbook steps", {
  y <- faithful$waiting
  start <- c(
    "weight[1]" = 0.3, "mean[1]" = 85, "mean[2]" = 60, "sd[1]" = 9, "sd[2]" = 12
  )
  p <- list(weight = c(0.3, 0.7), mean = c(85, 60), sd = c(9, 12))
  expect_equal(
    em_parameters(em_mixture(y, 2, start = start, control = exactly(0))), p
  )
  for (step in 1:7) {
    r <- vapply(1:2, function(j) p$weight[j] * dnorm(y, p$mean[j], p$sd[j]), y)
    r <- r / rowSums(r)
    p <- list(weight = colMeans(r), mean = colSums(r * y) / colSums(r))
    p$sd <- sqrt(colSums(r * outer(y, p$mean, "-")^2) / colSums(r))
  }
  expect_silent(fit <- em_mixture(y, 2, start = start, control = exactly(7)))
  expect_equal(em_parameters(fit), p, tolerance = 1e-12)
  expect_identical(em_trace(fit)$step, 0:7)
})

test_that("a partial start keeps its numbering, and a bad one is refused", {
  y <- faithful$waiting
  fit <- em_mixture(y, 2, start = c("mean[1]" = 80))
  expect_close(em_parameters(fit)$mean, c(80.09, 54.61), 0.01)
  expect_identical(nrow(fit$starts), 1L)
  expect_refusal(
    em_mixture(y, 2, start = c("mean[3]" = 1)), "parameter", "`mean[3]`"
  )
  expect_refusal(
    em_mixture(y, 2, start = c("sd[1]" = -1)), "parameter", "`sd[1]`"
  )
  expect_refusal(em_mixture(y, 2, start = c(50, 80)), "argument", "named")
  expect_refusal(
    em_mixture(y, 2, start = c("weight[1]" = 0.8, "weight[2]" = 0.8)), "start",
    "1.6"
  )
  expect_refusal(em_mixture(y, 3, start = em_mixture(faithful, 2)), "start")
})

test_that("collapsed starts are dropped, and no spike is sold", {
  set.seed(1)
  x <- rbind(matrix(rnorm(40), 20), c(5, 5), c(5.2, 5.1))
  for (seed in 1:20) {
    set.seed(seed)
    fit <- em_mixture(x, 2)
    expect_output(print(fit), "collapsed")
    smallest <- apply(em_parameters(fit)$covariance, 3, function(s) {
      min(eigen(s)$values)
    })
    expect_gt(min(smallest), 1e-3)
  }
  expect_true(em_mixture(x, 2, prior = em_prior())$converged)
})

test_that("if every start collapses, the error names the ties and the remedy", {
  set.seed(1)
  expect_refusal(
    em_mixture(c(rep(0, 40), rexp(20)), 2), "collapsed", "40 values tied at 0",
    "em_prior()"
  )
})

test_that("a small, distant component is kept", {
  for (spread in c(1, 0.01)) {
    set.seed(1)
    fit <- em_mixture(c(rnorm(97), rnorm(3, 30, spread)), 2)
    expect_equal(coef(fit)[["weight[2]"]], 0.03)
  }
})

test_that("a long fit reports progress, and stops on an interrupt", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  child <- callr::r_bg(function() {
    options(cli.progress_show_after = 0)
    x <- matrix(stats::rnorm(4e5), ncol = 4)
    endless <- emlaplace::em_control(1e9, tol = 0, accelerate = "none")
    stopped <- tryCatch(
      emlaplace::em_mixture(x, 3, control = endless),
      interrupt = function(e) TRUE
    )
    isTRUE(stopped) && emlaplace::em_mixture(datasets::faithful, 2)$converged
  })
  withr::defer(child$kill())
  seen <- ""
  for (wait in 1:120) {
    child$poll_io(500)
    seen <- paste0(seen, child$read_error(), child$read_output())
    if (grepl("steps", seen)) break
  }
  expect_match(seen, "em_mixture[(][)]: .*steps")
  child$interrupt()
  child$wait(60000)
  expect_true(child$get_result())
})
