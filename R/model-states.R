# A composed model's hidden states. They are its k components, and then any one
# for `outliers`. Where several components make one class, the model's `classes`
# has the class that each is `of`, and those classes' `labels`. If the model has
# `leads`, each state's responses have the parameters of that state.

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
  if (has_alike_classes(model)) {
    return(factor(state_names(model), state_names(model)))
  }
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

# Whether the model is a mixture of classes that are alike, and have no names.
has_alike_classes <- function(model) {
  !is.null(model$classes) && !isTRUE(model$classes$named)
}

# The order of the components, when such classes come in a new one.
order_of_classes <- function(model, turn) {
  order(match(model$classes$of, turn))
}

# A rotation and one swap generate every order.
generating_orders <- function(model) {
  both <- function(n) {
    list(c(seq_len(n)[-1], 1L), replace(seq_len(n), 1:min(n, 2), min(n, 2):1))
  }
  if (!has_alike_classes(model)) {
    return(both(model$k))
  }
  among <- function(members, size) {
    lapply(both(length(members)), function(own) {
      replace(seq_len(size), members, members[own])
    })
  }
  states <- split(seq_len(model$k), model$classes$of)
  alike <- split(seq_along(states), lengths(states))
  turns <- unlist(lapply(alike, among, length(states)), FALSE)
  c(
    unlist(lapply(states, among, model$k), FALSE),
    lapply(turns, order_of_classes, model = model)
  )
}

# The outcomes of the law of membership.
membership_names <- function(model) {
  if (has_alike_classes(model)) {
    as.character(model$classes$labels)
  } else {
    state_names(model)
  }
}

# What known labels can refer to.
count_classes <- function(model) max(state_classes(model)[seq_len(model$k)])

# For each listed parameter: its component, or its class if it has a whole one.
listed_components <- function(model) {
  component <- model$parameters$table$component
  whole <- model$parameters$copies$by_class
  if (length(whole) > 0) component[whole] <- model$classes$of[component[whole]]
  replace(
    component, row_property(model$parameters, "unnumbered"), NA
  )[model$parameters$listed]
}

# A relative's probabilities, in the columns of a model with no fewer
# components.
shares_for <- function(model, relative, prob) {
  shares <- matrix(0, nrow(prob), state_count(model))
  own <- seq_len(relative$k)
  shares[, own] <- prob[, own]
  if (ncol(prob) > relative$k && ncol(shares) > model$k) {
    shares[, ncol(shares)] <- prob[, ncol(prob)]
  }
  shares
}

# The model with states that hold all that its responses depend on.
with_histories <- function(model) {
  if (model_traits(model)$memory > 0) model$expanded <- TRUE
  model
}

state_word <- function(model) {
  if (model_traits(model)$serial) "state" else "component"
}

# The rows of the table whose values are the components' shares of all the data;
# NULL if none are.
share_rows <- function(model) {
  if (!model_traits(model)$serial && is.null(model$designs$membership)) {
    model$parameters$parts$membership
  }
}
