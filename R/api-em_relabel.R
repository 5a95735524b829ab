#' Renumber the components of a fit
#'
#' The numbering of a mixture's components or a chain's states is arbitrary.
#' This gives them another, throughout the fit: in its estimates, standard
#' errors, constraints and predictions. It does not fit the model again.
#'
#' @inheritParams em_trace
#' @param order The old numbers in their new order: `c(2, 1)` swaps two
#'   components. In a mixture of chains it can number the chains instead.
#' @return The fit, renumbered.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' coef(em_relabel(fit, c(2, 1)))
#' @export
em_relabel <- function(fit, order) {
  fit <- check_one_step(open_fit(fit), "`em_relabel()`")
  check_supplied(order, "order")
  k <- fit$model$k
  if (has_alike_classes(fit$model) && setequal(order, fit$model$classes$of) &&
    !anyDuplicated(order)) {
    order <- order_of_classes(fit$model, order)
  }
  if (!is.numeric(order) || length(order) != k ||
    !setequal(order, seq_len(k))) {
    refuse_argument(
      "order", paste("the numbers 1 to", k, "in some order"), order
    )
  }
  close_fit(permute_fit(fit, as.integer(order)))
}
