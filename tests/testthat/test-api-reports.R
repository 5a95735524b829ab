# The tables that go into a paper: of models, of subjects and of tests.

chicks <- as.data.frame(ChickWeight)

test_that("a selection's table counts subjects, and its fields keep to rows", {
  withr::local_seed(1)
  models <- em_select(weight ~ Time | Chick, 1:2, data = chicks)
  table <- tidy(models)
  deviance <- -2 * models$logLik
  expect_equal(table$BIC, deviance + models$df * log(50))
  expect_equal(table$SABIC, deviance + models$df * log(52 / 24))
  expect_equal(models$BIC, deviance + models$df * log(578))
  fit <- em_best(models)
  expect_equal(em_goodness(fit)$sabic, table$SABIC[2])
  prob <- as.matrix(predict(fit, type = "prob", by = "unit")[-1])
  entropy <- -sum(prob * log(prob), na.rm = TRUE)
  expect_equal(models$entropy[2], entropy)
  expect_equal(table$entropy[2], 1 - entropy / (50 * log(2)))
  expect_equal(table$smallest[2], min(colMeans(prob)))
  expect_equal(unique(em_plot_data(models)$y), table$BIC)
  expect_output(print(models), "50\\s+subjects")
  by_rows <- em_select(weight ~ Time | Chick, 1, data = chicks, count = "rows")
  expect_equal(tidy(by_rows)$BIC, models$BIC[1])
})

test_that("a selection prints no empty column, and tests k against k - 1", {
  withr::local_seed(1)
  models <- em_select(
    faithful$waiting, 1:3, shared = TRUE, evidence = FALSE, lrt = TRUE,
    replicates = 19
  )
  expect_identical(models$p_value[1:2], c(NA, 1 / 20))
  expect_gt(models$p_value[3], 0.1)
  expect_identical(
    smaller_rows(expand.grid(k = c(3, 1, 2), shared = c(FALSE, TRUE))),
    c(3L, NA, 2L, 6L, NA, 5L)
  )
  expect_identical(tidy(models)$p.value, models$p_value)
  expect_no_match(capture.output(models), "NA|none|log_evidence|G2")
  expect_error(
    em_select(faithful, c(1, 3), lrt = TRUE), class = "emlaplace_error_argument"
  )
})

test_that("each subject has one row, in the order of the input", {
  withr::local_seed(1)
  rows <- chicks[sample(578), ]
  rows$Time[rows$Chick == "7" | seq_len(578) < 6] <- NA
  fit <- suppressMessages(em_mixture(weight ~ Time | Chick, 2, data = rows))
  classes <- predict(fit, by = "unit")
  expect_identical(as.character(classes$id), as.character(unique(rows$Chick)))
  by_chick <- function(x, f) {
    as.vector(tapply(x, rows$Chick, f)[as.character(classes$id)])
  }
  expect_equal(classes$class, by_chick(predict(fit), function(x) na.omit(x)[1]))
  expect_identical(is.na(classes$class), classes$id == "7")
  totals <- predict(fit, type = "log_density", by = "unit")$log_density
  expect_equal(sum(totals, na.rm = TRUE), c(logLik(fit)))
  expect_equal(suppressMessages(predict(fit, rows, by = "unit")), classes)
  expect_error(
    predict(fit, type = "response", by = "unit"), "differs between the rows"
  )
})

test_that("subjects' membership needs only their covariates", {
  withr::local_seed(1)
  chicks$first <- ave(chicks$weight, chicks$Chick, FUN = function(x) x[1])
  fit <- em_mixture(
    weight ~ Time | Chick, 2, data = chicks, membership = ~first
  )
  new <- data.frame(Chick = c("b", "a", "b"), first = c(40, 43, 40))
  own <- predict(fit, new, "membership", by = "unit")
  beta <- coef(fit)[c("membership[2,(Intercept)]", "membership[2,first]")]
  expect_identical(own$id, c("b", "a"))
  expect_equal(own[[3]], plogis(beta[[1]] + beta[[2]] * c(40, 43)))
})

test_that("a summary has glm's z and p", {
  fit <- em_mixture(breaks ~ wool + tension, 1, "poisson", warpbreaks)
  peer <- glm(breaks ~ wool + tension, poisson, warpbreaks)
  expect_equal(
    summary(fit)$tests, coef(summary(peer))[, 3:4], tolerance = 1e-4,
    ignore_attr = TRUE
  )
  expect_output(print(summary(fit)), "woolB.* -3.99 +<1e-4")
})

test_that("sequences' densities add up to the likelihood of a diffuse start", {
  fit <- em_state_space(height ~ 1, data = as.data.frame(Loblolly), id = Seed)
  totals <- predict(fit, type = "log_density", by = "unit")$log_density
  expect_equal(sum(totals), c(logLik(fit)))
})

test_that("the entropy of a chain is that of the rows that were seen", {
  withr::local_seed(1)
  rows <- data.frame(y = faithful$waiting, day = cumsum(rep(1:2, 136)))
  fit <- suppressMessages(em_hmm(y ~ 1, 2, data = rows, time = day))
  prob <- predict(fit, type = "prob")
  expect_equal(
    em_goodness(fit)$entropy,
    1 + sum(prob * log(prob), na.rm = TRUE) / (272 * log(2))
  )
})
