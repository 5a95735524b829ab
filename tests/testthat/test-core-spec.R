# The spec is a contract that the core checks.

spec_cases <- function() {
  data <- with_gaps("a", data = contract_data(60))
  still <- function(fitter, ...) {
    withr::local_seed(1)
    control <- em_control(max_iter = 0, starts = 1)
    open_fit(fitter(..., data = data, control = control))
  }
  fits <- list(
    still(
      em_mixture, list(cbind(a, b) ~ 1, wins ~ x, p ~ 1, line ~ x, spread ~ 1),
      2, list("student", family_binomial("trials"), NULL, NULL, "negbin"),
      membership = ~x, known = data$label, weights = data$id, prior = em_prior()
    ),
    still(
      em_hmm, cbind(b, count) ~ 1, 2, list("gaussian", "poisson"),
      id = data$id, initial = "stationary"
    ),
    still(em_hmm, b ~ 1, 2, id = data$id, transition = ~x, initial = ~x),
    still(em_hmm, b ~ 1, 2, ar = 2),
    still(em_hmm, b ~ 1, 2, id = data$id, classes = 2),
    still(
      em_mixture, list(line ~ x + (x | id), grade ~ x, rare ~ 1, q ~ x), 2,
      list(NULL, "ordinal", family_zero("poisson"), NULL),
      constraints = "coef[1,line,x] = -coef[2,line,x]"
    ),
    still(em_factor, cbind(z1, z2, z3) ~ 1, 1)
  )
  specs <- lapply(fits, function(fit) {
    short_run_spec(fit$model, fit$frame, fit$control)
  })
  others <- list(
    still(em_pool, b ~ f), open_fit(linkage()),
    still(em_state_space, cbind(a, b) ~ x, "var"),
    still(em_state_space, a ~ 1, "trend")
  )
  Map(
    function(spec, fit) list(spec = spec, theta = fit$theta),
    c(specs, lapply(others, fit_spec)), c(fits, others)
  )
}

# The place of every node of a nested list, as a vector of positions.
node_paths <- function(x, path = integer()) {
  inner <- if (is.list(x)) {
    lapply(which(lengths(x) > 0), function(i) node_paths(x[[i]], c(path, i)))
  }
  c(if (length(path) > 0) list(path), unlist(inner, recursive = FALSE))
}

damaged <- function(x) {
  last <- function(value) replace(x, length(x), value)
  c(
    list(NULL, "other", list()),
    if (!is.function(x)) list(x[-1], c(x, x[1]), rev(x)),
    if (is.integer(x) || is.logical(x)) {
      c(
        lapply(c(NA, -1L, 0L, 3L, 1000L, .Machine$integer.max), last),
        list(x + 1L, x - 1L, as.double(x), !x)
      )
    },
    if (is.double(x)) lapply(c(NaN, -5, 0, 1e300, Inf), last)
  )
}

use_spec <- function(spec, theta) {
  attempt <- function(expr) tryCatch(expr, "C++Error" = function(e) NULL)
  if (is.null(attempt(core_evaluate(spec, theta)))) {
    return(FALSE)
  }
  attempt(core_information(spec, theta, TRUE))
  attempt(core_natural(spec$parameters, theta, diag(length(theta))))
  attempt(core_rows(spec, theta, c("prob", "predicted", "viterbi")))
  attempt(core_start(spec, 1))
  TRUE
}

# tools/sanitize.R runs this where a bad read cannot pass unseen.
test_that("no damage to a spec brings the core down", {
  accepted <- unlist(lapply(spec_cases(), function(case) {
    expect_true(use_spec(case$spec, case$theta))
    lapply(node_paths(case$spec), function(path) {
      vapply(damaged(case$spec[[path]]), function(value) {
        spec <- case$spec
        spec[[path]] <- value
        use_spec(spec, case$theta)
      }, NA)
    })
  }))
  expect_gt(sum(!accepted), 3000)
})

test_that("an unknown key is refused, by its path, at every depth", {
  for (case in spec_cases()) {
    lists <- Filter(
      function(path) {
        is.list(case$spec[[path]]) && rlang::is_named(case$spec[[path]])
      },
      node_paths(case$spec)
    )
    for (path in lists) {
      spec <- case$spec
      spec[[path]]$stray <- 1
      expect_error(core_evaluate(spec, case$theta), "/stray is not a known key")
    }
    expect_refusal(
      call_core(core_evaluate(c(case$spec, stray = 1), case$theta)), "core",
      "model/stray"
    )
  }
})

test_that("offsets and names are checked", {
  case <- spec_cases()[[2]]
  refused <- function(spec, why) {
    expect_error(core_evaluate(spec, case$theta), why)
  }
  spec <- case$spec
  spec$structure$responses[[2]]$first <- length(spec$parameters$map$free)
  refused(spec, "runs past the last parameter")
  spec$structure$responses[[2]]$first <- 1L
  refused(spec, "overlap")
  spec$structure$responses[[2]]$type <- "poison"
  refused(spec, "responses/2/type cannot be 'poison'")
})

test_that("components can have different families", {
  y <- c(0.2, 1.1, 0.4, 2.5, 7, 3.2)
  theta <- c(0.3, -0.2, 1.5)
  for (fitter in c(em_mixture, em_hmm)) {
    fit <- open_fit(fitter(y, 2, "exponential", control = exactly(0)))
    spec <- fit_spec(fit)
    part <- spec$structure$responses[[1]]
    spec$structure$responses <- list(
      c(part, list(components = c(1L, 1L))),
      list(
        type = "poisson", y = list(round(y)), first = part$first + 1L,
        components = c(2L, 2L)
      )
    )
    natural <- oracle_natural(fit)
    states <- oracle_structures[[fit$model$structure]](fit, data.frame(y))
    oracle <- function(theta) {
      p <- natural(theta)
      unname(states(p, cbind(
        oracle_densities$exponential(y, list(rate = p[["rate[1]"]])),
        oracle_densities$poisson(round(y), list(rate = p[["rate[2]"]]))
      )))
    }
    at <- rep_len(theta, length(fit$theta))
    expect_close(core_evaluate(spec, at)$objective, Re(oracle(at)), 1e-10)
    expect_close(
      core_information(spec, at, FALSE)$observed %*% at,
      -complex_hvp(oracle, at, at), 1e-8
    )
  }
})
