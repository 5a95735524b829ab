# Small random models on awkward data, for the property test.

one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

sometimes <- function(value, chance = 0.2) if (stats::runif(1) < chance) value

awkward_values <- function(family, n) {
  size <- one_of(1, 1, 1, 1e-9, 1e9)
  y <- switch(family,
    poisson = ,
    negbin = stats::rpois(n, one_of(0.1, 3, 1e6) * sample(c(1, 4), n, TRUE)),
    beta_binomial = ,
    binomial = stats::rbinom(n, 3, one_of(0.02, 0.5, 0.99)),
    categorical = sample(letters[seq_len(one_of(1, 2, 2, 4))], n, TRUE),
    ordinal = sample.int(one_of(1, 2, 4), n, TRUE),
    lognormal = ,
    weibull = ,
    exponential = ,
    gamma = size * stats::rgamma(n, one_of(0.2, 2, 500)),
    beta = stats::plogis(stats::rnorm(n, 0, one_of(0.01, 1, 8))),
    wrapped_cauchy = ,
    von_mises = wrap_angle(stats::rnorm(n, 3, one_of(0.01, 1, 9))),
    size * (one_of(0, 0, 1e6) + stats::rt(n, one_of(1, 30)) + sample(
      c(0, 4), n, TRUE
    ))
  )
  y[sometimes(sample.int(n, n %/% 2))] <- y[1]
  y[sometimes(sample.int(n, max(1, n %/% 4)))] <- NA
  y
}

random_call <- function() {
  n <- one_of(1, 2, 3, 6, 15, 40, 40, 90, 300)
  k <- one_of(1, 2, 2, 3, 5)
  kind <- one_of(
    "em_mixture", "em_mixture", "em_hmm", "em_hmm", "em_factor", "em_pool",
    "em_state_space"
  )
  families <- switch(kind,
    em_factor = rep("gaussian", one_of(3, 5)),
    em_pool = "gaussian",
    em_state_space = rep("gaussian", one_of(1, 1, 3)),
    rep(sample(sort(family_names()), one_of(1, 1, 2)), one_of(1, 1, 2))
  )
  names <- paste0("y", seq_along(families))
  data <- list2DF(stats::setNames(lapply(families, awkward_values, n), names))
  data$x <- one_of(
    stats::rnorm(n), seq_len(n) + 1e6, sample(c("u", "v", "w"), n, TRUE),
    as.numeric(seq_len(n) == 1)
  )
  data$id <- sample.int(one_of(1, 3, n), n, TRUE)
  prior <- sometimes(em_prior(), 0.3)
  if (kind == "em_pool") {
    return(list(kind, list(y1 ~ id, data = data, prior = prior)))
  }
  formula <- stats::reformulate(
    sometimes("x") %||% "1", str2lang(paste0("cbind(", toString(names), ")"))
  )
  if (kind == "em_state_space") {
    return(list(kind, list(
      formula, one_of("level", "trend", "seasonal", "factors", "var"),
      ar = one_of(0, 0, 1), diffuse = one_of(FALSE, TRUE),
      data = data, id = sometimes(quote(id), 0.3), period = 3, prior = prior,
      control = em_control(300, starts = 2)
    )))
  }
  method <- one_of("hard", "incremental", "sparse", "online")
  arguments <- list(
    formula,
    k = k, data = data, prior = prior,
    weights = sometimes(
      stats::ave(sample(c(0, 0.5, 1, 50), n, TRUE), data$id, FUN = max)
    ),
    known = sometimes(sample(c(NA, NA, NA, seq_len(k)), n, TRUE), 0.1),
    control = em_control(
      300, starts = 3, method = sometimes(method) %||% "batch"
    )
  )
  list(kind, c(arguments, random_arguments(kind, families, k)))
}

