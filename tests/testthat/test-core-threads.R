# Each model has enough rows for every pass to be shared between threads.
test_that("no result depends on the number of threads", {
  data <- with_gaps("b", "z1", data = contract_data(300))
  data <- data[rep(1:300, 140), ]
  data$id <- rep(1:210, each = 200)
  data$a <- data$a + withr::with_seed(1, rnorm(42000, 0, 0.1))
  cases <- list(
    list(
      em_mixture, list(cbind(a, b) ~ 1, count ~ x, q ~ 1), 2,
      list("student", "negbin", NULL),
      membership = ~x
    ),
    list(
      em_hmm, list(line ~ x, size ~ 1), 2, list("gaussian", "gamma"),
      id = quote(id), transition = ~x
    ),
    list(em_hmm, a ~ 1, 3, initial = "stationary"),
    list(em_factor, cbind(z1, z2, z3, z4) ~ 1, 1)
  )
  for (case in cases) {
    results <- lapply(c(1, most_threads()), function(threads) {
      set.seed(1)
      control <- em_control(starts = 3, threads = threads)
      fit <- do.call(
        case[[1]], c(
          case[-1], list(data = data, control = control, prior = em_prior())
        )
      )
      list(
        vcov(fit, "sandwich"), predict(fit, type = "prob"),
        fit_objectives(open_fit(fit), matrix(fit$theta, length(fit$theta), 70))
      )
    })
    expect_identical(results[[1]], results[[2]])
  }
})
