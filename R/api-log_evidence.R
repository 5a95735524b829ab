#' The evidence for a model
#'
#' The logarithm of the marginal likelihood: the probability of the data, with
#' the parameters integrated over their prior. Higher is better, and a
#' difference between two models is a log Bayes factor.
#'
#' @inheritParams em_trace
#' @param method `"laplace"` sums Laplace's approximation over the distinct
#'   modes that the starts found, and over their relabellings and changes of
#'   sign. `"importance"` corrects that by importance sampling.
#' @param draws How many draws the estimate rests on. About as many again go to
#'   adapting the proposal.
#' @param log_prior For [em_custom()], which also needs `log_lik`:
#'   `function(theta)`, a normalised log prior density. The symmetries of a
#'   custom model are not known, so Laplace's value is for one mode, while
#'   importance sampling may also find the others. A prior that is zero for all
#'   but one labelling avoids the doubt.
#' @param x The result.
#' @param ... Must be empty.
#'
#' @details
#' About a mode with \eqn{P} parameters, at which the log-likelihood plus the
#' log prior is \eqn{f} and has the Hessian \eqn{-A}, Laplace's approximation is
#' \deqn{\log p(y) \approx f + \frac{P}{2} \log 2\pi - \frac{1}{2} \log \det
#' A.}{log p(y) = f + P log(2 pi) / 2 - log(det(A)) / 2.} A mixture of \eqn{k}
#' components has \eqn{k!} copies of each mode, and they all count.
#'
#' A maximum-likelihood fit has no prior, so the default [em_prior()] is used,
#' and the result says so. Evidence depends on the prior however many rows there
#' are: compare models under priors that you can defend. A message says if the
#' prior also rules the estimates.
#'
#' Two evidences can be compared only if they are of the same values. Taking one
#' from another gives a warning if the fits have different rows or responses, as
#' they do with different lags, or take different first values as given.
#'
#' Only the relabellings that priors, constraints and known labels leave intact
#' count as symmetries.
#'
#' The proposal is a mixture of t distributions at the modes, adapted to the
#' weights and averaged over the symmetries, of which there can be up to 5,040.
#' A Pareto k above 0.7, which needs the loo package, means that the estimate
#' and its error cannot be trusted.
#'
#' @return A number of class `em_evidence`, with these attributes:
#' * `method`, and the `prior` in words;
#' * `modes`: each distinct mode's `objective`, number of `copies` and part of
#'   the `log_evidence`; and their total, `laplace`;
#' * `problem`: a sentence on why the value cannot be trusted, or `NULL`; and
#'   `ruling`, one on a prior that rules the estimates;
#' * from sampling, the Monte Carlo error `mc_error`, `pareto_k` and the number
#'   of `effective_draws`.
#' @references
#' Kass, R. E. and Raftery, A. E. (1995). Bayes factors. *Journal of the
#' American Statistical Association*, 90, 773-795.
#'
#' Tierney, L. and Kadane, J. B. (1986). Accurate approximations for posterior
#' moments and marginal densities. *Journal of the American Statistical
#' Association*, 81, 82-86.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' log_evidence(fit)
#' log_evidence(fit, "importance", draws = 4000)
#' log_evidence(fit) - log_evidence(update(fit, k = 1))
#' @export
log_evidence <- function(fit, method = "laplace", ..., draws = 40000,
                         log_prior = NULL) {
  fit <- open_fit(fit)
  check_no_dots(...)
  method <- check_choice(method, "method", c("laplace", "importance"))
  has_draws <- !missing(draws)
  draws <- check_count(draws, "draws", min = 100)
  warn_unused(
    c(draws = has_draws && method == "laplace"), "on Laplace's evidence"
  )
  check_likelihood(fit, "The evidence")
  check_dense(fit)
  target <- model_posterior(fit$model, fit, log_prior)
  modes <- data.frame(
    objective = vapply(target$modes, `[[`, 0, "objective"),
    copies = vapply(target$modes, function(mode) exp(mode$log_copies), 0),
    log_evidence = vapply(target$modes, mode_evidence, 0)
  )
  laplace <- log_sum(as.list(modes$log_evidence))
  out <- list(value = laplace, problem = target$problem)
  if (method == "importance") {
    out <- sample_evidence(c(target, threads = fit$control$threads), draws)
  }
  out$problem <- target$obstacle %||% out$problem
  if (!is.null(out$problem)) {
    caution(
      "evidence", out$problem,
      hint = if (!is.null(target$obstacle)) {
        "Compare by `em_cv()`."
      } else if (method == "laplace") {
        "Try `method = \"importance\"`."
      } else {
        "Try more `draws`, or a simpler model."
      }
    )
  }
  ruling <- if (!is.null(target$fit)) {
    ruling_prior(target$fit, target$modes[[1]]$theta)
  }
  note_ruling(ruling)
  details <- c(out[names(out) != "value"], list(
    method = method, prior = target$prior, modes = modes, laplace = laplace,
    ruling = ruling, data = explained_data(target$fit %||% fit)
  ))
  do.call(structure, c(list(out$value, class = "em_evidence"), details))
}

#' @rdname log_evidence
#' @export
print.em_evidence <- function(x, ...) {
  about <- attributes(x)
  value <- function(x) format(round(as.numeric(x), 3), nsmall = 3)
  lines <- c(
    paste0(
      "Log evidence ", value(x),
      if (about$method == "laplace") {
        ", by Laplace's approximation"
      } else {
        paste0(
          " (Monte Carlo error ", format(signif(about$mc_error, 2)),
          "), by importance sampling"
        )
      }
    ),
    if (about$method == "importance") {
      paste0(
        "Pareto k ",
        if (is.na(about$pareto_k)) {
          "needs the loo package"
        } else {
          round(about$pareto_k, 2)
        }, "; ",
        counted(round(about$effective_draws), "effective draw"),
        "; Laplace gives ", value(about$laplace)
      )
    },
    paste0(
      counted(nrow(about$modes), "distinct mode"), "; the best has ",
      counted(about$modes$copies[1], "symmetric copy", "symmetric copies")
    ),
    paste("Prior:", about$prior), about$ruling, about$problem
  )
  writeLines(strwrap(lines, getOption("width"), exdent = 2))
  invisible(x)
}

# What is worked out from the evidence is a plain number, without its details.
#' @export
Ops.em_evidence <- function(e1, e2) {
  plain <- function(x) if (inherits(x, "em_evidence")) as.numeric(x) else x
  operator <- get(.Generic) # nolint: object_usage_linter.
  if (missing(e2)) {
    return(operator(plain(e1)))
  }
  bases <- Filter(length, list(attr(e1, "data"), attr(e2, "data")))
  why <- if (!identical(operator, `+`)) differing_data(bases)
  if (!is.null(why)) caution("evidence", why)
  operator(plain(e1), plain(e2))
}

#' @export
Math.em_evidence <- function(x, ...) {
  get(.Generic)(as.numeric(x), ...) # nolint: object_usage_linter.
}

#' @export
as.data.frame.em_evidence <- function(x, ...) {
  as.data.frame.numeric(as.numeric(x), ...)
}
