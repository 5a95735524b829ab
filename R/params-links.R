# Linear equalities among parameters. Each makes one of them a `link`: a
# `constant` plus some others (`from`) `times` their weights.

# The `rows` that some equations name, their `weights` with a row for each
# equation, and their `values`.
read_equations <- function(constraints, parameters) {
  if (!is.character(constraints) || anyNA(constraints)) {
    refuse_argument("constraints", "equations as text", constraints)
  }
  names <- squeeze(listed_names(parameters))
  text <- gsub("`", "", squeeze(constraints), fixed = TRUE)
  rows <- integer()
  for (i in order(-nchar(names, "bytes"))) {
    if (any(grepl(names[i], text, fixed = TRUE))) {
      rows <- c(rows, parameters$listed[i])
      text <- gsub(
        names[i], paste0("\001", length(rows), "\002"), text, fixed = TRUE
      )
    }
  }
  text <- gsub("([0-9.)])\001", "\\1*\001", text)
  text <- gsub("\001([0-9]+)\002", "p[\\1]", text)
  equations <- do.call(rbind, Map(
    equation_weights, text, constraints,
    MoreArgs = list(length(rows), parameters)
  ))
  list(
    rows = rows, weights = equations[, -1, drop = FALSE],
    values = -equations[, 1]
  )
}

# The constant and the weights of each equality in one text, as its left side
# less its right.
equation_weights <- function(text, written, size, parameters) {
  refuse <- function(...) {
    fail(
      "constraint", "`constraints` has ", quoted(written), ", which is not a ",
      "linear equation in this model's parameters.",
      hint = paste0(
        "Its parameters are ", enumerate(code(listed_names(parameters)), 12),
        "."
      )
    )
  }
  sides <- strsplit(text, "=+")[[1]]
  if (length(sides) == 1) sides <- c(sides, "0")
  sides <- tryCatch(lapply(sides, str2lang), error = refuse)
  used <- unlist(lapply(sides, all.names))
  if (!"p" %in% used || !all(used %in% c("p", "[", "(", "+", "-", "*", "/"))) {
    refuse()
  }
  at <- function(p) diff(-vapply(sides, eval, 0, list(p = p), baseenv()))
  constant <- at(numeric(size))
  weights <- matrix(apply(diag(size), 2, at), ncol = size) - constant
  probe <- 2 + golden_offsets(size)
  if (!isTRUE(all.equal(at(probe), drop(constant + weights %*% probe)))) {
    refuse()
  }
  cbind(constant, weights)
}

apply_links <- function(parameters, constraints) {
  system <- read_equations(constraints, parameters)
  table <- parameters$table
  rows <- system$rows
  check_constrainable(parameters, rows, "constraints")
  raw <- raw_equations(system, parameters)
  fixed <- !is.na(table$fixed[rows])
  values <- raw$values - raw$weights[, fixed, drop = FALSE] %*%
    table$fixed[rows[fixed]]
  leads <- sort(unique(table$tie[rows[!fixed]]))
  weights <- raw$weights %*%
    outer(replace(table$tie[rows], fixed, 0), leads, `==`)
  solved <- eliminate(cbind(weights, values))
  others <- setdiff(seq_along(leads), solved$pivots)
  parameters$links <- unlist(lapply(seq_along(solved$pivots), function(i) {
    lapply(which(table$tie == leads[solved$pivots[i]]), function(at) {
      list(
        at = at, constant = solved$system[i, length(leads) + 1],
        from = leads[others], times = -solved$system[i, others]
      )
    })
  }), recursive = FALSE)
  parameters$table$linked <- table$tie %in% leads[solved$pivots]
  parameters$table$constrained[rows] <- TRUE
  parameters$equations <- system
  parameters
}

# The core holds the logarithms of positive parameters, in which an equation is
# linear only if it gives one of them, or the ratio of two.
raw_equations <- function(system, parameters) {
  rows <- system$rows
  scale <- row_property(parameters, "scale")[rows]
  for (i in seq_along(system$values)) {
    at <- which(system$weights[i, ] != 0)
    if (all(scale[at] == "real")) next
    weights <- system$weights[i, at]
    value <- system$values[i]
    ratio <- c(value / weights, if (value == 0) -weights[2] / weights[1], NA)
    ratio <- ratio[c(1, 3, NA)[min(length(at), 3)]]
    if (!all(scale[at] == "positive") || !isTRUE(ratio > 0)) {
      refuse_constraint(
        parameters$table, rows[at][scale[at] != "real"], "constraints",
        paste(
          "only coefficients and unbounded means can be added, and positive",
          "parameters can only be in proportion, as in `a = 2 * b`"
        ),
        "Use `fixed` or `equal`, or a regression with the identity link."
      )
    }
    system$weights[i, at] <- c(1, -1)[seq_along(at)]
    system$values[i] <- log(ratio)
  }
  system
}

# Gauss and Jordan's method, on a matrix whose last column is the right side.
eliminate <- function(system) {
  last <- ncol(system)
  system <- system / pmax(apply(abs(system), 1, max), 1e-300)
  pivots <- rep(NA_integer_, nrow(system))
  for (i in seq_len(nrow(system))) {
    sizes <- abs(system[i, -last])
    if (max(sizes, 0) > 1e-10) {
      pivots[i] <- max(which(sizes == max(sizes)))
      system[i, ] <- system[i, ] / system[i, pivots[i]]
      system[-i, ] <- system[-i, ] - system[-i, pivots[i]] %o% system[i, ]
    } else if (abs(system[i, last]) > 1e-10) {
      fail(
        "constraint",
        "`constraints` contradict one another, or `fixed` or `equal`."
      )
    }
  }
  list(
    system = unname(system[!is.na(pivots), , drop = FALSE]),
    pivots = pivots[!is.na(pivots)]
  )
}

# The equations as text again, with other `names` for their parameters.
write_equations <- function(system, names) {
  terms <- apply(system$weights, 1, function(weights) {
    paste(sprintf("%.17g * %s", weights, names)[weights != 0], collapse = " + ")
  })
  unname(sprintf("%s = %.17g", terms, system$values))
}

# Whether the equations say the same of the rows `from`.
keeps_equations <- function(system, from) {
  if (is.null(system)) {
    return(TRUE)
  }
  at <- match(from[system$rows], system$rows)
  own <- cbind(system$weights, system$values)
  !anyNA(at) && qr(rbind(own, own[, c(at, ncol(own))]))$rank == qr(own)$rank
}

# Inputs whose restrictions of some `parameters` have `rename(names, argument)`
# in place of their names.
rename_restrictions <- function(inputs, parameters, rename) {
  if (length(inputs$fixed) > 0) {
    names(inputs$fixed) <- rename(names(inputs$fixed), "fixed")
  }
  if (length(inputs$equal) > 0) {
    equal <- list(inputs$equal)
    inputs$equal <- rapply(equal, rename, how = "list", argument = "equal")[[1]]
  }
  equations <- parameters$equations
  if (!is.null(equations)) {
    names <- rename(parameters$table$name[equations$rows], "constraints")
    inputs$constraints <- write_equations(equations, names)
  }
  inputs
}
