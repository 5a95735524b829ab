#' Settings for fitting
#'
#' @param max_iter The most steps from any one start. With 0, the model is
#'   evaluated at the start.
#' @param tol Stop when the estimate is within this many standard errors of the
#'   optimum. With 0, run all `max_iter` steps.
#' @param starts How many starting points to try. By default an easy search
#'   stops after 8, and others add more for as long as the best is in doubt.
#'   Whatever this is, a fit with a `start` makes one run. So does one with a
#'   single component, unless it has factors, random effects, or covariates of
#'   an angle or of excess zeros.
#' @param effort How hard to search, as a multiple of the usual. A search that
#'   is in doubt may do this many times the usual work. Above 1, that many
#'   times as many starts must also agree, so even an easy search is longer.
#'   See [em_optima()].
#' @param improve Whether batch EM from several starts goes on to improve the
#'   best of them by moves: see [em_optima()]. That needs a `max_iter` over 150.
#' @param accelerate `"quasi-newton"` extrapolates from recent EM steps and
#'   finishes with Newton's method, taking only steps that do not lower the
#'   objective. `"none"` takes textbook EM steps.
#' @param method The variant of EM: see below.
#' @param batch_size The rows in each batch of incremental and online EM, and of
#'   [em_update()]. The
#'   default is a twentieth of the data, within 50 and 5,000.
#' @param epochs How many times online EM goes through the data.
#' @param decay Online EM's t-th batch has the weight `t^-decay`, for a `decay`
#'   above 0.5 and at most 1.
#' @param checkpoint A file in which a mixture, hidden Markov or factor model
#'   keeps its best parameters so far, once the short runs are over. Each write
#'   is atomic, one that fails is a warning, and `start = file` resumes from it.
#' @param threads How many threads to use. The result does not depend on it.
#' @param progress Whether the fit, and every verb that is later used on it,
#'   shows its progress once it has run for two seconds. The option
#'   `cli.progress_show_after` changes that delay, and `Inf` turns all progress
#'   off. None is shown while a document is knitted.
#' @param ... Must be empty.
#'
#' @details

#' The distance to the optimum is the length of Newton's step, measured with the
#' exact Hessian. Where that would cost much more than the fit itself, the
#' distance is estimated from EM's rate of convergence, and must be a hundred
#' times smaller than `tol`.
#'
#' @section Variants of EM:
#' | `method` | E-step | Ends at a mode | Serves |
#' |---|---|---|---|
#' | `"batch"` | all rows | yes | every model |
#' | `"incremental"` | one batch anew | yes | mixture, factor, Markov |
#' | `"sparse"` | only plausible components | yes | mixture, factor |
#' | `"hard"` | the best component or path | no | mixture, factor, Markov |
#' | `"online"` | a running average | no | mixture, factor, Markov |
#'
#' The batches of a hidden Markov model are whole sequences. A step of
#' incremental, sparse or online EM is a sweep through the data, which a whole
#' E-step then checks. Incremental and sparse EM (Neal and Hinton, 1998) are
#' here for study, and do not save time, even with many rows or components. They
#' cannot be accelerated, and skipping a component in some rows costs a vector
#' processor more than it saves. Expect them to be many times slower than batch
#' EM. Hard EM (classification EM, or Viterbi training) maximises the likelihood
#' of the data together with their best states, which its trace shows. A fit
#' that is not at a mode has `converged = FALSE`, and its standard errors come
#' with a warning. See also [em_update()].
#'
#' @return A list of class `em_control`.
#' @references
#' Neal, R. M. and Hinton, G. E. (1998). A view of the EM algorithm that
#' justifies incremental, sparse, and other variants. In M. I. Jordan (ed.),
#' *Learning in Graphical Models*, 355-368. Kluwer.
#' @examples
#' # Exactly five textbook EM steps from given means
#' fit <- em_mixture(faithful$waiting,
#'   k = 2, start = c("mean[1]" = 50, "mean[2]" = 90),
#'   control = em_control(max_iter = 5, tol = 0, accelerate = "none")
#' )
#' em_trace(fit)
#' @export
em_control <- function(max_iter = 10000, tol = 1e-4, starts = NULL,
                       accelerate = "quasi-newton", method = "batch",
                       threads = getOption("emlaplace.threads", 2),
                       progress = TRUE, ..., batch_size = NULL, epochs = 10,
                       decay = 0.7, checkpoint = NULL, improve = TRUE,
                       effort = 1) {
  check_no_dots(...)
  if (!is_number(tol) || tol < 0) {
    refuse_argument("tol", "a number of at least 0", tol)
  }
  if (!is_number(decay) || decay <= 0.5 || decay > 1) {
    refuse_argument("decay", "a number above 0.5 and at most 1", decay)
  }
  if (!is_number(effort) || effort <= 0 || effort > 1000) {
    refuse_argument("effort", "a positive number of at most 1,000", effort)
  }
  method <- check_choice(method, "method", em_methods)
  warn_unused(
    c(epochs = !missing(epochs), decay = !missing(decay)) & method != "online",
    paste("on", method, "EM")
  )
  accelerations <- c("quasi-newton", "none")
  structure(
    list(
      max_iter = check_count(max_iter, "max_iter", min = 0),
      tol = as.double(tol),
      starts = if (!is.null(starts)) check_count(starts, "starts", max = 1e5),
      accelerate = check_choice(accelerate, "accelerate", accelerations),
      method = method,
      batch_size = if (!is.null(batch_size)) {
        check_count(batch_size, "batch_size")
      },
      epochs = check_count(epochs, "epochs"), decay = as.double(decay),
      checkpoint = check_checkpoint(checkpoint),
      improve = check_flag(improve, "improve"), effort = as.double(effort),
      threads = check_count(threads, "threads", max = limits$threads),
      progress = check_flag(progress, "progress")
    ),
    class = "em_control"
  )
}

em_methods <- c("batch", "hard", "incremental", "sparse", "online")

check_control <- function(control, fitter, methods = em_methods) {
  check_made_by(control, "control", "em_control")
  if (!control$method %in% methods) {
    fail(
      "method", code(paste0(fitter, "()")), " cannot use ", control$method,
      " EM.", hint = paste0("Use ", enumerate(quoted(methods), Inf, "or"), ".")
    )
  }
  if (isFALSE(control$progress)) mute_progress()
  control
}

check_checkpoint <- function(path) {
  if (!is.null(path) &&
    !(rlang::is_string(path) && dir.exists(dirname(path)) &&
      !dir.exists(path))) {
    refuse_argument(
      "checkpoint", "the name of a file in a folder that exists", path
    )
  }
  path
}

batch_rows <- function(control, frame) {
  control$batch_size %||% min(max(frame_size(frame) %/% 20, 50), 5000)
}

# A fit that was told to take a set number of steps has done as it was told.
ran_to_order <- function(control) control$tol == 0 || control$max_iter == 0

# For the models that neither search from many starts nor keep checkpoints.
warn_search_settings <- function(control) {
  check_made_by(control, "control", "em_control")
  warn_unused(
    c(
      starts = isTRUE(control$starts > 1),
      checkpoint = !is.null(control$checkpoint)
    ), "on this model"
  )
}
