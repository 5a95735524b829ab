# Users' functions, with their own copies of what they take from the workspace,
# so that they do the same in another process or after it has changed.

# Encloses the functions in a list. What any of them assigns to with `<<-` stays
# shared.
enclose_all <- function(x) {
  functions <- vapply(x, is.function, NA)
  shared <- unlist(lapply(reached_functions(x[functions]), function(f) {
    lapply(all_calls(body(f), "<<-"), function(call) all.vars(call[[2]]))
  }))
  x[functions] <- lapply(x[functions], enclose, shared, list())
  x
}

enclosed <- function(f) enclose_all(list(f))[[1]]

enclose <- function(f, shared, callers) {
  if (is_among(f, callers)) {
    return(f)
  }
  taken <- workspace_values(f)
  taken <- lapply(taken[setdiff(names(taken), shared)], function(value) {
    if (is.function(value)) enclose(value, shared, c(callers, f)) else value
  })
  if (length(taken) > 0) environment(f) <- list2env(taken, NULL, environment(f))
  f
}

is_among <- function(x, list) any(vapply(list, identical, NA, x))

reached_functions <- function(functions) {
  done <- 0
  while (done < length(functions)) {
    done <- done + 1
    for (f in Filter(is.function, workspace_values(functions[[done]]))) {
      if (!is_among(f, functions)) functions <- c(functions, f)
    }
  }
  functions
}

# What a function finds outside itself, but for what every process has.
workspace_values <- function(f) {
  home <- environment(f)
  if (is.null(home) || !identical(topenv(home), globalenv())) {
    return(list())
  }
  names <- suppressWarnings(codetools::findGlobals(f))
  Filter(Negate(is.null), lapply(stats::setNames(nm = names), function(name) {
    value <- tryCatch(get0(name, home), error = function(e) NULL)
    if (!is_standard(value, name)) value
  }))
}

is_standard <- function(value, name) {
  identical(
    value,
    get0(name, asNamespace("stats"), inherits = FALSE) %||%
      get0(name, baseenv())
  )
}
