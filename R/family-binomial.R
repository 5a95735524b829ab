#' @rdname em_families
#' @export
family_binomial <- function(size = NULL, link = "logit") {
  args <- c(list(size = capture_size(rlang::enquo(size))), check_link(
    link, c("logit", "probit", "cloglog", "cauchit", "log", "identity")
  ))
  new_family(
    "binomial", args,
    support = "count", location = "prob", link = args$link,
    blocks = function(term, k) {
      successes <- term$summary$mean * term$summary$count
      trials <- term$summary$totals[["trials"]]
      list(scalar_block(
        "prob", "probability", (successes + 0.5) / (trials + 1),
        new_prior("beta", 1, 1),
        variable = term$variables, floor = tiny, ceiling = 1 - tiny
      ))
    },
    exposure = "trials",
    mean = function(p) p$trials * p$prob,
    density = function(y, p) stats::dbinom(y, p$trials, p$prob),
    cdf = function(y, p, ...) stats::pbinom(y, p$trials, p$prob, ...),
    draw = function(n, p) stats::rbinom(n, p$trials, p$prob)
  )
}
