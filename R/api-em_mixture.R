#' Fit a finite mixture
#'
#' Fits a model in which each row comes from one of `k` unseen groups, or
#' *components*, each with a distribution of its own. That includes model-based
#' clustering, latent class analysis, mixtures of regressions and growth
#' mixtures. The estimate is the best optimum that a [search][em_optima] by EM
#' finds, and its standard errors come from the exact Hessian of the
#' log-likelihood.
#'
#' @param x The responses: a vector, factor, time series, matrix or data frame;
#'   or a formula, or a list of formulas, with `data`; or [em_shards()].
#' @param k The number of components.
#' @param family A name, a `family_*()` object or a [stats::family]; or a list
#'   with one for each response, by name or position. By default, numeric
#'   columns are jointly Gaussian, and all others are categorical. See
#'   [family_gaussian()], [family_student()] and [em_families].
#' @param data A data frame in which to find the variables of formulas, and
#'   arguments that have a value for each row.
#' @param ... Must be empty.
#' @param membership A one-sided formula for covariates of the mixing weights: a
#'   multinomial logit, with component 1 as the baseline. By default the weights
#'   are the same for every row.
#' @param known Each row's component, or `NA` where it is not known. By default
#'   none is known.
#' @param weights Frequencies: a row of weight 3 counts as three equal rows.
#' @param sampling_weights Survey weights, in place of `weights`. They are
#'   scaled to sum to the number of rows, or of sequences in a series, and all
#'   standard errors are then design-based. See [vcov()][vcov.em_fit] for
#'   clusters and strata.
#' @param prior `NULL` for maximum likelihood, or [em_prior()] for the posterior
#'   mode.
#' @param start A fit, a checkpoint's file, or a vector named as
#'   [coef()][coef.em_fit] names it. What is left out is initialised as usual.
#'   Or a partition: a component for each row, or a matrix of probabilities with
#'   a column for each component. Only this one start is run.
#' @param fixed A vector of parameters to hold at given values, named as
#'   `coef()` names them.
#' @param equal A list of vectors of parameter names. Those in one vector are
#'   estimated as one.
#' @param id Each row's group, such as its subject. All of a group's rows come
#'   from one component. A formula can say the same, as `y ~ x | id`. By default
#'   each row has a component of its own.
#' @param common A one-sided formula for covariates whose coefficients all
#'   components share. They are added to each response's formula if it lacks
#'   them. `~ 1` shares the intercept.
#' @param constraints Linear equations that coefficients or means must satisfy,
#'   such as `"coef[1,x] = -coef[2,x]"` or `"mean[1] + mean[3] = 2 * mean[2]"`.
#'   Positive parameters, such as rates or a gamma's means, can only be put in
#'   proportion, as in `"mean[2] = 1.5 * mean[1]"`.
#' @param shared_random Whether all components have the same covariance of their
#'   random effects.
#' @param control Settings from [em_control()].
#' @param outliers `TRUE` adds a component for outliers, and a number does so
#'   and gives its volume. See below.
#'
#' @section The model:
#' Row \eqn{i} has the responses \eqn{y_i} and perhaps covariates \eqn{x_i}. It
#' belongs to component \eqn{j} with the probability \eqn{\pi_j}{w_j}, and then
#' has the density \eqn{f_j}. The log-likelihood is \deqn{\sum_i \log
#' \sum_{j=1}^k \pi_j f_j(y_i \mid x_i).}{sum_i log sum_j w_j f_j(y_i | x_i).}
#' The `family` gives \eqn{f_j}. Numeric responses are by default jointly
#' Gaussian. All others are independent given the component, so with categorical
#' responses this is the latent class model (Goodman, 1974). A formula with
#' covariates gives each component a generalised linear model, with coefficients
#' of its own.
#'
#' With `membership = ~ z`, the probabilities depend on covariates \eqn{z_i}:
#' \deqn{\pi_{ij} = \exp(z_i^\top \gamma_j) \big/ \sum_l \exp(z_i^\top
#' \gamma_l), \qquad \gamma_1 = 0.}{w_ij = exp(z_i'g_j) / sum_l exp(z_i'g_l),
#' with g_1 = 0.}
#'
#' @section Parameters:
#' | Name | Meaning |
#' |---|---|
#' | `weight[j]` | the probability of component `j` |
#' | `membership[j,z]` | the effect of `z` on the log odds of `j` against 1 |
#' | `mean[j,y]`, `sd[j,y]`, `cor[j,y1,y2]` | a Gaussian component's moments |
#' | `prob[j,item,level]` | the probability of an answer in class `j` |
#' | `coef[j,x]` | a regression coefficient |
#'
#' With `membership`, its coefficients take the place of the weights.
#' [em_families] lists the parameters of the other families.
#'
#' @section Identification:
#' Renumbering the components leaves the likelihood as it is. So they are
#' numbered by the rising mean of the first numeric response, or by falling size
#' where there is none. Under `start` they keep your numbering, and so do those
#' that `fixed`, `equal` or `known` tell apart. [em_relabel()] changes the
#' numbering.
#'
#' The data cannot determine a model with more components than they support, nor
#' latent classes with too few items: two classes need three binary items. The
#' parameters involved are then named in a warning, and have no standard errors.
#'
#' The likelihood of a Gaussian mixture has no upper bound, since a component
#' can close in on tied or nearly collinear rows. Starts that do so are dropped
#' and counted. If all do, the error says so, and `prior = em_prior()` is the
#' remedy.
#'
#' @section Data:
#' Missing responses are integrated out, which assumes that they are missing at
#' random. A row with no responses, or with a missing covariate, is dropped with
#' a message. Where `x` is a table, a column that serves for `weights`, `known`,
#' `id`, a binomial's `size` or a covariate of `membership` is not also a
#' response. See [emlaplace-data] for what columns and formulas can hold.
#'
#' The starts use R's random numbers, so [set.seed()] fixes the result.
#'
#' @section Groups and random effects:
#' With `id`, a group with the rows \eqn{y_1, \ldots, y_m}{y_1, ..., y_m} has
#' the likelihood \eqn{\sum_j \pi_j \prod_t f_j(y_t)}{sum_j w_j prod_t
#' f_j(y_t)}. Weights, known labels and the covariates of `membership` belong to
#' whole groups. The sandwich, the bootstrap and cross-validation take groups as
#' their units. `nobs()` and `BIC()` count rows, unless you [ask for
#' groups][em_fit].
#'
#' A response that never changes within a group, such as a later outcome, is
#' counted once for each group, with a message. That takes ten repeats in all,
#' since fewer could be chance. Its covariates must not change within a group
#' either.
#'
#' The formula `y ~ t + (1 + t | id)` also gives each group Gaussian random
#' effects \eqn{b}. Within component \eqn{j},
#' \deqn{y = X \beta_j + Z b + e, \qquad b \sim N(0, G_j), \qquad e \sim N(0,
#' \sigma_j^2 I),}{y = X beta_j + Z b + e, with b ~ N(0, G_j) and e ~ N(0, s_j^2
#' I),} which is the growth mixture model (Verbeke and Lesaffre, 1996). It is
#' fitted by maximum likelihood, not REML. \eqn{G_j} is given as `random_sd` and
#' `random_cor`; with `||` in place of `|` it is diagonal. A singular \eqn{G_j}
#' is a boundary. `family_gaussian(shared = TRUE)` shares \eqn{\sigma}{s}. The
#' response must be Gaussian, and there can be one grouping. See
#' `vignette("trajectories")`.
#'
#' @section Outliers:
#' The component for outliers has the constant density \eqn{1 / V} (Banfield and
#' Raftery, 1993). Its weight is `weight[outliers]`, and its rows are predicted
#' as class 0. By default the volume \eqn{V} is that of the smaller of two boxes
#' that hold the data, along the responses or along their principal axes. It
#' then counts as one degree of freedom, though standard errors take it as
#' known. The density is the same for new rows outside the box, so that those
#' are classed as outliers. In a row with gaps, each response that was seen is
#' taken as uniform on its own range. If you give a volume, those ranges are
#' scaled to match it. [em_diagnose()] says when a Gaussian mixture needs this
#' component.
#'
#' @return An object of class `em_mixture` and `em_fit`. The elements are listed
#'   in [em_fit]. [summary()][summary.em_fit] gives the estimates with their
#'   intervals, and a verdict on whether those can be trusted.
#'   [predict()][predict.em_fit] gives each row's most probable component, or
#'   with `type = "prob"` the probabilities of all of them.
#' @seealso [em_select()] to choose `k`, [em_goodness()] for latent classes, and
#'   [em_two_step()] to relate classes to other variables.
#' @references
#' Banfield, J. D. and Raftery, A. E. (1993). Model-based Gaussian and
#' non-Gaussian clustering. *Biometrics*, 49, 803-821.
#'
#' Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood
#' from incomplete data via the EM algorithm. *Journal of the Royal Statistical
#' Society B*, 39, 1-38.
#'
#' Goodman, L. A. (1974). Exploratory latent structure analysis using both
#' identifiable and unidentifiable models. *Biometrika*, 61, 215-231.
#'
#' McLachlan, G. J. and Peel, D. (2000). *Finite Mixture Models*. Wiley.
#'
#' Verbeke, G. and Lesaffre, E. (1996). A linear mixed-effects model with
#' heterogeneity in the random-effects population. *Journal of the American
#' Statistical Association*, 91, 217-221.
#' @examples
#' fit <- em_mixture(faithful, k = 2)
#' summary(fit)
#' plot(fit)
#'
#' # Regressions
#' em_mixture(mpg ~ wt, k = 2, data = mtcars)
#'
#' # Latent classes, from a table of counts
#' people <- as.data.frame(Titanic)
#' em_mixture(people[1:4], k = 2, weights = people$Freq)
#' @export
em_mixture <- function(x, k, family = NULL, data = NULL, ...,
                       membership = NULL, weights = NULL, known = NULL,
                       prior = NULL, start = NULL, fixed = NULL, equal = NULL,
                       control = em_control(), sampling_weights = NULL,
                       outliers = FALSE, id = NULL, common = NULL,
                       constraints = NULL,
                       shared_random = FALSE) {
  check_no_dots(...)
  check_supplied(x, "x")
  check_supplied(k, "k")
  start <- find_start(rlang::enquo(start), data %||% table_of(x))
  inputs <- list(
    x = x, k = k, family = family, data = data,
    membership = check_one_sided(membership, "membership"), prior = prior,
    start = start, fixed = fixed, equal = equal,
    control = check_control(control, "em_mixture"),
    outliers = check_outliers(outliers),
    common = check_one_sided(common, "common"),
    constraints = constraints,
    shared_random = check_flag(shared_random, "shared_random")
  )
  quoted <- list(
    weights = rlang::enquo(weights), known = rlang::enquo(known),
    sampling_weights = rlang::enquo(sampling_weights), id = rlang::enquo(id)
  )
  random <- unlist(lapply(as_formulas(take_groups(x, data)$x), random_part))
  warn_unused(
    c(shared_random = shared_random && is.null(random)),
    "without random effects"
  )
  fit_composed(mixture_model(k), inputs, quoted, match.call())
}
