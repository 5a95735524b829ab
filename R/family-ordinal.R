#' Ordered categories
#'
#' With covariates \eqn{x}, a response of ordered levels follows the cumulative
#' model of McCullagh (1980),
#' \deqn{P(y \le j) = F(\zeta_j - x^\top \beta),}{P(y <= j) = F(z_j - x'b),}
#' so that a positive coefficient goes with higher levels. The rising thresholds
#' \eqn{\zeta_j}{z_j} take the place of the intercept, as in [MASS::polr()].
#'
#' @param link The inverse of \eqn{F}: `"logit"`, for proportional odds,
#'   `"probit"`, `"cloglog"`, `"loglog"` or `"cauchit"`.
#' @details
#' The response is a factor, whose levels give the order, or numbers. Without
#' covariates the order says nothing, and this is the categorical family.
#'
#' Thresholds cannot be `fixed` or made `equal`. Under [em_prior()], the first
#' of them at the covariates' means, and the logarithms of the gaps between
#' them, are normal with a standard deviation of 3.
#' @return A family, to pass as `family`. Its parameters are `coef`, and a
#'   `threshold` such as `threshold[1,low|mid]` between each two levels.
#' @references McCullagh, P. (1980). Regression models for ordinal data.
#'   *Journal of the Royal Statistical Society B*, 42, 109-142.
#' @family families
#' @examples
#' em_mixture(Sat ~ Infl + Cont, 1, "ordinal", MASS::housing, weights = Freq)
#' @export
family_ordinal <- function(link = "logit") {
  args <- check_link(link, c("logit", "probit", "cloglog", "loglog", "cauchit"))
  vary_family(
    family_categorical(), "ordinal", args,
    label = "ordinal", link = args$link, regression_blocks = ordinal_blocks,
    ordered = TRUE,
    regression = function(term, frame, model) {
      x <- design_spec(model, frame, term$design)$x
      list(
        type = "ordinal", levels = count_levels(term), link = args$link,
        x = x[, -1, drop = FALSE]
      )
    },
    locate = function(p, term, model, frame) {
      design <- model$designs[[term$design]]
      shift <- linear_predictors(
        model, frame, term$design, p$coef, design$kept[-1]
      )
      below <- link_functions(args$link)$linkinv(
        outer(-shift[, 1], p$threshold, `+`)
      )
      replace(p, "prob", list(cbind(below, 1) - cbind(0, below)))
    }
  )
}

ordinal_blocks <- function(blocks, term, model) {
  design <- model$designs[[term$design]]
  if (attr(design$terms, "intercept") == 0 || length(design$kept) < 2) {
    fail(
      "formula",
      paste(
        "An ordinal regression needs a covariate, and the intercept that its",
        "thresholds stand for."
      )
    )
  }
  size <- count_levels(term)
  levels <- term$levels[[1]]
  neutral <- link_functions(term$family$link)$linkfun(seq_len(size - 1) / size)
  in_one_step(list(
    linear_block(
      "coef", without_columns(design, 1), 0, 1, variable = term$variables
    ),
    threshold_block(
      neutral + design$offset[1], design$basis[1, -1], term$variables,
      paste0(levels[-size], "|", levels[-1]), isTRUE(design$common[1])
    )
  ))
}
