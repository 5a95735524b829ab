#' Complete, missing and observed information
#'
#' The observed information, which gives the standard errors, is what the
#' complete data would hold less what is lost by not seeing the hidden
#' variables. The largest fraction lost in any direction is also the rate at
#' which plain EM converges.
#'
#' @inheritParams em_trace
#' @param scale `"working"`; or, for [em_custom()], where it is the default,
#'   `"natural"`.
#' @details
#' With the complete-data score \eqn{s}, Louis's (1982) identity is
#' \deqn{I_{\mathrm{observed}} = E[-\nabla s \mid y] - \mathrm{Var}[s \mid y].}{
#' observed = E[-ds | y] - Var[s | y].}
#' The first term is the complete information, and the second the missing. A
#' fraction near 1 means that the components overlap heavily. EM is then slow,
#' and the estimates are much less precise than they would be if each row's
#' component were known.
#' @return A list of class `em_information`: the matrices `complete`,
#'   `missing` and `observed`, including any prior; `rate`, the
#'   share of its remaining error that an EM step leaves; and `fractions`, the
#'   share of information missing in each principal direction. The last two hold
#'   boundary parameters still.
#' @references
#' Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood
#' from incomplete data via the EM algorithm. *Journal of the Royal Statistical
#' Society B*, 39, 1-38.
#'
#' Louis, T. A. (1982). Finding the observed information matrix when using the
#' EM algorithm. *Journal of the Royal Statistical Society B*, 44, 226-233.
#' @examples
#' information <- em_information(em_mixture(faithful$waiting, k = 2))
#' information
#' information$rate
#' @export
em_information <- function(fit, scale = NULL) {
  fit <- open_fit(fit)
  scales <- c(model_describe(fit$model, fit)$scale, "working")
  scale <- check_choice(scale %||% scales[1], "scale", scales)
  information <- information_of(fit)
  fractions <- missing_fractions(information)
  information$missing <- information$complete - information$observed
  matrices <- lapply(
    information[c("complete", "missing", "observed")],
    function(x) {
      if (scale == "working") {
        return(with_working_names(x, fit))
      }
      parameters <- fit$model$parameters
      tangents <- natural_at(parameters, fit$theta, diag(nrow(x)))$tangents
      rates <- stats::setNames(diag(tangents), listed_names(parameters))
      x / (rates %o% rates)
    }
  )
  structure(
    c(matrices, list(
      rate = max(0, fractions), fractions = fractions, scale = scale
    )),
    class = "em_information"
  )
}

#' @export
print.em_information <- function(x, digits = 4, ...) {
  writeLines(paste("Diagonal of the information, on the", x$scale, "scale:"))
  print(signif(
    do.call(cbind, lapply(x[c("complete", "missing", "observed")], diag)),
    digits
  ))
  writeLines(
    c("", paste("EM's rate of convergence:", format(x$rate, digits = digits)))
  )
  invisible(x)
}
