variant_cases <- function() {
  data <- contract_data(600)
  list(
    list(em_mixture, cbind(a, b) ~ 1, 2, data = data),
    list(
      em_mixture, list(line ~ x, count ~ x, p ~ 1), 2,
      list(gaussian, poisson, NULL), data,
      membership = ~x
    ),
    list(em_mixture, u ~ 1, 2, "student", data, prior = em_prior()),
    list(
      em_factor, cbind(w1, w2, w3, w4, w5, w6) ~ 1, 2, 2,
      data = data,
      anchors = 1:2, prior = em_prior()
    ),
    list(em_hmm, a ~ 1, 2, data = data, id = data$id)
  )
}

test_that(
  "the exact variants reach batch EM's optimum, and online EM comes near",
  {
    set.seed(1)
    for (case in variant_cases()) {
      fit <- function(...) do.call(case[[1]], c(case[-1], list(...)))
      batch <- fit()
      away <- at_theta(open_fit(batch), unname(off_the_mode(batch)$theta))
      for (method in c(
        "incremental", if (!inherits(batch, "em_hmm")) "sparse"
      )) {
        expect_same_fit(
          fit(start = away, control = em_control(method = method)), batch
        )
        # The sweeps do more than as many whole steps.
        swept <- fit(
          start = away, control = em_control(3, 0, NULL, "none", method)
        )
        expect_gt(
          em_objective(swept),
          em_objective(fit(start = away, control = exactly(3))) - 1e-9
        )
        expect_monotone(swept)
      }
      online <- fit(
        start = away, control = em_control(method = "online", epochs = 30)
      )
      expect_false(online$converged)
      expect_close(em_objective(online), em_objective(batch), 0.5)
    }
  }
)

test_that("hard EM is k-means, and does not pass for a mode", {
  x <- as.matrix(iris[1:4])
  centres <- x[c(1, 51, 101), ]
  start <- setNames(
    as.vector(centres),
    sprintf("mean[%d,%s]", row(centres), colnames(x)[col(centres)])
  )
  fit <- em_mixture(
    x, 3, family_gaussian("spherical", TRUE),
    start = start,
    fixed = c("weight[1]" = 1 / 3, "weight[2]" = 1 / 3),
    control = em_control(method = "hard")
  )
  expect_close(
    em_parameters(fit)$mean,
    kmeans(x, centres, 100, algorithm = "Lloyd")$centers, 1e-10
  )
  expect_monotone(fit)
  expect_false(fit$converged)
  expect_equal(as.numeric(logLik(fit)), sum(predict(fit, type = "log_density")))
  expect_warning(vcov(fit), class = "emlaplace_warning_not_at_mode")
})

test_that("Viterbi training ends at the estimates of its own path", {
  set.seed(1)
  y <- contract_data(600)$a
  fit <- em_hmm(y, 2, control = em_control(method = "hard"))
  path <- predict(fit, type = "viterbi")
  expect_close(em_parameters(fit)$mean, tapply(y, path, mean), 1e-10)
  expect_close(
    em_parameters(fit)$transition, proportions(table(path[-600], path[-1]), 1),
    1e-10
  )
})

test_that("a variant says which models it cannot serve", {
  expect_refusal(
    em_hmm(Nile, 2, control = em_control(method = "sparse")), "method", "sparse"
  )
  expect_refusal(
    em_hmm(Nile, 2, control = em_control(method = "online")), "method",
    "only one"
  )
  expect_refusal(
    em_pool(Speed ~ Expt, morley, control = em_control(method = "hard")),
    "method"
  )
})

test_that("data that keep arriving lead to the fit of them all", {
  set.seed(1)
  data <- contract_data(1500)
  for (case in variant_cases()[c(1, 2, 5)]) {
    case[vapply(case, is.data.frame, NA)] <- list(data)
    if (!is.null(case$id)) case$id <- quote(id)
    batch <- do.call(case[[1]], case[-1])
    fit <- update(batch, data = data[data$id <= 4, ])
    for (part in list(5:7, 8:10)) {
      fit <- em_update(
        fit, data[data$id %in% part, ]
      )
    }
    expect_equal(nobs(fit), 1500)
    expect_close(logLik(fit), logLik(batch), 2.5)
    expect_warning(vcov(fit), "finish = TRUE")
    expect_same_fit(em_update(fit, finish = TRUE), batch)
    expect_length(predict(fit), 1500)
  }
  expect_refusal(update(fit), "unsupported", "em_update")
})

test_that("arriving rows keep their weights and known labels", {
  set.seed(1)
  data <- transform(contract_data(), kind = c("low", "high")[label])
  batch <- em_mixture(a ~ 1, 2, data = data, weights = trials, known = kind)
  first <- em_relabel(update(batch, data = data[1:100, ]), 2:1)
  expect_same_fit(
    em_update(first, data[101:150, ], finish = TRUE), em_relabel(batch, 2:1)
  )
  expect_message(em_update(first, data[101:150, c("a", "kind")]), "weight of 1")
})
