#' Student's t family
#'
#' Like [family_gaussian()], with heavy tails, so that outliers have little
#' pull. Several responses are jointly t, with one `df` in each component.
#'
#' @inheritParams family_gaussian
#' @param shared Whether all components have the same scatter matrix.
#' @param df The degrees of freedom, if they are not to be estimated.
#' @return A family, to pass as `family`. Its parameters are `mean` (the
#'   centre), `scale`, `cor` and `df`. A `df` of `Inf`, which is the Gaussian,
#'   is a boundary.
#' @family families
#' @examples
#' em_mixture(diff(log(EuStockMarkets[, 1:2])),
#'   k = 1, family =
#'     family_student()
#' )
#' @export
family_student <- function(covariance = "full", shared = FALSE, df = NULL) {
  args <- check_form(covariance, shared)
  if (!is.null(df) && !(is_number(df) && df > 0)) {
    refuse_argument("df", "a positive number or NULL", df)
  }
  args$df <- df
  new_family(
    "student", args,
    label = "Student t", support = "real", joint = TRUE,
    parameters = function(term, k, frame) {
      bind_rows(list(
        ellipse_rows(term, k, "scale"),
        parameter_rows(
          "df", "positive", 8, block_prior("gamma", 2, 0.1),
          variable = term$variables[1], cell = 2L, step = "newton",
          ceiling = 1e10, fixed = log(df %||% NA), whole = TRUE
        )
      ))
    },
    core = function(term, frame, model) {
      ellipse_core(term, frame, model, "elliptical", heavy = TRUE)
    },
    check = check_ellipse,
    mean = function(p) p$mean,
    density = function(y, p) stats::dt((y - p$mean) / p$scale, p$df) / p$scale,
    cdf = function(y, p, ...) stats::pt((y - p$mean) / p$scale, p$df, ...),
    draw = function(n, p) p$mean + p$scale * stats::rt(n, p$df),
    draw_joint = function(n, p) {
      draw_correlated(n, p$scale, p$cor) / sqrt(stats::rchisq(n, p$df) / p$df) +
        rep(p$mean, each = n)
    },
    expect = function(y, p) expect_missing(y, p$mean, p$scale, p$cor)
  )
}
