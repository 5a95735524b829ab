#' @rdname em_families
#' @export
family_poisson <- function(link = "log") {
  args <- check_link(link, c("log", "identity", "sqrt"))
  new_family(
    "poisson", args,
    label = "Poisson", support = "count", location = "rate", link = args$link,
    blocks = function(term, k) list(count_block("rate", term)),
    mean = function(p) p$rate,
    density = function(y, p) stats::dpois(y, p$rate),
    cdf = function(y, p, ...) stats::ppois(y, p$rate, ...),
    draw = function(n, p) stats::rpois(n, p$rate)
  )
}
