# What the net asks of a fit. A question is a call of `fit`, and of
#   data   its data, and `new`, two whole units of them
#   rows   NULL, or the data again: either must give the same
#   ahead  the covariates of future rows
#   some   the number of a free parameter, and `theta`, the working estimate
# Its name is the verb's, and after a colon says what kind of answer it wants.

prediction_types <- c(
  "class", "prob", "log_density", "density", "cdf", "response", "impute",
  "components", "membership", "random", "viterbi", "filter", "transition",
  "stationary", "chain", "chain_prob", "subclass", "scores", "states",
  "one_step"
)
residual_types <- c("response", "pseudo", "deleted")

by_type <- function(verb, types, call) {
  calls <- lapply(types, function(type) {
    do.call(substitute, list(call, list(type = type)))
  })
  setNames(calls, paste0(verb, ":", types))
}

# The answers have a row for each row of the data.
row_questions <- c(
  by_type("predict", prediction_types, quote(predict(fit, rows, type))),
  by_type("residuals", residual_types, quote(residuals(fit, type))),
  rlang::exprs(
    fitted = fitted(fit), augment = fitted_part(augment(fit, newdata = rows)),
    em_project = em_project(fit, rows, lambda = 0.5)$scores
  )
)

# Shares are averaged over all the rows that are given.
answered <- function(rows) if (!is.null(rows)) rows[!rows$blank, ]

fitted_part <- function(x) x[startsWith(names(x), ".")]

without_id <- function(x) if (is.data.frame(x)) x[-1] else x

plain_questions <- c(
  by_type(
    "predict", prediction_types,
    quote(predict(fit, new, type, interval = "confidence", level = 0.9))
  ),
  rlang::exprs(
    coef = coef(fit, complete = TRUE), nobs = nobs(fit), logLik = logLik(fit),
    AIC = AIC(fit, k = 3), BIC = BIC(fit), deviance = deviance(fit),
    df.residual = df.residual(fit), sigma = sigma(fit), glance = glance(fit),
    vcov = vcov(fit, scale = "natural", complete = TRUE),
    `vcov:sandwich` = vcov(fit, "sandwich"),
    `vcov:cluster` = vcov(fit, cluster = ~id, strata = ~ I(u > 0)),
    `confint:laplace` = confint(fit, level = 0.9, type = "laplace"),
    `confint:cluster` = confint(fit, cluster = id, strata = NULL),
    summary = summary(fit, level = 0.9, method = "laplace")$coefficients,
    tidy = tidy(fit, TRUE, 0.9)[-1], em_parameters = em_parameters(fit),
    em_information = diag(em_information(fit, scale = "working")$observed),
    em_derive = em_derive(fit, function(p) p[[some]]^2, 0.9, 0, Inf)[-1],
    em_shares = em_shares(fit, answered(rows), level = 0.9)[-1],
    em_agreement = em_agreement(fit, data$truth, rows)[c("ari", "error")],
    em_goodness = em_goodness(fit)[c("entropy", "sabic", "g2")],
    em_loadings = em_loadings(fit, "none", TRUE, 0.9, what = "loadings")[-2],
    em_objective = em_objective(fit, theta),
    em_gradient = round(em_gradient(fit, theta) / nobs(fit), 2),
    em_hessian = em_hessian(fit, theta),
    em_hvp = em_hvp(fit, cos(seq_along(theta)), theta),
    em_free_energy = em_free_energy(fit, theta + 0.01, theta),
    quantile = quantile(fit, 0.3, variable = NULL, newdata = new),
    prediction = predict(fit, new, "response", interval = "prediction"),
    by_unit = without_id(predict(fit, new, "log_density", by = "unit"))
  )
)
names(plain_questions) <- sub("^predict:", "interval:", names(plain_questions))

