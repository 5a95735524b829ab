#' What works with what
#'
#' Every verb works with the fits of [em_mixture()], [em_hmm()], [em_factor()],
#' [em_discriminant()] and [em_state_space()], with each of their families and
#' arguments and with any two together, except as this table says. What it lists
#' is refused with an error that gives the cause. A type of prediction, residual
#' or plot belongs to the models that its own help page names. The pages of
#' [em_pool()] and [em_custom()] say which verbs those models have.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' source("tools/support-table.R")
#' ```
#'
#' The tests hold the package to this table. They cross every pair of these
#' features, on unbalanced data with missing rows, and ask every verb. Any other
#' refusal fails, and so does any difference between two requests that mean the
#' same, such as frequency weights and repeated units.
#'
#' @name emlaplace-support
NULL
