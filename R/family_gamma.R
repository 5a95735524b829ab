#' @rdname em_families
#' @export
family_gamma <- function(link = "log") {
  shape <- function(term) {
    min((term$summary$mean / term$summary$sd)^2, 1e8, na.rm = TRUE)
  }
  new_family(
    "gamma", check_link(link, c("log", "inverse", "identity")),
    support = "positive", location = "mean",
    parameters = function(term, k, frame) {
      bind_rows(list(
        positive_rows(
          "mean", term$summary$mean, term,
          reach = 3, step = "refine"
        ),
        positive_rows(
          "shape", shape(term), term,
          reach = 10 * k^2, step = "refine"
        )
      ))
    },
    core = concentrated_core("gamma", function(term) 1e10),
    check = check_varies,
    mean = function(p) p$mean,
    density = function(y, p) stats::dgamma(y, p$shape, p$shape / p$mean),
    cdf = function(y, p, ...) stats::pgamma(y, p$shape, p$shape / p$mean, ...),
    draw = function(n, p) {
      pmax(stats::rgamma(n, p$shape, p$shape / p$mean), 1e-300)
    }
  )
}
