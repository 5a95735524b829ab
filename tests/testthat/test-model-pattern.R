abilities <- list(
  visual = paste0("x", 1:3), textual = paste0("x", 4:6),
  speed = paste0("x", 7:9)
)

test_that("three correlated factors have lavaan's values", {
  data <- peer_data("HolzingerSwineford1939", "lavaan")
  set.seed(1)
  expect_message(
    fit <- em_factor(data, pattern = abilities), "Not in `pattern`"
  )
  expect_close(logLik(fit), -3737.745, 1e-3)
  expect_close(
    unlist(em_goodness(fit)[c("x2", "df", "cfi", "tli", "srmr")]),
    c(85.306, 24, 0.931, 0.896, 0.065), 6e-4
  )
  between <- em_loadings(fit, what = "correlations")
  expect_close(between$estimate, c(0.459, 0.471, 0.283), 6e-4)

  data <- with_gaps("x1", "x5", data = data)
  fit <- em_factor(data = data, pattern = abilities)
  peer <- lavaan::cfa(
    paste(names(abilities), "=~", vapply(abilities, paste, "", collapse = "+")),
    data, std.lv = TRUE, missing = "ml"
  )
  theirs <- lavaan::standardizedSolution(peer)[1:9, ]
  ours <- em_loadings(fit, standardise = TRUE)
  expect_close(ours$estimate, theirs$est.std, 1e-4)
  expect_relative(ours$std.error, theirs$se, 1e-3)
  expect_close(predict(fit), lavaan::lavPredict(peer), 1e-3)
  expect_close(
    unlist(em_goodness(fit)[c("x2", "cfi", "tli")]),
    lavaan::fitMeasures(peer, c("chisq", "cfi", "tli")), 1e-3
  )
})

tests <- list(
  f = c("picture", "blocks", "maze"), g = c("general", "reading", "vocab")
)

test_that("fixed zeros keep uncorrelated factors, and say so", {
  set.seed(1)
  zeros <- sprintf("loading[1,%s,%d]", unlist(tests), rep(2:1, each = 3))
  old <- em_factor(
    factors = 2, covmat = ability.cov,
    fixed = stats::setNames(numeric(6), zeros)
  )
  expect_output(print(old), "uncorrelated factors")
  apart <- em_factor(covmat = ability.cov, pattern = tests, correlated = FALSE)
  joined <- em_factor(covmat = ability.cov, pattern = tests)
  held <- update(joined, fixed = c("factor_cor[1,f,g]" = 0))
  expect_close(c(logLik(apart), logLik(held)), rep(logLik(old), 2), 1e-6)
  expect_close(logLik(update(old, correlated = TRUE)), logLik(joined), 1e-6)
  expect_equal(symmetries(open_fit(joined))$log_size, log(4))
})

test_that("a pattern is checked", {
  fit <- function(...) em_factor(covmat = ability.cov, ...)
  expect_refusal(fit(pattern = list(f = c("maze", "x"))), "argument", "`x`")
  expect_refusal(fit(pattern = tests, factors = 3), "argument")
  expect_refusal(fit(pattern = tests, rotation = "promax"), "argument")
  expect_refusal(fit(pattern = "f =~ maze"), "argument")
  expect_refusal(fit(factors = 2, correlated = TRUE), "argument", "pattern")
  expect_refusal(em_loadings(fit(pattern = tests), "varimax"), "argument")
})

test_that("a fixed correlation is not met by reversing a factor", {
  set.seed(1)
  scores <- matrix(rnorm(600), 300) %*% chol(matrix(c(1, -0.3, -0.3, 1), 2))
  y <- as.data.frame(scores[, rep(1:2, each = 3)] + rnorm(1800, sd = 0.7))
  free <- em_factor(y, pattern = list(a = names(y)[1:3], b = names(y)[4:6]))
  held <- update(free, fixed = c("factor_cor[1,a,b]" = 0.3))
  expect_true(all(em_loadings(held)$estimate > 0))
  expect_gt(anova(held, free)$Chisq[2], 30)
  one <- update(free, pattern = list(g = names(y)))
  expect_equal(c(logLik(one)), c(logLik(em_factor(y, 1))), tolerance = 1e-6)
})
