# The numbers of steps and starts can depend on the processor's rounding.
expect_printed <- function(expr) {
  withr::local_seed(1)
  text <- capture.output(print(expr))
  text <- gsub("[0-9]+ steps?", "N steps", text)
  text <- gsub("[0-9]+ of [0-9]+ starts", "N of N starts", text)
  expect_snapshot(writeLines(text))
}

test_that("a mixture prints its estimates and verdict", {
  expect_printed(em_mixture(faithful, 2))
  expect_printed(summary(em_mixture(faithful$waiting, 2, prior = em_prior())))
  expect_printed(em_diagnose(em_mixture(faithful, 2)))
})

test_that("regressions and classes show their formulas and constraints", {
  expect_printed(em_mixture(
    list(line ~ x, count ~ x, p ~ 1), 2, list(gaussian, poisson, NULL),
    contract_data(),
    membership = ~x, fixed = c("coef[2,line,x]" = -1)
  ))
})

test_that("a chain's summary has its boundaries and long run", {
  expect_printed(summary(em_hmm(a ~ 1, 2, data = contract_data())))
})

test_that("factor, pooled and custom models print", {
  expect_printed(em_factor(attitude, 1))
  expect_printed(summary(em_pool(Speed ~ Expt, morley)))
  expect_printed(linkage())
  expect_printed(em_information(linkage()))
})

test_that("model choice prints", {
  expect_printed(em_select(faithful$waiting, 1:2))
  expect_printed(log_evidence(em_mixture(faithful$waiting, 2)))
})
