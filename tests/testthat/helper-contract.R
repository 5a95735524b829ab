# What every model promises. A model joins by one call in test-model-contract.R.

contract_data <- function(n = 150) {
  withr::local_seed(7)
  state <- 1 + cumsum(stats::runif(n) < 0.15) %% 2
  noise <- matrix(stats::rnorm(3 * n), n) %*% chol(0.4 + 0.6 * diag(3))
  x <- stats::runif(n, -1, 1)
  trials <- 8 + stats::rpois(n, 4)
  item <- function(levels, ...) {
    prob <- rbind(...)
    factor(
      apply(prob[state, ], 1, function(p) sample(levels, 1, prob = p)), levels
    )
  }
  data <- data.frame(
    a = c(0, 3.5)[state] + noise[, 1] * c(1, 1.3)[state],
    b = c(1, -1)[state] + noise[, 2],
    c = c(0, 1)[state] + noise[, 3] * c(0.7, 1.2)[state],
    x = x, f = gl(3, 1, n), trials = trials,
    id = rep(1:10, diff(
      round(n * c(0, 0.005, 0.1, 0.14, 0.3, 0.5, 0.55, 0.7, 0.8, 0.92, 1))
    )),
    line = c(0, 4)[state] + c(1, -1)[state] * x + stats::rnorm(n, 0, 0.7),
    count = stats::rpois(n, c(2, 11)[state] * exp(0.3 * x)),
    spread = stats::rnbinom(n, 3, mu = c(5, 90)[state] * exp(0.3 * x)),
    wins = stats::rbinom(n, trials, stats::plogis(c(-1.2, 1)[state] + 0.4 * x)),
    wait = stats::rexp(n, c(1, 0.04)[state]),
    size = stats::rgamma(n, 9) * c(1, 5)[state] * exp(0.2 * x),
    share = stats::rbeta(n, c(3, 12)[state], c(11, 4)[state]),
    angle = wrap_angle(c(-1, 1.8)[state] + stats::rnorm(n, 0, 0.5)),
    p = item(c("no", "yes"), c(8, 2), c(2, 8)),
    q = item(c("low", "mid", "high"), c(7, 2, 1), c(1, 2, 7)),
    r = item(c("no", "yes"), c(2, 8), c(8, 2)),
    s = item(c("no", "yes"), c(8, 2), c(2, 8))
  )
  tails <- noise[, 1:2] / sqrt(stats::rchisq(n, 3) / 3)
  data$u <- c(0, 9)[state] + tails[, 1]
  data$v <- c(0, 5)[state] + tails[, 2]
  factors <- matrix(stats::rnorm(2 * n), n) %*%
    rbind(c(2, 1.5, 1, 1, 0.5, 1), c(0, 1.5, 0.5, -1, 1.5, 1))
  data[paste0("z", 1:6)] <- factors + stats::rnorm(6 * n, 0, 0.8)
  data[paste0("w", 1:6)] <- data[paste0("z", 1:6)] + c(0, 9)[state] %o%
    c(1, -1, 0, 0.5, 0, 1)
  data$class <- factor(
    ifelse(seq_len(n) %% 3 == 0, NA, c("low", "high")[state])
  )
  data$label <- ifelse(seq_len(n) %% 10 == 0, state, NA)
  kept <- stats::runif(n) > c(0.4, 0.25)[state]
  data$rare <- kept * stats::rpois(n, c(4, 25)[state] * exp(0.3 * x))
  data$rain <- kept * data$size
  data$some <- pmax(data$count, 1)
  data$many <- stats::rbinom(
    n, 60, stats::rbeta(n, c(4, 16)[state], c(16, 4)[state])
  )
  data$grade <- cut(
    c(2, -2)[state] * x + stats::rlogis(n), c(-Inf, -1, 0, 1, Inf), letters[1:4]
  )
  data
}

