# Mixtures of chains.

test_that("a mixture of chains is the sum of its chains' likelihoods", {
  data <- chain_mixture_data()
  set.seed(1)
  fit <- em_hmm(y ~ 1, 2, data = data, id = id, classes = 2, membership = ~z)
  p <- coef(fit)
  logs <- vapply(1:2, function(class) {
    own <- p[grep(paste0("[", class, "."), names(p), fixed = TRUE)]
    names(own) <- gsub(paste0(class, "."), "", names(own), fixed = TRUE)
    one <- em_hmm(
      y ~ 1, 2, data = data, id = id, start = own, control = exactly(0)
    )
    as.vector(rowsum(predict(one, type = "log_density"), data$id))
  }, numeric(60))
  second <- stats::plogis(
    p[["membership[2,(Intercept)]"]] + p[["membership[2,z]"]] * unique(data$z)
  )
  joint <- exp(logs) * cbind(1 - second, second)
  expect_close(logLik(fit), sum(log(rowSums(joint))), 1e-8)
  expect_close(
    predict(fit, type = "chain_prob"), proportions(joint, 1)[data$id, ], 1e-9
  )
  expect_lt(em_agreement(predict(fit, type = "chain"), data$class)$error, 0.05)
  expect_identical(attr(logLik(fit), "df"), 16L)
  expect_identical(
    levels(predict(fit, type = "viterbi")), c("1.1", "1.2", "2.1", "2.2")
  )
  expect_equal(em_objective(em_relabel(fit, c(4, 3, 1, 2))), em_objective(fit))
  expect_refusal(em_relabel(fit, c(1, 3, 2, 4)), "argument")
  ahead <- em_forecast(fit, 2, id = 1)
  expect_close(
    ahead$state_2.1 + ahead$state_2.2, rep(proportions(joint, 1)[1, 2], 2), 1e-9
  )
  expect_gt(
    log_evidence(fit), log_evidence(update(fit, classes = 1, membership = NULL))
  )
})

test_that("chains of one state are groups", {
  set.seed(1)
  chains <- em_hmm(
    weight ~ Time, 1, data = ChickWeight, id = Chick, classes = 2
  )
  groups <- em_mixture(weight ~ Time | Chick, 2, data = ChickWeight)
  expect_close(logLik(chains), logLik(groups), 1e-6)
  expect_equal(
    vcov(chains)["sd[2]", "sd[2]"], vcov(groups)["sd[2]", "sd[2]"],
    tolerance = 1e-4
  )
})

test_that("a selection finds the number of chains", {
  set.seed(1)
  choice <- em_select(
    y ~ 1, 2,
    classes = 1:3, data = chain_mixture_data(), id = id, evidence = FALSE
  )
  expect_identical(choice$classes[which.min(choice$BIC)], 2L)
  expect_refusal(em_hmm(faithful$waiting, 2, classes = 2), "sequence")
})

test_that("chains can have different numbers of states", {
  data <- within(chain_mixture_data(), y[class == 2] <- 12 + x[class == 2])
  set.seed(1)
  fit <- em_hmm(y ~ 1, 1:2, data = data, id = id, classes = 2)
  two <- em_hmm(y ~ 1, 2, data = data[data$class == 1, ], id = id)
  one <- em_mixture(data$y[data$class == 2], 1)
  sizes <- tabulate(data$class) / 20
  expect_close(
    logLik(fit), logLik(two) + logLik(one) + sum(sizes * log(sizes / 60)), 1e-6
  )
  expect_identical(predict(fit, type = "chain"), 3L - as.integer(data$class))
  expect_equal(symmetries(open_fit(fit))$log_size, log(2))
  expect_refusal(em_relabel(fit, 2:1), "argument", "as many states")
  expect_refusal(
    em_hmm(y ~ 1, 2:3, data = data, id = id), "argument", "`classes`"
  )
})

test_that("shared responses are those that `equal` would give", {
  data <- within(chain_mixture_data(), y <- y - 2 * (class == 2))
  set.seed(1)
  fit <- em_hmm(
    y ~ 1, 2, data = data, id = id, classes = 2, shared_responses = TRUE
  )
  sets <- lapply(
    c("mean[%d.1]", "mean[%d.2]", "sd[%d.1]", "sd[%d.2]"), sprintf, 1:2
  )
  expect_same_fit(
    fit, update(fit, shared_responses = FALSE, equal = sets, start = fit)
  )
  expect_equal(symmetries(open_fit(fit))$log_size, log(4))
  expect_equal(em_objective(em_relabel(fit, c(2, 1, 4, 3))), em_objective(fit))
  expect_refusal(em_relabel(fit, c(2, 1, 3, 4)), "argument", "one `order`")
})
