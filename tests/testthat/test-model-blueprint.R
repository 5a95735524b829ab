# Every path reads rows as the fit did, from the user's own objects.

# Sequences of unequal length, with a state that persists.
panel_data <- function() {
  withr::local_seed(3)
  sizes <- c(9, 14, 5, 22, 11, 17, 8, 14, 20)
  id <- rep(seq_along(sizes), sizes)
  state <- 1 + cumsum(stats::runif(120) < 0.2) %% 2
  x <- stats::rnorm(120)
  data.frame(
    id = id, t = sequence(sizes), x = x,
    y = c(0, 4)[state] + x + stats::rnorm(120)
  )
}

expect_like_lm <- function(fit, peer) {
  slopes <- grep("^coef", names(coef(fit)))
  expect_close(coef(fit)[slopes], coef(peer), 1e-6, 1 + abs(coef(peer)))
  expect_close(logLik(fit), logLik(peer), 1e-6)
}

test_that("formulas see a series' own times, as in lm()", {
  y <- log(AirPassengers)
  for (formula in c(
    y ~ time(y), y ~ poly(time(y), 2) + factor(cycle(y)),
    y ~ I((time(y) - start(y)[1]) * frequency(y))
  )) {
    expect_like_lm(em_hmm(formula, 1), lm(formula))
    expect_like_lm(em_mixture(formula, 1), lm(formula))
  }
  fit <- em_hmm(y ~ time(y) + factor(cycle(y)), 1)
  expect_identical(names(coef(fit))[4], "coef[1,time(y)]")
  late <- window(y, 1958)
  expect_equal(predict(fit, late, "response"), tail(fitted(fit), 36))
  expect_refusal(predict(fit, data.frame(y = c(late))), "newdata", "time(y)")
  made <- data.frame(y = c(y), t = c(time(y)), month = factor(cycle(y)))
  future <- data.frame(t = 1961 + 0:2 / 12, month = factor(1:3))
  expect_close(
    em_forecast(fit, 3)$mean, predict(lm(y ~ t + month, made), future), 1e-6
  )
  expect_no_warning(simulate(fit))

  dam <- em_state_space(Nile ~ I(time(Nile) >= 1899))
  expect_close(coef(dam)[1], -247.8, 0.05)
})

test_that("a function of a column's class is given that class", {
  as_label <- function(x) factor(names(attr(x, "labels"))[unclass(x)])
  data <- mtcars[c("mpg", "wt")]
  data$h <- structure(
    mtcars$am + 1, labels = c(auto = 1, manual = 2), class = "labelled"
  )
  fit <- em_mixture(mpg ~ as_label(h) * wt, 1, data = data)
  peer <- lm(mpg ~ as_label(h) * wt, data)
  expect_like_lm(fit, peer)
  expect_identical(names(coef(fit))[3], "coef[1,as_label(h)manual]")
  expect_close(predict(fit, data[-1], "components"), fitted(peer), 1e-6)
})

test_that("ids are held whole, wherever they were written", {
  data <- transform(panel_data(), g = paste0(letters[id], t))
  top <- em_hmm(y ~ 1, 1, data = data, id = id, transition = ~1)
  lagged <- function(...) em_hmm(y ~ lag(y), 1, ...)
  embraced <- function(d, column) {
    key <- function(x) substr(x, 1, 1)
    em_hmm(y ~ lag(y), 1, data = d, id = key({{ column }}))
  }
  named <- function(name) lagged(data = data, id = .data[[name]])
  key <- function(x) substr(x, 1, 1)
  fits <- list(
    lagged(data = data, id = key(g)), embraced(data, g), named("id"),
    em_best(em_select(y ~ lag(y), 1, model = em_hmm, data = data, id = key(g)))
  )
  key <- function(x) x
  top <- em_hmm(y ~ lag(y), 1, data = data, id = id)
  part <- data[data$id %in% 2:5, ]
  for (fit in c(fits, unserialize(serialize(fits, NULL)))) {
    expect_equal(predict(fit, part, "response"), predict(top, part, "response"))
    expect_equal(coef(update(fit, data = part)), coef(update(top, data = part)))
  }
})

test_that("weights that are trials never become frequencies", {
  data <- transform(esoph, n = ncases + ncontrols, x = as.numeric(agegp))
  peer <- glm(ncases / n ~ x, binomial, data, weights = n)
  on <- function(rows) {
    suppressMessages(em_mixture(ncases / n ~ x, 1, binomial, rows, weights = n))
  }
  first <- on(data[1:50, ])
  suppressMessages(fits <- list(
    em_update(first, data[-(1:50), ], weights = n, finish = TRUE),
    em_update(first, data[-(1:50), ], finish = TRUE),
    update(first, data = data, weights = n),
    on(em_shards(split(data, 1:2), identity))
  ))
  for (fit in fits) expect_like_lm(fit, peer)
})

