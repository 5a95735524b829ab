#' Choose the number of components, and the form of a model
#'
#' Fits every combination of `k`, `covariance`, `shared`, `factors` and
#' `classes`, and tabulates the usual criteria. A model that fails keeps its
#' row, with the reason. Fits run through future.apply if you have set a
#' [future::plan()], with the same result.
#'
#' @section The criteria:
#' With the log-likelihood \eqn{\ell}{l}, \eqn{P} free parameters and \eqn{n}
#' observations, AIC is \eqn{-2\ell + 2P}{-2 l + 2 P} and BIC is
#' \eqn{-2\ell + P \log n}{-2 l + P log(n)}. mclust reports BIC with the
#' opposite sign. SABIC has \eqn{(n + 2) / 24} in place of \eqn{n} (Sclove,
#' 1987). ICL adds to BIC twice the entropy of the classification, and so
#' prefers components that are well separated (Biernacki, Celeux and Govaert,
#' 2000). BIC suits density estimation and counting classes, and ICL suits
#' clustering.
#'
#' @section The table for a paper:
#' `print()` and `tidy()` give the log-likelihood, the number of free parameters
#' (`df`), the criteria, the entropy from 0 to 1, the smallest component's share
#' and any p-value. They leave out columns that have no values. `print()` also
#' leaves out ICL, the evidence and G-squared if the console is too narrow, and
#' of over 20 models it shows the best ten.
#'
#' For a hidden Markov model, the entropy and the smallest share are those of
#' its states, also in a mixture of chains.
#'
#' Where there are subjects, this table and `plot()` take \eqn{n} to be their
#' number, as Mplus, lcmm and LMest do. Subjects are the groups of a mixture, or
#' the sequences of a panel, which has more sequences than those have rows on
#' average. The selection's own columns `BIC` and `ICL`, and so `em_best()`,
#' count rows, as `BIC()` of a fit does. The printout says so if that changes
#' the best model. With `count`, all of them use the same \eqn{n}.
#'
#' @section Screening:
#' A whole search of each of a hundred models takes many seconds, most of them
#' spent on models that no one would choose. With `screen = TRUE`, each model
#' gets a brief search, from one start of its own and from the solutions of its
#' neighbours: those with a component fewer, and the best of the other forms.
#' The best model by BIC, and up to two more that are within 4 of it, then get
#' the whole search, the diagnosis and the evidence. The other rows say in their
#' `status` that they were only screened. [em_best()] gives the whole search to
#' any such rows that are in the running.
#'
#' A brief search can miss a model's best optimum, above all one with a
#' component of few rows. So `screen = FALSE` can name another winner, most
#' often where there are few rows for each parameter. Use it to confirm a choice
#' that matters.
#'
#' @param x The data, as for `model`; or, for `print()`, `tidy()` and
#'   `plot()`, a selection.
#' @param k The numbers of components or states to try. The default of 1 suits a
#'   choice among numbers of factors.
#' @param ... Other arguments for `model`, by name; or graphical parameters.
#' @param model The function that fits each model: [em_mixture()], [em_hmm()],
#'   [em_factor()], [em_discriminant()] or [em_state_space()].
#' @param covariance,shared Forms of a Gaussian or Student family, as in
#'   [family_gaussian()]. `covariance = "all"` stands for the fourteen codes, or
#'   with one response for `"E"` and `"V"`. `shared` also applies to
#'   [em_factor()].
#' @param factors The numbers of factors. With these, `model` is `em_factor`.
#' @param classes The numbers of chains to mix. With these, `model` is `em_hmm`.
#' @param count The sample size for BIC and its relatives: the number of
#'   `"rows"`, or of `"sequences"` or `"groups"`. For the default, see "The
#'   table for a paper". The `BIC()` of a fit always counts its rows.
#' @param evidence Whether to compute [log_evidence()] for each model.
#' @param screen Whether to give most models only a brief search: see below. The
#'   default is to do so with `covariance = "all"`. It is not possible with
#'   `classes`, `known`, `start`, `lrt` or shards.
#' @param lrt Whether to test each model against the one of the same form with
#'   `k - 1`, by the parametric bootstrap of [em_lrt()]. A model has no p-value
#'   if that one is not in the selection.
#' @param replicates How many data sets to simulate for each test.
#' @param selection The result of `em_select()`.
#' @param criterion `"BIC"`, `"AIC"`, `"ICL"`, `"SABIC"` or `"log_evidence"`.
#' @return `em_select()` gives a data frame with a row for each model:
#' * `logLik` and `df`;
#' * `AIC`, `BIC` and `ICL`, for which lower is better;
#' * `entropy`, that of the rows' components or states, which is lower where
#'   they are better separated. `ICL` is `BIC + 2 * entropy`;
#' * `log_evidence`, by Laplace's approximation, for which higher is better. It
#'   is `NA` where that cannot be trusted;
#' * `status`: `"ok"`, or the verdict of [em_diagnose()], or why the fit failed;
#' * `SABIC`, `rel_entropy`, `smallest`, `G2` and `resid_df`: the
#'   sample-size-adjusted BIC, the entropy from 0 to 1, the smallest component's
#'   share, and for latent classes and factors the test of [em_goodness()];
#' * `subjects`, if there are any and `count` was not given. `SABIC` then counts
#'   these;
#' * `p_value`, with `lrt = TRUE`.
#'
#' `tidy()` gives the table for a paper, whose `entropy` is `rel_entropy`.
#'
#' `em_best()` gives the best fit among those that converged and are not
#' [spurious][em_optima], with a warning if it passed over a better one. With
#' three models or more, each begins with an eighth of the usual effort for
#' moves. Those whose BIC is within 6, plus a fiftieth of the rows, of the best
#' get the whole search if theirs is in doubt; with an `effort` above 1 in
#' [em_control()], all get it. A selection can be sorted, filtered, and joined
#' to others with [rbind()].
#' @references
#' Biernacki, C., Celeux, G. and Govaert, G. (2000). Assessing a mixture model
#' for clustering with the integrated completed likelihood. *IEEE Transactions
#' on Pattern Analysis and Machine Intelligence*, 22, 719-725.
#'
#' Sclove, S. L. (1987). Application of model-selection criteria to some
#' problems in multivariate analysis. *Psychometrika*, 52, 333-343.
#' @examples
#' models <- em_select(faithful, k = 1:3, shared = c(FALSE, TRUE))
#' models
#' plot(models)
#' em_best(models, "ICL")
#'
#' tidy(em_select(discoveries, 1:3, family = "poisson", lrt = TRUE))
#' @export
em_select <- function(x, k = 1, ..., model = em_mixture, covariance = NULL,
                      shared = NULL,
                      factors = NULL, evidence = TRUE, classes = NULL,
                      count = NULL, screen = NULL, lrt = FALSE,
                      replicates = 199) {
  if (missing(x) && "covmat" %in% ...names()) x <- NULL
  check_supplied(x, "x")
  scoring <- list(
    evidence = check_flag(evidence, "evidence"),
    count = if (!is.null(count)) {
      check_choice(count, "count", c("rows", "sequences", "groups"))
    }
  )
  lrt <- check_flag(lrt, "lrt")
  warn_unused(c(replicates = !missing(replicates) && !lrt), "without `lrt`")
  replicates <- check_replicates(replicates)
  if (missing(model)) model <- default_model(factors, classes)
  name <- model_name(model)
  dots <- rlang::enquos(...)
  unknown <- dots[!rlang::names2(dots) %in% c("", names(formals(name)))]
  if (!is.null(peer_hint(names(unknown)))) do.call(check_no_dots, unknown)

  written <- c(list(x = substitute(x)), lapply(dots, rlang::quo_squash))
  arguments <- own_inputs(c(list(x = x), evaluate_arguments(dots, x)))
  usual <- identical(covariance, "all") && !lrt
  screen <- check_flag(screen %||% usual, "screen") &&
    can_screen(name, arguments, classes, asked = !is.null(screen))
  if (identical(covariance, "all")) {
    covariance <- all_forms(arguments, shared, name)
  }
  grid <- selection_grid(k, covariance, shared, factors, classes)
  warn_partial_constraints(arguments, max(grid$k))
  check_limit(sum(grid$k), "selected", "components in all")
  if (lrt) check_testable(grid, screen)
  request <- list(name = name, arguments = arguments, written = written)
  results <- (if (screen) screen_grid else contest_grid)(request, grid, scoring)
  selection <- as_selection(grid, results)
  if (lrt) selection$p_value <- bootstrap_tests(grid, results, replicates)
  selection
}

