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
#' others, and cannot have a `size` of its own. Means, quantiles and residuals
#' are for one count at a time, which is binomial.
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
  # A count that is missing beside others is not bounded by their total.
  either <- function(within, beside) {
    function(y, p, ...) {
      out <- within(y, p$trials, pmin(share(p), 1), ...)
      if (!any(p$beside)) {
        return(out)
      }
      open <- rep_len(p$beside, length(out))
      replace(out, open, beside(y, p$trials, 1 / (1 + share(p)), ...)[open])
    }
  }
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
    density = either(stats::dbinom, stats::dnbinom),
    cdf = either(stats::pbinom, stats::pnbinom),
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
    p$beside <- !seen[, at]
  }
  replace(p, "prob", list(prob[, at]))
}

# Each count is binomial, given those before it. The trials are those of the
# counts that are seen in `p$y`.
draw_counts <- function(n, p) {
  prob <- for_each_row(rbind(p$prob), n)
  seen <- if (is.null(p$y)) prob >= 0 else !is.na(bind_columns(p$y))
  seen[rowSums(seen) == 0, ] <- TRUE
  left <- replace(p$trials, is.na(p$trials), 0)
  among <- mass <- pmax(rowSums(prob * seen), 1e-300)
  counts <- 0 * prob
  for (j in seq_len(ncol(prob))) {
    own <- prob[, j] * seen[, j]
    share <- ifelse(own < mass * (1 - 1e-12), own / mass, seen[, j])
    counts[, j] <- stats::rbinom(n, left, share)
    mass <- mass - own
    left <- left - counts[, j]
  }
  exposure <- stats::rgamma(n, rowSums(counts)) / among
  counts[!seen] <- stats::rpois(sum(!seen), (prob * exposure)[!seen])
  counts + 0 * p$trials
}
