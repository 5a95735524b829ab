fit_with_seed <- function(x, k = 2, ...) {
  set.seed(1)
  em_mixture(x, k, ...)
}

test_that("containers and dressed-up numbers give the plain fit", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  skip_if_not_installed("bit64")
  plain <- coef(fit_with_seed(faithful))
  dress <- function(waiting) replace(faithful, "waiting", list(waiting))
  labelled <- structure(
    faithful$waiting,
    labels = c(long = 90), class = c("haven_labelled", "vctrs_vctr", "double")
  )
  variants <- list(
    tibble::as_tibble(faithful), data.table::as.data.table(faithful),
    as.matrix(faithful), ts(faithful), dress(as.integer(faithful$waiting)),
    dress(labelled), dress(bit64::as.integer64(faithful$waiting)),
    dress(as.difftime(faithful$waiting, units = "mins"))
  )
  for (x in variants) expect_identical(coef(fit_with_seed(x)), plain)
  y <- faithful$waiting
  for (x in list(
    cbind(y), ts(y), as.integer(y), array(y), faithful["waiting"]
  )) {
    expect_identical(coef(fit_with_seed(x)), coef(fit_with_seed(y)))
  }
  big <- bit64::as.integer64(c("-5", "4294967297", NA, "-9007199254740992"))
  expect_identical(plain_column(big), c(-5, 4294967297, NA, -2^53))
})

test_that("odd names appear as typed", {
  odd <- stats::setNames(faithful, c("dur\u00e9e, min", "{x} %s"))
  fit <- fit_with_seed(odd)
  expect_identical(unname(coef(fit)), unname(coef(fit_with_seed(faithful))))
  expect_output(print(fit), "mean[{x} %s]", fixed = TRUE)
  expect_identical(predict(fit, rev(odd)), predict(fit))
  expect_draws(plot(fit))
  odd[5, 2] <- Inf
  expect_refusal(em_mixture(odd, 2), "value", "`{x} %s`", "Inf in row 5")
})

test_that("columns that are not measurements are named, with a value", {
  with_column <- function(...) em_mixture(cbind(faithful, ...), 2, "gaussian")
  text <- format(faithful$eruptions)
  expect_refusal(
    with_column(v = sub(".", ",", text, fixed = TRUE)), "text", "`v`", "3,600"
  )
  expect_refusal(
    with_column(v = replace(text, 9, "n/a")), "text", "n/a", "row 9"
  )
  expect_refusal(with_column(v = paste0(1:272, "%")), "text", "1%")
  expect_refusal(
    with_column(day = as.Date("2020-01-01") + 1:272), "column", "`day`",
    "2020-01-02"
  )
  expect_refusal(with_column(id = 1:272), "column", "`id`")
  expect_refusal(with_column(v = NA), "missing", "`v`")
})

test_that("data that cannot carry the model are refused before fitting", {
  set.seed(1)
  expect_refusal(
    em_mixture(cbind(a = 1:30, b = rnorm(30), c = 7), 1), "constant", "`c`"
  )
  expect_refusal(
    em_mixture(matrix(rnorm(120), 6), 2), "too_few_rows", "diagonal", "em_prior"
  )
  expect_refusal(em_mixture(c(1, 1, 2, 2), 3), "too_few_rows", "2 distinct")
  expect_refusal(em_mixture(faithful[0, ], 1), "empty", "no rows")
  expect_refusal(em_mixture(list(1, 2), 1), "argument", "`x`")
  expect_refusal(
    em_mixture(transform(faithful, both = waiting - eruptions), 2), "collinear",
    "`both`"
  )
  expect_refusal(em_mixture(c(1, 2, 3e200), 1), "scale")
})

test_that("blank rows are dropped with a message, and keep their place", {
  gappy <- faithful[c(1:3, NA, 4:272), ]
  expect_message(
    fit <- fit_with_seed(gappy), "row 4",
    class = "emlaplace_message_dropped"
  )
  expect_identical(coef(fit), coef(fit_with_seed(faithful)))
  expect_identical(which(is.na(predict(fit))), 4L)
  expect_equal(nobs(fit), 272)
})

test_that("weights are frequencies, found as lm finds them", {
  set.seed(1)
  d <- data.frame(y = rnorm(40, c(0, 5)), w = rep(0:3, each = 10))
  weighted <- em_mixture(y ~ 1, 2, data = d, weights = w)
  repeated <- em_mixture(rep(d$y, d$w), 2)
  expect_same_fit(weighted, repeated)
  expect_equal(BIC(weighted), BIC(repeated))
  expect_false(anyNA(predict(weighted)))
  expect_refusal(em_mixture(d$y, 2, weights = 1:3), "length", "`weights`")
  expect_refusal(
    em_mixture(d$y, 2, weights = d$w - 1), "weights", "-1 in row 1"
  )
  expect_refusal(em_mixture(d$y, 2, weights = absent), "argument", "absent")
})

test_that("new data are matched by name", {
  fit <- fit_with_seed(faithful)
  prob <- predict(fit, type = "prob")
  expect_equal(predict(fit, cbind(note = "x", rev(faithful)), "prob"), prob)
  expect_equal(predict(fit, faithful[7, ], "prob"), prob[7, , drop = FALSE])
  expect_equal(predict(fit, unname(as.matrix(faithful)), "prob"), prob)
  expect_refusal(predict(fit, faithful[1]), "newdata", "`waiting`")
  expect_refusal(predict(fit, new_data = faithful), "argument", "`new_data`")
})

test_that("a large matrix is read in place, and safe from later changes", {
  set.seed(1)
  x <- matrix(rnorm(1e5, 0:1 * 5), ncol = 2, dimnames = list(NULL, c("a", "b")))
  fit <- em_mixture(x, 2)
  kept <- x + 0
  x[1, ] <- 99
  column <- open_fit(fit)$frame$y$b
  column[2] <- 99
  expect_identical(do.call(cbind, open_fit(fit)$frame$y), kept)
  expect_identical(
    open_fit(unserialize(serialize(fit, NULL)))$frame$y$b, kept[, 2]
  )
  expect_same_fit(fit, em_mixture(as.data.frame(kept), 2))
})
