#' Factor analysis, probabilistic PCA and mixtures of factor analysers
#'
#' Within each of `k` components, the columns are their means, plus loadings
#' times standard normal factors, plus independent noise. A step costs time in
#' proportion to the number of columns. Missing values are integrated out.
#'
#' @inheritParams em_mixture
#' @param x A numeric matrix or data frame; or a formula such as
#'   `~ a + b + c` or `cbind(a, b, c) ~ 1`, with `data`.
#' @param factors The number of factors.
#' @param noise `"diagonal"`: each column has its own noise variance, its
#'   `uniqueness`. `"isotropic"`: they have one, which is probabilistic PCA.
#' @param shared Whether all components have the same uniquenesses.
#' @param anchors The columns that pin down the rotation, by name or number, one
#'   for each factor. By default they are the first that load strongly enough.
#'
#' @details
#' The first anchor loads only on the first factor, the second only on the first
#' two, and so on; each has a positive loading on its own factor. For other
#' rotations, with their standard errors, see [em_loadings()]. If `fixed` holds
#' at least as many loadings as the anchors would, it takes their place, and the
#' analysis is confirmatory.
#'
#' A uniqueness of zero (a Heywood case) is a boundary. One below 1e-7 of its
#' column's variance counts as zero.
#'
#' @return An object of class `em_factor` and `em_fit`: see [em_fit]. Its
#'   parameters are `mean`, `loading` and `uniqueness`, in the data's units.
#'   `predict(type = "scores")` gives the factors' expectations, in each row's
#'   most probable component; with `k = 1` that is the default.
#' @examples
#' fit <- em_factor(attitude, factors = 2)
#' em_parameters(fit)$loading[1, , ]
#' head(predict(fit))
#' plot(fit)
#' @export
em_factor <- function(x, factors, k = 1, ..., noise = "diagonal",
                      shared = FALSE,
                      anchors = NULL, data = NULL, membership = NULL,
                      weights = NULL, known = NULL, prior = NULL, start = NULL,
                      fixed = NULL, equal = NULL, control = em_control(),
                      sampling_weights = NULL) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(factors, "factors")
  if (is_formula(x) && length(x) == 2) {
    x <- columns_formula(x, if (!is_shards(data)) data)
  }
  start <- find_start(rlang::enquo(start), data %||% table_of(x))
  inputs <- list(
    x = x, factors = check_count(factors, "factors", max = limits$factors),
    k = k,
    noise = check_choice(noise, "noise", c("diagonal", "isotropic")),
    shared = check_flag(shared, "shared"), anchors = anchors, data = data,
    membership = check_one_sided(membership, "membership"), prior = prior,
    start = start, fixed = fixed, equal = equal, control = control
  )
  quoted <- list(
    weights = rlang::enquo(weights), known = rlang::enquo(known),
    sampling_weights = rlang::enquo(sampling_weights)
  )
  fit_composed(factor_model(k), inputs, quoted, match.call())
}
