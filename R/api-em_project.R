#' The directions that best separate the components
#'
#' Finds the linear combinations of a fit's Gaussian or Student responses along
#' which its components differ most, so that many columns can be seen in two.
#' `plot(fit, "projection")` draws the first two.
#'
#' @inheritParams predict.em_fit
#' @param fit A fit with several components.
#' @param lambda From 0 to 1: the weight of differences between the components'
#'   means, against those between their covariances. With 1 the directions are
#'   like Fisher's discriminants, and there are at most `k - 1`.
#'
#' @details
#' Let \eqn{S} be the covariance of the data, \eqn{B} that of the components'
#' means, and \eqn{\bar\Sigma}{W} the average of their covariances
#' \eqn{\Sigma_j}{S_j} under the weights \eqn{\pi_j}{w_j}. The directions are
#' the eigenvectors, relative to \eqn{S}, of \deqn{\lambda B S^{-1} B + (1 -
#' \lambda) \sum_j \pi_j (\Sigma_j - \bar\Sigma) S^{-1} (\Sigma_j -
#' \bar\Sigma)}{lambda B S^-1 B + (1 - lambda) sum_j w_j (S_j - W) S^-1 (S_j -
#' W)} (Scrucca, 2010). Missing values are put at their expectations.
#'
#' @return A list with the `directions`, as columns of unit length; the
#'   `share` of the differences that each shows; and the centred rows' scores
#'   on them, as `scores`.
#' @references Scrucca, L. (2010). Dimension reduction for model-based
#'   clustering. *Statistics and Computing*, 20, 471-484.
#' @examples
#' fit <- em_mixture(iris[1:4], k = 3)
#' em_project(fit)[c("directions", "share")]
#' plot(fit, "projection")
#' @export
em_project <- function(fit, newdata = NULL, ..., lambda = 0.5) {
  fit <- open_composed_fit(fit, "em_project")
  check_no_dots(...)
  if (!is_number(lambda) || lambda < 0 || lambda > 1) {
    refuse_argument("lambda", "a number from 0 to 1", lambda)
  }
  found <- find_directions(fit, lambda)
  kept <- found$values > 1e-10 * found$values[1]
  found$directions <- found$directions[, kept, drop = FALSE]
  frame <- frame_for(fit, newdata)
  scores <- project_rows(found, completed_rows(fit, frame))
  list(
    directions = found$directions, share = proportions(found$values[kept]),
    scores = to_input(scores, frame)
  )
}
