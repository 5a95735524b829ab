#' @rdname em_families
#' @export
family_lognormal <- function(..., sdlog = NULL) {
  check_no_dots(...)
  new_family(
    "lognormal", parameter_formulas(sdlog = sdlog),
    label = "log-normal", support = "positive", location = "meanlog",
    typical = list(link = "log", name = "median"),
    core = NULL, censorable = TRUE, start_rounds = 8,
    blocks = function(term, k) {
      sd <- sqrt(log1p((term$summary$sd / term$summary$mean)^2))
      centre <- log(term$summary$mean) - sd^2 / 2
      scale <- term$yardstick$log %||% list(mean = centre, sd = sd)
      list(
        scalar_block(
          "meanlog", "real", centre, centre_prior(scale),
          variable = term$variables, magnitude = sd,
          about = list(yardstick = term$yardstick$log)
        ),
        scalar_block(
          "sdlog", "positive", sd, variance_prior(term, k, scale),
          variable = term$variables, prior_name = "variance"
        )
      )
    },
    guard = function(term, model) guard("sdlog", 1e20, term, model),
    check = check_varies,
    mean = function(p) exp(p$meanlog + p$sdlog^2 / 2),
    density = function(y, p) stats::dlnorm(y, p$meanlog, p$sdlog),
    cdf = function(y, p, ...) stats::plnorm(y, p$meanlog, p$sdlog, ...),
    draw = function(n, p) stats::rlnorm(n, p$meanlog, p$sdlog)
  )
}
