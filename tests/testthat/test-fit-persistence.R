log_lik <- function(fit) as.numeric(logLik(fit))

test_that("a doubtful search goes on, for as long as its effort allows", {
  skip_if_not_installed("MASS")
  fit_with <- function(...) {
    set.seed(1)
    em_mixture(
      Days ~ Eth + Sex + Age + Lrn, 3, "poisson", MASS::quine,
      control = em_control(...)
    )
  }
  usual <- fit_with()
  expect_gt(nrow(usual$starts), 24)
  expect_close(log_lik(usual), -539.81, 0.01)
  expect_identical(coef(fit_with(threads = 1)), coef(usual))
  short <- fit_with(effort = 0.05)
  expect_lt(sum(short$starts$passes), sum(usual$starts$passes))
  expect_match(em_diagnose(short)$verdict, "better optimum may exist.*effort")
  expect_identical(nrow(fit_with(starts = 10, effort = 0.2)$starts), 10L)
  expect_refusal(em_control(effort = 0), "argument", "`effort`")
})

test_that("an easy search is as short as ever, unless more is asked", {
  set.seed(1)
  expect_identical(nrow(em_mixture(faithful, 2)$starts), 8L)
  longer <- em_mixture(faithful, 2, control = em_control(effort = 2))
  expect_gt(nrow(longer$starts), 8)
})

test_that("a clean verdict takes more routes where there are more optima", {
  set.seed(1)
  fit <- em_mixture(quakes[1:3], 5)
  expect_gte(fit$search$wanted, 2 + log2(length(em_optima(fit))))
  fit$search$support <- 2
  expect_match(em_diagnose(fit)$verdict, "better optimum may exist")
})

test_that("a factor model reaches the optimum of factanal()", {
  own <- factanal(factors = 6, covmat = Harman74.cor)$criteria[["objective"]]
  volume <- c(determinant(Harman74.cor$cov * 144 / 145)$modulus)
  set.seed(2)
  fit <- em_factor(factors = 6, covmat = Harman74.cor)
  expect_gt(log_lik(fit), -145 / 2 * (24 * log(2 * pi) + volume + 24 + own))
})

test_that("classes of chains are found when their states are alike", {
  set.seed(1)
  stay <- rep(c(0.95, 0.5, 0.05), each = 20)
  y <- unlist(lapply(stay, function(p) 3 * cumsum(runif(25) > p) %% 2))
  id <- rep(1:60, each = 25)
  fit <- em_hmm(y + rnorm(1500, 0, 0.7), 2, id = id, classes = 3)
  moves <- coef(fit)[grep("^transition", names(coef(fit)))]
  expect_close(sort(moves)[c(1, 6, 12)], c(0.05, 0.5, 0.95), 0.06)
})

test_that("one component reaches the optimum of glm() under every link", {
  cases <- list(
    list(dist ~ speed, cars), list(mpg ~ wt + hp, mtcars),
    list(Ozone ~ Temp + Wind, airquality), list(weight ~ Time, ChickWeight),
    list(uptake ~ log(conc) + Type, CO2), list(I(-dist) ~ speed, cars),
    list(circumference ~ age, Orange), list(conc ~ time, Indometh)
  )
  for (case in cases) {
    peer <- glm(case[[1]], gaussian("inverse"), case[[2]], maxit = 200)
    own <- suppressMessages(
      em_mixture(case[[1]], 1, gaussian("inverse"), case[[2]])
    )
    expect_gt(log_lik(own), log_lik(peer) - 1e-4)
  }
})

test_that("a random intercept can stand in for a missing fixed one", {
  skip_if_not_installed("nlme")
  data <- as.data.frame(nlme::Orthodont)
  peer <- nlme::lme(distance ~ age - 1, data, ~ 1 | Subject, method = "ML")
  set.seed(1)
  own <- em_mixture(distance ~ age - 1 + (1 | Subject), 1, data = data)
  expect_close(log_lik(own), log_lik(peer), 1e-4)
})

test_that("equal spreads do not let a component collapse", {
  set.seed(2)
  x <- matrix(rnorm(450), 150) + c(0, 0, 2)
  equal <- lapply(1:3, function(j) sprintf("sd[%d,V%d]", 1:3, j))
  start <- replace(rep_len(c(1, 1, 2), 150), 1:3, 3)
  three <- tryCatch(
    em_mixture(x, 3, equal = equal, start = start),
    emlaplace_error_collapsed = function(e) NULL
  )
  expect_true(is.null(three) || min(colSums(predict(three, type = "prob"))) > 4)
  skip_unless_extended()
  for (seed in 1:4) {
    set.seed(seed)
    fit <- em_mixture(x, 3, equal = equal)
    expect_lt(max(abs(coef(fit)[grep("^cor", names(coef(fit)))])), 0.9999)
  }
})

test_that("a state cannot close in on tied changes", {
  skip_unless_extended()
  set.seed(1)
  fit <- em_hmm(as.numeric(lh), 3, ar = 1)
  expect_gt(min(coef(fit)[c("sd[1]", "sd[2]", "sd[3]")]), 1e-3)
})

test_that("a sound optimum is preferred to an accident of a few rows", {
  set.seed(1)
  fit <- em_hmm(LakeHuron ~ lag(LakeHuron), 2)
  expect_false(is_spurious(open_fit(fit)))
  far <- em_select(c(rnorm(97), 30, 31, 29.5), 1:2)
  expect_warning(best <- em_best(far), "very small component")
  expect_identical(best$model$k, 2L)
})
