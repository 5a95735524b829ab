test_that("forecasts match future rows to sequences by id", {
  set.seed(1)
  data <- transform(contract_data(), id = c("a", "b")[1 + (id > 5)])
  fit <- em_hmm(line ~ x, 2, data = data, id = id)
  one <- function(id, x) em_forecast(fit, 1, data.frame(x = x), id = id)$mean
  expected <- c(b = one("b", 10), a = one("a", -10))
  future <- data.frame(id = c("b", "a"), x = c(10, -10))
  for (forecast in list(
    em_forecast(fit, 1, future, id = c("b", "a")), em_forecast(fit, 1, future),
    em_forecast(fit, 1, future["x"], id = c("b", "a")),
    em_forecast(fit, 1, future, id = c("a", "b"))
  )) {
    expect_equal(forecast$mean, unname(expected[forecast$id]))
  }
  expect_refusal(em_forecast(fit, 2, future), "newdata", "needs 2")
})

test_that("later observations are a forecast's history, not its newdata", {
  set.seed(1)
  fit <- em_hmm(Nile[1:60], 2)
  expect_refusal(em_forecast(fit, 1, "nonsense"), "newdata", "history")
  expect_refusal(em_forecast(fit, 1, data.frame(y = 900)), "newdata", "history")
  whole <- em_hmm(Nile[1:100], 2, start = fit, control = exactly(0))
  expect_equal(
    em_forecast(fit, 3, history = Nile[1:100])$mean, em_forecast(whole, 3)$mean
  )
})

test_that("a new sequence need not start where the one fitted did", {
  set.seed(1)
  fit <- em_hmm(faithful$waiting, 2)
  expect_message(predict(fit, c(50, 80)), "stationary")
  p <- em_parameters(fit)
  law <- Re(eigen(t(p$transition))$vectors[, 1])
  expect_close(
    predict(fit, 65, "prob", initial = "stationary"),
    proportions(law * dnorm(65, p$mean, p$sd)), 1e-10
  )
  expect_refusal(
    predict(em_mixture(faithful, 2), initial = "stationary"), "argument"
  )
})

test_that("known labels keep their components through relabelling and update", {
  set.seed(1)
  data <- transform(contract_data(), name = c("low", "high")[label])
  pieces <- em_shards(split(data, data$id > 5), identity)
  for (known in list(quote(label), quote(name))) {
    for (source in list(data, pieces)) {
      fit <- em_relabel(rlang::inject(em_mixture(
        a ~ 1, 2, data = source, known = !!known, fixed = c("sd[1]" = 1)
      )), 2:1)
      again <- update(fit, data = source)
      expect_same_fit(again, fit)
      expect_same_fit(update(again, data = source), fit)
      expect_same_fit(update(fit), fit)
    }
  }
})

test_that("em_update() continues the sequences whose ids it has seen", {
  set.seed(1)
  data <- transform(contract_data(), id = letters[11 - id])
  later <- seq_len(150) %in% c(100:105, 131:150)
  fit <- em_hmm(a ~ 1, 2, data = data[!later, ], id = id)
  fit <- em_update(fit, data[later, ], finish = TRUE)
  whole <- em_hmm(a ~ 1, 2, data = data, id = id)
  expect_same_fit(fit, whole, 1e-3)
  expect_equal(
    em_forecast(fit, 1, id = "d")$mean, em_forecast(whole, 1, id = "d")$mean,
    tolerance = 1e-4
  )
})

test_that("a selection can be joined, sorted and filtered", {
  set.seed(1)
  all <- rbind(em_select(faithful, 1), em_select(faithful, 2:3))
  sorted <- all[order(-all$BIC), ]
  rownames(sorted) <- NULL
  for (selection in list(all, sorted, subset(all, k < 3))) {
    expect_identical(glance(em_best(selection))$k, 2L)
  }
  expect_identical(glance(em_best(all[all$k != 2, ]))$k, 3L)
  expect_warning(
    em_select(faithful$waiting, 2:3, equal = c("sd[1]", "sd[2]")),
    class = "emlaplace_warning_constraint"
  )
})

test_that("an argument without effect is named", {
  set.seed(1)
  fit <- em_hmm(Nile, 2, initial = "stationary", prior = em_prior())
  unused <- function(expr, name) {
    expect_warning(expr, name, class = "emlaplace_warning_unused")
  }
  unused(confint(fit, replicates = 9), "replicates")
  unused(predict(fit, level = 0.5), "level")
  unused(em_forecast(fit, 1, draws = 5), "draws")
  unused(log_evidence(fit, draws = 500), "draws")
  unused(summary(fit, type = "sandwich"), "type")
  unused(tidy(fit, conf.inte = TRUE), "conf.inte")
  unused(em_control(epochs = 3), "epochs")
  unused(update(fit, start = fit, control = em_control(starts = 5)), "starts")
})

test_that("anova() tests nested fits of equal k", {
  data <- contract_data()
  small <- em_mixture(count ~ x, 1, poisson, data)
  peer <- anova(
    glm(count ~ x, poisson, data), glm(count ~ x + f, poisson, data),
    test = "Chisq"
  )
  table <- anova(small, update(small, . ~ . + f))
  expect_equal(
    table[2, c("Df", "Chisq", "Pr(>Chisq)")], peer[2, 3:5], ignore_attr = TRUE
  )
  expect_refusal(anova(small, update(small, . ~ f)), "argument", "not nested")
  set.seed(1)
  plain <- em_mixture(a ~ 1, 2, data = data)
  large <- update(plain, membership = ~x)
  expect_equal(
    anova(plain, large)$Chisq[2], 2 * c(logLik(large) - logLik(plain))
  )
  expect_refusal(anova(plain, update(plain, k = 1)), "unsupported", "em_lrt")
})

