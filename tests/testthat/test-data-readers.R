# What a formula sees of the user's variables, in the fit and in new rows.

in_two <- function(data, by = rep_len(1:2, nrow(data))) {
  em_shards(unname(split(data, by)), identity)
}

slopes <- function(fit) unname(coef(fit)[startsWith(names(coef(fit)), "coef")])

expect_as_lm <- function(fit, ...) {
  expect_equal(slopes(fit), unname(coef(lm(...))), tolerance = 1e-6)
}

test_that("values marked as missing are so within any expression", {
  skip_if_not_installed("haven")
  d <- cars
  d$h <- haven::labelled_spss(replace(d$dist, c(3, 9), 999), na_values = 999)
  kept <- cars[-c(3, 9), ]
  suppressMessages({
    fit <- em_mixture(log(h) ~ speed, 1, data = d)
    expect_as_lm(fit, log(dist) ~ speed, kept)
    expect_identical(which(is.na(predict(fit, d, "impute")[[1]])), integer())
    expect_as_lm(em_mixture(d$speed ~ d$h, 1), speed ~ dist, kept)
  })
})

test_that("arithmetic on 64-bit integers does not round", {
  skip_if_not_installed("bit64")
  d <- transform(cars, i = bit64::as.integer64(dist))
  fit <- em_mixture(I(0.5 * i) ~ speed, 1, data = d)
  expect_as_lm(fit, I(0.5 * dist) ~ speed, cars)
})

test_that("new rows have the fitted levels, units and summaries", {
  means <- function(formula, data, new) {
    fit <- em_mixture(formula, 1, data = data)
    as.vector(expect_silent(predict(fit, new, "components")))
  }
  formula <- breaks ~ as.numeric(tension)
  expect_equal(
    means(formula, warpbreaks, data.frame(tension = factor("H"))),
    fitted(lm(formula, warpbreaks))[[54]]
  )
  origin <- as.POSIXct("2020-01-01", tz = "UTC")
  d <- transform(cars, when = origin + 86400 * speed)
  soon <- data.frame(when = origin + 3600 * c(12, 480), speed = c(0.5, 20))
  line <- unname(predict(lm(dist ~ speed, cars), soon))
  expect_equal(means(dist ~ I(when - origin), d, soon), line)
  expect_equal(means(dist ~ I(when - min(when)), d, soon), line)
  expect_equal(means(dist ~ base::scale(speed), d, soon), line)
  means(dist ~ ifelse(speed > 4, speed, NA), cars[-(1:2), ], soon[2, ])

  hours <- as.difftime(cars$dist, units = "hours")
  fit <- em_mixture(hours, 1)
  expect_equal(
    predict(fit, `units<-`(hours, "mins"), "density"),
    predict(fit, type = "density")
  )
  wide <- data.frame(a = hours[1:2], b = `units<-`(hours[1:2], "mins"))
  expect_equal(em_sequences(wide)$y, c(2, 2, 10, 10))
})

test_that("labels that depend on the levels at hand give a warning", {
  fit <- em_mixture(mpg ~ factor(cyl, labels = "c"), 1, data = mtcars)
  expect_warning(
    predict(fit, data.frame(cyl = c(6, 8)), "components"),
    class = "emlaplace_warning_afresh"
  )
  fit <- em_mixture(mpg ~ on, 1, data = transform(mtcars, on = am == 1))
  expect_refusal(predict(fit, data.frame(on = 1), "components"), "newdata")
})

test_that("a level that only dropped rows have is no part of the model", {
  d <- transform(warpbreaks, breaks = replace(breaks, tension == "L", NA))
  fit <- suppressMessages(em_mixture(breaks ~ tension, 1, data = d))
  expect_as_lm(fit, breaks ~ tension, d)
  expect_identical(is.na(fitted(fit)), d$tension == "L")
  expect_refusal(predict(fit, d, "components"), "level")

  cars <- MASS::Cars93
  formulas <- list(Type ~ 1, Price ~ Luggage.room)
  expect_equal(
    logLik(suppressMessages(em_mixture(formulas, 1, data = cars))),
    logLik(em_mixture(formulas, 1, data = cars[!is.na(cars$Luggage.room), ]))
  )
})

