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
    encode = function(x, name, term) {
      if (is.null(term$outcomes)) {
        encode_numbers(x, name, term$family)
      } else {
        encode_levels(x, term$outcomes) - 1
      }
    },
    row_data = read_trials, exposure = "trials",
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

# As in glm(), the second of two levels is a success.
settle_binomial <- function(term, columns, weights) {
  labels <- if (is_text(columns[[1]])) find_levels(columns[[1]])
  if (length(labels) == 2) term$outcomes <- labels
  term
}

# The trials behind the successes `y`; NULL if the input does not give them.
read_trials <- function(term, y, input) {
  family <- term$family
  name <- term$companions
  size <- if (!is.null(name)) {
    if (!is.null(y)) y + encode_numbers(input$responses[[name]], name, family)
  } else if (is.null(family$args$size)) {
    1
  } else {
    input$sizes[[term$variables]]
  }
  if (is.null(size)) {
    return(NULL)
  }
  if (length(size) != 1) check_lengths(list(size = size), input$n)
  size <- rep_len(encode_numbers(plain_column(size), "size", family), input$n)
  if (!is.null(name) && all(is.na(size)) && all(is.na(y))) {
    tell(
      "newdata", "The new rows have no trials, so ", code(term$variables),
      " is predicted for one: as a probability."
    )
    size[] <- 1
  }
  bad <- !is.na(y) & (is.na(size) | y > size)
  if (any(bad)) {
    refuse_value(
      "value", term$variables, y, bad,
      paste("but its number of trials is", size[bad][1]),
      "Give the trials as `family_binomial(size)`."
    )
  }
  list(trials = size)
}
