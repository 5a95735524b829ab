#' Your own family
#'
#' `family_custom()` makes a family for one response from any log-density that
#' you can write in R. `family_natural()` makes one for an exponential family,
#' with the log-density \deqn{T(y)^\top \eta - A(\eta) + b(y),}{T(y)'eta -
#' A(eta) + b(y),} where \eqn{T} is `statistic`, \eqn{A} is `log_partition` and
#' \eqn{b} is `log_base`. That is much faster, since your functions then see the
#' rows only once. Both work in [em_mixture()] and [em_hmm()].
#'
#' @param log_density `function(y, theta)`: the log-density of each element of
#'   `y`, for one component's parameters `theta`, shaped like `start`.
#' @param statistic `function(y)`: a matrix with a row for each element of `y`
#'   and a column for each natural parameter, or a vector if there is one.
#' @param log_partition `function(eta)`: one number.
#' @param log_base `function(y)`: the log base measure. The default is 0.
#' @param start Named parameters that roughly suit all the data. For
#'   `family_natural()` the default is zeros named `eta` or `eta1`, `eta2`, ...
#' @param lower,upper Bounds: one for all parameters, one for each, or by name.
#' @param support The values that `y` can take: `"real"`, `"count"`,
#'   `"positive"`, `"non_negative"` or `"proportion"`.
#' @param mean,cdf,draw Optionally `function(theta)`, `function(y, theta)` and
#'   `function(n, theta)`. Without them, predictions, residuals and simulations
#'   come from the density on a fine grid that reaches well beyond the data.
#' @param name What to call the family in printed output.
#' @param ... Must be empty.
#'
#' @details
#' Your functions are differentiated by five-point differences, which are good
#' to about eight digits if they are smooth. The rest of the Hessian is exact.
#' They run on one thread, and are kept in the fit.
#'
#' Under [em_prior()], each parameter has a weak normal prior about its start on
#' the working scale, which `prior_normal()` under its name replaces.
#'
#' @return A family, to pass as `family`.
#' @family families
#' @examples
#' zip <- family_custom(
#'   function(y, theta) {
#'     zero <- theta[["zero"]]
#'     log(zero * (y == 0) + (1 - zero) * dpois(y, theta[["rate"]]))
#'   },
#'   start = c(zero = 0.2, rate = 3), lower = 0, upper = c(zero = 1),
#'   support = "count", name = "zero-inflated Poisson"
#' )
#' em_mixture(InsectSprays$count[25:60], k = 1, family = zip)
#'
#' counts <- family_natural(identity, exp, function(y) -lfactorial(y),
#'   support = "count"
#' )
#' em_hmm(discoveries, k = 2, family = counts)
#' @export
family_custom <- function(log_density, start, ..., lower = -Inf, upper = Inf,
                          support = "real", mean = NULL, cdf = NULL,
                          draw = NULL,
                          name = "custom") {
  check_no_dots(...)
  check_supplied(start, "start")
  args <- list(
    log_density = check_function(log_density, "log_density"), start = start,
    lower = lower, upper = upper, support = support, mean = mean, cdf = cdf,
    draw = draw, name = name
  )
  logs <- function(y, theta) {
    check_result(
      call_user("log_density", log_density, y, theta), length(y), "log_density"
    )
  }
  user_family("custom", args, logs, "newton", function(y, expand) {
    seen <- which(!is.na(y))
    values <- y[seen]
    list(type = "user_density", expand = function(raw) {
      table <- expand(function(theta) {
        if (length(seen) > 0) logs(values, theta) else 0
      }, raw)
      all <- matrix(0, length(y), ncol(table))
      all[seen, ] <- table[seq_along(seen), ]
      # A row that a component cannot give has no weight there.
      all[all[, 1] %in% -Inf, -1] <- 0
      all
    })
  })
}

