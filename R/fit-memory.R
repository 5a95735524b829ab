# Keeps what open_fit() rebuilds, for as long as the fit stays as it is.

# What a fit's internals were made from.
fit_definition <- function(fit) fit[c("model", "inputs", "frame", "estimates")]

# Internals hold code, which is stale once the package has been loaded again.
this_load <- new.env(parent = emptyenv())

remember <- function(fit, internals) {
  held <- list2env(list(
    definition = fit_definition(fit), fields = internals, load = this_load
  ))
  fit$cache$open <- rlang::new_weakref(fit$cache, held)
  internals
}

# NULL if the fit has been saved and read since, or changed.
recall <- function(fit) {
  held <- if (!is.null(fit$cache$open)) rlang::wref_value(fit$cache$open)
  if (identical(held$load, this_load) &&
    identical(held$definition, fit_definition(fit))) {
    held$fields
  }
}
