#' @rdname em_families
#' @export
family_binomial <- function(size = NULL, link = "logit") {
  args <- c(
    list(size = capture_size(rlang::enquo(size))),
    check_link(
      link, c("logit", "probit", "cloglog", "cauchit", "log", "identity")
    )
  )
  new_family(
    "binomial", args,
    support = "count", location = "prob", link = args$link,
    blocks = function(term, k) {
      successes <- term$summary$mean * term$summary$count
      trials <- term$summary$totals[["trials"]]
      list(scalar_block(
        "prob", "probability", (successes + 0.5) / (trials + 1),
        new_prior("beta", 1, 1),
        variable = term$variables, floor = tiny, ceiling = 1 - tiny
      ))
    },
    # As in glm(), two columns without a size are successes and failures.
    pair = function(term, other) {
      if (is.null(args$size) && is.null(other$family$args$size)) {
        c(term, list(companions = other$variables))
      }
    },
    settle = settle_binomial,
    encode = function(x, name, term, strict) {
      if (is.null(term$outcomes)) {
        encode_numbers(x, name, term$family)
      } else {
        encode_levels(x, name, term$outcomes, strict) - 1
      }
    },
    row_data = function(...) list(trials = read_trials(...)),
    exposure = "trials", row_arguments = "size",
    mean = function(p) p$trials * p$prob,
    density = function(y, p) stats::dbinom(y, p$trials, p$prob),
    cdf = function(y, p, ...) stats::pbinom(y, p$trials, p$prob, ...),
    draw = function(n, p) stats::rbinom(n, p$trials, p$prob)
  )
}

# A bare name is kept as the attribute "column", since `data` comes first.
capture_size <- function(quosure) {
  if (rlang::quo_is_symbol(quosure)) {
    value <- tryCatch(rlang::eval_tidy(quosure), error = function(e) NA)
    if (is.null(value) || !is.null(attr(value, "column")) ||
      is.character(value)) {
      return(capture_size(rlang::quo(!!value)))
    }
    return(structure(
      if (is.numeric(value)) plain_column(value) else NA,
      column = rlang::as_name(quosure)
    ))
  }
  size <- explain_errors(
    rlang::eval_tidy(quosure), "argument", "Cannot evaluate `size`"
  )
  if (rlang::is_string(size)) structure(NA, column = size) else size
}

settle_binomial <- function(term, columns, data, weights) {
  # As in glm(), the second of two levels is a success.
  labels <- if (is_text(columns[[1]])) find_levels(columns[[1]])
  if (length(labels) == 2) term$outcomes <- labels
  # Where the trials are a column, a variable of the same name must never stand
  # in.
  column <- attr(term$family$args$size, "column")
  if (isTRUE(column %in% names(data))) {
    term$family$args$size <- structure(NA, column = column)
  }
  term
}

# The trials behind the successes `y`. Future rows have no `columns`.
read_trials <- function(term, y, columns, data, fitted) {
  family <- term$family
  if (!is.null(term$companions)) {
    if (is.null(columns)) refuse_unknown_trials()
    name <- term$companions
    failures <- encode_numbers(columns[[name]], name, family)
    size <- y + failures
    if (!fitted && all(is.na(size)) && all(is.na(y))) {
      tell(
        "newdata", "The new rows have no trials, so ", code(term$variables),
        " is predicted for one: as a probability."
      )
      size[] <- 1
    }
  } else {
    size <- find_size(family$args$size, data, length(y), fitted)
    size <- rep_len(encode_numbers(size, "size", family), length(y))
  }
  bad <- !is.na(y) & (is.na(size) | y > size)
  if (any(bad)) {
    refuse_value(
      "value", term$variables, y, bad,
      paste("but its number of trials is", size[bad][1]),
      "Give the trials as `family_binomial(size)`."
    )
  }
  size
}

find_size <- function(size, data, n, fitted) {
  column <- attr(size, "column")
  if (isTRUE(column %in% (column_names(data) %||% names(data)))) {
    return(plain_column(check_data(data)[[column]]))
  }
  if (!is.null(column) && all(is.na(size))) {
    fail("argument", "Cannot find the column ", code(column), " for `size`.")
  }
  if (length(size) > 1 && !fitted) refuse_unknown_trials()
  if (length(size) > 1) check_lengths(list(size = size), n)
  size %||% 1
}

refuse_unknown_trials <- function() {
  fail(
    "newdata", "The trials of the new rows are not known.",
    hint = "Fit with `size` as a column of `data`, and put that in `newdata`."
  )
}