test_that("weights, dropped rows and seeds follow the conventions of stats", {
  fit <- suppressMessages(
    em_mixture(Ozone ~ Wind, 1, data = airquality, weights = Month)
  )
  peer <- glm(
    Ozone ~ Wind, data = airquality, weights = Month, na.action = na.exclude
  )
  expect_equal(weights(fit), weights(peer), ignore_attr = TRUE)
  expect_equal(na.action(fit), na.action(peer), ignore_attr = "names")
  expect_identical(
    attr(simulate(em_pool(Speed ~ Expt, morley), seed = 3), "seed"),
    attr(simulate(lm(Speed ~ 1, morley), seed = 3), "seed")
  )
})

test_that("new data reach a fit that was made from a table", {
  set.seed(1)
  fit <- em_mixture(faithful, 2)
  expect_same_fit(
    update(fit, data = faithful[1:99, 2:1]), em_mixture(faithful[1:99, ], 2)
  )
  expect_warning(update(fit, data = cars), class = "emlaplace_warning_unused")
  expect_refusal(update(fit, subset = waiting > 50), "argument", "`subset`")
  expect_refusal(augment(fit, data = faithful[272:1, ]), "argument", "order")
})

test_that("groups are one variable, by any name, and follow a stream", {
  data <- contract_data()
  fit <- em_mixture(line ~ x, 1, data = data)
  expect_refusal(vcov(fit, cluster = ~ id + trials), "formula", "interaction()")
  expect_equal(vcov(fit, cluster = "id"), vcov(fit, cluster = data$id))
  streamed <- em_update(
    update(fit, data = data[1:90, ]), data[91:150, ], finish = TRUE
  )
  expect_equal(
    vcov(streamed, cluster = id), vcov(fit, cluster = id), tolerance = 1e-6
  )
})

test_that("what depends on other rows is not worked out by pieces unsaid", {
  data <- contract_data()
  pieces <- em_shards(split(data, data$id > 5), identity)
  expect_refusal(
    em_mixture(a ~ 1, 1, data = pieces, weights = rank(trials)),
    "formula", "rank(trials)"
  )
  fit <- em_mixture(a ~ 1, 1, data = data, weights = rank(x))
  expect_warning(
    em_update(fit, data[1:9, ]), class = "emlaplace_warning_afresh"
  )
  logs <- em_mixture(log(size) ~ 1, 1, data = data)
  expect_warning(predict(logs, 5), "log(size)", fixed = TRUE)
})

test_that("fits to different data are not compared in silence", {
  both <- suppressMessages(rbind(
    em_select(Temp ~ Wind, 1, data = airquality),
    em_select(Temp ~ Wind + Solar.R, 1, data = airquality)
  ))
  expect_warning(em_best(both), "different rows")
})

test_that("another package's name for an argument leads to ours", {
  expect_names <- function(expr, ours) {
    expect_error(expr, ours, fixed = TRUE, class = "emlaplace_error_argument")
  }
  expect_names(em_hmm(Nile, nstates = 2), "In place of `nstates`, use `k`")
  expect_names(em_mixture(faithful, G = 2), "use `k`")
  expect_names(
    em_mixture(formula = mpg ~ 1, data = mtcars, nclass = 2), "use `k`"
  )
  expect_names(em_mixture(faithful, 2, nrep = 5), "em_control(starts = )")
  expect_names(em_mixture(faithful, 2, na.rm = FALSE), "always used")
  expect_names(em_hmm(Nile, 2, ntimes = c(50, 50)), "use `id`")
  expect_names(
    em_factor(covmat = cov(attitude), factors = 1, n.obs = 30), "`n_obs`"
  )
  expect_names(em_select(faithful, G = 1:3), "use `k`")
  expect_names(em_select(faithful, 1:2, modelNames = "VVV"), "`covariance`")
  expect_names(em_forecast(em_state_space(Nile), n.ahead = 2), "use `h`")
})

test_that("the models that are left out are refused by name", {
  refuses <- function(expr, name) expect_refusal(expr, "unsupported", name)
  refuses(em_hmm(Nile, 2, qmatrix = diag(2)), "continuous time")
  refuses(em_hmm(Nile, 2, sojourn = "gamma"), "dwell times")
  refuses(em_factor(attitude, 1, ordered = TRUE), "ordinal factor analysis")
  refuses(
    em_mixture(count ~ (1 | id), 1, "poisson", group_data()),
    "Random effects for other families"
  )
  expect_refusal(em_hmm(1:9, 2, time = c(1:8, 9.37)), "time", "continuous time")
  expect_refusal(
    em_factor(data.frame(lapply(attitude, ordered)), 1), "column",
    "Ordinal factor analysis"
  )
  skip_if_not_installed("survival")
  refuses(
    em_mixture(
      survival::Surv(start, stop, event) ~ 1, 1, "weibull", survival::heart
    ),
    "delayed entry"
  )
})
