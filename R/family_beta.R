#' @rdname em_families
#' @export
family_beta <- function() {
  with_shapes <- function(f, x, p, ...) {
    f(x, p$mean * p$precision, (1 - p$mean) * p$precision, ...)
  }
  new_family(
    "beta", list(),
    support = "proportion",
    parameters = function(term, k, frame) {
      mean <- term$summary$mean
      precision <- min(mean * (1 - mean) / term$summary$sd^2, 1e8)
      bind_rows(list(
        parameter_rows(
          "mean", "probability", mean, block_prior("beta", 1, 1),
          variable = term$variables, step = "refine"
        ),
        positive_rows(
          "precision", precision, term,
          reach = 10 * k^2, step = "refine"
        )
      ))
    },
    core = concentrated_core("beta", function(term) 1e10 / term$summary$mean),
    check = check_varies,
    mean = function(p) p$mean,
    density = function(y, p) with_shapes(stats::dbeta, y, p),
    cdf = function(y, p, ...) with_shapes(stats::pbeta, y, p, ...),
    draw = function(n, p) {
      pmin(pmax(with_shapes(stats::rbeta, n, p), 1e-300), 1 - tiny)
    }
  )
}
