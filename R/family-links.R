# From coefficients to a parameter: linear predictors, and links.

# A column for each set of the coefficients that are not aliased.
linear_predictors <- function(model, frame, name, coefficients,
                              columns = model$designs[[name]]$kept) {
  values <- frame$designs[[name]]
  x <- if (length(columns) < ncol(values$x)) {
    values$x[, columns, drop = FALSE]
  } else {
    values$x
  }
  x %*% matrix(coefficients, length(columns)) + (values$offset %||% 0)
}

# R's own inverse links give no mean below 2e-16.
link_functions <- function(link) {
  switch(link,
    log = list(linkfun = log, linkinv = exp),
    logit = list(linkfun = stats::qlogis, linkinv = stats::plogis),
    loglog = list(
      linkfun = function(p) -log(-log(p)), linkinv = function(x) exp(-exp(-x))
    ),
    stats::make.link(link)
  )
}
