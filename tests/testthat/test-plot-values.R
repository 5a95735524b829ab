# What each plot says, against values that were found in another way.

marks_of <- function(fit, role, ...) {
  data <- suppressMessages(em_plot_data(fit, ...))
  data[data$role == role, ]
}

notes_of <- function(...) {
  paste(attr(em_plot_data(...), "notes"), collapse = " ")
}

ratings <- function(items, levels, n = 600, k = 2) {
  class <- rep_len(seq_len(k), n)
  columns <- replicate(items, simplify = FALSE, factor(
    rbinom(n, levels - 1, class / (k + 1)), 1:levels - 1, letters[1:levels]
  ))
  list2DF(setNames(columns, sprintf("A long question, number %02d", 1:items)))
}

test_that("profiles of continuous items are the classes' means", {
  fit <- em_discriminant(iris[1:4], iris$Species)
  points <- marks_of(fit, "estimate", "profiles")
  means <- sapply(iris[1:4], tapply, iris$Species, mean)
  z <- scale(
    means, colMeans(iris[1:4]), sapply(iris[1:4], sd) * sqrt(149 / 150)
  )
  expect_equal(points$y, z[cbind(points$group, points$item)], tolerance = 1e-6)
  expect_match(points$y_title, "z-score")
})

test_that("stacked bars have every item, level and probability", {
  withr::local_seed(1)
  items <- ratings(12, 4)
  fit <- em_mixture(items, 2)
  bars <- marks_of(fit, "estimate")
  names <- sprintf("prob[%d,%s,%s]", bars$panel, bars$item, bars$group)
  expect_length(unique(names), 96)
  expect_equal(bars$xend - bars$x, unname(coef(fit)[names]))
  worst <- marks_of(fit, "residual", "residuals")
  pairs <- em_goodness(fit, replicates = 0)$residuals
  expect_equal(worst$xend, sort(pairs$residual, TRUE)[1:25])
  expect_match(notes_of(fit, "residuals"), "25 of 66 pairs")
})

test_that("the plot of loadings has factanal's, in blocks", {
  fit <- em_factor(covmat = ability.cov, factors = 2)
  bars <- marks_of(fit, "estimate")
  peer <- unclass(loadings(factanal(factors = 2, covmat = ability.cov)))
  expect_close(
    bars$xend, peer[cbind(match(bars$item, rownames(peer)), bars$panel)], 5e-3
  )
  first <- bars[bars$panel == 1, ]
  down <- first$item[order(-first$y)]
  expect_false(is.unsorted(max.col(abs(peer[down, ]))))
  printed <- sub(" .*", "", capture.output(fit))
  expect_identical(printed[printed %in% down], down)
})

test_that("a classifier's plot and printout have lda's errors", {
  skip_if_not_installed("MASS")
  fit <- em_discriminant(
    iris[1:4], iris$Species, family = family_gaussian(shared = TRUE)
  )
  wrong <- predict(MASS::lda(iris[1:4], iris$Species))$class != iris$Species
  rings <- marks_of(fit, "error")
  expect_identical(rings$group, as.character(iris$Species[wrong]))
  expect_match(rings$title, "3 of 150")
  expect_output(print(fit), "versicolor +0 +48 +2")
})

test_that("a series has its components, on its own times", {
  y <- log(UKgas)
  fit <- em_state_space(y, "seasonal")
  lines <- marks_of(fit, "fit")
  part <- function(name) lines$y[lines$y_title == name]
  expect_equal(lines$x[lines$panel == 1], as.vector(time(y)))
  expect_equal(
    part("level") + part("seasonal") + marks_of(fit, "residual")$upper,
    as.vector(y)
  )
  ahead <- marks_of(em_forecast(fit, 4), "forecast")
  expect_equal(unique(ahead$x), 1987 + 0:3 / 4)
})

test_that("a panel's shares are those of its weighted rows", {
  withr::local_seed(1)
  rows <- data.frame(
    id = rep(1:60, each = 4), year = 2001:2004, w = rep(1:3, each = 80),
    y = factor(sample(c("in", "out"), 240, TRUE))
  )[-c(1, 6, 240), ]
  fit <- suppressMessages(
    em_hmm(y ~ 1, 1, data = rows, id = id, time = year, weights = w)
  )
  bands <- marks_of(fit, "data", "waves")
  own <- bands[bands$group == "in", ][c(TRUE, FALSE), ]
  expect_equal(own$x + 0.5, 2001:2004)
  expect_equal(
    own$upper, as.vector(proportions(xtabs(w ~ year + y, rows), 1)[, "in"])
  )
})

