#' @rdname em_families
#' @export
family_poisson <- function(link = "log") {
  new_family(
    "poisson", check_link(link, c("log", "identity", "sqrt")),
    label = "Poisson", support = "count", location = "rate",
    parameters = function(term, k, frame) count_rows("rate", term),
    mean = function(p) p$rate,
    density = function(y, p) stats::dpois(y, p$rate),
    cdf = function(y, p, ...) stats::ppois(y, p$rate, ...),
    draw = function(n, p) stats::rpois(n, p$rate)
  )
}
