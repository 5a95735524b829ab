#' The optima that the search found
#'
#' Lists the distinct optima of a fit's objective, best first, each as a fit. It
#' also describes the search by which the fitting functions find them.
#'
#' @inheritParams em_trace
#' @param x The result.
#' @param ... Not used.
#' @return A list of fits, of class `em_optima`. It prints as a table, which
#'   `as.data.frame()` gives: each optimum's `objective`, how far it is
#'   `below` the best, the rows in its `smallest` component, and whether it is
#'   `sound` by the rule below. Up to 20 or so are kept, and each is run to its
#'   mode first.
#'
#' @section Starts:
#' Each start takes a short run from another partition of the rows: by k-means,
#' Ward's agglomeration, single columns, slices or a few random rows. A run that
#' has no prospect of catching the best is abandoned. If six of the first eight
#' agree, no other optimum is close and a few moves gain nothing, the search
#' ends there.
#'
#' @section Moves:
#' Otherwise more starts are made, and the best are improved until no move
#' gains. A move frees the component that is least missed, by merging it with
#' others. It then gives it half of another component, the rows that fit worst,
#' the rows that fit best, a crowd of close rows, or an unusual stretch of a
#' series (Ueda et al., 2000). Other moves start from the fits with a component
#' fewer, with simpler covariances and without constraints. Where constraints,
#' priors or known labels make the numbering or a factor's sign matter, the
#' other numberings and signs are tried. Factor models also try the start of
#' [factanal()], and each column as a Heywood case.
#'
#' With many rows, all this is done on a sample. The rows or stretches of the
#' whole data that the fit explains worst are then added to it, and the moves
#' are tried again. If a component adds little, they are also tried on a sample
#' twelve times as large. If the sample shows several optima and there are at
#' most some 60,000 rows, the search instead goes on with all of them.
#'
#' @section When the search is in doubt:
#' A search that has seen \eqn{m} optima believes the best only when
#' \eqn{2 + \log_2 m}{2 + log2(m)} *routes*, each from another starting point,
#' have led to it, and further tries have gained nothing. Until then it goes on.
#' In turn it *shakes* the best optimum, and follows a new route: a fresh start
#' that is shaken for as long as it gains. A shake is one of these, at random:
#'
#' * Two components exchange their rows, or one takes the other's, to one side
#'   of a covariate or response, in a stretch of a series, or in some whole
#'   sequences. So regression lines are tried both crossing and not.
#' * One component is freed, and takes part of another.
#' * The components are fitted to a few of their rows, or some rows are given to
#'   random components.
#' * In a mixture of chains, some sequences change class, or found a class anew
#'   with copies of another's states.
#' * A uniqueness is held near zero or a random effect's spread is held high,
#'   or some parameters get random noise.
#'
#' The search stops when its budget of work is spent, which takes a few seconds
#' at most on small data, and can take half a minute on large. The verdict then
#' says that a better optimum may exist. `effort` in [em_control()] scales the
#' budget. Work is counted and not timed, so the result depends on the seed and
#' on nothing else. With `starts`, no others are added.
#'
#' The verdict also reports another optimum within 3 of the best, once that has
#' been run to its mode. No search can prove that it has found the best.
#'
#' @section Spurious optima:
#' A component with a variance of its own can raise the likelihood without
#' bound. A run is dropped if a variance goes to zero, or if a component has
#' hardly more rows than it can fit exactly and under a hundredth of the others'
#' variance. Short of that, with or without a prior, the verdict names a
#' component and its rows if
#'
#' * it has fewer than two rows for each parameter of its own, counted for one
#'   response: so under 4 rows for a mean and a variance, 6 for a line, or 7
#'   for a full covariance of four responses, with its 14 parameters;
#' * over three quarters of its rows have one value of a continuous response,
#'   and it has a spread of its own; or
#' * one row makes over 70% of its Gaussian variance.
#'
#' The search passes over an optimum with a component of the first kind that has
#' a spread of its own, unless its rows lie some five standard deviations from
#' all the others. It keeps one only if it finds no other, or if the data have
#' under twice the rows that all the components need. [em_best()] then passes
#' over that model. A small component that lies far from the others counts as
#' sound there, if such components hold under 8% of the rows.
#'
#' A long search also finds optima that pass this rule only narrowly. The
#' verdict warns of a component that has under five rows for each parameter,
#' lies amid the others, and has under a tenth of their standard deviation. The
#' next optimum in this list is then often the one wanted.
#'
#' @references Ueda, N., Nakano, R., Ghahramani, Z. and Hinton, G. E. (2000).
#'   SMEM algorithm for mixture models. *Neural Computation*, 12, 2109-2128.
#' @examples
#' fit <- em_mixture(MASS::galaxies / 1000, k = 3)
#' optima <- em_optima(fit)
#' optima
#' lapply(optima, coef)
#' @export
em_optima <- function(fit) {
  structure(lapply(list_optima(open_fit(fit)), close_fit), class = "em_optima")
}

#' @export
`[.em_optima` <- function(x, i) structure(unclass(x)[i], class = class(x))

#' @export
as.data.frame.em_optima <- function(x, ...) {
  fits <- lapply(x, open_fit)
  objective <- vapply(fits, function(fit) evaluate_fit(fit)$objective, 0)
  data.frame(
    objective = objective, below = max(objective) - objective,
    smallest = vapply(fits, function(fit) {
      if (!model_traits(fit$model)$has_states) {
        NA
      } else {
        min(sum_over_data(fit, component_sizes))
      }
    }, 0),
    sound = !vapply(fits, is_spurious, NA)
  )
}

#' @rdname em_optima
#' @export
print.em_optima <- function(x, ...) {
  table <- as.data.frame(x)
  table[1:3] <- Map(round, table[1:3], c(3, 3, 1))
  print(table)
  invisible(x)
}
