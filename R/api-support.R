#' What works with what
#'
#' Every verb works with the fits of [em_mixture()], [em_hmm()], [em_factor()],
#' [em_discriminant()] and [em_state_space()], with each of their families and
#' arguments and with any two together, except as listed below. What is listed
#' is refused with an error that gives the cause. A type of prediction, residual
#' or plot belongs to the models that its own help page names. Fits of
#' [em_pool()] and [em_custom()] have the verbs for estimates and their
#' uncertainty, and refuse those that need components or rows that they lack.
#'
#' The tests hold the package to this list. They cross every pair of these
#' features, on unbalanced data with missing rows, and ask every verb. Any other
#' refusal fails, and so does any difference between two requests that mean the
#' same, such as frequency weights and repeated units.
#'
#' @evalRd source("tools/support-table.R")$value
#' @name emlaplace-support
NULL
