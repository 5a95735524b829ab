# No argument is passed over in silence, and no parallel plan changes an answer.

feature_data <- function(seed) {
  withr::local_seed(seed)
  id <- rep(1:12, c(5, 31, 18, 22, 9, 25, 14, 20, 27, 12, 23, 34))
  state <- 1 + cumsum(stats::runif(240) < 0.2) %% 2
  x <- stats::runif(240, -1, 1)
  exposure <- stats::runif(240, 0.5, 2)
  common <- stats::rnorm(240)
  item <- function() c(0, 7)[state] + common + stats::rnorm(240, 0, 0.8)
  data.frame(
    id = letters[13 - id], x = x, exposure = exposure,
    f = sample(c("u", "v", "w"), 240, TRUE), w = sample(3, 12, TRUE)[id],
    count = stats::rpois(240, c(3, 15)[state] * exposure^0.5 * exp(0.3 * x)),
    z1 = item(), z2 = item(), z3 = item(), z4 = item(),
    answer = ifelse(stats::runif(240) < c(0.25, 0.7)[state], "yes", "no"),
    label = ifelse(seq_len(240) %% 8 == 0, c("low", "high")[state], NA)
  )
}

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
      quote(coef(em_factor(data[7:10], 1, 2))), noise = "isotropic",
      shared = TRUE, membership = ~ data$x, weights = data$w
    ),
    list(
      quote(c(confint(chain))),
      parm = 1, level = 0.5, method = "profile", type = "sandwich",
      replicates = 5, resample = "cases", cluster = quote(f), strata = quote(f)
    ),
    list(
      quote(c(vcov(chain))), type = "sandwich", scale = "working",
      cluster = quote(f), strata = quote(f)
    ),
    list(
      quote(c(predict(chain, future, "prob"))), id = quote(f),
      interval = "confidence", level = 0.5, initial = "stationary"
    ),
    list(
      quote(c(em_forecast(chain, 2))), newdata = future["x"], level = 0.5,
      uncertainty = TRUE, draws = 9, id = "a", history = future
    ),
    list(quote(c(simulate(chain))), nsim = 2, seed = 5, n = 9),
    list(
      quote(c(tidy(chain))), conf.int = TRUE, conf.level = 0.5,
      exponentiate = TRUE, type = "sandwich", method = "profile", replicates = 5
    ),
    list(quote(c(summary(chain))), level = 0.5, method = "posterior"),
    list(quote(c(log_evidence(chain))), draws = 200, log_prior = identity),
    list(
      quote(coef(em_update(chain, future))), finish = TRUE, id = quote(f),
      weights = quote(w)
    ),
    list(
      quote(c(em_loadings(factors))), rotation = "promax", standardise = TRUE,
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
        isTRUE(all.equal(outcome(call), usual)), label = deparse1(call)[1]
      )
    }
  }
})

test_that("a parallel plan changes no answer", {
  skip_unless_extended()
  skip_if_not_installed("future.apply")
  cases <- net_cases(refusal_list())
  answers <- function(i) {
    case <- outcome_of(fit_case(cases[[i]]$fitter, cases[[i]]$has, i))
    ask(case$fit, slow_questions[1:3], case_setting(case))
  }
  some <- seq(2, length(cases), by = 7)
  here <- lapply(some, answers)
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  expect_equal(lapply(some, answers), here)
})