default_model <- function(factors, classes) {
  if (!is.null(classes)) {
    em_hmm
  } else {
    if (!is.null(factors)) em_factor else em_mixture
  }
}

model_name <- function(model) {
  names <- c(
    "em_mixture", "em_hmm", "em_factor", "em_discriminant", "em_state_space"
  )
  Find(function(name) identical(model, get(name)), names) %||%
    refuse_argument(
      "model", "a fitting function such as `em_mixture` or `em_hmm`", model
    )
}

as_selection <- function(grid, results) {
  errors <- lapply(results, `[[`, "error")
  # A fault in the call or the data is not that of any one model.
  if (all(lengths(errors) > 0) &&
    length(unique(lapply(errors, conditionMessage))) == 1 && nrow(grid) > 1) {
    stop(errors[[1]])
  }
  said <- unlist(lapply(results, `[[`, "said"), recursive = FALSE)
  said <- said[!duplicated(lapply(said, conditionMessage))]
  for (condition in said) rlang::cnd_signal(condition)
  table <- cbind(grid, list2DF(bind_rows(lapply(results, `[[`, "row"))))
  structure(
    table, class = c("em_selection", "data.frame"),
    fits = stats::setNames(lapply(results, `[[`, "fit"), rownames(table))
  )
}

all_forms <- function(arguments, shared, name) {
  if (!is.null(shared)) {
    fail(
      "argument", "The forms of `covariance = \"all\"` say what is `shared`."
    )
  }
  one <- !any_shards(arguments$x, arguments[["data"]]) &&
    sum(numeric_responses(arguments, name)) == 1
  if (one) c("E", "V") else covariance_codes
}

