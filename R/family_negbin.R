#' @rdname em_families
#' @export
family_negbin <- function(link = "log") {
  new_family(
    "negbin", check_link(link, c("log", "identity", "sqrt")),
    label = "negative binomial", support = "count", location = "mean",
    parameters = function(term, k, frame) {
      bind_rows(list(
        count_rows("mean", term, step = "newton"),
        positive_rows(
          "size", 2, term,
          step = "newton", ceiling = 1e10 * max(1, term$summary$mean)
        )
      ))
    },
    # With no closed M-step, it is a regression on a constant.
    core = function(term, frame, model) {
      list(
        core = "negbin_regression", link = "log", x = rep(1, frame_size(frame))
      )
    },
    mean = function(p) p$mean,
    density = function(y, p) stats::dnbinom(y, p$size, mu = p$mean),
    cdf = function(y, p, ...) stats::pnbinom(y, p$size, mu = p$mean, ...),
    draw = function(n, p) stats::rnbinom(n, p$size, mu = p$mean)
  )
}
