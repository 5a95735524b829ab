# The plots that each model offers, as functions of the fit and a view, by type.
model_plots <- function(model, fit) UseMethod("model_plots")

#' @export
model_plots.default <- function(model, fit) {
  list(estimates = plot_estimates, trace = plot_trace)
}

#' @export
model_plots.composed_model <- function(model, fit) {
  elliptical <- length(projected_variables(model)) > 1
  c(
    list(residuals = plot_residuals),
    if (length(profile_variables(model)) > 0) {
      list(profiles = plot_profiles)
    },
    if (length(laws_with_covariates(model)) > 0) list(effects = plot_effects),
    if (state_count(model) > 1) list(uncertainty = plot_uncertainty),
    if (elliptical && model$k > 1) list(projection = plot_projection),
    if (elliptical && has_one_density(fit)) list(contours = plot_contours),
    if (length(cdf_variables(fit)) > 0) list(cdf = plot_cdf),
    if (!has_shards(fit)) bound_plots(),
    NextMethod()
  )
}

#' @export
model_plots.mixture_model <- function(model, fit) {
  c(list(fit = plot_data), NextMethod())
}

#' @export
model_plots.discriminant_model <- function(model, fit) {
  plots <- c(NextMethod(), list(data = plot_data))
  if ("projection" %in% names(plots) && holds_rows(fit$frame)) {
    plots$fit <- plot_classifier
  }
  plots
}

#' @export
model_plots.factor_model <- function(model, fit) {
  plots <- c(NextMethod(), list(loadings = plot_loadings, data = plot_data))
  if (model$k == 1) plots$fit <- plot_loadings
  if (!is.null(fit$inputs$covmat)) {
    plots <- plots[c("fit", "loadings", "estimates", "trace")]
  }
  plots
}

#' @export
model_plots.hmm_model <- function(model, fit) {
  c(
    list(
      fit = plot_chain, series = plot_series, waves = plot_waves,
      sequences = plot_sequences
    ),
    if (model_traits(model)$memory == 0) list(densities = plot_data),
    if (!is_homogeneous(model) && !any(model$blocked)) {
      list(stationary = plot_stationary)
    },
    if (can_forecast(model, fit$frame, 20)) list(forecast = plot_fit_forecast),
    NextMethod()
  )
}

#' @export
model_plots.pool_model <- function(model, fit) {
  c(list(fit = plot_pool), bound_plots(), NextMethod())
}

#' @export
model_plots.custom_model <- function(model, fit) {
  user <- model$user
  bound <- !is.null(user$q) && !is.null(user$log_lik) && !model$stochastic
  c(list(fit = plot_estimates), if (bound) bound_plots(), NextMethod())
}

#' @export
model_plots.state_space_model <- function(model, fit) {
  c(
    list(
      fit = plot_signal, states = plot_states("states"),
      filter = plot_states("filter"), residuals = plot_residuals
    ),
    if (!is.null(fitted_loadings(fit))) list(loadings = plot_loadings),
    if (can_forecast(model, fit$frame, 20)) list(forecast = plot_fit_forecast),
    NextMethod()
  )
}

plot_types <- function(fit) names(model_plots(fit$model, fit))