test_that("shards keep the contrasts, units and labels of their columns", {
  d <- warpbreaks
  contrasts(d$tension) <- contr.sum(3)
  fit <- em_mixture(breaks ~ tension, 1, data = in_two(d))
  expect_as_lm(fit, breaks ~ tension, d)
  timed <- transform(cars, time = as.difftime(dist, units = "hours"))
  pieces <- split(timed, 1:2)
  units(pieces[[2]]$time) <- "mins"
  fit <- em_mixture(speed ~ time, 1, data = em_shards(pieces, identity))
  expect_as_lm(fit, speed ~ dist, cars)

  skip_if_not_installed("haven")
  d$h <- haven::labelled(as.numeric(d$tension), c(low = 1, mid = 2, high = 3))
  fit <- em_mixture(breaks ~ haven::as_factor(h), 1, data = in_two(d))
  expect_as_lm(fit, breaks ~ tension, warpbreaks)
  expect_match(names(coef(fit)), "mid", all = FALSE)
})

test_that("grids are in the user's own variables", {
  skip_if_not_installed("haven")
  skip_if_not_installed("emmeans")
  d <- warpbreaks
  d$h <- haven::labelled(as.numeric(d$tension), c(low = 1, mid = 2, high = 3))
  fit <- em_mixture(breaks ~ haven::as_factor(h), 1, data = d)
  means <- as.vector(tapply(d$breaks, d$tension, mean))
  expect_equal(c(predict(fit, data.frame(h = 1:3), "components")), means)
  expect_equal(summary(emmeans::emmeans(fit, "h"))$emmean, means)

  set.seed(1)
  second <- suppressMessages(em_two_step(
    em_mixture(mpg ~ wt, 2, data = mtcars),
    outcome = qsec ~ wt, data = transform(mtcars, wt = wt * 1000)
  ))
  grid <- emmeans::ref_grid(second, response = "mpg")
  expect_equal(grid@levels$wt.first, mean(mtcars$wt))
})

test_that("an update tells old groups from new ones", {
  set.seed(1)
  d <- transform(as.data.frame(ChickWeight), g = as.character(Chick))
  old <- d$Diet %in% 1:2
  fit <- em_mixture(
    log(weight) ~ Time, 2, data = d[old, ], id = as.integer(factor(g))
  )
  expect_message(
    whole <- em_update(fit, d[!old, ], finish = TRUE), "depends on the other"
  )
  right <- em_mixture(log(weight) ~ Time | g, 2, data = d, start = whole)
  expect_same_fit(whole, right)

  d$g <- as.numeric(d$g) * 1e5
  early <- d$Time < 10
  fit <- em_mixture(log(weight) ~ Time | g, 2, data = d[early, ])
  later <- transform(d[!early, ], g = factor(as.integer(g)))
  whole <- suppressMessages(em_update(fit, later, finish = TRUE))
  expect_same_fit(whole, update(right, start = whole))
})

test_that("update() says when a name now means something else", {
  power <- 2
  fit <- em_mixture(mpg ~ I(wt^power), 1, data = mtcars)
  expect_silent(update(fit, . ~ . + I(hp^power)))
  power <- 3
  expect_silent(update(fit, . ~ I(hp^power)))
  expect_warning(update(fit, . ~ . + I(hp^power)), "latest `power`")
  fit <- local({
    w <- rep(1:2, 25)
    em_mixture(cars, 1, weights = w)
  })
  w <- rep(3, 50)
  expect_warning(update(fit, x = log(cars)), "latest `w`")
})

test_that("proportions take their trials from new rows without them", {
  d <- transform(MASS::menarche, p = Menarche / Total)
  fit <- suppressMessages(em_mixture(p ~ Age, 1, binomial, d, weights = Total))
  expect_equal(
    predict(fit, d[c("Age", "Total")], "response"),
    unname(d$Total * fitted(glm(p ~ Age, binomial, d, weights = Total))),
    tolerance = 1e-5
  )
})

test_that("data.table cannot change a size that a fit holds", {
  skip_if_not_installed("data.table")
  d <- data.table::as.data.table(MASS::menarche)
  fit <- em_mixture(Menarche ~ Age, 1, family_binomial(d$Total), d)
  data.table::set(d, 1:25, "Total", 2000)
  expect_equal(coef(update(fit)), coef(fit))
})

test_that("a second step and a grid of shares read as any other rows do", {
  set.seed(1)
  first <- em_mixture(mtcars$mpg, 2)
  expect_equal(
    coef(em_two_step(first, data = mtcars["qsec"], membership = ~.)),
    coef(em_two_step(first, data = mtcars["qsec"], membership = ~qsec))
  )
  d <- transform(as.data.frame(ChickWeight), w = 1, rich = Diet != 1)
  fit <- em_mixture(
    log(weight) ~ Time | Chick, 2, data = d, membership = ~rich, weights = w
  )
  grid <- data.frame(rich = c(FALSE, TRUE))
  expect_equal(
    em_shares(fit, cbind(grid, Chick = "1", w = NA)), em_shares(fit, grid)
  )
})
