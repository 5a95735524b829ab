# A composed model's hidden states. They are its k components, and then any one
# for `outliers`. Where several components make one class, the model's `classes`
# has the class that each is `of`, and those classes' `labels`.

state_count <- function(model) model$k + !is.null(model$outliers)

state_classes <- function(model) {
  model$classes$of %||% seq_len(state_count(model))
}

# As parameters, columns and plots show them.
state_names <- function(model) {
  of <- model$classes$of
  if (is.null(of)) {
    return(
      c(seq_len(model$k), if (!is.null(model$outliers)) "outliers", character())
    )
  }
  within <- ifelse(
    tabulate(of)[of] > 1, paste0(".", sequence(tabulate(of))), ""
  )
  paste0(model$classes$labels[of], within)
}

# As predictions give them.
state_numbers <- function(model) {
  c(seq_len(model$k), if (!is.null(model$outliers)) 0L)
}

# From a column for each state to one for each class.
class_totals <- function(model, prob) {
  if (is.null(model$classes)) {
    return(prob)
  }
  of <- model$classes$of
  totals <- prob %*% outer(of, seq_len(max(of)), `==`)
  `colnames<-`(pmin(totals, 1), as.character(model$classes$labels))
}

# The order of the classes that an order of the components implies; or NULL, if
# it breaks them up.
class_order <- function(model, order) {
  of <- state_classes(model)[seq_along(order)]
  turn <- of[order][!duplicated(of)]
  if (identical(turn[of], of[order])) turn
}
