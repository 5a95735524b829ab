drawn_text <- function(expr) {
  withr::local_pdf(NULL, width = 7, height = 7)
  grDevices::dev.control("enable")
  force(expr)
  calls <- lapply(
    grDevices::recordPlot()[[1]], function(call) as.list(call[[2]])[-1]
  )
  unlist(lapply(calls, Filter, f = is.character))
}

test_that("plots name what they show", {
  set.seed(1)
  panel <- data.frame(y = rnorm(600, 0:2 * 3), id = rep(1:200, each = 3))
  expect_true(
    "wave" %in% drawn_text(plot(em_hmm(y ~ 1, 2, data = panel, id = id)))
  )
  items <- as.data.frame(matrix(rbinom(4200, 1, c(0.2, 0.8)), 200))
  expect_true(
    all(names(items) %in% drawn_text(plot(em_mixture(items, 2, "binomial"))))
  )
  text <- drawn_text(
    plot(em_mixture(uptake ~ conc + Type + Treatment, 1, data = CO2))
  )
  expect_true(all(paste("Type =", levels(CO2$Type)) %in% text))
  expect_match(text, "Treatment = nonchilled", all = FALSE)
})

test_that("a long tail does not put most values in one bar", {
  set.seed(1)
  steps <- c(rgamma(600, 1, 10), rgamma(200, 1, 0.1))
  for (y in list(steps, c(-1, rnorm(200), 500))) {
    bars <- response_histogram(open_fit(em_mixture(y, 1)), "y")
    expect_lt(max(bars$heights) / sum(bars$heights), 0.4)
  }
})
