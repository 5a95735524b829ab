test_that("it classifies as lda() and qda() do", {
  skip_if_not_installed("MASS")
  linear <- em_discriminant(
    Species ~ .,
    data = iris, family = family_gaussian("EEE")
  )
  theirs <- predict(MASS::lda(Species ~ ., iris, method = "mle"))
  expect_identical(predict(linear), theirs$class)
  expect_close(predict(linear, iris[1:4], "prob"), theirs$posterior, 1e-8)
  fit <- em_discriminant(iris, Species) |> suppressMessages()
  expect_close(
    predict(fit, type = "prob"),
    predict(MASS::qda(Species ~ ., iris, method = "mle"))$posterior, 1e-8
  )
  expect_equal(
    standard_errors(fit)[["mean[setosa,Petal.Width]"]],
    sd(iris$Petal.Width[1:50]) * 7 / 50
  )
  expect_match(em_diagnose(fit)$verdict, "no check found")
  expect_same_fit(update(linear, data = iris[150:1, ]), linear)

  # Leaving out one row at a time.
  left <- MASS::qda(Species ~ ., iris, method = "mle", CV = TRUE)$class
  expect_equal(em_cv(fit, 150)$error, mean(left != iris$Species))
})

test_that("subclasses are a mixture within each class", {
  local_mclust()
  set.seed(1)
  notes <- peer_data("banknote", "mclust")
  fit <- em_discriminant(
    notes[2:4], notes$Status, c(genuine = 1, counterfeit = 2),
    family = family_gaussian("VVI")
  )
  apart <- Map(
    em_mixture, split(notes[2:4], notes$Status), 2:1,
    list(family_gaussian("VVI"))
  )
  expect_close(
    logLik(fit), sum(vapply(apart, logLik, 0)) + 200 * log(0.5), 1e-5
  )
  expect_identical(
    colnames(predict(fit, type = "subclass")),
    c("counterfeit.1", "counterfeit.2", "genuine")
  )
  expect_equal(em_objective(em_relabel(fit, c(2, 1, 3))), em_objective(fit))
  expect_refusal(em_relabel(fit, 3:1), "argument", "out of its class")

  edda <- mclust::MclustDA(
    iris[1:4], iris$Species,
    modelType = "EDDA", verbose = FALSE
  )
  best <- em_best(
    em_select(
      iris[1:4],
      class = iris$Species, model = em_discriminant,
      covariance = "all"
    )
  )
  expect_identical(
    best$inputs$family$args$covariance, edda$models[[1]]$modelName
  )
  expect_identical(predict(best), predict(edda)$classification)
})

test_that("labels can be partial, and of any type", {
  set.seed(1)
  some <- replace(iris$Species, -c(1:5, 51:55, 101:105), NA)
  fit <- em_discriminant(iris[1:4], some)
  expect_close(
    logLik(fit), logLik(em_mixture(iris[1:4], 3, known = some)), 1e-6
  )
  codes <- c(7, 2, 1)[iris$Species]
  expect_identical(
    predict(em_discriminant(iris[1:4], codes, 2))[1:3], c(7, 7, 7)
  )
  expect_identical(
    predict(em_discriminant(mtcars["wt"], mtcars$am == 1))[c(3, 16)],
    c(TRUE, FALSE)
  )
  more <- em_update(
    em_discriminant(Species ~ ., data = iris[c(TRUE, FALSE), ]),
    iris[c(FALSE, TRUE), ],
    finish = TRUE
  )
  expect_same_fit(more, em_discriminant(Species ~ ., data = iris))
  expect_refusal(
    em_discriminant(iris[1:4], rep("a", 150)), "argument", "two different"
  )
  expect_refusal(
    em_discriminant(iris[1:4], iris$Species, c(rose = 1, a = 1, b = 1)),
    "names", "`rose`"
  )
})

test_that("agreement is counted as mclust counts it", {
  local_mclust()
  set.seed(1)
  for (k in 2:4) {
    fit <- em_mixture(iris[1:4], k)
    own <- em_agreement(fit, iris$Species)
    expect_equal(own$ari, mclust::adjustedRandIndex(predict(fit), iris$Species))
    expect_equal(
      own$error, mclust::classError(predict(fit), iris$Species)$errorRate
    )
    expect_equal(em_agreement(predict(fit), iris$Species), own)
  }
  expect_output(print(own), "Adjusted Rand")
})

test_that("cross-validation scores each fold by a fit without it", {
  set.seed(1)
  folds <- rep_len(1:3, 272)
  by_hand <- vapply(1:3, function(f) {
    sum(
      predict(
        em_mixture(faithful[folds != f, ], 2), faithful[folds == f, ],
        "log_density"
      )
    )
  }, 0)
  expect_close(
    em_cv(em_mixture(faithful, 2), folds)$log_density, sum(by_hand), 1e-3
  )

  # Leaving out one of a row's copies at a time.
  counts <- c(5, 9, 4, 2)
  left_out <- dpois(0:3, (sum(0:3 * counts) - 0:3) / 19, log = TRUE)
  expect_close(
    em_cv(em_mixture(0:3, 1, "poisson", weights = counts), 20)$log_density,
    sum(counts * left_out), 1e-5
  )

  halves <- rep(1:2, each = 50)
  other <- function(f) {
    dpois(discoveries[halves == f], mean(discoveries[halves != f]), TRUE)
  }
  expect_close(
    em_cv(em_hmm(discoveries, 1, "poisson"), 2)$log_density,
    sum(other(1), other(2)), 1e-5
  )
  expect_output(print(em_cv(em_pool(Speed ~ Expt, morley))), "10 folds")
  expect_refusal(em_cv(linkage()), "unsupported", "rows to hold out")
})

test_that("the directions are MclustDR's", {
  local_mclust()
  theirs <- mclust::Mclust(
    iris[1:4], 3, "VVV",
    verbose = FALSE,
    control = mclust::emControl(tol = 1e-12)
  )
  fit <- em_mixture(iris[1:4], 3, start = theirs$z)
  for (lambda in c(0.5, 1)) {
    basis <- mclust::MclustDR(theirs, lambda = lambda)$basis[, 1:2]
    expect_close(
      abs(colSums(em_project(fit, lambda = lambda)$directions[, 1:2] * basis)),
      c(1, 1), 1e-5
    )
  }
})

test_that("classes that share nothing reach the optima of their own mixtures", {
  set.seed(1)
  crabs <- MASS::crabs[-(1:15), ]
  times <- rep_len(1:2, nrow(crabs))
  k <- c(B = 2, O = 3)
  for (family in list(family_gaussian(), family_student(df = 5))) {
    fit <- em_discriminant(
      crabs[4:5], crabs$sp, k, family = family, weights = times
    )
    parts <- vapply(names(k), function(class) {
      at <- crabs$sp == class
      own <- em_mixture(crabs[at, 4:5], k[[class]], family, weights = times[at])
      logLik(own) + sum(times[at]) * log(sum(times[at]) / sum(times))
    }, 0)
    expect_close(logLik(fit), sum(parts), 1e-6)
    expect_close(max(fit$starts$objective[fit$starts$best]), logLik(fit), 1e-4)
    heights <- vapply(em_optima(fit), logLik, 0)
    expect_close(max(heights), logLik(fit), 1e-8)
  }
})
