# Formulas that list responses, and rows that are added to groups.

test_that("a formula that lists the responses is updated as it was written", {
  two <- em_discriminant(Species ~ Sepal.Length + Sepal.Width, data = iris)
  expect_table <- function(fit, columns) {
    expect_equal(coef(fit), coef(em_discriminant(iris[columns], iris$Species)))
  }
  three <- update(two, . ~ . + Petal.Length)
  expect_table(three, 1:3)
  expect_table(update(three, Species ~ . - Sepal.Length), 2:3)
  expect_table(eval(three$call), 1:3)
  expect_error(update(two, Petal.Width ~ .), class = "emlaplace_error_formula")

  factors <- em_factor(~., 1, data = attitude)
  expect_close(
    logLik(update(factors, ~ . - raises)), logLik(em_factor(attitude[-5], 1)),
    1e-6
  )
  expect_close(
    logLik(update(factors, cbind(rating, complaints, raises) ~ .)),
    logLik(em_factor(attitude[c(1, 2, 5)], 1)), 1e-6
  )
})

test_that("a `.` says what it does with a column that has another role", {
  people <- as.data.frame(Titanic)
  expect_message(
    fit <- em_discriminant(Survived ~ ., data = people, weights = Freq),
    class = "emlaplace_message_role"
  )
  written <- em_discriminant(
    Survived ~ Class + Sex + Age,
    data = people, weights = Freq
  )
  expect_equal(coef(fit), coef(written))
  expect_message(
    em_mixture(mpg ~ ., 1, data = mtcars[c(1, 2, 6)], id = cyl), "- cyl",
    class = "emlaplace_message_role"
  )
})

test_that("more rows of old groups give the fit to all the rows", {
  grown <- function(d) em_mixture(weight ~ Time + (1 | Chick), 1, data = d)
  chicks <- as.data.frame(ChickWeight)
  last <- chicks$Time == 21
  expect_message(
    fit <- em_update(grown(chicks[!last, ]), chicks[last, ]), "anew"
  )
  expect_equal(coef(fit), coef(grown(chicks)), tolerance = 1e-5)

  counted <- function(d) {
    em_mixture(cbind(y, base) ~ 1 | subject, 1, "poisson", d)
  }
  first <- MASS::epil$period == 1
  suppressMessages({
    fit <- em_update(counted(MASS::epil[first, ]), MASS::epil[!first, ])
    whole <- counted(MASS::epil)
  })
  expect_close(logLik(fit), logLik(whole), 1e-6)
  expect_close(standard_errors(fit), standard_errors(whole), 1e-6)
})

test_that("new rows without ids join none of the old groups", {
  fit <- em_mixture(y ~ 1 | subject, 1, "poisson", MASS::epil)
  more <- suppressMessages(em_update(fit, data.frame(y = 1:3)))
  expect_equal(more$model$n_units, 59 + 3)
  one <- suppressMessages(em_update(fit, data.frame(y = 1, subject = 60)))
  expect_equal(one$model$n_units, 60)
  chain <- em_hmm(y ~ 1, 1, "poisson", MASS::epil, id = subject)
  longer <- em_update(chain, data.frame(y = 1, subject = 59))
  expect_equal(longer$model$n_units, 59)
})

test_that("update() says when the responses lose a transformation or a match", {
  expect_warning(update(em_mixture(log(trees), 1), data = trees), "log\\(trees")
  expect_silent(update(em_mixture(trees[1:2], 1), data = trees[1:20, ]))
  fit <- em_mixture(mtcars$mpg, 2, membership = ~wt, data = mtcars)
  expect_message(update(fit, data = mtcars[32:1, ]), "still those of `x`")
  fit <- em_mixture(ncases ~ 1, 1, family_binomial(20 + 1:88), esoph)
  expect_message(update(fit, data = esoph[88:1, ]), "`size` is still")
})

test_that("a dot in a law that had no covariates stands for none", {
  set.seed(1)
  fit <- update(em_mixture(mpg ~ 1, 2, data = mtcars), membership = ~ . + qsec)
  expect_identical(
    grep("membership", names(coef(fit)), value = TRUE),
    c("membership[2,(Intercept)]", "membership[2,qsec]")
  )
})

test_that("shards in place of a table keep its columns", {
  shards <- em_shards(split(airquality, airquality$Month), identity)
  fit <- em_mixture(airquality[3:4], 1)
  expect_close(logLik(update(fit, data = shards)), logLik(fit), 1e-8)
})

test_that("an update warns of a column that only its rows determine", {
  data <- mtcars[order(mtcars$am), ]
  fit <- suppressMessages(em_mixture(mpg ~ wt + am, 1, data = data[1:19, ]))
  expect_warning(em_update(fit, data[20:32, ]), "did not determine `am`")
})

test_that("defaults follow the arguments that change", {
  pattern <- list(a = names(attitude)[1:4], b = names(attitude)[5:7])
  expect_close(
    logLik(update(em_factor(attitude, 2), pattern = pattern)),
    logLik(em_factor(attitude, pattern = pattern)), 1e-6
  )
})

test_that("a new series in place of a table keeps its times", {
  skip_if_not_installed("zoo")
  whole <- zoo::zoo(cbind(y = c(Nile)), 1871:1970)
  part <- whole[-(40:60), , drop = FALSE]
  suppressMessages(expect_close(
    logLik(update(em_state_space(whole), data = part)),
    logLik(em_state_space(part)), 1e-8
  ))
})
