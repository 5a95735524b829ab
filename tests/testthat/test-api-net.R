# The net has no holes: it knows every export, argument and type, and crosses
# every pair of features.

refusals <- refusal_list()
questions <- c(row_questions, plain_questions, slow_questions, lone_questions)

# What the net does not ask, with the arguments that each has. These make
# inputs or whole fits, or compare fits, and have test files of their own.
elsewhere <- list(
  anova = c("object", "test"),
  em_best = c("selection", "criterion"),
  em_control = c(
    "max_iter", "tol", "starts", "accelerate", "method", "threads", "progress",
    "batch_size", "epochs", "decay", "checkpoint", "improve", "effort"
  ),
  em_custom = c(
    "start", "e_step", "m_step", "log_lik", "gradient", "q", "data", "lower",
    "upper", "nobs", "control"
  ),
  em_kernels = "use",
  em_lrt = c("small", "large", "replicates", "thorough"),
  em_pool = c("x", "data", "prior", "start", "control"),
  em_prior = c("weight", "mean", "variance", "jacobian"),
  em_relabel = c("fit", "order"),
  em_select = c(
    "x", "k", "model", "covariance", "shared", "factors", "evidence", "classes",
    "count", "screen", "lrt", "replicates"
  ),
  em_sequences = c("wide", "id", "covariates"),
  em_shards = c("sources", "read", "cluster"),
  em_two_step = c("fit", "membership", "outcome", "data", "family", "control"),
  em_update = c("fit", "newdata", "finish", "id", "weights", "known", "time"),
  prior_beta = c("shape1", "shape2"), prior_dirichlet = "alpha",
  prior_gamma = c("shape", "rate"), prior_inverse_gamma = c("shape", "scale"),
  prior_normal = c("mean", "sd"), update = c("object", "evaluate")
)

# The arguments that its questions and features leave at their defaults.
at_defaults <- list(
  augment = "data", coef = "scale", em_derive = "method",
  em_discriminant = "family", em_factor = c("covmat", "n_obs"),
  em_forecast = c("uncertainty", "draws", "id", "method", "initial"),
  em_goodness = "replicates", em_hdr = "variable", em_loadings = "method",
  em_paths = c("newdata", "id", "time", "initial"),
  em_sample = c("prior", "acceptance"), em_shares = "method",
  logLik = "count", log_evidence = c("draws", "log_prior"), nobs = "count",
  plot = c("variables", "level", "parm", "rotation", "method"),
  predict = c("id", "initial", "method", "rotation", "time"),
  quantile = c("interval", "level"), simulate = "n",
  tidy = c("exponentiate", "vcov"),
  autoplot = c("level", "method", "variables", "parm", "rotation", "xlim")
)

arguments_of <- function(f) setdiff(names(formals(f)), "...")

test_that("the net knows every verb, and every argument of each", {
  namespace <- asNamespace("emlaplace")
  methods <- getNamespaceInfo(namespace, "S3methods")
  own <- methods[, 2] == "em_fit" & is.na(methods[, 4])
  exports <- grep(
    "^family_", getNamespaceExports(namespace), invert = TRUE, value = TRUE
  )
  asked <- as.call(c(quote(list), unname(questions)))
  for (verb in setdiff(c(exports, methods[own, 1], "autoplot"), fitters)) {
    f <- get0(paste0(verb, ".em_fit"), namespace) %||% namespace[[verb]]
    given <- lapply(all_calls(asked, verb), function(call) {
      names(match.call(f, call))
    })
    known <- c(unlist(given), elsewhere[[verb]], at_defaults[[verb]])
    expect_identical(setdiff(arguments_of(f), known), character(), label = verb)
  }
})

test_that("its features set every argument of a fit, and take every family", {
  for (fitter in fitters) {
    own <- Filter(function(x) fitter %in% x$takers, features)
    known <- c(
      unlist(lapply(own, `[[`, "uses")), names(net_request(fitter, NULL, 1)),
      "start", at_defaults[[fitter]]
    )
    unknown <- setdiff(arguments_of(fitter), known)
    expect_identical(unknown, character(), label = fitter)
  }
  exports <- getNamespaceExports("emlaplace")
  expect_setequal(
    paste0("family_", names(family_draws)),
    exports[startsWith(exports, "family_")]
  )
  options <- unlist(
    lapply(exports[startsWith(exports, "family_")], arguments_of)
  )
  expect_setequal(unique(options), c(
    "link", "size", "covariance", "shared", "df", "family", "type", "start",
    "log_density", "statistic", "log_partition", "log_base", "lower", "upper",
    "support", "mean", "cdf", "draw", "name", "sd", "scale", "precision",
    "shape", "sdlog", "concentration", "zero", "pairs", "tie"
  ))
})

test_that("it asks every type that a model has, and crosses every pair", {
  cases <- net_cases(refusals)
  for (fitter in fitters) {
    own <- names(Filter(function(x) fitter %in% x$takers, features))
    for (name in setdiff(own, names(family_draws))) {
      request <- net_request(fitter, name, 1)
      fit <- outcome_of(run_request(request, control = exactly(0)))
      types <- model_types(open_fit(fit)$model)
      expect_setequal(offered_types(request), unlist(lapply(types, names)))
    }
    missed <- Filter(function(pair) {
      takers <- if (any(pair %in% names(family_draws))) composed else fitter
      go_together(fitter, pair, refusals) && !any(vapply(cases, function(own) {
        own$fitter %in% takers && all(pair %in% own$has)
      }, NA))
    }, combn(own, 2, simplify = FALSE))
    expect_length(missed, 0)
  }
})

test_that("the pairs that are listed as refused are refused", {
  for (fitter in fitters) {
    own <- names(Filter(function(x) fitter %in% x$takers, features))
    for (pair in combn(own, 2, simplify = FALSE)) {
      if (is_listed(pair[1], c(fitter, pair), refusals) ||
        is_listed(pair[2], c(fitter, pair), refusals)) {
        outcome <- outcome_of(vcov(fit_case(fitter, pair, 1)$fit))
        expect_s3_class(outcome, "refusal")
      }
    }
  }
})

test_that("the help gives the reason for every listed refusal", {
  page <- tools::Rd_db("emlaplace")[["emlaplace-support.Rd"]]
  skip_if(is.null(page), "the help is not installed")
  letters_of <- function(x) gsub("\\\\(code|verb)|[^A-Za-z]", "", x)
  text <- letters_of(paste(as.character(page), collapse = ""))
  for (reason in refusals$Reason) {
    expect_match(text, letters_of(reason), fixed = TRUE)
  }
})
