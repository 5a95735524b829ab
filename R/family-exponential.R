#' @rdname em_families
#' @export
family_exponential <- function() {
  new_family(
    "exponential", list(),
    support = "non_negative", location = "rate", link = "log",
    censorable = TRUE,
    blocks = function(term, k) {
      list(precision_block(
        "rate", 1 / term$summary$mean, term, k, 10 * k,
        most = 1 / finest_spread(term, k)
      ))
    },
    guard = function(term, model) {
      if (is.null(term$design)) list(ceiling = log(1e14 / term$summary$mean))
    },
    check = function(term, frame, model) {
      if (term$summary$max == 0) check_spread(term)
    },
    mean = function(p) 1 / p$rate,
    density = function(y, p) stats::dexp(y, p$rate),
    cdf = function(y, p, ...) stats::pexp(y, p$rate, ...),
    draw = function(n, p) stats::rexp(n, p$rate)
  )
}