test_that("a plot says what it leaves out, and keeps the seed", {
  withr::local_seed(1)
  fit <- em_mixture(matrix(rnorm(8 * 25000), ncol = 8), 1)
  seed <- .Random.seed
  expect_match(notes_of(fit), "4 of the 8 responses.*of the 25,000 rows")
  counts <- em_mixture(discoveries, 1, "poisson")
  seed <- .Random.seed
  expect_match(notes_of(counts, "residuals"), "randomised")
  expect_identical(.Random.seed, seed)
})

test_that("autoplot() has the points of plot(), for every type", {
  skip_if_not_installed("ggplot2")
  withr::local_seed(1)
  withr::local_pdf(NULL)
  fit <- em_mixture(faithful, 2)
  for (type in plot_types(open_fit(fit))) {
    plot <- ggplot2::autoplot(fit, type)
    own <- em_plot_data(fit, type)
    built <- ggplot2::ggplot_build(plot)$data
    drawn <- unlist(lapply(built, `[[`, "y"))
    wanted <- own$y[own$mark %in% c("point", "line") & !is.na(own$y)]
    expect_gt(length(wanted), 0)
    expect_true(all(wanted %in% drawn), label = type)
  }
})

test_that("a printout has every item within 80 columns and two screens", {
  withr::local_seed(1)
  withr::local_options(width = 80)
  quick <- em_control(starts = 1)
  for (size in list(c(12, 4, 3), c(30, 5, 3), c(30, 5, 8), c(30, 2, 8))) {
    items <- ratings(size[1], size[2], 800, size[3])
    fit <- suppressWarnings(em_mixture(items, size[3], control = quick))
    text <- capture.output(fit)
    expect_lte(max(nchar(text)), 80)
    expect_lte(length(text), 75)
    for (number in sprintf("%02d", seq_len(size[1]))) {
      expect_match(text[-(1:4)], paste0(" ", number, "[ ,]"), all = FALSE)
    }
    text <- capture.output(suppressWarnings(summary(fit)))
    expect_lte(max(nchar(text)), 80)
    expect_length(grep("Estimate", text), 1)
  }
})

test_that("the free energy never falls, even where an M-step is partial", {
  skip_if_not_installed("flexmix")
  withr::local_seed(1)
  data(patent, package = "flexmix", envir = environment())
  fit <- em_mixture(Patents ~ lgRD, 3, "poisson", patent, membership = ~RDS)
  expect_gt(min(diff(marks_of(fit, "step", "ascent")$y)), -1e-6)
})

test_that("frequency weights draw what repeated rows do", {
  table <- data.frame(
    y = c(0, 1, 2, 5, 3), n = c(4, 4, 9, 9, 9), w = c(9, 1, 1, 2, 7)
  )
  rows <- table[rep(1:5, table$w), ]
  fit <- function(...) em_mixture(cbind(y, n - y) ~ 1, 1, "binomial", ...)
  expect_equal(
    marks_of(fit(table, weights = w), "fit")$y, marks_of(fit(rows), "fit")$y
  )
  points <- marks_of(
    em_mixture(table$y, 1, weights = table$w), "data", "residuals"
  )
  middle <- (rank(rows$y) - 0.5)[!duplicated(rows$y)] / 20
  expect_equal(points$x[points$panel == 2], qnorm(middle))
})

test_that("residuals are drawn at the user's own rows", {
  fit <- suppressMessages(em_mixture(Ozone ~ Solar.R, 1, data = airquality))
  points <- marks_of(fit, "data", "residuals")
  points <- points[points$panel == 1, ]
  expect_equal(points$y, unname(residuals(fit, "pseudo")[points$x]))
})

test_that("unequal groups count alike in the curves and in the data", {
  withr::local_seed(1)
  id <- rep(1:20, rep(c(2, 30), each = 10))
  fit <- em_mixture(rnorm(320, 10 * (id > 10)), 2, id = id)
  bars <- marks_of(fit, "histogram")
  expect_equal(
    sum(((bars$xend - bars$x) * abs(bars$yend - bars$y))[bars$x < 5]), 0.5
  )
})

test_that("each forecast follows its own sequence's history", {
  withr::local_seed(1)
  fit <- em_hmm(circumference ~ 1, 2, data = Orange, id = Tree)
  forecast <- em_forecast(fit, 2)
  past <- marks_of(forecast[forecast$id == "4", ], "data")
  expect_equal(past$y[past$mark == "line"], Orange$circumference[22:28])
})

test_that("long names that differ only in the middle stay apart, and short", {
  names <- paste0(strrep("a", 40), c("x", "y"), strrep("b", 40))
  expect_match(shortened(names, 30), "^a+[.][.][xy]b+[.][.]b+$")
  expect_lte(max(nchar(shortened(names, 30))), 30)
})