# Forty subjects of two kinds, each with a line of its own.
group_data <- function() {
  withr::local_seed(8)
  id <- rep(1:40, rep(c(5, 1, 6, 3), 10))
  z <- stats::rnorm(40)
  kind <- 1 + (z + stats::rlogis(40) > 0)[id]
  x <- stats::runif(150, 0, 3)
  own <- function() stats::rnorm(40)[id]
  level <- own()
  data.frame(
    id = id, x = x, z = z[id], f = gl(3, 1, 150),
    line = c(0, 3)[kind] + c(1, -1)[kind] * x + stats::rnorm(150),
    count = stats::rpois(150, c(2, 7)[kind] * exp(0.2 * x)),
    growth = c(0, 9)[kind] + level + (kind + 0.3 * level + 0.6 * own()) * x +
      stats::rnorm(150, 0, 0.4)
  )
}

# Sequences from two chains that differ in their levels and persistence.
chain_mixture_data <- function(count = 60, length = 20) {
  withr::local_seed(4)
  z <- stats::rnorm(count)
  id <- rep(seq_len(count), each = length)
  class <- (1 + (stats::runif(count) < stats::plogis(z)))[id]
  state <- 1 + cumsum(stats::runif(length(id)) < c(0.15, 0.6)[class]) %% 2
  data.frame(
    id = id, z = z[id], class = class, x = stats::rnorm(length(id)),
    y = stats::rnorm(length(id), c(0, 5)[state] + c(0, 2)[class])
  )
}

# The same data, with every seventh value of some columns missing.
with_gaps <- function(..., data = contract_data()) {
  columns <- c(...)
  for (j in seq_along(columns)) {
    data[[columns[j]]][seq(j, nrow(data), by = 7)] <- NA
    if (j > 1) {
      data[[columns[j]]][seq(1, nrow(data), by = 21)] <- if (j %% 2 == 1) {
        NA
      } else {
        data[[columns[j]]][3]
      }
    }
  }
  data
}

# A model joins under both structures.
contract_both <- function(name, ...) {
  contract(paste0(name, ", mixture"), em_mixture, ...)
  contract(paste0(name, ", chain"), em_hmm, ..., id = quote(id))
}

# `oracle(fit, data)` gives the objective as a function of theta.
contract <- function(name, fitter, ..., data = contract_data(),
                     oracle = oracle_objective,
                     promises = c(common_promises, composed_promises)) {
  # Outside CI there is time for only a fifth of the models.
  if (!all_tests() && sum(utf8ToInt(name)) %% 5 != 0) {
    return(invisible())
  }
  arguments <- list(...)
  fit_to <- function(data, ...) {
    withr::local_seed(1)
    changes <- list(data = data, ...)
    do.call(fitter, replace(arguments, names(changes), changes))
  }
  fit <- NULL
  for (promise in names(promises)) {
    test_that(paste0(name, ": ", promise), {
      withr::local_seed(2)
      fit <<- fit %||% fit_to(data)
      promises[[promise]](fit, data, fit_to, oracle = oracle)
    })
  }
}

# A point about a standard error from the mode, and directions of that size.
off_the_mode <- function(fit) {
  size <- pmin(sqrt(diag(vcov(fit, scale = "working"))), 0.3)
  size[is.na(size)] <- 0.3
  theta <- coef(fit, scale = "working")
  # Parameters on a boundary come well inside.
  far <- abs(theta) > 12 & grepl("^log", names(theta))
  theta[far] <- 2 * sign(theta[far])
  list(
    theta = theta + size * stats::rnorm(length(size)),
    v = size * matrix(stats::rnorm(2 * length(size)), ncol = 2), size = size
  )
}

promise_monotone <- function(fit, data, fit_to, ...) {
  expect_true(fit$converged)
  expect_monotone(fit)
  plain <- em_control(25, 0, min(3, nrow(fit$starts)), "none")
  expect_monotone(fit_to(data, control = plain))
}

