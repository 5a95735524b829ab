# Fits that can and cannot be compared.

test_that("the chi-squared test needs the same groups", {
  chicks <- as.data.frame(ChickWeight)
  grown <- function(formula, k = 1) em_mixture(formula, k, data = chicks)
  large <- grown(weight ~ Time + (1 + Time | Chick))
  expect_error(anova(grown(weight ~ Time + (1 | Diet)), large), "not nested")
  expect_identical(anova(grown(weight ~ Time + (1 | Chick)), large)$Df[2], 2)
  set.seed(1)
  expect_error(
    anova(grown(weight ~ 1, 2), grown(weight ~ Time | Chick, 2)), "not nested"
  )
})

test_that("it needs nested forms of covariance, and the same components", {
  set.seed(1)
  form <- function(code, k = 2) em_mixture(iris[1:4], k, family_gaussian(code))
  expect_error(anova(form("VEE"), form("EEV")), "not nested")
  expect_error(anova(form("diagonal"), form("EEE")), "not nested")
  expect_identical(anova(form("EEE"), form("VEE"))$Df[2], 1)
  expect_identical(anova(form("VVI", 1), form("EEE", 1))$Df[2], 6)
  expect_error(
    anova(em_mixture(faithful, 2), em_mixture(faithful, 2, outliers = TRUE)),
    class = "emlaplace_error_unsupported"
  )
})

test_that("nesting is found whatever the arguments", {
  set.seed(1)
  df_of <- function(small, large) suppressMessages(anova(small, large))$Df[2]
  refused <- function(small, large) {
    expect_refusal(anova(small, large), "argument", "not nested")
  }
  days <- function(...) em_mixture(k = 2, data = MASS::quine, ...)
  own <- days(Days ~ Eth, "poisson")
  refused(own, days(Days ~ 1, "poisson", common = ~ Eth + Age))
  expect_identical(df_of(days(Days ~ 1, "poisson", common = ~Eth), own), 1)
  expect_identical(df_of(own, update(own, common = ~Age)), 3)
  expect_identical(df_of(own, update(own, membership = ~Sex)), 1)
  held <- function(value, ...) update(own, fixed = c("weight[1]" = value), ...)
  expect_identical(df_of(held(0.4), own), 1)
  refused(held(0.4), held(0.3, common = ~Age))
  expect_message(anova(own, days(Days ~ Eth, "negbin")), "boundary")

  grown <- function(formula, ...) {
    em_mixture(formula, 2, data = nlme::Orthodont, ...)
  }
  mixed <- grown(distance ~ age + (1 | Subject))
  expect_identical(df_of(grown(distance ~ age | Subject), mixed), 2)
  refused(mixed, update(mixed, shared_random = TRUE, common = ~ Sex * I(age^2)))

  flows <- function(order) em_state_space(Nile, "var", order = order)
  expect_identical(df_of(flows(1), flows(3)), 2)
  chain <- em_hmm(waiting ~ 1, 2, data = faithful)
  expect_identical(df_of(chain, update(chain, transition = ~ I(1:272))), 2)
})

test_that("an added covariate is tested, however much it explains", {
  set.seed(1)
  p_value <- function(fit, change) anova(fit, update(fit, change))[2, 5]
  hills <- em_mixture(time ~ dist, 1, data = MASS::hills)
  peers <- lapply(c(time ~ dist, time ~ dist + climb), lm, MASS::hills)
  ratio <- 2 * c(logLik(peers[[2]]) - logLik(peers[[1]]))
  expect_equal(
    p_value(hills, . ~ . + climb) / pchisq(ratio, 1, lower.tail = FALSE), 1
  )
  crabs <- em_mixture(FL ~ 1, 2, data = MASS::crabs, known = sp)
  expect_lt(p_value(crabs, . ~ CL), 1e-100)
  gas <- em_hmm(Gas ~ Temp, 2, data = MASS::whiteside)
  expect_lt(p_value(gas, . ~ . + Insul), 0.01)
  lake <- data.frame(y = c(LakeHuron), year = 1875:1972)
  lake <- em_mixture(y ~ year, 2, data = lake)
  expect_lt(p_value(lake, . ~ splines::ns(year, 3)), 0.01)
})

test_that("few groups or rows do not make fits look nested", {
  refused <- function(small, large) {
    expect_refusal(anova(small, large), "argument", "not nested")
  }
  yields <- function(formula) em_mixture(formula, 1, data = npk)
  refused(yields(yield ~ N + (1 | block)), yields(yield ~ N * P * K))
  refused(yields(yield ~ N + (1 | block)), yields(yield ~ N + block))
  men <- as.data.frame(HairEyeColor[, , 1])
  refused(
    em_mixture(Freq ~ Hair + Eye, 1, "negbin", men),
    em_mixture(Freq ~ Hair * Eye, 1, "poisson", men)
  )
  set.seed(1)
  form <- function(code) em_mixture(MASS::crabs[4:6], 2, family_gaussian(code))
  expect_silent(anova(form("EII"), form("EEV")))
})

test_that("nested families are tested as glm and survreg test them", {
  lung <- survival::lung
  formula <- survival::Surv(time, status) ~ sex
  fits <- lapply(c("exponential", "weibull"), function(family) {
    list(
      ours = em_mixture(formula, 1, family, lung),
      theirs = survival::survreg(formula, lung, dist = family)
    )
  })
  test <- expect_silent(anova(fits[[1]]$ours, fits[[2]]$ours))
  peer <- anova(fits[[1]]$theirs, fits[[2]]$theirs)
  expect_equal(test$Chisq[2], peer$Deviance[2], tolerance = 1e-5)
  other <- em_mixture(formula, 1, "lognormal", lung)
  expect_refusal(anova(fits[[1]]$ours, other), "argument", "not nested")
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
