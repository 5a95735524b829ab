#' Counts of several categories
#'
#' Each row holds the counts \eqn{y_1, \dots, y_d}{y[1], ..., y[d]} of \eqn{d}
#' categories, such as a document's words or a district's votes. Given their
#' total \eqn{n}, they have the multinomial probability
#' \deqn{n! \prod_j p_j^{y_j} / y_j!.}{n! prod p[j]^y[j] / y[j]!.}
#'
#' @param size The total of a row that has no counts, as in a forecast: one
#'   number, or the name of a column. Without it, such a row is predicted for a
#'   total of one.
#' @details
#' With covariates, as in `cbind(a, b, c) ~ x`, the log odds of each category
#' against the first are linear in them.
#'
#' A row in which some counts are missing is taken given the total of the
#' others. Means, quantiles and residuals are for one count at a time, which is
#' binomial.
#'
#' The word `"multinomial"` as a `family` means [family_categorical()], for
#' columns that hold a category in each row.
#' @return A family, to pass as `family`. Its parameters are `prob[j,a]`, the
#'   probability of category `a` in component `j`; or with covariates
#'   `coef[j,b,x]`.
#' @family families
#' @examples
#' # The eye colours of each combination of hair colour and sex
#' eyes <- as.matrix(ftable(HairEyeColor, col.vars = "Eye"))
#' em_mixture(eyes, k = 2, family = family_multinomial())
#' @export
family_multinomial <- function(size = NULL) {
  categorical <- family_categorical()
  # One count's probability, `among` the categories that its row shows.
  share <- function(p) p$prob / (p$among %||% 1)
  new_family(
    "multinomial", list(size = capture_size(rlang::enquo(size))),
    support = "count", joint = TRUE, exposure = "trials", location = "prob",
    link = "logit", locate = categorical$locate,
    regression_blocks = function(blocks, term, model) {
      logit_coefficients(term$variables, term, model, whole = TRUE)
    },
    regression = function(term, frame, model) {
      list(type = "multinomial", levels = length(term$variables))
    },
    blocks = function(term, k) {
      if (length(term$variables) < 2) {
        refuse_column(
          "family", term$variables, "is the only column of a multinomial",
          hint = paste(
            "Give a column of counts for each category. For a column of",
            "categories, use `family_categorical()`."
          )
        )
      }
      list(simplex_block(
        "prob", rep(1L, length(term$variables)),
        variable = term$variables[1], detail = term$variables, whole = TRUE
      ))
    },
    core = function(term, frame, model) list(type = "counts"),
    marginal = marginal_count,
    mean = function(p) p$trials * share(p),
    density = function(y, p) stats::dbinom(y, p$trials, pmin(share(p), 1)),
    cdf = function(y, p, ...) stats::pbinom(y, p$trials, pmin(share(p), 1), ...),
    draw = function(n, p) stats::rbinom(n, p$trials, pmin(share(p), 1)),
    draw_joint = draw_counts
  )
}

marginal_count <- function(p, at, y) {
  prob <- rbind(p$prob)
  if (anyNA(y, TRUE)) {
    seen <- !is.na(bind_columns(y))
    seen[rowSums(seen) == 0, ] <- TRUE
    p$among <- pmax(rowSums(for_each_row(prob, nrow(seen)) * seen), 1e-300)
  }
  replace(p, "prob", list(prob[, at]))
}

# Each count is binomial, given those before it.
draw_counts <- function(n, p) {
  prob <- for_each_row(rbind(p$prob), n)
  left <- replace(p$trials, is.na(p$trials), 0)
  mass <- rep(1, n)
  for (j in seq_len(ncol(prob))) {
    share <- if (j < ncol(prob)) pmin(prob[, j] / pmax(mass, 1e-300), 1) else 1
    mass <- mass - prob[, j]
    prob[, j] <- stats::rbinom(n, left, share)
    left <- left - prob[, j]
  }
  prob + 0 * p$trials
}
