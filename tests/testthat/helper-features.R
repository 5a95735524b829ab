# Requests for fits with any pair of features, and equivalent ways to put them.
# A request is a list of arguments, and the name of its fitting function.

feature_data <- function(seed) {
  withr::local_seed(seed)
  id <- rep(1:12, c(5, 31, 18, 22, 9, 25, 14, 20, 27, 12, 23, 34))
  state <- 1 + cumsum(stats::runif(240) < 0.2) %% 2
  x <- stats::runif(240, -1, 1)
  exposure <- stats::runif(240, 0.5, 2)
  common <- stats::rnorm(240)
  item <- function() c(0, 7)[state] + common + stats::rnorm(240, 0, 0.8)
  data.frame(
    id = letters[13 - id], x = x, exposure = exposure,
    f = sample(c("u", "v", "w"), 240, TRUE), w = sample(3, 12, TRUE)[id],
    count = stats::rpois(240, c(3, 15)[state] * exposure^0.5 * exp(0.3 * x)),
    z1 = item(), z2 = item(), z3 = item(), z4 = item(),
    answer = ifelse(stats::runif(240) < c(0.25, 0.7)[state], "yes", "no"),
    label = ifelse(seq_len(240) %% 8 == 0, c("low", "high")[state], NA)
  )
}

base_request <- function(fitter, data) {
  own <- if (fitter == "em_factor") {
    list(x = cbind(z1, z2, z3, z4) ~ 1, factors = 1)
  } else {
    list(x = list(count ~ 1), family = list("poisson"))
  }
  c(
    own,
    list(fitter = fitter, k = 2, data = data, control = em_control(tol = 1e-6))
  )
}

is_grouped <- function(request) {
  request$fitter == "em_mixture" && !is.null(request$id)
}

with_term <- function(request, change) {
  request$x[[1]] <- stats::update(request$x[[1]], change)
  request
}

# Each gives the request with the feature, or NULL if its model has none such.
features <- list(
  weights = function(r) c(r, weights = quote(w)),
  gaps = function(r) {
    r$data[c(3, 40:42, 200), c("count", "z1")] <- NA
    r$data[c(41, 90), c("z2", "answer")] <- NA
    r
  },
  ids = function(r) if (r$fitter != "em_factor") c(r, id = quote(id)),
  known = function(r) {
    if (is_grouped(r)) r$data$label <- ifelse(r$data$id == "l", "low", NA)
    c(r, known = quote(label))
  },
  constraints = function(r) {
    c(r, switch(r$fitter,
      em_mixture = list(fixed = c("weight[1]" = 0.45)),
      em_hmm = list(fixed = c("transition[1,2]" = 0.25)),
      em_factor = list(equal = c("uniqueness[1,z1]", "uniqueness[1,z2]"))
    ))
  },
  priors = function(r) c(r, list(prior = em_prior())),
  covariates = function(r) {
    # Repeated rows would give poly() and scale() other constants.
    change <- if (is.null(r$weights)) . ~ . + poly(x, 2) + f else . ~ . + x * f
    if (r$fitter != "em_factor") with_term(r, change)
  },
  state_covariates = function(r) {
    if (all(is.null(r$fixed), !is_grouped(r))) {
      r[[if (r$fitter == "em_hmm") "transition" else "membership"]] <-
        if (is.null(r$weights)) ~ scale(x) else ~x
      r
    }
  },
  offsets = function(r) {
    if (r$fitter != "em_factor") with_term(r, . ~ . + offset(log(exposure) / 2))
  },
  responses = function(r) {
    if (r$fitter != "em_factor") {
      r$x <- c(r$x, cbind(z1, z2) ~ 1, answer ~ 1)
      r$family <- c(r$family, "gaussian", "categorical")
      r
    }
  }
)

