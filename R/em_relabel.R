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
  fit <- open_fit(fit)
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
  check_baselines(table, from)
  inputs <- permute_inputs(fit$inputs, model, order, from)
  if (!is.null(fit$frame$known)) {
    fit$frame$known <- match(fit$frame$known, order)
    fit$labels <- fit$labels[order]
  }
  if (!is.null(fit$shards)) {
    fit$shards$order <- fit$shards$order[order]
  } else if (!is.null(fit$frame$known)) {
    inputs$known <- match(
      check_known(
        if (is.list(inputs$known)) join_values(inputs$known) else inputs$known,
        fit$n_input, model$k
      ), order
    )
  }
  if (any(table$constrained, model$blocked) || !is_symmetric(table, from)) {
    model <- build_model(model, fit$frame, inputs)
  }
  move <- function(theta) permuted_theta(order, theta, fit$model, model, from)
  if (!identical(model, fit$model) || !is.null(fit$frame$known)) {
    fit$optima <- lapply(fit$optima, move)
  }
  fit$inputs <- inputs
  set_estimate(fit, model, move(fit$theta))
}

# The working parameters of the model `to`, with the components in a new order.
permuted_theta <- function(order, theta, model, to = model,
                           from = permuted_rows(model$table, order)) {
  raw <- natural_at(model, theta)$raw
  core_contract(
    parameter_spec(to), rebase_choices(raw[from[seq_along(raw)]], to$table)
  )
}

# Constraints and priors follow their components.
permute_inputs <- function(inputs, model, order, from) {
  table <- model$table
  rename <- function(names, argument) {
    zero <- match(squeeze(names), blocked_names(model))
    own <- is.na(zero)
    rows <- match(find_parameters(names[own], table, argument), from)
    names[own] <- table$name[rows]
    moves <- which(
      model$blocked %||% matrix(FALSE),
      arr.ind = TRUE
    )[zero[!own], , drop = FALSE]
    replace(
      names, !own,
      sprintf(
        "transition[%d,%d]", match(moves[, 1], order), match(moves[, 2], order)
      )
    )
  }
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
  for (name in names(inputs$prior$blocks)) {
    prior <- inputs$prior$blocks[[name]]
    rows <- which(
      table$prior_block == name & table$role == "raw" & table$law == prior$law
    )
    for (field in c("first", "second")) {
      values <- table[[field]][from[rows]]
      if (!identical(values, table[[field]][rows])) {
        inputs$prior$blocks[[name]][[field]] <- values
      }
    }
  }
  inputs
}

# A constraint on log odds holds only against the baseline that it was made for.
check_baselines <- function(table, from) {
  moved <- table$joint[
    table$law == "normal" & table$preferred & !table$preferred[from]
  ]
  bound <- from[
    table$joint %in% stats::na.omit(moved) & table$constrained[from]
  ]
  if (length(bound) > 0) {
    fail(
      "constraint", "This order changes the baseline of ",
      enumerate(code(table$name[bound])),
      ", which is constrained."
    )
  }
}

is_symmetric <- function(table, from) {
  identical(table$first, table$first[from]) &&
    identical(table$second, table$second[from])
}

keeps_numbering <- function(fit) {
  model <- fit$model
  table <- model$table
  if (model$k == 1 || any(table$constrained, model$blocked) ||
    !is.null(fit$inputs$start %||% fit$frame$known)) {
    return(TRUE)
  }
  # A rotation and one swap generate every order.
  orders <- list(
    c(seq_len(model$k)[-1], 1L), replace(seq_len(model$k), 1:2, 2:1)
  )
  !is.null(model$prior) && !all(vapply(orders, function(order) {
    is_symmetric(table, permuted_rows(table, order))
  }, NA))
}

usual_order <- function(fit) {
  model <- fit$model
  numeric <- Filter(function(term) is.null(term$levels), model$terms)
  numeric <- unlist(lapply(numeric, `[[`, "variables"))
  variable <- model$variables[model$variables %in% numeric][1]
  frame <- collapsed_frame(fit$frame, fit$collapsed)
  shares <- function() describe_rows(fit, frame)$prob * frame_weights(frame)
  if (is.na(variable)) {
    return(order(-colSums(shares())))
  }
  natural <- natural_values(fit)
  means <- do.call(cbind, lapply(seq_len(model$k), function(component) {
    response <- response_in(model, natural, frame, variable, component)
    response$family$mean(replace(response$p, "trials", 1))
  }))
  if (nrow(means) > 1) {
    weights <- shares()
    means <- colSums(means * weights) / colSums(weights)
  }
  order(real_mean(means))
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
