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
      prob <- (successes + 0.5) / (trials + 1)
      # A rare outcome has the prior that it would have as a Poisson rate.
      odds <- if (is.null(term$yardstick)) 1 else prob / (1 - prob)
      list(scalar_block(
        "prob", "probability", prob,
        new_prior("beta", max(1, odds / 30), max(1, 1 / (30 * odds))),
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
