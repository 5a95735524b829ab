#' @rdname em_families
#' @export
family_weibull <- function(..., shape = NULL) {
  check_no_dots(...)
  new_family(
    "weibull", parameter_formulas(shape = shape),
    label = "Weibull", support = "positive", location = "scale", link = "log",
    core = NULL, censorable = TRUE, start_rounds = 8,
    blocks = function(term, k) {
      shape <- min(term$summary$mean / term$summary$sd, 1e4, na.rm = TRUE)
      list(
        mean_block(
          "scale", term$summary$mean, term, magnitude = 1 / max(shape, 1)
        ),
        precision_block(
          "shape", shape, term, k, 10 * k,
          most = 1 / finest_spread(term, k, "log")
        )
      )
    },
    guard = function(term, model) guard("shape", 1e14, term, model),
    check = check_varies,
    mean = function(p) p$scale * gamma(1 + 1 / p$shape),
    density = function(y, p) stats::dweibull(y, p$shape, p$scale),
    cdf = function(y, p, ...) stats::pweibull(y, p$shape, p$scale, ...),
    draw = function(n, p) pmax(stats::rweibull(n, p$shape, p$scale), 1e-300)
  )
}
