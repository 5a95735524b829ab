#' @rdname em_families
#' @export
family_beta <- function(link = "logit", ..., precision = NULL) {
  check_no_dots(...)
  args <- check_link(link, c("logit", "probit", "cloglog", "cauchit"))
  with_shapes <- function(f, x, p, ...) {
    f(x, p$mean * p$precision, (1 - p$mean) * p$precision, ...)
  }
  new_family(
    "beta", c(args, parameter_formulas(precision = precision)),
    support = "proportion", location = "mean", link = args$link,
    blocks = function(term, k) {
      mean <- term$summary$mean
      precision <- min(mean * (1 - mean) / term$summary$sd^2, 1e8)
      list(
        scalar_block(
          "mean", "probability", mean, new_prior("beta", 1, 1),
          variable = term$variables, m_step = "refine"
        ),
        precision_block(
          "precision", precision, term, k, 10 * k^2,
          most = 2 * mean * (1 - mean) / finest_spread(term, k)^2,
          m_step = "refine"
        )
      )
    },
    guard = function(term, model) {
      guard("precision", 1e10 / term$summary$mean, term, model)
    },
    check = check_varies,
    mean = function(p) p$mean,
    density = function(y, p) with_shapes(stats::dbeta, y, p),
    cdf = function(y, p, ...) with_shapes(stats::pbeta, y, p, ...),
    draw = function(n, p) {
      pmin(pmax(with_shapes(stats::rbeta, n, p), 1e-300), 1 - tiny)
    }
  )
}
