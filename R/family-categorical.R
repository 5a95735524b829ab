#' @rdname em_families
#' @export
family_categorical <- function() {
  new_family(
    "categorical", list(),
    support = "category", joint = TRUE,
    blocks = function(term, k) {
      item <- rep(seq_along(term$levels), lengths(term$levels))
      list(simplex_block(
        "prob", item,
        variable = term$variables[item], detail = unlist(term$levels)
      ))
    },
    core = function(term, frame, model) {
      list(type = "categorical", levels = lengths(term$levels))
    },
    check = function(term, frame, model) {
      constant <- term$variables[lengths(term$levels) == 1]
      if (length(constant) > 0) {
        tell(
          "constant", "Constant, so of no use in telling components apart: ",
          enumerate(code(constant)), "."
        )
      }
    },
    settle = function(term, columns, data, weights) {
      term$levels <- lapply(columns, function(x) {
        find_levels(if (is.null(weights)) x else x[weights > 0])
      })
      term
    },
    encode = function(x, name, term, strict) {
      encode_levels(x, name, term$levels[[name]], strict)
    },
    mean = function(p) p$prob,
    density = function(y, p) p$prob[y],
    cdf = function(y, p, ...) tabled_cdf(c(0, cumsum(p$prob))[y + 1], ...),
    draw = function(n, p) sample.int(length(p$prob), n, TRUE, p$prob)
  )
}
