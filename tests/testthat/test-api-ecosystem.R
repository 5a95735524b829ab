example_fits <- function() {
  data <- contract_data()
  list(
    em_mixture(data[c("a", "b")], 2), em_mixture(data$count, 2, "poisson"),
    em_mixture(line ~ x, 2, data = data),
    em_mixture(data[c("p", "q", "r", "s")], 2),
    em_hmm(split(data$a, data$id), 2), em_factor(attitude, 2),
    em_pool(Speed ~ Expt, morley), linkage()
  )
}

test_that("the tidiers use broom's columns, for every model", {
  set.seed(1)
  for (fit in example_fits()) {
    tidied <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
    expect_named(
      tidied, c(
        "term", "component", "estimate", "std.error", "statistic", "p.value",
        "conf.low", "conf.high"
      )
    )
    expect_equal(tidied$std.error, unname(standard_errors(fit)))
    expect_equal(tidied$conf.high, unname(confint(fit, level = 0.9)[, 2]))
    expect_equal(glance(fit)$AIC, AIC(fit))
    if (!inherits(fit, "em_custom")) expect_equal(nrow(augment(fit)), nobs(fit))
  }
})

test_that("augment() keeps the data's rows and columns", {
  set.seed(1)
  data <- with_gaps("x")
  fit <- suppressMessages(em_mixture(line ~ x, 2, data = data))
  added <- augment(fit)
  expect_identical(
    names(added),
    c(
      names(data), ".class", ".uncertainty", ".prob_1", ".prob_2", ".fitted",
      ".resid"
    )
  )
  expect_identical(as.integer(added$.class), predict(fit))
  expect_equal(added$.resid, residuals(fit))
  expect_equal(augment(fit, newdata = data[2:3, ])$.prob_2, added$.prob_2[2:3])
})

test_that("coeftest() gives z tests, with any covariance", {
  skip_if_not_installed("lmtest")
  skip_if_not_installed("sandwich")
  data <- contract_data()
  fit <- em_mixture(count ~ x, 1, poisson, data)
  peer <- glm(count ~ x, poisson, data, control = list(epsilon = 1e-14))
  expect_close(lmtest::coeftest(fit)[2:3, ], lmtest::coeftest(peer), 1e-5)
  expect_close(
    lmtest::coeftest(fit, sandwich::sandwich),
    lmtest::coeftest(peer, sandwich::sandwich), 1e-5
  )
})

test_that("autoplot() builds for fits, selections and forecasts", {
  skip_if_not_installed("ggplot2")
  set.seed(1)
  fits <- example_fits()
  plots <- c(
    lapply(
      c(
        fits, list(em_select(faithful, 1:2), em_forecast(fits[[5]], 3, id = 2))
      ), ggplot2::autoplot
    ),
    list(ggplot2::autoplot(fits[[1]], "trace"))
  )
  for (plot in plots) {
    expect_silent(built <- ggplot2::ggplot_build(plot))
    expect_gt(nrow(built$data[[1]]), 0)
  }
})

test_that("autoplot() shows the interval of a one-step forecast", {
  skip_if_not_installed("ggplot2")
  set.seed(1)
  forecast <- em_forecast(em_hmm(faithful$waiting, k = 2), 1)
  plot <- ggplot2::autoplot(forecast)
  expect_s3_class(plot$layers[[1]]$geom, "GeomLinerange")
  expect_equal(ggplot2::layer_data(plot)$ymax, as.data.frame(forecast)$upper)
})

test_that("loading changes no option or seed, and masks nothing", {
  skip_if_not_installed("callr")
  changed <- callr::r(function() {
    before <- options()
    library(emlaplace)
    c(!identical(options(), before), exists(".Random.seed"))
  })
  expect_identical(changed, c(FALSE, FALSE))
  # Every name has our prefix, but for generics that other packages share.
  exports <- getNamespaceExports("emlaplace")
  expect_setequal(
    grep("^(em|family|prior)_", exports, invert = TRUE, value = TRUE),
    c("log_evidence", "tidy", "glance", "augment")
  )
  expect_identical(tidy, generics::tidy)
  for (peer in c("mclust", "flexmix", "depmixS4", "ggplot2", "posterior")) {
    path <- system.file(package = peer)
    if (!nzchar(path)) next
    theirs <- parseNamespaceFile(peer, dirname(path))$exports
    expect_gt(length(theirs), 0)
    expect_identical(intersect(exports, theirs), character())
  }
  expect_match(format(citation("emlaplace"), "text"), "developers")
})

test_that("the generics of linear models answer, or say why not", {
  set.seed(1)
  fit <- em_mixture(mpg ~ wt, 1, data = mtcars)
  expect_equal(formula(fit), mpg ~ wt, ignore_formula_env = TRUE)
  expect_equal(model.frame(fit), mtcars[c("mpg", "wt")], ignore_attr = TRUE)
  expect_refusal(anova(fit, fit), "unsupported", "em_lrt")
  expect_same_fit(em_factor(~., 1, data = attitude), em_factor(attitude, 1))
  weighted <- update(fit, weights = mtcars$carb)
  expect_message(
    update(weighted, data = mtcars[32:1, ]), "mtcars$carb",
    fixed = TRUE
  )
})

test_that("every method for a fit is registered", {
  space <- asNamespace("emlaplace")
  methods <- grep("[.]em_[a-z_]+$", ls(space), value = TRUE)
  expect_gt(length(methods), 50)
  expect_equal(
    setdiff(methods, getNamespaceInfo(space, "S3methods")[, 3]), character()
  )
})
