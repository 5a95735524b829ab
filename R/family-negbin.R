#' @rdname em_families
#' @export
family_negbin <- function(link = "log", ..., size = NULL) {
  check_no_dots(...)
  args <- check_link(link, c("log", "identity", "sqrt"))
  new_family(
    "negbin", c(args, parameter_formulas(size = size)),
    label = "negative binomial", support = "count", location = "mean",
    link = args$link, core = NULL,
    blocks = function(term, k) {
      list(count_block("mean", term), precision_block(
        "size", 2, term, k, 10, most = 20 + 5 * term$summary$max,
        ceiling = 1e10 * max(1, term$summary$mean)
      ))
    },
    mean = function(p) p$mean,
    density = function(y, p) stats::dnbinom(y, p$size, mu = p$mean),
    cdf = function(y, p, ...) stats::pnbinom(y, p$size, mu = p$mean, ...),
    draw = function(n, p) stats::rnbinom(n, p$size, mu = p$mean)
  )
}
