# How far the estimates owe their place to the prior, or to a few rows.

# The largest move of an estimate, in standard errors and with its name, that
# one step of Newton's method makes for a `gradient`.
largest_pull <- function(fit, gradient) {
  fit <- without_sandwich(fit)
  step <- crossprod(gaussian_of(fit)$root, gradient)
  largest_of(fit, abs(laplace_of(fit)$root %*% step) / laplace_of(fit)$se)
}

# Of a value for each row of the table, the largest of a free parameter.
largest_of <- function(fit, values) {
  parameters <- fit$model$parameters
  rows <- parameters$listed
  rows <- rows[laplace_of(fit)$status[rows] == "free"]
  row <- rows[which.max(values[rows])]
  stats::setNames(values[row], parameters$table$name[row])
}

moved_by <- function(pull) {
  paste(
    code(names(pull)), "by", format(signif(unname(pull), 2)), "standard errors"
  )
}

pull_of_rows <- function(fit, frame) {
  spec <- model_spec(without_prior(fit)$model, frame, 1L)
  largest_pull(fit, call_core(core_slopes(spec, cbind(fit$theta)))[-1, 1])
}

without_prior <- function(fit) {
  if (is.null(fit$model$prior)) fit else under_prior(fit, NULL)
}

# At a posterior mode: the prior's largest `pull`, and the names and `share`
# of the parameters on which it has `outweighed` the data. NULL if the
# likelihood cannot stand alone.
prior_influence <- function(fit) {
  fit <- without_sandwich(fit)
  bare <- tryCatch(
    without_prior(fit), emlaplace_error_source = function(e) NULL
  )
  if (is.null(bare) || ncol(gaussian_of(fit)$root) == 0) {
    return(NULL)
  }
  root <- gaussian_of(fit)$root
  laplace <- laplace_of(fit)
  # Each column is how theta goes with one parameter.
  along <- multiply(root, t(laplace$root))
  own <- multiply(information_at(bare, fit$theta)$observed, along)
  shares <- 1 - colSums(along * own) / laplace$se^2
  status <- ifelse(shares > 0.5 & !is_vacant(fit), laplace$status, "")
  list(
    pull = largest_pull(fit, evaluate_fit(bare)$gradient),
    outweighed = names_with_status(
      fit, replace(status, is.na(status), ""), "free"
    ),
    share = free_share(fit, status %in% "free")
  )
}

# Whether each row is of a set of probabilities on which neither the data nor
# the prior bear by more than a few counts, as with one sequence's first state.
is_vacant <- function(fit) {
  table <- fit$model$parameters$table
  counts <- diag(information_of(fit)$complete)[table$free]
  !is.na(table$simplex) & !table$simplex %in% table$simplex[which(counts > 1.5)]
}

diagnose_prior <- function(fit) {
  if (is.null(fit$model$prior) || !has_shape(fit)) {
    return(NULL)
  }
  own <- from_outside(fit, cached(
    fit, "influence", prior_influence(fit), lasting = needs_outside(fit)
  ))
  if (length(own$pull) == 0) {
    return(NULL)
  }
  remedy <- "Make sure that you can defend it, and compare with another prior."
  if (own$pull > 2) {
    text <- paste0(
      "The prior rules the answer, as it moves ", moved_by(own$pull)
    )
    finding("prior", "problem", paste0(text, "."), remedy)
  } else if (own$share > 0) {
    # A default is meant to step in where the data say little.
    rules <- own$share > 1 / 2 || length(fit$model$prior$blocks) > 0
    finding(
      "prior", if (rules) "problem" else "note",
      paste0(
        "The prior ", if (rules) "rules the answer, as it ",
        "tells more than the data do about ",
        enumerate(code(own$outweighed), 4), if (!rules) " alone", "."
      ),
      if (rules) remedy else "Compare with another prior if that matters."
    )
  } else if (own$pull > 1.25) {
    finding(
      "prior", "note", paste0("The prior moves ", moved_by(own$pull), "."),
      "Compare with another prior if that estimate matters."
    )
  } else {
    finding("prior", "ok", "The data outweigh the prior.")
  }
}

# A sentence if the prior rules at a mode of the posterior, and otherwise NULL.
ruling_prior <- function(proper, theta) {
  own <- diagnose_prior(at_theta(proper, theta))
  if (identical(own$status, "problem")) own$finding
}

note_ruling <- function(sentence) {
  if (!is.null(sentence)) tell("prior", sentence)
}
