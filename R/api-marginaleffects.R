# Methods for the marginaleffects and insight packages: see ?emlaplace-packages.

# marginaleffects takes only the classes that an option lists. It is set when
# that package is loaded, and not before.
.onLoad <- function(libname, pkgname) {
  declare <- function(...) {
    classes <- getOption("marginaleffects_model_classes")
    options(marginaleffects_model_classes = union(classes, "em_fit"))
  }
  setHook(packageEvent("marginaleffects", "onLoad"), declare)
  if (isNamespaceLoaded("marginaleffects")) declare()
}

# nolint start: object_name_linter.

#' @exportS3Method marginaleffects::get_coef
get_coef.em_fit <- function(model, ...) {
  model$varied %||% coef(model, complete = FALSE)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.em_fit <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  given <- if (is_formula(vcov)) {
    stats::vcov(model, cluster = vcov)
  } else if (is.character(vcov)) {
    robust_vcov(model, vcov)
  } else if (!isTRUE(vcov)) {
    vcov
  }
  names <- names(coef(model, complete = FALSE))
  given <- testable(model, given)$vcov
  out <- matrix(0, length(names), length(names), dimnames = list(names, names))
  out[rownames(given), rownames(given)] <- given
  out
}

# The estimates stay as they are. Only get_predict() reads the varied ones.
#' @exportS3Method marginaleffects::set_coef
set_coef.em_fit <- function(model, coefs, ...) {
  model$varied <- coefs
  model
}

#' @exportS3Method marginaleffects::get_predict
get_predict.em_fit <- function(model, newdata, type = NULL, ...) {
  fit <- check_has_covariates(open_fit(model), "marginaleffects")
  parameters <- fit$model$parameters
  if (!is.null(model$varied)) {
    rows <- find_parameters(names(model$varied), parameters, "coefs")
    natural <- replace(natural_values(fit), rows, model$varied)
    fit <- at_theta(fit, natural_to_theta(parameters, natural))
  }
  values <- effect_values(fit, as.data.frame(newdata), type)
  out <- data.frame(
    rowid = newdata$rowid %||% seq_len(NROW(values)),
    estimate = as.vector(values)
  )
  if (is.matrix(values)) out$group <- colnames(values)[col(values)]
  out
}

#' @exportS3Method insight::get_data
get_data.em_fit <- function(x, ...) {
  fit <- open_fit(x)
  data <- data_table(if (isTRUE(fit$streamed)) fit$columns else fit$inputs$data)
  if (!is.data.frame(data) || nrow(data) != input_size(fit$frame)) {
    data <- frame_table(fit)
  }
  outside <- setdiff(names(fit$frame$covariates), names(data))
  outside <- Filter(function(name) identical(make.names(name), name), outside)
  if (length(outside) > 0) data[outside] <- frame_table(fit)[outside]
  data <- data[input_rows(fit$frame)[given_rows(fit$frame)], , drop = FALSE]
  # A number becomes a factor if it is used only as one.
  used <- unlist(lapply(fit$model$designs, function(design) {
    as.list(attr(design$terms, "variables"))[-1]
  }))
  wrapped <- vapply(used, function(term) {
    rlang::is_call(term, c("factor", "as.factor", "ordered")) &&
      is.name(term[[2]])
  }, NA)
  within <- function(terms) unlist(lapply(terms, all.vars))
  levelled <- intersect(
    setdiff(within(lapply(used[wrapped], `[[`, 2)), within(used[!wrapped])),
    names(data)
  )
  data[levelled] <- lapply(data[levelled], factor)
  data
}

#' @exportS3Method insight::get_parameters
get_parameters.em_fit <- function(x, ...) {
  values <- get_coef.em_fit(x)
  data.frame(Parameter = names(values), Estimate = unname(values))
}

#' @exportS3Method insight::find_formula
find_formula.em_fit <- function(x, ...) {
  model <- open_fit(x)$model
  covariates <- covariates_of(model$designs)
  right <- sum_of(lapply(covariates, as.name))
  left <- as_formulas(x$inputs$x)[[1]][[2]] %||%
    as.name(c(model$variables, "y")[1])
  structure(
    list(conditional = rlang::new_formula(left, right, globalenv())),
    class = c("insight_formula", "list")
  )
}

#' @exportS3Method insight::get_varcov
get_varcov.em_fit <- function(x, vcov = NULL, vcov_args = NULL, ...) {
  if (!is.character(vcov)) {
    return(testable(x, vcov)$vcov)
  }
  if (is_formula(vcov_args$cluster)) {
    vcov_args$cluster <- stats::model.frame(
      vcov_args$cluster, fitted_columns(open_fit(x)), na.action = stats::na.pass
    )
  }
  name <- grep(
    paste0("^(vcov)?", sub("^vcov", "", vcov), "$"),
    setdiff(getNamespaceExports("sandwich"), "vcovHC"), value = TRUE
  )
  if (length(name) == 0) {
    return(robust_vcov(x, vcov_args$type %||% vcov))
  }
  do.call(getExportedValue("sandwich", name[1]), c(list(x), vcov_args))
}

# nolint end

# A vector, or a matrix with a named column for each group.
effect_values <- function(fit, newdata, type) {
  model <- fit$model
  terms <- Filter(function(term) !is.null(term$design), model$terms)
  terms <- Filter(
    function(term) term$family$support != "angle",
    if (length(terms) > 0) terms else model$terms
  )
  variables <- unlist(lapply(terms, `[[`, "variables"))
  has <- c(
    length(variables) > 0, "membership" %in% names(model$parameters$parts)
  )
  types <- c("response", "components", "membership")[c(
    all(has) && !model_traits(model)$serial, has
  )]
  if (length(types) == 0) {
    fail(
      "unsupported",
      "marginaleffects needs a mixture, or other responses than angles."
    )
  }
  type <- check_choice(type %||% types[1], "type", types)
  frame <- covariate_frame(fit, newdata)
  # A pair of counts has its trials among the responses.
  paired <- length(response_names(model)) > length(model$variables)
  if (paired && all(response_variables(model$blueprint) %in% names(newdata))) {
    input <- read_responses(model, new_input(model, newdata), FALSE)
    frame$extra <- encode_rows(model, input)$extra
  }
  if (type == "membership") {
    return(membership_probabilities(fit, frame))
  }
  simplify_responses(lapply(stats::setNames(nm = variables), function(name) {
    means <- component_means(fit, frame, name)
    if (type == "components") {
      return(means)
    }
    levels <- term_of(model, name)$levels[[name]]
    prob <- membership_probabilities(fit, frame)
    if (is.null(levels)) {
      return(rowSums(means * prob))
    }
    level <- rep(levels, ncol(prob))
    weighted <- means * prob[, rep(seq_len(ncol(prob)), each = length(levels))]
    t(rowsum(t(weighted), level, reorder = FALSE))
  }))
}

# Other packages' names for the sandwich. Those past HC1 need leverages.
robust_vcov <- function(fit, name) {
  if (name %in% c("HC2", "HC3", "HC4", "HC4m", "HC5", "robust")) {
    fail(
      "unsupported", "Errors of the type ", name, " need leverages, which a ",
      "latent-variable model does not have.",
      hint = "Use `vcov = \"HC0\"`, which is the plain sandwich."
    )
  }
  n <- stats::nobs(fit)
  scale <- if (name == "HC1") n / (n - attr(logLik(fit), "df")) else 1
  scale * vcov(fit, sub("^(vcov)?HC[01]?$", "sandwich", name), complete = FALSE)
}
