# What inference asks of a model: see also model-interface.R. In each generic,
# `fit` is an open fit of the `model`.

# For printed output and the diagnosis: its `title`, and any of
#   estimator  what the estimate is, if the prior does not settle that
#   lines      under the title
#   notes      sentences on the fit
#   tables     data frames for summary(), by heading
#   long_run   the rows of derived parameters that summary() shows
#   boundary   a sentence on why estimates lie on a boundary
#   search     a sentence on its starts
#   check      a function of the fit, for any further finding()
#   optima     a finding() in place of the usual one on rival optima
#   scale      one that em_information() should show before the working scale
#   exhibits   a function(fit, brief) for what is shown beside the table of
#              parameters: `tables` of text, by heading; `notes`; and whether
#              they `replace` it, as they may if it is `brief`
model_describe <- function(model, fit) UseMethod("model_describe")

# The estimates as em_parameters() gives them.
model_arrays <- function(model, fit) UseMethod("model_arrays")

# The `expected` complete log-likelihood at theta and the `entropy`, under the
# distribution `q` of the hidden variables.
model_free_energy <- function(model, fit, q, theta) {
  UseMethod("model_free_energy")
}

# A frame of independent terms of the log-likelihood, with their `scores` along
# the columns of `root`.
model_scores <- function(model, fit, frame, root) UseMethod("model_scores")

#' @export
model_scores.default <- function(model, fit, frame, root) {
  fail("unsupported", "The sandwich does not apply to this model.")
}

# A function(count) that gives a list with the estimates for each of some
# resamples, or NULL for one that fails.
model_resampler <- function(model, fit, resample) UseMethod("model_resampler")

#' @export
model_resampler.default <- function(model, fit, resample) {
  fail("unsupported", "The bootstrap does not apply to this model.")
}

# Whether to resample cases, and not to simulate.
resamples_cases <- function(resample, cases_by_default) {
  resample <- resample %||% if (cases_by_default) "cases" else "parametric"
  check_choice(resample, "resample", c("cases", "parametric")) == "cases"
}

# For each row of the table: why its Laplace interval is rough, or NA.
model_roughness <- function(model, fit) UseMethod("model_roughness")

# The posterior that the evidence integrates: see infer-posterior.R.
model_posterior <- function(model, fit, log_prior) UseMethod("model_posterior")

finding <- function(check, status, finding, next_step = "") {
  list(check = check, status = status, finding = finding, next_step = next_step)
}

# A function that gives a fit as it is to predict a frame: its units start as
# `initial` says.
model_restart <- function(model, fit, frame, initial) UseMethod("model_restart")

#' @export
model_restart.default <- function(model, fit, frame, initial) {
  if (!is.null(initial)) {
    fail("argument", "`initial` is for hidden Markov models.")
  }
  identity
}

# What em_sample() draws from: the core's `spec`, the `fit` whose parameters
# that has, the `modes` with their `theta`, `objective` and `information`, and
# words for the `prior`.
model_target <- function(model, fit, prior) UseMethod("model_target")

# The likelihood-ratio statistic `g2` against a saturated model, with its `df`;
# or NULL if there is none.
model_deviance <- function(model, fit) UseMethod("model_deviance")

#' @export
model_deviance.default <- function(model, fit) NULL

# The fields of em_goodness().
model_goodness <- function(model, fit, replicates) UseMethod("model_goodness")

# The information matrices, with the Gaussian that errors come from as
# `laplace`.
model_information <- function(model, fit) UseMethod("model_information")

#' @export
model_information.default <- function(model, fit) {
  call_core(core_information(fit_spec(fit), fit$theta, TRUE))
}

# For each of some responses, as from response_parts(): its distribution in each
# row of a frame, before that row is seen.
model_parts <- function(model, fit, frame, variables) UseMethod("model_parts")

# For the rows `ahead` of a frame: the responses' `parts`, and any probabilities
# of the `states`. At most `paths` are drawn for each sequence.
model_forecast <- function(model, fit, frame, ahead, paths) {
  UseMethod("model_forecast")
}

# `count` draws of the hidden states of a frame's rows, given its responses.
model_paths <- function(model, fit, frame, count) UseMethod("model_paths")

#' @export
model_free_energy.default <- function(model, fit, q, theta) {
  fail("unsupported", "`em_free_energy()` does not apply to this model.")
}
