test_that("objects whose cells are not plain values are refused by name", {
  as_class <- function(x, ...) structure(x, class = c(...))
  expect_refusal(em_mixture(dist(mtcars), 2), "class", "dist")
  expect_refusal(em_mixture(as_class(1:20, "odd"), 2), "class", "odd")
  expect_refusal(em_mixture(ftable(Titanic), 2), "summary")
  wide <- as_class(
    data.frame(a = gl(2, 5), b = gl(5, 2)), "stslist", "data.frame"
  )
  expect_refusal(em_mixture(wide, 2), "class", "stslist")
  degrees <- structure(
    1:6,
    class = "circular", circularp = list(units = "degrees")
  )
  expect_refusal(em_mixture(degrees, 1, "von_mises"), "class", "degrees")
  skip_if_not_installed("survival")
  expect_refusal(
    em_mixture(time ~ survival::Surv(time, status), 1, data = survival::aml),
    "class", "Surv"
  )
})

test_that("summaries are not taken for rows, in any form", {
  lower <- replace(cor(attitude), upper.tri(diag(7)), NA)
  named <- data.frame(name = names(attitude), cor(attitude))
  for (x in list(as.data.frame(cor(attitude)), lower, named)) {
    expect_refusal(em_factor(x, 1), "summary", "covmat")
  }
  expect_refusal(em_mixture(as.matrix(eurodist), 2), "summary", "distance")
})

test_that("long whole numbers stay apart as labels", {
  skip_if_not_installed("bit64")
  set.seed(1)
  data <- data.frame(y = rnorm(200, 0:1 * 4), small = rep(1:20, each = 10))
  data$long <- bit64::as.integer64(2)^60 + data$small
  data$double <- 2^52 + data$small
  plain <- em_hmm(y ~ 1, 2, data = data, id = small)
  expect_same_fit(update(plain, id = long), plain)
  expect_identical(nrow(em_pool(y ~ long, data)$sources), 20L)
  expect_identical(nrow(em_pool(y ~ double, data)$sources), 20L)
  data$unused <- matrix(0, 200, 2)
  pieces <- em_shards(split(data, data$small > 10), identity)
  expect_same_fit(update(plain, data = pieces, id = long), plain)
})

test_that("a column with another role is not also a response", {
  set.seed(1)
  people <- as.data.frame(Titanic)
  expect_message(
    fit <- em_mixture(people, 2, weights = people$Freq), "`Freq`",
    class = "emlaplace_message_role"
  )
  expect_close(logLik(fit), -5327.327, 1e-3)
  suppressMessages({
    expect_same_fit(em_mixture(people, 2, weights = Freq), fit, 1e-3)
    expect_same_fit(
      em_mixture(iris, 3, known = Species),
      em_mixture(iris[1:4], 3, known = iris$Species)
    )
    data <- contract_data()[c("a", "x", "id")]
    expect_same_fit(
      em_hmm(data[-2], 2, id = id), em_hmm(a ~ 1, 2, data = data, id = id)
    )
    expect_same_fit(
      em_mixture(data[-3], 2, data = data, membership = ~x),
      em_mixture(a ~ 1, 2, data = data, membership = ~x)
    )
  })
})

test_that("levels that look alike are named, and signs tell levels apart", {
  pairs <- list(
    c("North", "North."), c("caf\u00e9", "cafe\u0301"), c("a b", "a_b"),
    c("a b", "a\u00a0b")
  )
  for (levels in pairs) {
    expect_warning(
      em_mixture(rep(levels, 10), 1),
      class = "emlaplace_warning_levels"
    )
  }
  expect_silent(em_mixture(rep(c("A", "A+", "A-", "<B", ">B"), 10), 1))
})

test_that("codes of answers get the advice to be categorical", {
  set.seed(1)
  items <- as.data.frame(lapply(contract_data()[c("p", "r", "s")], as.integer))
  expect_refusal(em_mixture(items, 2), "collapsed", "categorical")
})

test_that("a name that means something else in R is not completed", {
  data <- contract_data()
  expect_refusal(family_ordinal("log"), "argument", "log")
  expect_refusal(plot(em_factor(attitude, 1), "l"), "argument")
  expect_message(em_mixture(size ~ x, 1, "Gamma", data), "inverse")
})

test_that("names win over positions", {
  set.seed(1)
  fit <- function(mean) {
    em_mixture(faithful, 2, prior = em_prior(mean = prior_normal(mean, 1)))
  }
  expect_same_fit(fit(c(waiting = 70, eruptions = 3.5)), fit(c(3.5, 70)))
  expect_refusal(fit(c(waiting = 70, eruption = 3.5)), "names", "eruption")
  sources <- list(a = c(1, 2, 4), b = c(2, 5, 3))
  pool <- function(scale) {
    em_pool(sources, prior = em_prior(variance = prior_inverse_gamma(2, scale)))
  }
  expect_equal(coef(pool(c(b = 9, a = 1))), coef(pool(c(1, 9))))
  runs <- split(faithful$waiting, rep(c("u", "v"), each = 136))
  chain <- em_hmm(runs, 2, weights = c(v = 3, u = 1))
  expect_same_fit(chain, em_hmm(runs, 2, weights = c(1, 3)))
  v <- em_gradient(chain) + seq_along(em_gradient(chain))
  expect_equal(em_hvp(chain, rev(v)), em_hvp(chain, unname(v)))
  expect_refusal(
    em_mixture(faithful, 2, list(waiting = "gamma", "gaussian")), "family"
  )
})

test_that("a status of 1 and 2 means the same in new rows without a 2", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  fit <- em_mixture(survival::Surv(time, status) ~ 1, 1, "exponential", lung)
  alive <- lung[lung$status == 1, ]
  rate <- sum(lung$status == 2) / sum(lung$time)
  expect_no_warning(density <- predict(fit, alive, "log_density"))
  expect_close(density, -rate * alive$time, 1e-6)
})
