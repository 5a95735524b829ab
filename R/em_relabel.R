#' Renumber the components of a fit
#'
#' Permutes a whole fit: estimates, covariance, constraints and predictions.
#'
#' @inheritParams em_trace
#' @param order The old numbers in their new order: `c(2, 1)` swaps two
#'   components.
#' @return The fit, renumbered.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' coef(em_relabel(fit, c(2, 1)))
#' @export
em_relabel <- function(fit, order) {
  fit <- check_fit(fit)
  check_supplied(order, "order")
  k <- fit$model$k
  if (!is.numeric(order) || length(order) != k ||
    !setequal(order, seq_len(k))) {
    refuse_argument(
      "order", paste("the numbers 1 to", k, "in some order"), order
    )
  }
  permute_fit(fit, as.integer(order))
}

# For each row of the table, the row that it is taken from.
permuted_rows <- function(table, order) {
  names <- parameter_names(table, order[table$component], order[table$target])
  match(names, table$name)
}

permute_fit <- function(fit, order) {
  if (!is.unsorted(order)) {
    return(fit)
  }
  model <- fit$model
  table <- model$table
  from <- permuted_rows(table, order)
  raw <- natural_at(model, fit$theta)$raw
  raw <- raw[from[seq_along(raw)]]
  rename <- function(names, argument) {
    table$name[match(find_parameters(names, table, argument), from)]
  }
  inputs <- fit$inputs
  if (length(inputs$fixed) > 0) {
    names(inputs$fixed) <- rename(names(inputs$fixed), "fixed")
  }
  if (length(inputs$equal) > 0) {
    inputs$equal <- rapply(
      list(inputs$equal), rename,
      how = "list", argument = "equal"
    )[[1]]
  }
  inputs["start"] <- list(NULL)
  if (any(table$constrained)) {
    inputs$prior <- permute_prior(inputs$prior, table, order)
    model <- build_model(model, fit$frame, inputs)
  } else if (!is_symmetric(table, from)) {
    model$table[c("first", "second")] <- take_rows(
      table[c("first", "second")], from
    )
    model$prior <- inputs$prior <- permute_prior(inputs$prior, table, order)
  }
  fit$inputs <- inputs
  set_estimate(fit, model, core_contract(parameter_spec(model), raw))
}

# Priors that were given for each component follow their components.
permute_prior <- function(prior, table, order) {
  for (name in names(prior$blocks)) {
    if (sum(table$prior_block == name & table$role == "raw") == length(order)) {
      for (field in c("first", "second")) {
        values <- prior$blocks[[name]][[field]]
        if (length(values) > 1) prior$blocks[[name]][[field]] <- values[order]
      }
    }
  }
  prior
}

is_symmetric <- function(table, from) {
  identical(table$first, table$first[from]) &&
    identical(table$second, table$second[from])
}

keeps_numbering <- function(fit) {
  table <- fit$model$table
  rotation <- c(seq_len(fit$model$k)[-1], 1L)
  !is.null(fit$inputs$start) || any(table$constrained) ||
    (!is.null(fit$model$prior) && !is_symmetric(
      table, permuted_rows(table, rotation)
    ))
}

usual_order <- function(fit) {
  model <- fit$model
  numeric <- Filter(function(term) is.null(term$levels), model$terms)
  variable <- intersect(
    model$variables, unlist(lapply(numeric, `[[`, "variables"))
  )[1]
  natural <- natural_values(fit)
  means <- vapply(seq_len(model$k), function(component) {
    response <- response_in(model, natural, fit$frame, variable, component)
    response$family$mean(response$p)
  }, 0)
  order(means)
}

# For each row of a cost matrix, a different column, so that the total is least:
# greedily, and then improved by exchanges.
cheapest_assignment <- function(cost) {
  k <- nrow(cost)
  choice <- integer(k)
  open <- cost
  for (i in seq_len(k)) {
    at <- arrayInd(which.min(open), dim(open))
    choice[at[1]] <- at[2]
    open[at[1], ] <- open[, at[2]] <- Inf
  }
  repeat {
    own <- cost[, choice, drop = FALSE]
    saving <- outer(diag(own), diag(own), `+`) - own - t(own)
    if (max(saving) <= 1e-12 * max(abs(cost))) {
      return(choice)
    }
    at <- as.vector(arrayInd(which.max(saving), dim(saving)))
    choice[at] <- choice[rev(at)]
  }
}