test_that("covariates alone are lagged within their sequences", {
  set.seed(1)
  data <- panel_data()
  fit <- em_hmm(y ~ 1, 2, data = data, id = id, transition = ~ lag(x))
  whole <- predict(fit, type = "transition")
  expect_equal(predict(fit, data[c("x", "id")], "transition"), whole)
  given <- data.frame("lag(x)" = data$x[1:3], check.names = FALSE)
  expect_equal(predict(fit, given, "transition"), whole[2:4, ])
})

test_that("what a first row says of its sequence outlasts the lags", {
  set.seed(1)
  data <- transform(
    chain_mixture_data(30, 8), first = !duplicated(id), y = y + 3 * class
  )
  data$opening <- ave(data$x, data$id, FUN = function(x) x[1])
  data$label <- ifelse(data$first & data$id <= 20, data$class, NA)
  data$later <- ifelse(data$id <= 20, data$class, NA)
  fit <- em_hmm(
    y ~ lag(y), 1,
    data = data, id = id, classes = 2, known = label, membership = ~x
  )
  same <- update(fit, known = later, membership = ~opening)
  expect_close(logLik(fit), logLik(same), 1e-6)
  expect_equal(em_shares(fit, data), em_shares(fit))
})

test_that("a label in a dropped row holds for its group", {
  data <- group_data()
  first <- !duplicated(data$id) & data$id %% 4 == 1
  data$line[first] <- NA
  data$label <- ifelse(first, 1 + data$id %% 3 %% 2, NA)
  fit <- suppressMessages(
    em_mixture(line ~ x | id, 2, data = data, known = label)
  )
  expect_equal(predict(fit)[which(first) + 1], data$label[first])
})

test_that("a second step reads its own data, and the first keeps its own", {
  set.seed(1)
  first <- em_mixture(mpg ~ wt, 2, data = mtcars)
  same <- em_two_step(first, membership = ~wt)
  expect_message(
    pounds <- em_two_step(
      first, membership = ~wt, data = transform(mtcars, wt = 1000 * wt)
    ),
    "wt.first"
  )
  scale <- ifelse(names(coef(same)) == "membership[2,wt]", 1000, 1)
  expect_equal(coef(pounds) * scale, coef(same), tolerance = 1e-6)
  expect_refusal(predict(pounds, mtcars), "newdata", "wt.first")
  both <- transform(mtcars, wt = 1000 * wt, wt.first = wt)
  expect_equal(
    predict(pounds, both, "prob"), predict(same, type = "prob"),
    tolerance = 1e-6
  )
})

test_that("a response of whole groups has no covariate that varies in them", {
  chicks <- transform(as.data.frame(ChickWeight), Diet = as.numeric(Diet))
  fit <- function(...) suppressMessages(em_mixture(..., k = 1, data = chicks))
  expect_refusal(
    fit(list(weight ~ 1 | Chick, Diet ~ 1), common = ~Time), "groups", "Diet"
  )
  expect_refusal(fit(list(weight ~ 1 | Chick, Diet ~ Time)), "groups", "Diet")
})

test_that("new times without a status are not censored", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(time, status) ~ sex
  fit <- em_mixture(formula, 1, "weibull", survival::lung)
  peer <- survival::survreg(formula, survival::lung)
  new <- data.frame(sex = 1:2, time = 300)
  expect_message(cdf <- predict(fit, new, "cdf"), "status")
  expect_close(cdf, pweibull(300, 1 / peer$scale, predict(peer, new)), 1e-6)
})

test_that("frequencies leave simulated rows in the input's order", {
  set.seed(1)
  data <- panel_data()
  data <- data[order(data$t), ]
  data$y <- data$y + 100 * data$x
  fit <- em_hmm(y ~ x, 2, data = data, id = id)
  ones <- update(fit, weights = rep(1, 120), start = fit)
  expect_equal(simulate(ones, seed = 1), simulate(fit, seed = 1))
  twice <- update(fit, weights = 1 + (id == 3), start = fit)
  rows <- append(1:120, which(data$id == 3), max(which(data$id == 3)))
  expect_lt(max(abs(simulate(twice)$sim_1 - data$y[rows])), 12)
})

test_that("a forecast takes the trials that it is given", {
  set.seed(1)
  data <- data.frame(y = rbinom(60, 10, 0.3), n = 10)
  fit <- em_hmm(y ~ 1, 1, family_binomial(n), data)
  expect_close(em_forecast(fit, 1)$mean, mean(data$y), 1e-6)
  expect_close(
    em_forecast(fit, 1, data.frame(n = 1000))$mean, 100 * mean(data$y), 1e-4
  )
})

test_that("imputing keeps every observed value", {
  data <- data.frame(
    g = c("z", rep(c("a", "b"), 10), NA), y = c(1:21, 5), x = c(1:20, NA, 3),
    w = c(0, rep(1, 21))
  )
  fit <- suppressMessages(
    em_mixture(list(g ~ 1, y ~ x), 1, data = data, weights = w)
  )
  filled <- predict(fit, type = "impute")
  expect_identical(as.character(filled$g[1:21]), data$g[1:21])
  expect_identical(filled$y, data$y)
})