promise_derivatives <- function(fit, data, fit_to, oracle) {
  oracle <- oracle(fit, data)
  at <- off_the_mode(fit)
  expect_close(em_objective(fit, at$theta), Re(oracle(at$theta)), 1e-9)
  expect_close(
    em_gradient(fit, at$theta), complex_gradient(oracle, at$theta), 1e-9,
    1 / at$size
  )
  hessian <- em_hessian(fit, at$theta)
  expect_close(
    hessian %*% at$v[, 1], complex_hvp(oracle, at$theta, at$v[, 1]), 1e-8,
    1 / at$size
  )
  expect_close(em_hvp(fit, at$v, at$theta), hessian %*% at$v, 1e-9, 1 / at$size)
}

promise_mode <- function(fit, data, fit_to, oracle) {
  covariance <- vcov(fit, scale = "working")
  free <- !is.na(diag(covariance))
  theta <- coef(fit, scale = "working")
  gradient <- complex_gradient(oracle(fit, data), theta)[free]
  expect_lt(sqrt(sum(gradient * covariance[free, free] %*% gradient)), 1e-4)
  if (all(free)) {
    expect_equal(covariance, solve(-em_hessian(fit)), tolerance = 1e-7)
    natural <- oracle_natural(fit)
    names <- names(stats::na.omit(coef(fit)))
    jacobian <- do.call(rbind, Map(function(name) {
      complex_gradient(function(theta) natural(theta)[[name]], theta)
    }, names))
    expect_equal(
      vcov(fit)[names, names, drop = FALSE],
      jacobian %*% covariance %*% t(jacobian)
    )
  }
}

promise_weights <- function(fit, data, fit_to, ...) {
  unit <- data$id %||% seq_len(nrow(data))
  times <- rep_len(c(2, 1, 0, 3, 1), max(unit))[unit]
  copies <- lapply(1:3, function(copy) which(times >= copy))
  long <- data[unlist(copies), ]
  if (!is.null(data$id)) {
    long$id <- long$id + rep(1:3, lengths(copies)) * max(unit)
  }
  weighted <- fit_to(data, weights = times, start = fit)
  repeated <- fit_to(long, start = fit)
  expect_same_fit(weighted, repeated)
  expect_equal(BIC(weighted), BIC(repeated))
}

# Those that keep each class together, and any shared responses in step.
allowed_orders <- function(model) {
  Filter(function(order) {
    leads <- model$leads[order]
    !is.null(class_order(model, order)) &&
      all(match(leads, leads) == model$leads)
  }, all_orders(model$k))
}

promise_recovery <- function(fit, data, fit_to, ...) {
  big <- data[rep(seq_len(nrow(data)), 30), ]
  if (!is.null(data$id)) {
    big$id <- big$id + max(data$id) * rep(1:30, each = nrow(data))
  }
  draw <- simulate(fit_to(big, start = fit, control = exactly(0)))$sim_1
  variables <- fit$model$variables
  gaps <- is.na(big[variables])
  big[variables] <- as.data.frame(draw)
  big[variables][gaps] <- NA
  refit <- fit_to(big)
  se <- standard_errors(refit)
  free <- !is.na(se) & se > 0 & !is.na(standard_errors(fit))
  miss <- function(other) {
    min(vapply(allowed_orders(fit$model), function(order) {
      max(abs(coef(em_relabel(other, order)) - coef(fit))[free] / se[free])
    }, 0))
  }
  expect_lt(miss(refit), 4.5)
  away <- off_the_mode(fit)
  guess <- fit
  guess$theta <- unname(away$theta + 2 * away$size)
  expect_gt(miss(fit_to(big, start = guess, control = exactly(0))), 4.5)
  expect_lt(miss(fit_to(big, start = guess)), 4.5)
}

promise_methods <- function(fit, data, fit_to, ...) {
  names <- names(coef(fit))
  expect_output(print(fit), "Verdict")
  expect_output(print(summary(fit)), "97.5 %")
  expect_output(print(em_diagnose(fit)), "Verdict")
  expect_output(print(em_information(fit)), "rate")
  expect_identical(dimnames(vcov(fit)), list(names, names))
  limits <- confint(fit)
  expect_identical(rownames(limits), names)
  expect_true(
    all(limits[, 1] <= coef(fit) & coef(fit) <= limits[, 2], na.rm = TRUE)
  )
  expect_true(all(stats::na.omit(coef(fit)) %in% unlist(em_parameters(fit))))
  expect_same_fit(update(fit, start = fit), fit)
  for (type in plot_types(open_fit(fit))) {
    expect_draws(suppressMessages(plot(fit, type)))
  }
}

