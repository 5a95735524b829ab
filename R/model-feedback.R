# Drawn responses, as the lags of the rows after them.

# The frame, with lag 0 of whatever depends on the responses worked out from
# `y`.
feed_back <- function(model, frame, y) {
  responses <- as_originally(model, y)
  for (lag in feedback_lags(model$lags)) {
    if (!is.null(attr(lag$expr[[2]], "afresh"))) {
      fail(
        "unsupported", code(lag$names[2]), " depends on the responses of ",
        "several rows, so it cannot be simulated or forecast.",
        hint = "Write it with lags of the response itself."
      )
    }
    data <- c(responses, frame$covariates)
    if (!all(lag$needs %in% names(data))) {
      fail(
        "unsupported", code(lag$names[2]),
        " cannot be worked out from simulated responses.",
        hint = "Lag a response as it is written on the left of its formula."
      )
    }
    frame$lags[[lag$names[1]]] <- lag_values(lag, responses, data)
  }
  frame
}

# For each response that is not fitted as the number it is, the original `value`
# behind each `code`.
original_values <- function(model, y, columns) {
  coded <- Filter(function(name) {
    !is.numeric(columns[[name]]) || !is.null(term_of(model, name)$levels)
  }, names(y))
  lapply(stats::setNames(nm = coded), function(name) {
    first <- which(!duplicated(y[[name]]))
    list(code = y[[name]][first], value = columns[[name]][first])
  })
}

# Responses in the types that the user gave them, as formulas expect.
as_originally <- function(model, y) {
  for (name in names(model$originals)) {
    own <- model$originals[[name]]
    at <- match(y[[name]], own$code)
    if (any(is.na(at) & !is.na(y[[name]]))) {
      fail(
        "unsupported", "Simulated values of ", code(name), " are not among ",
        "its levels, so they cannot be lagged.",
        hint = "Give it as numbers."
      )
    }
    y[[name]] <- own$value[at]
  }
  y
}

# A formula may have no value for a draw, as log() has none for a negative one.
check_drawn_lags <- function(frame, designs, lags) {
  for (name in names(designs)) {
    used <- designs[[name]]$covariates
    lacking <- lacks_covariate(frame$designs[[name]])
    if (any(lacking) && any(used %in% lag_names(lags)) &&
      any(lacking & do.call(stats::complete.cases, frame$covariates[used]))) {
      fail(
        "unsupported", "Some simulated responses lie where ",
        code(describe_design(designs[[name]])), " has no value.",
        hint = "Choose a family or terms that suit the whole range."
      )
    }
  }
  frame
}
