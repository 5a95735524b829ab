#' @rdname em_families
#' @export
family_categorical <- function() {
  new_family(
    "categorical", list(),
    support = "category", joint = TRUE,
    parameters = function(term, k, frame) {
      sizes <- lengths(term$levels)
      item <- rep(seq_along(sizes), sizes)
      parameter_rows(
        "prob", "simplex", 1 / sizes[item], block_prior("dirichlet", 1),
        variable = term$variables[item], detail = unlist(term$levels),
        cell = item, simplex = item
      )
    },
    core = function(term, frame, model) {
      list(core = "categorical", levels = lengths(term$levels))
    },
    check = function(term, k, frame, model) {
      constant <- term$variables[lengths(term$levels) == 1]
      if (length(constant) > 0) {
        tell(
          "constant", "Constant, so of no use in telling components apart: ",
          enumerate(code(constant)), "."
        )
      }
    },
    density = function(y, p) p$prob[y],
    cdf = function(y, p, ...) tabled_cdf(c(0, cumsum(p$prob))[y + 1], ...),
    draw = function(n, p) sample.int(length(p$prob), n, TRUE, p$prob)
  )
}
