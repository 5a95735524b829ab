# Switching autoregressions.

test_that("the federal funds rate has statsmodels' values", {
  data <- reference_data("fedfunds.csv")
  set.seed(1)
  fit <- em_hmm(
    rate ~ 1, 2, family_gaussian(shared = TRUE), data,
    initial = "stationary"
  )
  expect_reference(fit, -508.63592, 5)
  expect_reference(update(fit, . ~ lag(rate)), -264.71069, 5)
})

test_that("Hamilton's model of GNP has its published values", {
  growth <- reference_data("gnp.csv")$growth
  set.seed(1)
  fit <- em_hmm(
    growth, 2, family_gaussian(shared = TRUE),
    ar = 4, initial = "stationary"
  )
  expect_reference(fit, -181.26339, 5)
  expect_close(
    coef(fit)[c(
      "mean[1]", "mean[2]", "transition[1,1]", "transition[2,2]", "sd[1]",
      paste0("ar[", 1:4, "]")
    )],
    c(
      -0.358811, 1.163516, 0.754671, 0.904085, 0.769005, 0.013488, -0.057520,
      -0.246983, -0.212921
    ),
    2e-5
  )
  expect_equal(nobs(fit), 131)
  expect_identical(predict(fit, type = "impute")$y, growth)
})

test_that("with one state, both forms are the conditional autoregression", {
  peer <- stats::arima(
    lh, c(2, 0, 0),
    method = "CSS", optim.control = list(reltol = 1e-14)
  )
  data <- data.frame(y = as.vector(lh))
  lags <- em_hmm(y ~ lag(y, 1:2), 1, data = data)
  mean <- em_hmm(lh, 1, ar = 2)
  expect_close(
    coef(lags)[c("coef[1,lag(y,1)]", "coef[1,lag(y,2)]")], coef(peer)[1:2], 1e-5
  )
  expect_close(coef(mean)[c("ar[1]", "ar[2]", "mean[1]")], coef(peer), 1e-5)
  expect_equal(logLik(mean), logLik(lags))
  expect_equal(residuals(mean), residuals(lags), tolerance = 1e-5)
  wanted <- predict(peer, n.ahead = 6)
  for (fit in list(lags, mean)) {
    ahead <- em_forecast(fit, 6)
    expect_close(ahead$mean, wanted$pred, 0.03, wanted$se)
    expect_close(ahead$upper, wanted$pred + 1.96 * wanted$se, 0.07, wanted$se)
    expect_close(ahead$mean[1], wanted$pred[1], 1e-5)
    expect_identical(em_forecast(fit, 6), ahead)
    drawn <- as.matrix(simulate(fit, 300, seed = 1))
    expect_close(
      cor(drawn[30, ], drawn[31, ]), stats::ARMAacf(coef(peer)[1:2])[2], 0.12
    )
  }
})

test_that("lags stay within sequences, in any order of rows and through gaps", {
  data <- series_data()
  data$y[20] <- NA
  data[c("y1", "w1", "x2")] <- Map(
    shifted, data[c("y", "walk", "x")], list(data$id), c(1, 1, 2)
  )
  used <- !is.na(data$x2)
  mixed <- data[order(stats::ave(data$x, data$id, FUN = seq_along)), ]
  expect_message(
    fit <- em_hmm(
      cbind(y, walk) ~ lag(cbind(y, walk)) + lag(x, 2), 1,
      family_gaussian("diagonal"), mixed,
      id = id
    ),
    "Conditioned on 1 row"
  )
  peers <- lapply(c(y ~ y1 + w1 + x2, walk ~ y1 + w1 + x2), stats::lm, data)
  expect_close(logLik(fit), logLik(peers[[1]]) + logLik(peers[[2]]), 1e-7)
  own <- suppressMessages(predict(fit, data, "response"))
  expect_equal(own[, "walk"], unname(predict(peers[[2]], data)))
  expect_equal(own[as.integer(rownames(mixed)), ], fitted(fit))
  expect_equal(predict(fit, type = "impute")$walk, mixed$walk)
  future <- em_forecast(fit, 3, data.frame(x = c(50, 0, 0)), id = 1)
  other <- em_forecast(fit, 3, data.frame(x = c(0, 0, 0)), id = 1)
  expect_close(
    (future$mean - other$mean)[c(1, 3, 5)], c(0, 0, 50 * coef(peers[[1]])[4]),
    1e-6
  )
})

