# The numbering of a fit's components.

permute_fit <- function(fit, order) {
  if (!is.unsorted(order)) {
    return(fit)
  }
  model <- fit$model
  parameters <- model$parameters

  turn <- class_order(model, order)
  moved <- is.unsorted(turn)
  if (is.null(turn) || (any(moved) && isTRUE(model$classes$named))) {
    fail(
      "argument", "This `order` moves a component out of its class.",
      hint = if (has_alike_classes(model)) {
        "Chains can change places only if they have as many states."
      }
    )
  }
  leads <- model$leads[order]
  if (!is.null(leads) && !identical(match(leads, leads), model$leads)) {
    fail(
      "argument", "The chains share their responses, so their states must ",
      "all come in one `order`."
    )
  }
  from <- permuted_rows(parameters, order)
  check_baselines(parameters, from)
  inputs <- permute_inputs(fit$inputs, model, order, from)
  labels <- model$blueprint$labels
  labelled <- !is.null(labels)
  if (labelled && moved) {
    if (!is.null(fit$frame$known)) fit$frame <- recode_labels(fit$frame, turn)
    labels <- utils::head(union(labels, seq_along(turn)), length(turn))
    model$blueprint[c("labels", "renumbered")] <- list(labels[turn], TRUE)
  }
  changed <- is_restricted(model) || !prior_symmetry(parameters)(from)
  if (changed) model <- complete_model(model, inputs)
  move <- function(theta) {
    permuted_theta(order, theta, parameters, model$parameters)
  }
  if (changed || labelled) {
    fit$optima <- lapply(fit$optima, move)
  }
  fit$inputs <- inputs
  set_estimate(fit, model, move(fit$theta))
}

# Constraints and priors follow their components.
permute_inputs <- function(inputs, model, order, from) {
  parameters <- model$parameters
  blocked <- which(model$blocked %||% matrix(FALSE), arr.ind = TRUE)
  rename <- function(names, argument) {
    zero <- match(squeeze(names), blocked_names(model))
    own <- is.na(zero)
    rows <- match(find_parameters(names[own], parameters, argument), from)
    names[own] <- parameters$table$name[rows]
    names[!own] <- transition_names(
      model, match(blocked[zero[!own], 1], order),
      match(blocked[zero[!own], 2], order)
    )
    names
  }
  inputs <- rename_restrictions(inputs, parameters, rename)
  inputs["start"] <- list(NULL)
  for (name in names(inputs$prior$blocks)) {
    rows <- prior_rows(parameters, name, inputs$prior$blocks[[name]]$law)
    for (field in c("first", "second")) {
      values <- row_property(parameters, field)
      if (!identical(values[from[rows]], values[rows])) {
        inputs$prior$blocks[[name]][[field]] <- values[from[rows]]
      }
    }
  }
  inputs
}

# As near to the usual order as constraints, priors and known labels allow.
in_usual_order <- function(fit) {
  model <- fit$model
  if (model$k == 1) {
    return(fit)
  }
  usual <- usual_order(fit)
  if (has_alike_classes(model)) {
    of <- model$classes$of[usual]
    sizes <- tabulate(of)
    # A chain can take the place only of one that has as many states.
    turn <- replace(
      seq_along(sizes), order(sizes), unique(of)[order(sizes[unique(of)])]
    )
    usual <- usual[order(match(of, turn))]
  }
  if (is_exchangeable(model) && is.null(fit$frame$known)) {
    return(permute_fit(fit, usual))
  }
  rank <- order(usual)
  group <- symmetries(fit)
  best <- if (is.null(group$orders)) {
    replace(usual, order(group$class), order(group$class, rank))
  } else {
    ranks <- vapply(group$orders, function(order) rank[order], rank)
    group$orders[[do.call(order, asplit(ranks, 1))[1]]]
  }
  if (!is.unsorted(best)) {
    return(fit)
  }
  at_theta(fit, permuted_theta(best, fit$theta, model$parameters))
}

usual_order <- function(fit) {
  model <- fit$model
  numeric <- Filter(function(term) is.null(term$levels), model$terms)
  numeric <- unlist(lapply(numeric, `[[`, "variables"))
  variable <- model$variables[model$variables %in% numeric][1]
  frame <- collapsed_frame(fit$frame, fit$collapsed)
  shares <- function() {
    weigh(component_probabilities(fit, frame), frame)
  }
  if (is.na(variable)) {
    return(order(-colSums(shares())))
  }
  natural <- natural_values(fit)
  means <- do.call(cbind, lapply(seq_len(model$k), function(component) {
    mean_share(response_in(model, natural, frame, variable, component))
  }))
  if (nrow(means) > 1) {
    weights <- shares()
    means <- colSums(means * weights, TRUE) / colSums(weights * !is.na(means))
  }
  order(real_mean(means))
}
