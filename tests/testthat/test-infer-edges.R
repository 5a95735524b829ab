# Answers at the edges of what a verb was written for, each against a value that
# is worked out apart.

test_that("a classifier's shares and errors heed the known classes", {
  fit <- em_discriminant(iris[1:2], iris$Species, weights = rep(1:3, each = 50))
  goodness <- em_goodness(fit)
  expect_close(goodness$shares, 1:3 / 6, 1e-8)
  expect_close(
    goodness$errors, proportions(table(iris$Species, predict(fit)), 1), 1e-8
  )
})

test_that("quantiles keep their digits near zero", {
  set.seed(1)
  fit <- em_mixture(rgamma(500, 0.1), 1, "gamma")
  shape <- coef(fit)[["shape[1]"]]
  exact <- function(p) qgamma(p, shape, shape / coef(fit)[["mean[1]"]])
  expect_close(log(quantile(fit, c(0.01, 0.5))), log(exact(c(0.01, 0.5))), 1e-7)
  expect_close(em_hdr(fit, 0.95)$upper, exact(0.95), 1e-3)
})

test_that("a region stops above the outliers' plateau, and says so", {
  set.seed(1)
  x <- rbind(matrix(rnorm(400), 200), matrix(runif(200, -30, 30), 100))
  fit <- em_mixture(x, 1, outliers = TRUE)
  expect_warning(region <- em_hdr(fit, 0.95, draws = 5000), "flat")
  expect_lt(region$prob, 0.75)
  far <- predict(fit, data.frame(V1 = 25, V2 = 25), "density")
  expect_lt(far, region$density)
})

test_that("the best evidence of a screened selection says what it left out", {
  set.seed(1)
  models <- em_select(faithful$waiting, 1:4, covariance = "all")
  expect_warning(em_best(models, "log_evidence"), "only screened")
})

test_that("curves are smooth, and stay with the rows of their level", {
  data <- data.frame(x = c(1:4, 3:8), g = rep(c("a", "b"), c(4, 6)))
  data$y <- c(1, 3, 2, 6, 4, 9, 8, 15, 22, 30)
  drawn <- em_plot_data(em_mixture(y ~ log(x) + g, 1, "poisson", data))
  curves <- drawn[drawn$role == "fit" & drawn$mark == "line", ]
  expect_identical(nrow(curves), 160L)
  expect_identical(range(curves$x[81:160]), c(3, 8))
})

test_that("draws keep apart chains that differ only in their moves", {
  set.seed(2)
  series <- function(stay) rnorm(25, 4 * cumsum(runif(25) > stay) %% 2)
  data <- data.frame(
    id = rep(1:24, each = 25),
    y = unlist(lapply(rep(c(0.95, 0.4), c(9, 15)), series))
  )
  fit <- em_hmm(y ~ 1, 2, data = data, id = id, classes = 2)
  stays <- c("transition[1.1,1.1]", "transition[2.1,2.1]")
  draws <- suppressWarnings(em_sample(fit, 600))
  laplace <- suppressMessages(confint(fit, stays))
  expect_close(confint(draws, stays), laplace, 0.06)
})

test_that("a history brings its known states", {
  data <- transform(MASS::geyser, state = 1 + (duration >= 3))
  data$state[seq(2, 298, 2)] <- NA
  fit <- em_hmm(waiting ~ 1, 2, data = data, known = state)
  again <- em_forecast(fit, 1, history = data)
  expect_equal(again$mean, em_forecast(fit, 1)$mean)
})

test_that("an angle's forecast interval is drawn around its mean", {
  set.seed(1)
  fit <- em_hmm((rnorm(100, pi, 0.3) + pi) %% (2 * pi) - pi, 1, "von_mises")
  drawn <- em_plot_data(em_forecast(fit, 2))
  arcs <- drawn[drawn$role == "interval", ]
  expect_close(sum(arcs$upper - arcs$lower) / 2, 2 * 1.96 * 0.3, 0.2)
})

test_that("an undetermined diffuse coefficient is named, and bars evidence", {
  data <- data.frame(y = log(c(airmiles)), t = 1:24)
  fit <- em_state_space(y ~ t, "trend", diffuse = TRUE, data = data)
  expect_match(em_diagnose(fit)$verdict, "do not determine every diffuse")
  data <- data.frame(
    y = log(c(mdeaths, fdeaths)), id = rep(1:2, each = 72),
    x = rep(c(0, 1, 0, 0), each = 36)
  )
  fit <- em_state_space(y ~ x, data = data, id = id, diffuse = TRUE)
  expect_warning(log_evidence(fit), "depends on their units")
})

test_that("leaving one out passes over the rows that settle the start", {
  skip_if_not_installed("loo")
  set.seed(1)
  draws <- suppressWarnings(em_sample(em_state_space(Nile, "trend"), 400))
  expect_identical(nrow(suppressWarnings(loo::loo(draws))$pointwise), 98L)
})