test_that("a lagged category is a Markov chain, and is drawn as one", {
  set.seed(1)
  data <- data.frame(
    s = c("dry", "wet")[1 + cumsum(stats::runif(300) < 0.2) %% 2]
  )
  fit <- em_hmm(s ~ lag(s), 1, data = data)
  moves <- unclass(proportions(table(data$s[-300], data$s[-1]), 1))
  expect_close(
    em_forecast(fit, 2)$mean[3:4], (moves %*% moves)[data$s[300], ], 0.012
  )
  drawn <- simulate(fit)$sim_1
  expect_close(mean(drawn[-1] != drawn[-299]), 0.2, 0.08)
})

test_that("the bootstrap feeds its draws back", {
  set.seed(1)
  data <- data.frame(y = cumsum(stats::rnorm(40)))
  fit <- em_hmm(y ~ lag(y), 1, data = data)
  for (frame in simulated_frames(open_fit(fit), 2)) {
    expect_identical(
      frame$designs$response1$x[, 2], c(data$y[1], frame$y$y[-39])
    )
  }
  logged <- em_hmm(log(y + 20) ~ lag(y), 1, data = data)
  expect_refusal(simulate(logged), "unsupported", "lag(y)")
})

test_that("lags that make no sense are refused", {
  data <- series_data()
  for (formula in c(
    y ~ lag(y, -1), y ~ lag(y, 0), y ~ lag(lag(y)), y ~ stats::lag(y)
  )) {
    expect_refusal(em_hmm(formula, 2, data = data), "formula")
  }
  expect_refusal(em_hmm(y ~ lag(y, 20), 2, data = data, id = id), "sequence")
  expect_refusal(em_hmm(y ~ x, 2, data = data, ar = 1), "argument")
  expect_refusal(em_hmm(y ~ 1, 3, data = data, ar = 12), "limit")
})

test_that("a switching mean's states are those of its enumerated paths", {
  y <- c(0.3, 2.5, 3.1, -0.4, 0.8, 2.2)
  start <- c(
    "mean[1]" = 0, "mean[2]" = 2, "sd[1]" = 1, "sd[2]" = 1.5, "ar[1]" = 0.5,
    "ar[2]" = -0.2,
    "transition[1,2]" = 0.3, "transition[2,1]" = 0.4, "initial[1]" = 0.6
  )
  fit <- em_hmm(y, 2, ar = 2, start = start, control = exactly(0))
  p <- em_parameters(fit)
  paths <- as.matrix(expand.grid(rep(list(1:2), 6)))
  joint <- apply(paths, 1, function(s) {
    errors <- stats::filter(y - p$mean[s], c(1, -p$ar), sides = 1)
    p$initial[s[1]] * prod(
      p$transition[cbind(s[-6], s[-1])],
      stats::dnorm(errors, 0, p$sd[s])[-(1:2)]
    )
  })
  prob <- proportions(joint)
  expect_close(logLik(fit), log(sum(joint)), 1e-10)
  expect_close(predict(fit, type = "prob")[, 2], prob %*% (paths - 1), 1e-10)
  expect_equal(
    predict(fit, type = "viterbi"), unname(paths[which.max(joint), ])
  )
  expect_close(em_free_energy(fit)[["entropy"]], -sum(prob * log(prob)), 1e-9)
  set.seed(1)
  drawn <- 1 + drop(2^(0:5) %*% (em_paths(fit, 2e4) - 1))
  expect_close(tabulate(drawn, 64) / 2e4, prob, 0.01)
})

test_that("a lag keeps what it learnt from the fitted responses", {
  d <- data.frame(y = c(lynx))
  forecast <- function(formula) em_forecast(em_hmm(formula, 1, data = d), 3)
  plain <- forecast(y ~ lag(y))
  expect_equal(forecast(y ~ lag(scale(y)))$mean, plain$mean, tolerance = 1e-6)
  expect_equal(
    forecast(y ~ lag(I(y - mean(y))))$upper, plain$upper,
    tolerance = 1e-6
  )
  expect_error(
    forecast(y ~ lag(cumsum(y))),
    class = "emlaplace_error_unsupported"
  )
})
