verdict <- function(fit) {
  text <- em_diagnose(fit)$verdict
  # It is one sentence.
  expect_false(grepl("[.] [A-Z]", text))
  text
}

test_that("a tiny probability is no flat direction", {
  file <- file.path(Sys.getenv("EMLAPLACE_REFERENCE_DIR"), "identity.csv")
  skip_if_not(file.exists(file), "identity.csv is not at hand")
  data <- read.csv(file)
  set.seed(1)
  fit <- em_mixture(data[1:5], 3, "categorical", weights = data$count)
  expect_length(em_diagnose(fit)$flat, 0)
  expect_close(standard_errors(fit)[["weight[1]"]], 0.032, 0.003)
})

test_that("only rows beyond every component's ellipsoid are outliers", {
  set.seed(1)
  # Answers on six points, with correlations that the form leaves out.
  x <- round(3.5 + 1.3 * (rnorm(1500) + matrix(rnorm(37500), 1500)))
  x <- as.data.frame(pmin(pmax(x, 1), 6))
  fit <- em_mixture(x, 2, family_gaussian("EEI"))
  p <- matrix(coef(fit)[-(1:2)], 25)
  beyond <- Reduce(`&`, lapply(1:2, function(j) {
    colSums(((t(x) - p[, j]) / p[, 3])^2) > qchisq(0.999, 25)
  }))
  open <- open_fit(fit)
  expect_identical(beyond_all(open, open$frame, 0.999), unname(beyond))
  expect_false(grepl("far from", verdict(fit)))
})

test_that("one component can have an outlier too", {
  expect_match(verdict(em_mixture(c(qnorm(ppoints(23)), 40), 1)), "row 24")
})

test_that("a narrow peak amid the other rows is named", {
  set.seed(1)
  y <- c(qnorm(ppoints(150)), rnorm(8, 0.5, 0.002))
  expect_match(verdict(em_mixture(y, 2)), "narrow peak on [6-9] rows")
})

test_that("a rival optimum is judged by what it changes", {
  set.seed(1)
  fit <- em_mixture(peer_data("election", "poLCA")[1:12], 3)
  expect_true(em_diagnose(fit)$ok)
  expect_match(verdict(fit), "classifies 98% of the rows alike")
  fit <- em_mixture(peer_data("gss82", "poLCA"), 3)
  expect_match(verdict(fit), "rows differently.*em_optima")
})

test_that("rough intervals get their true cause", {
  set.seed(1)
  apart <- em_mixture(c(rnorm(100), rnorm(15, 40)), 2)
  expect_match(verdict(apart), "component 2 has only 15 rows.*auto")
  expect_match(verdict(em_mixture(discoveries, 2, "poisson")), "overlap")
  expect_match(verdict(em_factor(mtcars[c(1, 3:7)], 2)), "skewed.*32 rows")
  expect_match(verdict(em_state_space(lh, "trend")), "series is short")
  far <- em_mixture(c(rnorm(97), 30, 31, 29.5), 2)
  expect_match(verdict(far), "far from the rest")
})

test_that("an interval that leans on a boundary is rough", {
  set.seed(2)
  y <- as.vector(arima.sim(list(ar = 0.6), 300))
  fit <- em_state_space(y, "var", fixed = c(mean = 0))
  expect_identical(em_diagnose(fit)$boundary, "sd[noise]")
  expect_match(verdict(fit), "hold `sd.noise.` on a boundary.*`sd.shock.`")
})
