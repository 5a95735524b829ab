# The directions along which a fit's components differ most (Scrucca, 2010).

projected_variables <- function(model) {
  unlist(lapply(model$terms, function(term) {
    if (!is.null(term$family$ellipse) && is.null(term$design)) term$variables
  }))
}

# One component's `mean` and `scatter` matrix for those responses.
component_ellipsoid <- function(model, natural, component) {
  variables <- projected_variables(model)
  mean <- numeric(length(variables))
  scatter <- diag(length(variables))
  for (term in Filter(
    function(own) own$variables[1] %in% variables, model$terms
  )) {
    p <- component_values(model, natural, term, component)
    at <- match(term$variables, variables)
    shape <- term$family$ellipse(p, seq_along(at))
    scatter[at, at] <- shape$cor * tcrossprod(shape$sd)
    mean[at] <- shape$mean
  }
  list(mean = mean, scatter = scatter)
}

# Without a `lambda`, differences of spread count only where the means leave
# room.
find_directions <- function(fit, lambda = NULL) {
  model <- fit$model
  variables <- projected_variables(model)
  if (length(variables) < 2 || model$k < 2) {
    fail(
      "unsupported", "A projection needs several components, and several ",
      "Gaussian or Student responses without covariates."
    )
  }
  parts <- lapply(
    seq_len(model$k), component_ellipsoid, model = model,
    natural = natural_values(fit)
  )
  prob <- weigh(component_probabilities(fit, fit$frame), fit$frame)
  shares <- proportions(colSums(prob))
  average <- function(f) Reduce(`+`, Map(`*`, shares, lapply(parts, f)))
  rows <- stats::cov.wt(
    completed_rows(fit, fit$frame), rowSums(prob), method = "ML"
  )
  if (!is_definite(rows$cov)) {
    fail("collinear", "A projection needs responses that are not collinear.")
  }
  root <- backsolve(chol(rows$cov), diag(length(variables)))
  whiten <- function(x) crossprod(root, x %*% root)
  centre <- average(function(own) own$mean)
  within <- average(function(own) own$scatter)
  means <- whiten(average(function(own) tcrossprod(own$mean - centre)))
  spreads <- average(function(own) crossprod(whiten(own$scatter - within)))
  if (is.null(lambda)) {
    room <- (norm(means, "2")^2 / 10 + 0.01) / norm(spreads, "2")
    lambda <- 1 / (1 + min(1, room))
  }
  axes <- eigen(2 * (lambda * crossprod(means) + (1 - lambda) * spreads), TRUE)
  directions <- root %*% axes$vectors
  largest <- apply(directions, 2, function(own) own[which.max(abs(own))])
  directions <- t(t(directions) * sign(largest) / sqrt(colSums(directions^2)))
  dimnames(directions) <- list(
    variables, paste0("direction_", seq_along(variables))
  )
  list(
    directions = directions, values = pmax(axes$values, 0),
    centre = rows$center, parts = parts, shares = shares
  )
}

completed_rows <- function(fit, frame) {
  y <- if (anyNA(frame$y, recursive = TRUE)) {
    impute_responses(fit, frame)
  } else {
    frame$y
  }
  bind_columns(as.list(y)[projected_variables(fit$model)])
}

project_rows <- function(found, x) t(t(x) - found$centre) %*% found$directions