promise_rows <- function(fit, data, fit_to, ...) {
  n <- nrow(data)
  prob <- predict(fit, type = "prob")
  expect_equal(rowSums(prob), rep(1, n))
  expect_equal(predict(fit, data, type = "prob"), prob)
  expect_identical(
    predict(fit, type = "class"),
    state_numbers(fit$model)[max.col(prob, "first")]
  )
  expect_equal(sum(predict(fit, type = "log_density")), as.numeric(logLik(fit)))
  expect_false(anyNA(predict(fit, type = "impute")))
  expect_identical(NROW(fitted(fit)), n)
  expect_identical(NROW(residuals(fit)), n)
  expect_identical(dim(simulate(fit, 2)), c(n, 2L))
  back <- rev(seq_len(fit$model$k))
  # Classes of unequal size stay where they are.
  if (length(fit$inputs$k) > 1 && is.null(class_order(fit$model, back))) {
    back <- stats::ave(rev(back), fit$model$classes$of, FUN = rev)
  }
  swapped <- em_relabel(fit, back)
  expect_equal(em_objective(swapped), em_objective(fit))
  expect_equal(unname(predict(swapped, type = "prob")), unname(
    prob[, replace(seq_len(ncol(prob)), seq_along(back), back), drop = FALSE]
  ))
  expect_same_fit(em_relabel(swapped, back), fit)
  again <- unserialize(serialize(fit, NULL))
  expect_identical(predict(again, data, "prob"), predict(fit, data, "prob"))
}

promise_saved <- function(fit, data, fit_to, ...) {
  path <- withr::local_tempfile()
  saveRDS(fit_to(data), path)
  again <- readRDS(path)
  expect_identical(coef(again), coef(fit))
  expect_identical(vcov(again), vcov(fit))
  # The estimates by name are enough, if the working scale should change.
  again <- readRDS(path)
  again$theta <- rev(again$theta) + 1
  expect_same_fit(again, fit, 1e-7)
}

promise_kernels <- function(fit, data, fit_to, ...) {
  at <- off_the_mode(fit)
  answers <- function() {
    c(
      em_objective(fit, at$theta), em_gradient(fit, at$theta) * at$size,
      em_hessian(fit, at$theta) * tcrossprod(at$size),
      em_hvp(fit, at$v, at$theta) * at$size
    )
  }
  expected <- answers()
  withr::defer(em_kernels(active))
  active <- em_kernels()$active
  for (variant in em_kernels()$available) {
    em_kernels(variant)
    expect_close(answers(), expected, 1e-9)
  }
}

common_promises <- list(
  "the objective never falls" = promise_monotone,
  "derivatives match the oracle" = promise_derivatives,
  "it stops at the mode, with that covariance" = promise_mode,
  "every method runs" = promise_methods,
  "a saved fit reloads" = promise_saved,
  "every kernel variant agrees" = promise_kernels
)

# For models that have rows, and a state for each.
promise_shards <- function(fit, data, fit_to, ...) {
  pieces <- unname(split(data, data$id %% 3))
  refit <- function() {
    suppressMessages(fit_to(em_shards(pieces, identity), start = fit))
  }
  if (inherits(fit, "em_discriminant") || isTRUE(fit$inputs$outliers)) {
    return(expect_error(refit(), "With shards", class = "emlaplace_error"))
  }
  sharded <- refit()
  expect_close(logLik(sharded), logLik(fit), 1e-6)
  expect_equal(BIC(sharded), BIC(fit), tolerance = 1e-6)
  expect_equal(standard_errors(sharded), standard_errors(fit), tolerance = 1e-4)
}

composed_promises <- list(
  "weights equal repeated rows" = promise_weights,
  "it recovers simulated parameters" = promise_recovery,
  "every method on rows runs" = promise_rows,
  "shards give the same fit" = promise_shards
)
