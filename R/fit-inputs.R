# A fit's call and arguments, in a form that can be saved.

# A call made through `do.call()` holds whole objects, which are kept elsewhere.
portable_call <- function(call) {
  as.call(lapply(call, function(part) {
    if (rlang::is_quosure(part)) {
      rlang::quo_squash(part)
    } else if (is_formula(part)) {
      `attributes<-`(part, NULL)
    } else if (is_bulky(part)) {
      as.name(paste0("<", class(part)[1], ">"))
    } else {
      part
    }
  }))
}

is_bulky <- function(x) {
  !is.language(x) && (is.function(x) || is.list(x) || length(x) > 20)
}

# Inputs as plain data, with families as recipes.
portable_inputs <- function(inputs) {
  pack <- function(x) {
    if (inherits(x, c("em_family", "family")) || is.function(x)) {
      structure(family_recipe(as_family(x)), class = "em_recipe")
    } else if (is.list(x) && !is.object(x)) {
      lapply(x, pack)
    } else {
      x
    }
  }
  if (!is.null(inputs$family)) inputs$family <- pack(inputs$family)
  inputs
}

# Inputs that nothing outside can change: copies of the data, and formulas and
# families with all that they need from their surroundings.
own_inputs <- function(inputs) {
  columns <- if (!is_shards(inputs$data)) {
    column_names(inputs$data) %||% names(inputs$data)
  }
  own <- function(x) {
    if (is_formula(x)) {
      self_contained(x, columns)
    } else if (inherits(x, "em_family")) {
      args <- lapply(enclose_all(x$args), function(arg) {
        if (is_formula(arg)) own(arg) else owned(arg)
      })
      if (identical(args, x$args)) {
        replace(x, "args", list(args))
      } else {
        from_recipe(list(name = x$name, args = args))
      }
    } else if (is.list(x) && !is.object(x)) {
      replace(x, lengths(x) > 0, lapply(x[lengths(x) > 0], own))
    } else {
      owned(x)
    }
  }
  own(inputs)
}

revive_inputs <- function(inputs) {
  unpack <- function(x) {
    if (inherits(x, "em_recipe")) {
      from_recipe(x)
    } else if (is.list(x)) {
      lapply(x, unpack)
    } else {
      x
    }
  }
  inputs["family"] <- list(unpack(inputs$family))
  inputs[!vapply(inputs, is.null, NA)]
}
