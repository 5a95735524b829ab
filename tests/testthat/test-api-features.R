# Every pair of features, in every model. Without EMLAPLACE_EXTENDED_TESTS,
# every thirteenth.
pairs <- utils::combn(names(features), 2, simplify = FALSE)
cases <- expand.grid(
  pair = seq_along(pairs), fitter = c("em_mixture", "em_hmm", "em_factor"),
  stringsAsFactors = FALSE
)
extended <- nzchar(Sys.getenv("EMLAPLACE_EXTENDED_TESTS"))
for (i in seq(
  1, nrow(cases),
  by = if (extended) 1 else if (on_cran()) 53 else 13
)) {
  pair <- pairs[[cases$pair[i]]]
  request <- feature_request(cases$fitter[i], pair, seed = i)
  if (is.null(request)) next
  test_that(paste(cases$fitter[i], "answers alike with", toString(pair)), {
    set.seed(i)
    expect_equivalences(request)
  })
}

test_that("a parallel plan changes no answer, with any pair of features", {
  skip_unless_extended()
  skip_if_not_installed("future.apply")
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  for (i in seq(2, nrow(cases), by = 7)) {
    request <- feature_request(cases$fitter[i], pairs[[cases$pair[i]]], i)
    if (!is.null(request)) expect_same_in_parallel(run_request(request))
  }
})

test_that("changing an argument changes the result, or is named", {
  set.seed(1)
  data <- feature_data(1)
  chain <- em_hmm(count ~ 1, 2, "poisson", data, id = id, prior = em_prior())
  factors <- em_factor(attitude, 2)
  future <- data[data$id == "a", ]
  # Each call, and then the arguments to change in it one at a time.
  calls <- list(
    list(
      quote(coef(em_hmm(count ~ 1, 2, "poisson", data, id = id))),
      id = NULL, transition = ~x, initial = "stationary", weights = quote(w),
      sampling_weights = quote(w), known = quote(label), prior = em_prior(),
      fixed = c("rate[1]" = 3), equal = c("initial[1]", "initial[2]"),
      control = exactly(2)
    ),
    list(
      quote(coef(em_factor(data[7:10], 1, 2))),
      noise = "isotropic", shared = TRUE, membership = ~ data$x,
      weights = data$w
    ),
    list(
      quote(c(confint(chain))),
      parm = 1, level = 0.5, method = "profile", type = "sandwich",
      replicates = 5, resample = "cases", cluster = quote(f), strata = quote(f)
    ),
    list(
      quote(c(vcov(chain))),
      type = "sandwich", scale = "working", cluster = quote(f),
      strata = quote(f)
    ),
    list(
      quote(c(predict(chain, future, "prob"))),
      id = quote(f), interval = "confidence", level = 0.5,
      initial = "stationary"
    ),
    list(
      quote(c(em_forecast(chain, 2))),
      newdata = future["x"], level = 0.5, uncertainty = TRUE, draws = 9,
      id = "a",
      history = future
    ),
    list(quote(c(simulate(chain))), nsim = 2, seed = 5, n = 9),
    list(
      quote(c(tidy(chain))),
      conf.int = TRUE, conf.level = 0.5, exponentiate = TRUE, type = "sandwich",
      method = "profile", replicates = 5
    ),
    list(quote(c(summary(chain))), level = 0.5, method = "posterior"),
    list(quote(c(log_evidence(chain))), draws = 200, log_prior = identity),
    list(
      quote(coef(em_update(chain, future))),
      finish = TRUE, id = quote(f),
      weights = quote(w)
    ),
    list(
      quote(c(em_loadings(factors))),
      rotation = "promax", standardise = TRUE,
      level = 0.5
    )
  )
  here <- environment()
  outcome <- function(call) {
    set.seed(1)
    tryCatch(suppressMessages(eval(call, here)),
      emlaplace_error = function(e) "refused",
      emlaplace_warning_unused = function(w) "named"
    )
  }
  for (case in calls) {
    usual <- outcome(case[[1]])
    expect_false(is.character(usual))
    for (name in names(case)[-1]) {
      call <- case[[1]]
      call[[2]] <- rlang::call_modify(call[[2]], !!!case[name])
      expect_false(
        isTRUE(all.equal(outcome(call), usual)),
        label = deparse1(call)[1]
      )
    }
  }
})
