#' @rdname em_families
#' @export
family_gamma <- function(link = "log", ..., shape = NULL) {
  check_no_dots(...)
  args <- check_link(link, c("log", "inverse", "identity"))
  new_family(
    "gamma", c(args, parameter_formulas(shape = shape)),
    support = "positive", location = "mean", link = args$link,
    blocks = function(term, k) {
      summary <- term$summary
      shape <- min((summary$mean / summary$sd)^2, 1e8, na.rm = TRUE)
      list(
        mean_block("mean", summary$mean, term, m_step = "refine"),
        precision_block(
          "shape", shape, term, k, 10 * k^2,
          most = 2 / finest_spread(term, k, "log")^2, m_step = "refine"
        )
      )
    },
    guard = function(term, model) guard("shape", 1e10, term, model),
    censorable = TRUE,
    check = check_varies,
    mean = function(p) p$mean,
    density = function(y, p) stats::dgamma(y, p$shape, p$shape / p$mean),
    cdf = function(y, p, ...) stats::pgamma(y, p$shape, p$shape / p$mean, ...),
    draw = function(n, p) {
      pmax(stats::rgamma(n, p$shape, p$shape / p$mean), 1e-300)
    }
  )
}