# Those that only some requests can take.
features <- c(features, list(
  common = function(r) {
    if (all(r$fitter != "em_factor", length(r$x) == 1)) {
      c(r, common = ~ I(x > 0))
    }
  },
  zeros = function(r) {
    if (all(r$fitter != "em_factor", length(r$x) == 1)) {
      r$data$count[seq(1, 240, by = 5)] <- 0
      r$family[[1]] <- family_zero("poisson")
      r$equal <- c("zero[1]", "zero[2]")
      r
    }
  },
  random = function(r) {
    if (r$fitter == "em_mixture" && length(r$x) == 1 && is.null(
      c(r$known, r$membership, r$equal)
    )) {
      r$data$z3 <- r$data$z3 / 4 + sin(match(r$data$id, letters))
      r$x <- c(r$x, z3 ~ x + (1 | id))
      r$family <- c(r$family, "gaussian")
      replace(r, c("id", "shared_random"), list(quote(id), TRUE))
    }
  }
))

features <- c(features, list(
  lags = function(r) {
    if (r$fitter == "em_hmm" && !anyNA(r$data$count)) {
      r$id <- quote(id)
      with_term(r, . ~ . + log(1 + lag(count)))
    }
  },
  arrivals = function(r) {
    if (r$fitter == "em_hmm" && is.null(r$fixed)) {
      replace(r, c("transition", "transition_row"), list(~x, "arrival"))
    }
  },
  shards = function(r) {
    if ("lag" %in% all.names(r$x[[1]])) {
      return(NULL)
    }
    if (r$fitter == "em_hmm") r$id <- quote(id)
    c(r, sharded = TRUE)
  }
))

feature_request <- function(fitter, pair, seed) {
  request <- base_request(fitter, feature_data(seed))
  for (name in pair) if (!is.null(request)) request <- features[[name]](request)
  # A chain's weights are those of its sequences.
  if (fitter == "em_hmm" && !is.null(request$weights)) request$id <- quote(id)
  request
}

run_request <- function(request, ...) {
  arguments <- request[setdiff(names(request), c("fitter", "sharded"))]
  changes <- list(...)
  arguments[names(changes)] <- changes
  if (isTRUE(request$sharded)) {
    pieces <- split(arguments$data, arguments$data$id < "g")
    arguments$data <- em_shards(unname(pieces), identity)
  }
  suppressMessages(do.call(request$fitter, arguments))
}

# What each verb says, with the numbers of its result or the class of its error.
# `rows` are new data, and with `own` the verbs that depend on the order of the
# fit's own rows are asked too.
verb_answers <- function(fit, rows, own = FALSE) {
  some <- which(standard_errors(fit) > 0)[1]
  ahead <- rows[1:2, c("x", "f", "exposure")]
  verbs <- rlang::exprs(
    coef(fit), vcov(fit), vcov(fit, "sandwich"), confint(fit), glance(fit),
    confint(fit, some, method = "profile"), em_parameters(fit),
    summary(fit)$coefficients, tidy(fit, TRUE)[-1], c(log_evidence(fit)),
    em_information(fit)$rate, em_derive(fit, function(p) p[[some]]^2)[-1],
    predict(fit, rows, "prob"), predict(fit, rows, "log_density"),
    predict(fit, rows, "response", interval = "confidence"),
    predict(fit, rows, "impute"), augment(fit, newdata = rows),
    em_forecast(fit, 2, ahead, history = rows)[c("mean", "upper")],
    em_loadings(fit)[-2], em_free_energy(fit)
  )
  if (own) {
    verbs <- c(verbs, rlang::exprs(
      fitted(fit), residuals(fit, "pseudo"), augment(fit), weights(fit),
      coef(em_update(fit, rows))
    ))
  }
  names(verbs) <- vapply(verbs, deparse1, "")
  here <- environment()
  lapply(verbs, function(verb) {
    tryCatch(
      suppressMessages(suppressWarnings(
        as.double(
          rapply(
            list(eval(verb, here)), as.double,
            c("numeric", "integer", "matrix", "array")
          )
        )
      )),
      emlaplace_error = error_cause
    )
  })
}

expect_same_answers <- function(a, b, what, except = NULL) {
  for (verb in setdiff(names(a), except)) {
    expect_equal(
      a[[verb]], b[[verb]],
      tolerance = 2e-4, label = paste(what, verb)
    )
  }
}