#' @rdname family_custom
#' @export
family_natural <- function(statistic, log_partition, log_base = NULL, ...,
                           start = NULL, lower = -Inf, upper = Inf,
                           support = "real",
                           mean = NULL, cdf = NULL, draw = NULL,
                           name = "exponential family") {
  check_no_dots(...)
  check_function(statistic, "statistic")
  size <- if (is.null(start)) {
    ncol(cbind(call_user("statistic", statistic, c(1, 1))))
  } else {
    length(unlist(start))
  }
  args <- list(
    statistic = statistic,
    log_partition = check_function(log_partition, "log_partition"),
    log_base = check_function(log_base, "log_base", optional = TRUE),
    start = start %||% stats::setNames(
      numeric(size), paste0("eta", if (size > 1) seq_len(size))
    ),
    lower = lower, upper = upper, support = support, mean = mean, cdf = cdf,
    draw = draw, name = name
  )
  features <- function(y) {
    base <- if (is.null(log_base)) 0 else call_user("log_base", log_base, y)
    statistics <- check_result(
      call_user("statistic", statistic, y), size * length(y), "statistic"
    )
    cbind(
      1, matrix(statistics, length(y)),
      check_result(base + 0 * y, length(y), "log_base")
    )
  }
  coefficients <- function(eta) {
    c(
      -check_result(
        call_user("log_partition", log_partition, eta), 1, "log_partition"
      ), unlist(eta)
    )
  }
  logs <- function(y, eta) drop(features(y) %*% c(coefficients(eta), 1))
  user_family("natural", args, logs, "refine", function(y, expand) {
    all <- matrix(0, length(y), size + 2)
    if (!all(is.na(y))) all[!is.na(y), ] <- features(y[!is.na(y)])
    list(
      type = "user_natural", features = all,
      expand = function(raw) expand(coefficients, raw)
    )
  })
}

# `core(y, expand)` gives the spec, where `expand(f, raw)` differentiates a
# function of the user's parameters.
user_family <- function(kind, args, logs, step, core) {
  values <- flatten_start(args$start)
  bounds <- make_bounds(values, args$lower, args$upper)
  support <- check_choice(
    args$support, "support", setdiff(names(supports), "angle")
  )
  for (name in c("mean", "cdf", "draw")) {
    check_function(args[[name]], name, optional = TRUE)
  }
  sizes <- function(term) {
    pmax(abs(values), if (support == "real") term$summary$sd else 1, 1e-100)
  }
  theta <- function(p) as_template(p$theta, args$start)
  grid <- function(p) {
    density_grid(function(y) logs(y, theta(p)), support, p$range)
  }
  new_family(
    kind, args,
    label = args$name, support = support, in_r = TRUE, start_rounds = 8,
    blocks = function(term, k) {
      list(bounded_block(
        values, bounds, sizes(term), variable = term$variables, m_step = step
      ))
    },
    core = function(term, frame, model) {
      magnitudes <- ifelse(bounds$scale == "real", sizes(term), 1)
      expand <- function(f, raw) {
        working <- function(raw) {
          suppressWarnings(
            f(as_template(from_working(raw, bounds), args$start))
          )
        }
        steps <- difference_steps(working, raw, magnitudes)
        expand_function(working, raw, steps)
      }
      c(core(frame$y[[term$variables]], expand), width = length(values))
    },
    check = function(term, frame, model) {
      y <- frame$y[[term$variables]]
      bad <- replace(
        !is.na(y), !is.na(y), !is.finite(logs(y[!is.na(y)], args$start))
      )
      if (any(bad)) {
        fail(
          "user_function",
          "At the family's `start`, the log-density is not finite in ",
          name_rows(frame, which(bad)[1]), "."
        )
      }
    },
    mean = function(p) {
      if (is.null(args$mean)) grid(p)$mean else args$mean(theta(p))
    },
    density = function(y, p) exp(logs(y, theta(p))),
    cdf = function(y, p, ...) {
      tabled_cdf(
        if (is.null(args$cdf)) grid(p)$cdf(y) else args$cdf(y, theta(p)), ...
      )
    },
    draw = function(n, p) {
      if (is.null(args$draw)) {
        grid(p)$quantile(stats::runif(n))
      } else {
        args$draw(n, theta(p))
      }
    }
  )
}