selection_grid <- function(k, covariance, shared, factors, classes) {
  each <- function(values, check, ...) {
    unique(unlist(lapply(values, check, ...)))
  }
  if (length(k) == 0) {
    refuse_argument("k", "one or more whole numbers", k)
  }
  choices <- list(
    k = each(k, check_count, "k", max = limits$components),
    covariance = each(covariance, check_covariance),
    shared = each(shared, check_flag, "shared"),
    factors = each(factors, check_count, "factors"),
    classes = each(classes, check_count, "classes")
  )
  expand.grid(
    Filter(length, choices), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
}

evaluate_arguments <- function(dots, x) {
  per_row <- rlang::names2(dots) %in% per_row_arguments
  values <- lapply(dots[!per_row], rlang::eval_tidy)
  c(values, hold_arguments(dots[per_row], rows_of(x, values[["data"]])))
}

#' @rdname em_select
#' @export
em_best <- function(selection, criterion = "BIC") {
  check_made_by(selection, "selection", "em_selection", "em_select")
  criterion <- check_choice(criterion, "criterion", criteria)
  if (!all(c("k", "df", "logLik") %in% names(selection))) {
    fail(
      "selection",
      "A selection needs its columns `k`, `df` and `logLik` to find its fits."
    )
  }
  fits <- selected_fits(selection)
  values <- comparable_values(selection, criterion)
  if (all(is.na(values))) {
    fail(
      "selection", "No model that converged has a value of ", criterion, ".",
      hint = if (any(vapply(fits, is_screened, NA))) {
        "Those that were only screened need `screen = FALSE`."
      }
    )
  }
  warn_incomparable(selection)
  label <- criterion_label(selection, criterion)
  if (label != criterion) {
    caution(
      "selection", "This is the best by ", label, ". The other models were ",
      "only screened.", hint = "To compare them all, use `screen = FALSE`."
    )
  }
  best_sound(selection, values, criterion)
}

#' @export
`[.em_selection` <- function(x, ...) {
  out <- NextMethod()
  if (is.data.frame(out)) attr(out, "fits") <- attr(x, "fits")
  out
}

#' @export
rbind.em_selection <- function(...) {
  parts <- Filter(Negate(is.null), list(...))
  columns <- unique(unlist(lapply(parts, names)))
  tables <- lapply(lapply(parts, as.data.frame), function(table) {
    table[setdiff(columns, names(table))] <- list(rep(NA, nrow(table)))
    table
  })
  structure(
    do.call(rbind, tables), class = c("em_selection", "data.frame"),
    fits = do.call(c, unname(lapply(parts, attr, "fits")))
  )
}

#' @rdname em_select
#' @export
print.em_selection <- function(x, ...) {
  if (is.null(attr(x, "fits")) ||
    nrow(x) == 0 ||
    !all(
      c(usual_criteria, "status", "k", "logLik", "df", "entropy") %in% names(x)
    )) {
    return(NextMethod())
  }
  print_selection(x)
  invisible(x)
}

#' @rdname em_select
#' @method tidy em_selection
#' @export
tidy.em_selection <- function(x, ...) {
  check_no_dots(...)
  lacking <- setdiff(c("logLik", "df", "BIC", "ICL", "entropy"), names(x))
  if (length(lacking) > 0) {
    fail("selection", "This selection lacks ", enumerate(code(lacking)), ".")
  }
  table <- paper_table(x)
  names(table) <- renamed(names(table), c(p_value = "p.value"))
  tidy_frame(`rownames<-`(table, NULL))
}

#' @rdname em_select
#' @export
plot.em_selection <- function(x, criterion = "BIC", ...) {
  draw_figure(selection_figure(x, criterion), list(...))
  invisible(x)
}
