#' What works with what
#'
#' Every verb works with every model, family and argument, and with any two of
#' them together, except as this table says. What it lists is refused with an
#' error that gives the cause. A type of prediction, residual or plot belongs to
#' the models that its own help page names.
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
