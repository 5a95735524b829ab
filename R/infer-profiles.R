# Class profiles: each item's probabilities, or its mean, in each component.

# The responses whose parameters are all probabilities.
share_variables <- function(model) {
  unlist(lapply(model$terms, function(term) {
    share <- !is.null(term$family$exposure) && !is.null(term$family$core)
    if (is.null(term$design) && (share || !is.null(term$levels))) term$variables
  }))
}

# The response that each parameter is of. Those of a whole term name it as their
# detail.
row_items <- function(model) {
  parameters <- model$parameters
  ifelse(
    row_property(parameters, "whole"), row_property(parameters, "detail"),
    parameters$table$variable
  )
}

profile_variables <- function(model) {
  plain <- Filter(function(term) is.null(term$design), model$terms)
  unlist(lapply(plain, `[[`, "variables"))
}

# A line for each item, level and component, with its `value`, and the `row` of
# the parameter that this is, if any. A mean has no level.
profile_values <- function(fit, items) {
  model <- fit$model
  table <- model$parameters$table
  owner <- row_items(model)
  detail <- row_property(model$parameters, "detail")
  natural <- natural_values(fit)
  shares <- share_variables(model)
  all <- fit$frame[names(fit$frame) != "y"]
  rows <- split(seq_along(owner), factor(owner, items))
  list2DF(bind_rows(Map(function(item, rows) {
    if (item %in% shares) {
      rows <- rows[order(table$component[rows])]
      level <- replace(
        detail[rows], is.na(detail[rows]) | detail[rows] == item, ""
      )
      return(list(
        item = rep(item, length(rows)), level = level,
        component = table$component[rows],
        value = natural[rows], row = rows
      ))
    }
    each <- seq_len(model$k)
    # Only trials make the rows' means differ.
    trials <- term_exposure(term_of(model, item), all)
    frame <- subset_frame(all, if (is.null(trials)) 1 else !is.na(trials))
    means <- vapply(each, function(j) {
      response <- response_in(model, natural, frame, item, j)
      own <- real_mean(response_mean(response, frame_size(frame)))
      if (is.null(trials)) own else weighted_means(own, frame)
    }, 0)
    same <- rows[which(natural[rows] == means[table$component[rows]])]
    list(
      item = rep(item, model$k), level = rep(NA_character_, model$k),
      component = each,
      value = means, row = same[match(each, table$component[same])]
    )
  }, items, rows)))
}

# The states' shares of the groups, or else of the observed rows, given the
# data.
occupied_shares <- function(fit) {
  frame <- fit$frame
  prob <- at_cases(state_prob(fit, frame), frame)
  proportions(colSums(prob * classified_weights(frame)))
}