random_arguments <- function(kind, families, k) {
  family <- lapply(families, function(name) {
    switch(name,
      binomial = family_binomial(3, one_of("logit", "probit", "cloglog")),
      beta_binomial = family_beta_binomial(3),
      poisson = one_of(name, family_zero(name), family_zero(name, "hurdle")),
      gaussian = ,
      student = do.call(
        paste0("family_", name),
        list(one_of("full", "diagonal", "spherical"), one_of(TRUE, FALSE))
      ),
      name
    )
  })[match(families, families)]
  switch(kind,
    em_mixture = list(
      family = family, membership = sometimes(~x),
      id = sometimes(quote(id), 0.15),
      fixed = sometimes(c("weight[1]" = 0.3), 0.1)
    ),
    em_hmm = list(
      family = family, id = sometimes(quote(id), 0.5),
      transition = sometimes(one_of(~x, ~ lag(y1))),
      ar = sometimes(1, 0.1) %||% 0,
      initial = one_of("estimate", "estimate", "stationary", ~x),
      fixed = sometimes(c("transition[1,2]" = 0), 0.1)
    ),
    em_factor = list(
      factors = one_of(1, 2), noise = one_of("diagonal", "isotropic"),
      shared = one_of(TRUE, FALSE)
    )
  )
}

# A model that is known to suit its data, so that it must be fitted.
sound_call <- function() {
  data <- contract_data(one_of(150, 400))
  responses <- list(
    gaussian = a ~ 1, gaussian = cbind(b, c) ~ 1, gaussian = line ~ x + f,
    student = u ~ 1, student = v ~ x, poisson = count ~ x, negbin = spread ~ 1,
    exponential = wait ~ 1, gamma = size ~ x, beta = share ~ 1,
    von_mises = angle ~ 1, categorical = cbind(p, q, r, s) ~ 1,
    binomial = cbind(wins, trials - wins) ~ x
  )
  chosen <- responses[sample.int(length(responses), one_of(1, 2, 3))]
  gappy <- all.vars(chosen[[1]])[1]
  data[[gappy]][sometimes(sample.int(nrow(data), 10))] <- NA
  arguments <- list(
    unname(chosen), one_of(1, 2, 2), as.list(names(chosen)), data,
    prior = sometimes(em_prior(), 0.3),
    weights = sometimes(1 + data$id %% 3),
    control = em_control(starts = 4)
  )
  one_of(
    list("em_mixture", c(arguments, list(membership = sometimes(~x)))),
    list("em_hmm", c(arguments, list(
      id = quote(id), transition = sometimes(~x)
    )))
  )
}

# NULL for one of our errors, unless it is a failure of the core. That, and any
# condition that is not ours, is a fault.
only_ours <- function(expr) {
  withCallingHandlers(
    tryCatch(expr, emlaplace_error = function(e) {
      if (inherits(e, "emlaplace_error_core")) stop(conditionMessage(e))
    }),
    warning = function(w) {
      if (inherits(w, "emlaplace_warning")) {
        rlang::cnd_muffle(w)
      } else {
        stop(conditionMessage(w), " in ", deparse(conditionCall(w), nlines = 1))
      }
    },
    message = function(m) {
      if (inherits(m, "emlaplace_message")) {
        rlang::cnd_muffle(m)
      } else {
        stop(conditionMessage(m))
      }
    }
  )
}

# Whether the seed gave a fit. It stops if that is not valid.
try_random_model <- function(seed, draw_call = random_call) {
  withr::local_seed(seed)
  withr::local_pdf(NULL, width = 9, height = 9)
  call <- draw_call()
  fit <- only_ours(do.call(call[[1]], call[[2]]))
  if (is.null(fit)) {
    return(FALSE)
  }
  stopifnot(is.finite(logLik(fit)))
  numbers <- only_ours(list(coef(fit), vcov(fit), confint(fit)))
  use <- one_of(
    function() predict(fit, type = "prob"), function() fitted(fit),
    function() residuals(fit), function() simulate(fit),
    function() log_evidence(fit), function() em_draws(fit, 5),
    function() vcov(fit, "sandwich"),
    function() confint(fit, length(coef(fit)), method = "profile"),
    function() confint(fit, method = "bootstrap", replicates = 4),
    function() em_forecast(fit, 2)$mean,
    function() coef(em_relabel(fit, rev(seq_len(fit$model$k)))),
    function() predict(fit, type = "impute"),
    function() length(plot(fit, sample(plot_types(open_fit(fit)), 1))),
    function() em_free_energy(fit), function() augment(fit)
  )
  stopifnot(!any(
    rapply(
      list(numbers, only_ours(use())),
      function(x) is.numeric(x) && any(is.nan(x))
    )
  ))
  stopifnot(
    !any(grepl("NaN", only_ours(utils::capture.output(print(summary(fit))))))
  )
  TRUE
}
