# A mixture within each of some classes, which are known for some or all rows.

discriminant_model <- function(class, k) {
  if (!is_column(class)) refuse_argument("class", "a vector", class)
  class <- clean_labels(class)
  names <- find_levels(class)
  if (length(names) < 2) {
    fail("argument", "`class` must have at least two different values.")
  }
  check_text(class, "class", declared = TRUE)
  if (!length(k) %in% c(1, length(names))) {
    refuse_argument("k", "one number, or one for each class", k)
  }
  if (!is.null(names(k))) k <- k[match(names, check_class_names(k, names))]
  k <- rep_len(vapply(k, check_count, 0L, "k"), length(names))
  model <- mixture_model(sum(k), "discriminant")
  labels <- class[match(names, level_text(class))]
  model$classes <- list(
    of = rep(seq_along(k), k), named = TRUE,
    labels = if (is.factor(labels)) droplevels(labels) else labels
  )
  model
}

check_class_names <- function(k, classes) {
  if (!setequal(names(k), classes) || anyDuplicated(names(k))) {
    fail(
      "names", "`k` has the names ", enumerate(code(names(k))),
      ", but the classes are ", enumerate(code(classes)), "."
    )
  }
  names(k)
}

#' @export
model_traits.discriminant_model <- function(model) {
  with_traits(NextMethod(), takes_outliers = FALSE)
}

#' @export
model_check.discriminant_model <- function(model, frame) {
  labels <- model$classes$labels
  sizes <- tabulate(frame$known, length(labels))
  needed <- if (anyNA(frame$known)) 1 else tabulate(model$classes$of)
  short <- which(sizes < needed)[1]
  if (!is.na(short)) {
    fail(
      "too_few_rows", "The class ", quoted(labels[short]), " has ",
      counted(sizes[short], "distinct row"), " to fit, which is too few."
    )
  }
  for (term in model$terms) {
    if (!anyNA(frame$known) && has_own_scatter(term, model)) {
      for (class in seq_along(labels)) {
        check_class_scatter(
          term, subset_frame(frame, frame$known == class), labels[class]
        )
      }
    }
  }
  NextMethod()
}

has_own_scatter <- function(term, model) {
  form <- term$family$args
  is.null(c(model$prior, term$design)) && isFALSE(form$shared) &&
    isTRUE(
      form$covariance %in% c("full", "diagonal", "VVE", "EVV", "EVE", "EVI")
    )
}

check_class_scatter <- function(term, frame, label) {
  y <- frame$y[term$variables]
  constant <- names(
    Filter(function(x) length(unique(stats::na.omit(x))) < 2, y)
  )
  few <- is_correlated(term) && frame_size(frame) <= length(y)
  if (length(constant) > 0 || few) {
    fail(
      "collapsed", "The class ", quoted(label),
      " cannot have a covariance of its own: ",
      if (few) {
        paste(
          "it has", counted(frame_size(frame), "row"), "for", length(y),
          "columns"
        )
      } else {
        paste("it is constant in", enumerate(code(constant)))
      }, ".",
      hint = "Use `family_gaussian(shared = TRUE)`, or `prior = em_prior()`."
    )
  }
}
