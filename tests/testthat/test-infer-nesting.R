# Fits that can and cannot be compared.

test_that("the chi-squared test needs the same groups", {
  chicks <- as.data.frame(ChickWeight)
  grown <- function(formula, k = 1) em_mixture(formula, k, data = chicks)
  large <- grown(weight ~ Time + (1 + Time | Chick))
  expect_error(anova(grown(weight ~ Time + (1 | Diet)), large), "groups")
  expect_identical(anova(grown(weight ~ Time + (1 | Chick)), large)$Df[2], 2)
  set.seed(1)
  expect_error(
    anova(grown(weight ~ 1, 2), grown(weight ~ Time | Chick, 2)), "groups"
  )
})

test_that("it needs nested forms of covariance, and the same components", {
  set.seed(1)
  form <- function(code, k = 2) em_mixture(iris[1:4], k, family_gaussian(code))
  expect_error(anova(form("VEE"), form("EEV")), "forms")
  expect_error(anova(form("diagonal"), form("EEE")), "forms")
  expect_identical(anova(form("EEE"), form("VEE"))$Df[2], 1)
  expect_identical(anova(form("VVI", 1), form("EEE", 1))$Df[2], 6)
  expect_error(
    anova(em_mixture(faithful, 2), em_mixture(faithful, 2, outliers = TRUE)),
    class = "emlaplace_error_unsupported"
  )
})

test_that("joined selections say when their criteria cannot be compared", {
  series <- function(type) em_select(Nile, model = em_state_space, type = type)
  expect_warning(
    em_best(rbind(series("level"), series("trend"))), "first values"
  )
  counted <- function(count) {
    em_select(weight ~ Time | Chick, data = ChickWeight, count = count)
  }
  expect_warning(em_best(rbind(counted("rows"), counted("groups"))), "count")
})
