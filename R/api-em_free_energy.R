#' The bound that EM climbs
#'
#' For any distribution \eqn{q} of the hidden variables \eqn{h}, the *free
#' energy* \deqn{F(q, \theta) = E_q[\log p(y, h, \theta)] +
#' \mathrm{entropy}(q)}{F(q, t) = E_q[log p(y, h, t)] + entropy(q)} lies below
#' the objective. The gap is the Kullback-Leibler divergence of \eqn{q} from the
#' posterior of \eqn{h}. The E-step closes that gap, and the M-step raises the
#' free energy. This function gives each term, for teaching and for checks.
#'
#' @inheritParams em_objective
#' @param q Working parameters, for the posterior under them; the default is the
#'   estimate. Or, for a mixture or a hidden Markov model, a matrix with a row
#'   of probabilities for each row of the data, which are taken as independent.
#'
#' @details
#' The hidden variables are the components or states, the factors of
#' [em_factor()] with any scales of its Student t, the variances of [em_pool()],
#' and a state-space model's first states and standardised shocks. The last take
#' a time that grows with the cube of a sequence's length. Missing values,
#' random effects and the scales of [family_student()] are integrated out, and
#' so are factors if `q` is a matrix. For a fit in two steps, the plots hold the
#' first step's parameters.
#'
#' `plot(fit, "bound")` shows EM along one parameter, with the rest at their
#' estimates. `plot(fit, "ascent")` shows the free energy after each half step.
#'
#' @return A named vector: the `expected` complete log-likelihood, the
#'   `log_prior` and the `entropy`; their sum, the `free_energy`; the gap `kl`;
#'   and the `objective`.
#' @references
#' Minka, T. P. (1998). Expectation-Maximization as lower bound maximization.
#' Technical note.
#'
#' Neal, R. M. and Hinton, G. E. (1998). A view of the EM algorithm that
#' justifies incremental, sparse, and other variants. In M. I. Jordan (ed.),
#' *Learning in Graphical Models*, 355-368. Kluwer.
#' @examples
#' fit <- em_mixture(faithful$waiting, k = 2)
#' em_free_energy(fit)
#' em_free_energy(fit, q = matrix(0.5, 272, 2))
#' plot(fit, "bound", parm = "mean[1]")
#' plot(fit, "ascent")
#' @export
em_free_energy <- function(fit, q = NULL, theta = NULL) {
  fit <- open_fit(fit)
  free_energy(fit, q, check_theta(theta, fit))
}