# The data with their rows, or a chain's sequences, in another order.
shuffled <- function(request) {
  data <- request$data
  if (request$fitter != "em_hmm") {
    sample(nrow(data))
  } else if (is.null(request$id)) {
    seq_len(nrow(data))
  } else {
    time <- stats::ave(data$x, data$id, FUN = seq_along)
    order(time, sample(12)[factor(data$id)])
  }
}

repeated <- function(data) {
  copy <- sequence(data$w)
  data <- data[rep(seq_len(nrow(data)), data$w), ]
  data$id <- paste0(data$id, copy)
  data
}

expect_equivalences <- function(request) {
  # Without the rival optima of a search, which a profile would span.
  fit <- run_request(request, start = run_request(request))
  data <- request$data
  rows <- data[data$id %in% c("k", "d"), ]
  usual <- verb_answers(fit, rows, own = TRUE)
  same <- function(other, what, own = FALSE, ...) {
    expect_same_answers(verb_answers(other, rows, own), usual, what, ...)
  }
  again <- function(...) run_request(request, start = fit, ...)
  same(unserialize(serialize(fit, NULL)), "reloaded:", TRUE)
  same(suppressMessages(update(fit, start = fit)), "updated:", TRUE)
  swapped <- em_relabel(fit, 2:1)
  swapped <- suppressMessages(
    update(swapped, start = swapped, data = swapped$inputs$data)
  )
  same(em_relabel(swapped, 2:1), "relabelled:")
  turn <- shuffled(request)
  other <- again(data = data[turn, rev(names(data))])
  same(other, "shuffled:")
  if (is.null(request$weights)) {
    same(
      again(data = cbind(data, one = 1), weights = quote(one)), "weights of 1:"
    )
  } else {
    same(
      again(data = repeated(data), weights = NULL), "repeated:",
      except = 'vcov(fit, "sandwich")'[request$fitter == "em_hmm"]
    )
  }
  if (!is.null(request$family)) {
    names <- lapply(request$x, function(formula) all.vars(formula[[2]]))
    family <- stats::setNames(
      rep(request$family, lengths(names)), unlist(names)
    )
    same(again(family = rev(family)), "named:")
  }
  if (isTRUE(request$sharded)) {
    request$sharded <- FALSE
    same(again(), "in memory:", except = "em_free_energy(fit)")
  } else {
    expect_own_rows(fit, other, turn, request)
  }
  expect_in_range(fit, rows)
}

# The fit's own rows are predicted as they would be as new data.
expect_own_rows <- function(fit, other, turn, request) {
  data <- request$data
  quiet <- function(...) suppressMessages(predict(...))
  own <- quiet(fit, type = "log_density")
  expect_equal(quiet(other, type = "log_density"), own[turn], tolerance = 1e-5)
  if (is.null(request$known)) {
    part <- if (is.null(request$id)) 1:60 else which(data$id %in% c("k", "d"))
    seen <- !is.na(own[part])
    expect_equal(quiet(fit, data[part, ], "log_density")[seen], own[part][seen])
  }
}

expect_in_range <- function(fit, rows) {
  limits <- confint(fit)
  shares <- grepl(
    "^(weight|prob|transition\\[.,.\\]|initial)", rownames(limits)
  )
  positive <- shares | grepl("^(rate|sd|uniqueness)", rownames(limits))
  expect_true(all(
    limits[, 1] <= coef(fit) + 1e-12, limits[, 2] >= coef(fit) - 1e-12,
    limits[positive, ] >= 0, limits[shares, ] <= 1,
    na.rm = TRUE
  ))
  prob <- unlist(
    suppressMessages(predict(fit, rows, "prob", interval = "confidence"))
  )
  expect_true(all(prob >= 0, prob <= 1, na.rm = TRUE))
}

# The answer of a parallel plan is the sequential one.
expect_same_in_parallel <- function(fit) {
  force(fit)
  ask <- function() {
    set.seed(1)
    some <- which(standard_errors(fit) > 0)[1:2]
    suppressMessages(list(
      confint(fit, some, method = "profile"),
      if (is.null(fit$shards)) {
        confint(fit, some, method = "bootstrap", replicates = 4)
      }
    ))
  }
  there <- ask()
  plan <- future::plan("sequential")
  on.exit(future::plan(plan))
  expect_equal(there, ask())
}