test_that("a number is one level, however it is stored", {
  data <- data.frame(y = rep(c(1e5, 2e5, 5), 7), z = sin(1:21))
  whole <- transform(data, y = as.integer(y))
  for (formula in c(y ~ 1, z ~ factor(y))) {
    family <- if (formula[[2]] == "y") "categorical"
    for (turn in list(list(data, whole), list(whole, data))) {
      fit <- em_mixture(formula, 1, family, turn[[1]])
      expect_equal(
        predict(fit, turn[[2]], "density"), predict(fit, type = "density")
      )
    }
  }
})

test_that("formulas have no limit of depth", {
  set.seed(1)
  data <- as.data.frame(matrix(rnorm(900 * 401), 900))
  for (formula in list(
    reformulate(names(data)[-1], "V1"), V1 ~ .,
    reformulate(
      sprintf("I(%s - mean(V2))", paste(names(data)[-1], collapse = "+")), "V1"
    )
  )) {
    fit <- em_hmm(formula, 1, data = data)
    expect_close(logLik(fit), logLik(lm(formula, data)), 1e-6)
    expect_equal(predict(fit, data[1:3, ], "response"), fitted(fit)[1:3])
  }
  past <- embed(data$V1, 169)
  expect_like_lm(
    em_hmm(V1 ~ lag(V1, 1:168), 1, data = data), lm(past[, 1] ~ past[, -1])
  )
})

test_that("a lag can be the row's own covariate, and a mean can be zero", {
  set.seed(1)
  data <- panel_data()
  data$before <- c(NA, data$x[-120])
  expect_like_lm(
    em_hmm(y ~ lag(x, 0:1), 1, data = data), lm(y ~ x + before, data)
  )
  expect_close(
    logLik(em_mixture(y ~ 0 + offset(x), 1, data = data)),
    logLik(lm(y ~ 0 + offset(x), data)), 1e-8
  )
  returns <- data.frame(y = 100 * diff(log(c(EuStockMarkets[1:400, 1]))))
  fit <- em_hmm(y ~ 0, 2, data = returns, prior = em_prior())
  held <- update(fit, . ~ 1, fixed = c("mean[1]" = 0, "mean[2]" = 0))
  expect_close(logLik(fit), logLik(held), 1e-5)
  expect_identical(attr(logLik(fit), "df"), attr(logLik(held), "df"))
  expect_false(any(startsWith(names(coef(fit)), "coef")))
})

test_that("a state-space model reads lags, and feeds its responses back", {
  data <- data.frame(y = c(LakeHuron) - 579, x = sin(1:98))
  made <- transform(data, y1 = c(NA, y[-98]), x1 = c(NA, x[-98]))[-1, ]
  fixed <- c("sd[noise]" = 0.5, "sd[level]" = 0.4)
  fit <- em_state_space(y ~ lag(y) + lag(x), data = data, fixed = fixed)
  plain <- em_state_space(y ~ y1 + x1, data = made, fixed = fixed)
  expect_close(logLik(fit), logLik(plain), 1e-7)

  # The second step is a * y[t + 1] + level + noise.
  a <- coef(fit)[[1]]
  ahead <- em_forecast(fit, 2, data.frame(x = 0:1))
  future <- data.frame(y1 = c(data$y[98], ahead$mean[1]), x1 = c(data$x[98], 0))
  errors <- em_forecast(plain, 2, future)
  variance <- ((errors$upper - errors$mean) / qnorm(0.975))^2
  spread <- sqrt(
    a^2 * variance[1] + variance[2] + 2 * a * (variance[1] - 0.5^2)
  )
  expect_close(ahead$mean, errors$mean, 0.02)
  expect_close(ahead$upper[2], errors$mean[2] + qnorm(0.975) * spread, 0.04)

  drawn <- as.matrix(simulate(fit, 200, seed = 1))
  steps <- diff(drawn[-1, ] - a * drawn[-97, ] - coef(fit)[[2]] * made$x1[-1])
  expect_close(sd(steps), sqrt(0.4^2 + 2 * 0.5^2), 0.02)
})

test_that("an update can continue a sequence that has lags", {
  data <- panel_data()
  on <- function(rows) em_hmm(y ~ lag(y, 1:2) + x, 1, data = rows, id = id)
  early <- data$t <= 4
  fit <- em_update(on(data[early, ]), data[!early, ], finish = TRUE)
  expect_same_fit(fit, on(data))
  expect_equal(fitted(fit), fitted(on(data))[order(!early)], tolerance = 1e-5)
})

test_that("shards learn what a term needs from all their rows", {
  data <- contract_data()
  formula <- I(line / sd(line)) ~ I(x - mean(x)) + poly(a, 2)
  pieces <- em_shards(split(data, data$id > 5), identity)
  expect_like_lm(em_mixture(formula, 1, data = pieces), lm(formula, data))
})