test_that("a bootstrap test does not depend on the order of grouped rows", {
  set.seed(5)
  data <- data.frame(id = 1:27, age = rep(c(8, 10, 12, 14), each = 27))
  data$y <- data$age + rnorm(108) + 0.25 * rnorm(27)
  test <- em_lrt(
    em_mixture(y ~ age, 1, data = data),
    em_mixture(y ~ age + (1 | id), 1, data = data), 99
  )
  # Half the ratios are zero, and the rest are chi-squared.
  expect_close(mean(test$replicates), 0.5, 0.3)
})

test_that("a regression of angles does not depend on where they are centred", {
  set.seed(2)
  data <- data.frame(x = runif(150))
  data$y <- data$x + rnorm(150, 0, 0.5)
  for (family in c("von_mises", "wrapped_cauchy")) {
    expect_close(
      logLik(em_mixture(I(y + 2.7) ~ x, 1, family, data)),
      logLik(em_mixture(y ~ x, 1, family, data)), 1e-6
    )
  }
})

test_that("a table gets no p-value after two steps", {
  set.seed(1)
  class <- rbinom(500, 1, 0.5)
  data <- list2DF(lapply(c(a = 1, b = 2, c = 3, d = 4, e = 5), function(i) {
    factor(rbinom(500, 1, 0.2 + 0.6 * class))
  }))
  fit <- em_two_step(em_mixture(data[1:4], 2), outcome = ~e, data = data)
  expect_identical(em_goodness(fit)$p_value, NA_real_)
  expect_warning(em_goodness(fit, replicates = 9), "two steps")
})

test_that("a multinomial's complete counts have intervals", {
  counts <- as.matrix(ftable(HairEyeColor, col.vars = "Eye"))
  fit <- em_mixture(counts, 1, family_multinomial())
  out <- predict(fit, type = "response", interval = "confidence")
  expect_close(out$fit, rowSums(counts) %o% proportions(colSums(counts)), 1e-6)
})

test_that("a curve follows the covariates of a second parameter", {
  fit <- em_mixture(mpg ~ wt, 1, family_lognormal(sdlog = ~wt), mtcars)
  curve <- subset(em_plot_data(fit), role == "fit" & mark == "line")
  expect_close(
    curve$y, predict(fit, data.frame(wt = curve$x), "components"), 1e-8
  )
})

test_that("a selection takes no column of weights for a response", {
  set.seed(1)
  data <- data.frame(y = faithful$waiting, n = 1:2)
  models <- suppressMessages(
    em_select(data, 1:2, weights = n, covariance = "all")
  )
  expect_setequal(models$covariance, c("E", "V"))
  expect_s3_class(tidy(models[names(models) != "subjects"]), "data.frame")
})

test_that("a series of another length has the fitted trend", {
  fit <- em_state_space(log(JohnsonJohnson), "seasonal")
  slopes <- function(n) {
    mean(vapply(simulate(fit, 20, 1, n = n), function(y) mean(diff(y, 4)), 0))
  }
  expect_close(c(slopes(20), slopes(100)), rep(slopes(84), 2), 0.03)
})

test_that("paths that explode are named, and spoil no quantile", {
  set.seed(1)
  fit <- em_hmm(y ~ lag(y), 2, "poisson", data = data.frame(y = c(discoveries)))
  expect_refusal(em_forecast(fit, 20), "unsupported", "without bound")
  cdf <- function(y) 0.999 * ppois(y, 3) + 0.001 * (y >= 1e26)
  expect_identical(invert_cdf(cdf, 0.9, 1e23, "count"), qpois(0.9 / 0.999, 3))
})

test_that("a one-step confidence interval leaves out the noise", {
  fit <- em_state_space(Nile, fixed = c("sd[noise]" = 120, "sd[level]" = 40))
  limits <- predict(fit, type = "one_step", interval = "confidence")[100, ]
  # The steady state of the Riccati equation.
  variance <- (40^2 + sqrt(40^4 + 4 * 40^2 * 120^2)) / 2
  expect_close(diff(limits[1:2]), qnorm(0.025) * sqrt(variance), 1e-6)
})

test_that("a family's formula can have a lag", {
  data <- data.frame(y = c(lh), past = c(NA, lh[-48]))
  lagged <- suppressMessages(
    em_hmm(y ~ 1, 1, family_gaussian(sd = ~ lag(y)), data = data)
  )
  by_hand <- em_mixture(y ~ 1, 1, family_gaussian(sd = ~past), data[-1, ])
  expect_close(logLik(lagged), logLik(by_hand), 1e-8)
})

test_that("evidences of different counts are not compared in silence", {
  evidence <- function(rows) {
    log_evidence(em_mixture(c(discoveries)[rows], 1, "poisson"))
  }
  expect_warning(evidence(1:50) - evidence(51:100), "different rows")
})