# These take longer, or draw random numbers. They are asked under the identities
# that leave the fitted rows as they are.
slow_questions <- rlang::exprs(
  `confint:profile` = confint(fit, some, method = "profile"),
  `confint:bootstrap` = confint(fit, some, 0.5, "bootstrap", replicates = 4),
  `confint:cases` = confint(
    fit, some, 0.5, "bootstrap", replicates = 8, resample = "cases"
  ),
  log_evidence = c(log_evidence(fit, "laplace")),
  em_diagnose = em_diagnose(fit)$ok + 0,
  em_forecast = em_forecast(
    fit, nrow(ahead), ahead, history = rows, level = 0.8
  )[c("mean", "upper")],
  em_hdr = em_hdr(fit, 0.5, draws = 100),
  em_cv = em_cv(fit, 2)[c("log_density", "std_error", "error")],
  em_draws = em_draws(fit, 2), em_paths = em_paths(fit, 2),
  simulate = simulate(fit, 2, 1)
)

# These need only answer, or be refused.
lone_questions <- rlang::exprs(
  print = capture.output(print(fit, 3), print(summary(fit))),
  plot = for (type in plot_types(open_fit(fit))) plot(fit, type),
  autoplot = if (requireNamespace("ggplot2", quietly = TRUE)) {
    ggplot2::autoplot(fit, type = "fit")
  },
  em_plot_data = with(em_plot_data(fit), {
    fitted <- y[role == "fit" & mark == "line"]
    stopifnot(length(fitted) == 0 || !all(is.na(fitted)))
  }),
  em_sample = {
    draws <- em_sample(fit, 40, chains = 1, warm_up = 30)
    list(confint(fit, method = draws), em_derive(fit, sum, method = draws))
  },
  em_optima = em_optima(fit), em_trace = em_trace(fit), formula = formula(fit),
  model.frame = model.frame(fit), weights = weights(fit),
  model.matrix = model.matrix(fit)
)

# A result as a matrix of numbers.
as_numbers <- function(x) {
  if (is.character(x) || is.factor(x)) {
    x <- vapply(as.character(x), function(own) sum(utf8ToInt(own)) + 0, 0)
  }
  if (!is.list(x)) {
    return(if (length(x) > 0) matrix(as.double(x), NROW(x)))
  }
  parts <- Filter(length, lapply(unname(unclass(x)), as_numbers))
  if (is.data.frame(x)) do.call(cbind, parts) else cbind(unlist(parts))
}

# The value of `expr`; or a "refusal" by the package; or a "fault", if R raised
# an error or a warning of its own.
outcome_of <- function(expr) {
  ending <- function(class) {
    function(e) structure(sub("\n.*", "", conditionMessage(e)), class = class)
  }
  tryCatch(
    withCallingHandlers(
      suppressMessages(expr), emlaplace_warning = rlang::cnd_muffle
    ),
    emlaplace_error = ending("refusal"), error = ending("fault"),
    warning = ending("fault")
  )
}

has_failed <- function(outcome) inherits(outcome, c("refusal", "fault"))

# The types that a request's model has. The others are no questions for it.
offered_types <- function(request) {
  has <- function(...) any(c(...) %in% request$has)
  if (has("em_state_space")) {
    return(c(
      "states", "filter", "response", "one_step", "impute", "log_density",
      "pseudo", "deleted"
    ))
  }
  c(
    prediction_types[1:8], "pseudo",
    if (!has("em_hmm") || has("chains")) "membership",
    if (has("random")) "random", if (has("em_factor")) "scores",
    if (has("em_discriminant")) "subclass",
    if (has("em_hmm")) c("viterbi", "filter", "transition", "stationary"),
    if (has("chains")) c("chain", "chain_prob")
  )
}

without_intervals <- c("class", "impute", "viterbi", "chain")

# `setting` has what the questions use beside the fit.
ask <- function(fit, questions, setting, keep = as_numbers) {
  type <- sub("^(predict|residuals|interval):", "", names(questions))
  typed <- type != names(questions)
  kept <- !typed | type %in% setting$types
  kept[names(questions) %in% paste0("interval:", without_intervals)] <- FALSE
  scope <- list2env(c(list(fit = fit, theta = fit$theta), setting))
  lapply(questions[kept], function(question) {
    set.seed(1)
    outcome_of(keep(eval(question, scope)))
  })
}
