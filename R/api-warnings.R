#' Warnings, and what to do about them
#'
#' Every warning has the class `emlaplace_warning`, every error
#' `emlaplace_error` and every message `emlaplace_message`. Each also has a
#' class for its cause, such as `emlaplace_warning_flat`, which [tryCatch()] can
#' select.
#'
#' @section Warnings:
#' \describe{
#' \item{`convergence`}{The fit reached its step limit or stalled, so it is not
#'   at an optimum. Continue with `update(fit, start = fit, control =
#'   em_control())`. If it stalls again, a parameter is probably heading for
#'   infinity: use [em_prior()] or a simpler model.}
#' \item{`not_at_mode`}{Standard errors were asked for away from a mode: after a
#'   fixed number of steps, hard or online EM, or [em_update()], or at a saddle.
#'   Continue the fit as the warning says.}
#' \item{`flat`}{The data do not determine the parameters named, which get `NA`.
#'   There are too many components, too few items for a latent class model, or a
#'   covariate that separates the classes. Use a smaller `k`, a constraint or
#'   [em_prior()].}
#' \item{`evidence`}{Laplace's evidence fails at a flat direction or where
#'   components coincide: use `method = "importance"`. If importance sampling
#'   gave the warning, use more `draws`, and trust no result with a Pareto k
#'   over 0.7.}
#' \item{`profile`}{A profile could not be followed, or found a higher optimum
#'   than the fit's, and its ends are `NA`. Refit with more effort or a prior.}
#' \item{`refits`}{More than 2% of bootstrap refits collapsed or did not
#'   converge. Leaving them out biases the result; a prior prevents most. Or
#'   there are fewer than ten sequences or groups to resample.}
#' \item{`disagreement`}{The functions given to [em_custom()] do not describe
#'   one model. Check the one that is named.}
#' \item{`levels`}{Levels differ only in case, spaces, punctuation or Unicode
#'   form, and were kept apart. Recode them if they mean the same.}
#' \item{`spurious`, `selection`}{The model that [em_best()] chose rests on too
#'   few rows, the models compared are not fits to the same data, or some have
#'   no evidence since they were only screened.}
#' \item{`sampling`}{The runs of [em_sample()] have not mixed, or have diverged.
#'   Take more `draws`, or raise `acceptance`.}
#' \item{`posterior`}{An estimate lies outside the central 99% of its posterior.
#'   Report the posterior's summary, or check the prior.}
#' \item{`unused`}{An argument has no effect beside the others given.}
#' \item{`afresh`}{A term of the formula depends on other rows, so it means
#'   something else in new data. Make it a column.}
#' \item{`newdata`}{A forecast was given responses, which belong in `history`;
#'   unnamed new values stand for a transformed response; a new series has
#'   another frequency than the fitted one; a status has another coding; or new
#'   rows depend on an aliased coefficient.}
#' \item{`time`}{The index of a zoo or xts series is on no grid, so its rows are
#' taken as consecutive; or the series in a formula have different times. See
#' [emlaplace-time].}
#' \item{`constraint`}{In [em_select()], `fixed` or `equal` names only some of
#'   the components.}
#' \item{`boundary`}{[anova()][anova.em_fit] tests a value at the end of its
#'   range. Use [em_lrt()]. Or in [em_cv()] a probability of zero meets a
#'   held-out row.}
#' \item{`groups`}{A response of whole groups shares a covariance matrix with
#'   those of single rows. Give it a formula of its own.}
#' \item{`update`}{New rows mean something else than the old did: the responses
#'   have lost a transformation, or a column that was aliased no longer is. Fit
#'   the model afresh.}
#' \item{`region`}{No highest-density region has the probability asked for,
#'   since the density is flat. The result gives the probability that it has.}
#' \item{`comparison`}{State-space models of different types have likelihoods
#'   that cannot be compared. See [em_state_space()].}
#' \item{`simulation`}{A response is also a covariate, and simulated data lose
#'   that link. This bears on [em_lrt()] and the parametric bootstrap too. Or a
#'   few simulated paths rule a forecast's mean.}
#' \item{`rotation`}{An oblique rotation did not converge. Try another.}
#' \item{`checkpoint`}{The checkpoint could not be written. The fit goes on.}
#' }
#'
#' @section Verdicts:
#' These are printed by [summary()][summary.em_fit] and [em_diagnose()], and
#' raise no warning.
#' \describe{
#' \item{On a boundary}{A probability, rate or uniqueness is zero, or a `df` or
#'   `size` infinite. It has no standard error, and `confint(method =
#'   "auto")` gives a one-sided interval.}
#' \item{A component rests on too few rows, or on ties}{It may be spurious. See
#'   [em_optima()].}
#' \item{Rows lie far from every component}{They pull the estimates of a
#'   Gaussian mixture. Check them, or use `outliers = TRUE` or
#'   [family_student()].}
#' \item{A better optimum may exist}{The search did not settle. Raise `effort`
#'   in [em_control()].}
#' \item{Another optimum is close}{Two different estimates explain the data
#'   about equally well, and the verdict says how much they differ. Profile
#'   intervals span both.}
#' \item{The prior rules the answer}{The estimates say more of the prior than of
#'   the data. Compare with another.}
#' \item{Laplace's intervals are rough}{The posterior is skewed, or the
#'   components are small or overlap, and those intervals are likely to be too
#'   short. Use `method = "auto"`.}
#' }
#'
#' @section The usual errors:
#' \describe{
#' \item{`collapsed`}{In every start, a variance went to zero on tied or
#'   collinear rows. Use [em_prior()], shared variances or a smaller `k`.}
#' \item{`file`, `text`, `column`, `value`, `level`}{The data are not what the
#'   model takes. The message names the column and a value.}
#' \item{`class`, `summary`, `formula`, `changed`}{See [emlaplace-data].}
#' \item{`time`}{A time is repeated, or off the grid. See [emlaplace-time].}
#' \item{`limit`}{See [emlaplace-limits].}
#' }
#'
#' @examples
#' fit <- em_mixture(data.frame(am = factor(mtcars$am)), k = 2)
#' tryCatch(vcov(fit), emlaplace_warning_flat = conditionMessage)
#' @name emlaplace-warnings
NULL