test_that("cross-validation names a level that one fold has alone", {
  fit <- em_mixture(count ~ spray, 1, "poisson", InsectSprays)
  expect_warning(out <- em_cv(fit, spray), "not an honest one")
  expect_identical(out$held_out$fold, InsectSprays$spray[out$held_out$row])
})

test_that("outlying angles lie on the circle, however that is numbered", {
  set.seed(2)
  y <- c(rnorm(300, 2, 0.3), runif(150, 0, 2 * pi))
  fit <- em_mixture(y, 1, "von_mises", outliers = TRUE)
  expect_close(predict(fit, data.frame(y = NA_real_), "response"), 2, 0.05)
  expect_close(sd(residuals(fit, "pseudo")), 1, 0.1)
  drawn <- subset(em_plot_data(fit, "cdf"), mark == "line")
  at <- function(own) with(drawn[drawn$role == own, ], max(y[x < 0]))
  expect_close(at("fit"), at("data"), 0.03)
})

test_that("pictures count a group's own response once, and average trials", {
  set.seed(3)
  class <- rep(1:2, each = 50)
  id <- rep(1:100, c(2, 10)[class])
  data <- data.frame(id, y = rnorm(600, 3 * class[id]))
  data$z <- rnorm(100, 10 * class)[id]
  fit <- suppressMessages(em_mixture(list(y ~ 1 | id, z ~ 1), 2, data = data))
  drawn <- subset(em_plot_data(fit, "cdf", variables = "z"), role == "data")
  expect_close(max(drawn$y[drawn$x < 15]), 0.5, 1e-8)
  fit <- em_mixture(cbind(ncases, ncontrols) ~ 1, 1, "beta_binomial", esoph)
  expect_close(
    profile_values(open_fit(fit), "ncases")$value, mean(fitted(fit)), 1e-8
  )
})

test_that("a chain that never moves has no stationary law", {
  set.seed(1)
  data <- data.frame(id = rep(1:10, each = 8))
  data$y <- rnorm(80, 9 * (data$id > 5))
  fit <- em_hmm(y ~ 1, 2, data = data, id = id)
  expect_refusal(predict(fit, type = "stationary"), "unsupported", "no single")
})

test_that("rows keep their places in plots when the first serve as lags", {
  y <- replace(log(c(lynx)), 30, NA)
  for (fitter in list(function(x) em_hmm(x, 1), em_state_space)) {
    drawn <- em_plot_data(suppressMessages(fitter(y ~ lag(y, 1:2))))
    drawn <- drawn[drawn$role == "data" & !is.na(drawn$y), ]
    expect_identical(drawn$y, y[drawn$x])
    expect_true(31 %in% drawn$x)
  }
})

test_that("prediction limits stay finite near a unit root", {
  fit <- em_state_space(c(WWWusage, rep(NA, 30)), "var")
  limits <- suppressMessages(predict(fit, interval = "prediction"))
  expect_false(anyNA(limits))
})

test_that("a sequence with no values is simulated at no level", {
  data <- data.frame(y = c(Nile, rep(NA, 5)), id = rep(1:2, c(100, 5)))
  fit <- suppressMessages(em_state_space(y ~ 1, data = data, id = id))
  expect_identical(is.na(simulate(fit, 2, 1)$sim_2), is.na(data$y))
})

test_that("cross-validation says when a held-out row is impossible", {
  y <- factor(c(rep(c("a", "b"), 10), "c"))
  expect_warning(em_cv(em_mixture(y, 1), rep_len(1:3, 21)), "is arbitrary")
})

test_that("a test of equal means of two components is not taken as regular", {
  set.seed(1)
  y <- MASS::cats$Hwt[MASS::cats$Sex == "M"]
  large <- em_mixture(y, 2, family_gaussian(shared = TRUE))
  small <- update(large, equal = list(c("mean[1]", "mean[2]")))
  expect_warning(anova(small, large), "does not determine")
})

test_that("components without a label are matched with the other classes", {
  set.seed(1)
  fit <- em_mixture(iris[1:4], 3, known = rep(c("setosa", NA), c(10, 140)))
  expect_close(em_agreement(fit, iris$Species)$error, 5 / 150, 1e-8)
})

test_that("the RMSEA of a huge sample lies within its interval", {
  fit <- em_factor(covmat = Harman74.cor$cov, n_obs = 1e6, factors = 2)
  expect_false(is.unsorted(em_goodness(fit)$rmsea[c(2, 1, 3)], strictly = TRUE))
})

test_that("a high correlation's derived interval stays far from zero", {
  skip_if_not_installed("lavaan")
  fit <- em_factor(lavaan::PoliticalDemocracy, pattern = list(
    a = paste0("x", 1:3), b = paste0("y", 1:4), c = paste0("y", 5:8)
  ))
  own <- function(p) p["factor_cor[1,b,c]"]
  expect_gt(suppressMessages(em_derive(fit, own))$conf.low, 0.5)
})
