in_fresh_process <- function(f, ...) {
  skip_on_cran()
  skip_if_not_installed("callr")
  callr::r(f, ...)
}

test_that("changing a data.table in place changes no fit", {
  skip_if_not_installed("data.table")
  set.seed(1)
  table <- data.table::as.data.table(contract_data()[c("line", "x", "a", "id")])
  table$w <- as.double(1 + table$id %% 2)
  frame <- as.data.frame(table)
  outside <- table$x
  fits <- list(
    em_mixture(line ~ x, 2, data = table, weights = w),
    em_mixture(line ~ x, 2, data = frame),
    em_mixture(table$a, 2, membership = ~outside),
    em_hmm(a ~ 1, 2, data = table, id = id), em_pool(a ~ w, table)
  )
  copies <- unserialize(serialize(fits, NULL))
  data.table::setkey(table, x)
  data.table::setorder(frame, x)
  data.table::set(table, 1L, "a", 99)
  data.table::setnames(table, "x", "z")
  for (i in seq_along(fits)) {
    expect_identical(vcov(fits[[i]]), vcov(copies[[i]]))
    expect_identical(augment(fits[[i]]), augment(copies[[i]]))
    expect_same_fit(update(fits[[i]]), copies[[i]], 1e-3)
  }
})

test_that("large data that were left in place cannot change unseen", {
  skip_if_not_installed("data.table")
  outcome <- in_fresh_process(function() {
    data <- data.frame(y = stats::rnorm(2e5))
    fit <- emlaplace::em_mixture(data, 1)
    data.table::set(data, 7L, "y", 0)
    tryCatch(stats::vcov(fit), error = class)
  })
  expect_identical(outcome[1], "emlaplace_error_changed")
})

test_that("a fit to a large matrix outlives the package's unloading", {
  same <- in_fresh_process(function() {
    x <- matrix(stats::rnorm(1e5, 0:1 * 5), ncol = 2)
    fit <- emlaplace::em_mixture(x, 2)
    kept <- list(fit, stats::model.frame(fit), stats::vcov(fit))
    unloadNamespace("emlaplace")
    library.dynam.unload("emlaplace", system.file(package = "emlaplace"))
    loadNamespace("emlaplace")
    copy <- unserialize(serialize(kept, NULL))
    identical(stats::vcov(fit), kept[[3]]) &&
      identical(stats::vcov(copy[[1]]), kept[[3]])
  })
  expect_true(same)
})

test_that("a time limit is an error that can be caught", {
  message <- in_fresh_process(function() {
    x <- matrix(stats::rnorm(4e5), ncol = 4)
    endless <- emlaplace::em_control(1e9, tol = 0, progress = FALSE)
    try(silent = TRUE, {
      setTimeLimit(elapsed = 1, transient = TRUE)
      emlaplace::em_mixture(x, 3, control = endless)
    })
  })
  expect_match(message, "time limit")
})

test_that("a checkpoint that cannot be written leaves the old one", {
  skip_on_cran()
  skip_on_os("windows")
  path <- withr::local_tempfile()
  script <- withr::local_tempfile()
  saveRDS("good", path)
  writeLines(deparse(bquote(withCallingHandlers(
    cat(emlaplace::em_mixture(
      faithful, 2,
      control = emlaplace::em_control(checkpoint = .(path))
    )$converged),
    emlaplace_warning_checkpoint = function(w) {
      cat("warned ")
      invokeRestart("muffleWarning")
    }
  ))), script)
  said <- system(paste(
    "trap '' XFSZ; ulimit -f 0;", shQuote(file.path(R.home("bin"), "Rscript")),
    shQuote(script)
  ), intern = TRUE)
  expect_identical(said, "warned TRUE")
  expect_identical(readRDS(path), "good")
})

test_that("formulas and families keep what they took from the workspace", {
  skip_if_not_installed("future.apply")
  results <- in_fresh_process(function() {
    eval(envir = globalenv(), quote({
      library(emlaplace)
      library(splines)
      options(contrasts = c("contr.sum", "contr.poly"))
      height <- mtcars$qsec
      helper <- function(y, mean) dnorm(y, mean, spread, log = TRUE)
      spread <- 3
      own <- family_custom(function(y, p) helper(y, p[["m"]]), c(m = 20))
      run <- function() {
        set.seed(1)
        list(
          coef(em_best(em_select(
            mpg ~ ns(wt, 2) + height + factor(am), 1:2,
            data = mtcars
          ), "ICL")),
          em_select(mtcars$mpg, 1:2, family = own)$logLik
        )
      }
      here <- run()
      fit <- em_mixture(mpg ~ factor(am) + height, 1, data = mtcars)
      future::plan("multisession", workers = 2)
      there <- run()
      future::plan("sequential")
      options(contrasts = c("contr.treatment", "contr.poly"))
      rm(height)
      list(here, there, coef(fit), coef(update(fit)))
    }))
  })
  expect_equal(results[[2]], results[[1]])
  expect_equal(results[[4]], results[[3]])
})

test_that("no name of a column or parameter means anything inside", {
  set.seed(1)
  plain <- em_mixture(faithful, 2)
  for (name in c("deparse.level", "recursive", "use.names", "column", "row")) {
    data <- stats::setNames(faithful, c(name, "waiting"))
    fit <- em_mixture(data, 2)
    expect_equal(unname(coef(fit)), unname(coef(plain)), tolerance = 1e-5)
    expect_identical(colnames(fitted(fit)), names(data))
  }
})
