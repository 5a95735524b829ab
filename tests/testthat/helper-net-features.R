# The features that the net crosses. A request is a list of a fitting function's
# arguments, with the function's name as `fitter` and the features that it
# `has`.

fitters <- c(
  "em_mixture", "em_hmm", "em_factor", "em_discriminant", "em_state_space"
)
composed <- c("em_mixture", "em_hmm")
in_time <- c("em_hmm", "em_state_space")
with_states <- setdiff(fitters, "em_state_space")

# `...` has arguments to set and `change(request)` does the rest. Features of
# one `slot` are alternatives, and `uses` names further arguments that it sets.
feature <- function(takers, ..., slot = NULL, uses = NULL, change = identity) {
  set <- list(...)
  list(
    takers = takers, slot = slot, uses = c(names(set), uses),
    apply = function(request) change(replace(request, names(set), set))
  )
}

with_terms <- function(terms) {
  function(request) {
    request$x[[1]][[3]] <- call("+", request$x[[1]][[3]], terms)
    request
  }
}

# Each draws n responses, which are high where `high` is.
family_draws <- list(
  gaussian = function(n, high) rnorm(n, 7 * high),
  student = function(n, high) 12 * high + rt(n, 4),
  poisson = function(n, high) rpois(n, 3 + 20 * high),
  negbin = function(n, high) rnbinom(n, 5, mu = 6 + 90 * high),
  binomial = function(n, high) rbinom(n, 30, 0.15 + 0.6 * high),
  beta_binomial = function(n, high) {
    rbinom(n, 30, rbeta(n, 4 + 12 * high, 18 - 14 * high))
  },
  gamma = function(n, high) rgamma(n, 9) * (1 + 9 * high),
  exponential = function(n, high) rexp(n) * (1 + 300 * high),
  lognormal = function(n, high) rlnorm(n, 3 * high, 0.4),
  weibull = function(n, high) rweibull(n, 4, 1 + 9 * high),
  beta = function(n, high) rbeta(n, 4 + 16 * high, 20 - 16 * high),
  von_mises = function(n, high) rnorm(n, 2 * high - 1, 0.3),
  wrapped_cauchy = function(n, high) 2 * high - 1 + atan(rcauchy(n, 0, 0.1)),
  categorical = function(n, high) cut(rnorm(n, high / 2), c(-9, -0.2, 0.7, 9)),
  ordinal = function(n, high) cut(rnorm(n, high / 2), c(-9, -0.2, 0.7, 9)),
  multinomial = function(n, high) rpois(n, 3 + 20 * high),
  zero = function(n, high) rpois(n, 5 + 25 * high) * rbinom(n, 1, 0.85),
  custom = function(n, high) rpois(n, 3 + 20 * high),
  natural = function(n, high) rpois(n, 3 + 20 * high)
)

net_family <- function(name) {
  counts <- list(
    support = "count", mean = function(theta) exp(theta),
    draw = function(n, theta) rpois(n, exp(theta))
  )
  switch(name,
    binomial = ,
    beta_binomial = do.call(paste0("family_", name), list("trials")),
    zero = family_zero("poisson"),
    multinomial = family_multinomial("total"),
    custom = do.call(family_custom, c(
      function(y, theta) dpois(y, exp(theta), log = TRUE), list(2), counts
    )),
    natural = do.call(family_natural, c(
      identity, function(eta) exp(eta), function(y) -lgamma(y + 1),
      list(start = 2), counts
    )),
    name
  )
}

# These say too little of the components without a second response.
weak_families <- c("categorical", "ordinal", "zero", "exponential")

add_response <- function(request) {
  request$x[[2]] <- z1 ~ 1
  request$family[[2]] <- "gaussian"
  request
}

family_features <- Map(function(name) {
  feature(composed, slot = "family", change = function(request) {
    request$family[[1]] <- net_family(name)
    request$drawn <- name
    if (name == "multinomial") request$x[[1]][[2]] <- quote(cbind(y, y2, y3))
    if (name %in% weak_families) add_response(request) else request
  })
}, names(family_draws))

several <- list(cbind(z1, z2, z3) ~ 1)

# The family with covariates on its last parameter, if it has more than one.
with_spread <- function(request) {
  family <- as_family(request$family[[1]])
  keys <- c(
    "sd", "scale", "size", "precision", "shape", "sdlog", "concentration",
    "zero"
  )
  open <- names(formals(paste0("family_", family$name)))
  key <- intersect(keys, open[cumsum(open == "...") > 0])
  family$args[key] <- list(~x)
  if (length(key) > 0) request$family[[1]] <- from_recipe(family)
  request
}

joint_feature <- function(...) {
  feature(composed, slot = "joint", change = function(request) {
    request$x[[2]] <- if (...length() == 0) cbind(z1, z2) ~ 1 else several[[1]]
    request$family[[2]] <- family_gaussian(...)
    request
  })
}

chains_feature <- function(...) {
  feature(
    "em_hmm",
    classes = 2, membership = ~u, ..., slot = "chains",
    change = function(request) {
      request$x <- c(request$x, z4 ~ 1)
      request$family <- c(request$family, "gaussian")
      request$has <- union(request$has, "chains")
      request
    }
  )
}

features <- c(family_features, list(
  weights = feature(fitters, weights = quote(w), slot = "weights"),
  survey = feature(fitters, sampling_weights = quote(w), slot = "weights"),
  groups = feature("em_mixture", id = quote(id)),
  one_series = feature(in_time, id = NULL),
  time = feature(in_time, time = quote(t)),
  known = feature(
    setdiff(with_states, "em_discriminant"), known = quote(label)
  ),
  prior = feature(fitters, prior = quote(em_prior())),
  fixed = feature(fitters, slot = "restriction", uses = "fixed"),
  equal = feature(fitters, slot = "restriction", uses = "equal"),
  constraints = feature(
    composed, slot = "restriction", uses = "constraints",
    change = with_terms(quote(s))
  ),
  covariates = feature(
    c(composed, "em_state_space"), change = with_terms(quote(curve + f))
  ),
  offset = feature(
    c(composed, "em_state_space"),
    change = with_terms(quote(offset(log(exposure) / 9)))
  ),
  common = feature(composed, common = ~ I(x > 0)),
  membership = feature(setdiff(with_states, "em_hmm"), membership = ~u),
  spread = feature(composed, change = with_spread),
  responses = joint_feature(),
  pairs = joint_feature(pairs = c("z2", "z3")),
  tie = joint_feature(tie = c("pairs", "components")),
  censoring = feature(composed, change = function(request) {
    request$x[[1]][[2]] <- quote(survival::Surv(y, event))
    request
  }),
  random = feature(
    "em_mixture",
    id = quote(id), shared_random = TRUE, change = with_terms(quote((1 | id)))
  ),
  outliers = feature("em_mixture", outliers = TRUE),
  two_step = feature("em_mixture"),
  lags = feature(in_time, change = with_terms(quote(lag(x)))),
  feedback = feature(in_time, change = function(request) {
    y <- as.name(all.vars(request$x[[1]][[2]])[1])
    with_terms(bquote(atan(as.numeric(lag(.(y))) / 9)))(request)
  }),
  ar = feature("em_hmm", ar = 1),
  transition = feature("em_hmm", transition = ~u, slot = "moves"),
  arrival = feature(
    "em_hmm", transition = ~u, transition_row = "arrival", slot = "moves"
  ),
  stationary = feature("em_hmm", initial = "stationary"),
  chains = chains_feature(),
  unequal_chains = chains_feature(k = quote(2:1)),
  shared_responses = chains_feature(shared_responses = TRUE),
  analysers = feature("em_factor", k = 2, slot = "analysers"),
  shared_noise = feature("em_factor", k = 2, shared = TRUE, slot = "analysers"),
  common_loadings = feature(
    "em_factor", k = 2, common_loadings = TRUE, slot = "analysers"
  ),
  isotropic = feature("em_factor", noise = "isotropic"),
  heavy_tails = feature("em_factor", errors = "student", df = 6),
  anchors = feature(
    "em_factor", anchors = "z2", rotation = "none", slot = "rotation"
  ),
  pattern = feature(
    "em_factor",
    factors = 2, pattern = list(a = c("z1", "z2"), b = c("z3", "z4")),
    correlated = TRUE, slot = "rotation"
  ),
  subclasses = feature("em_discriminant", k = quote(1:2)),
  trend = feature("em_state_space", type = "trend", slot = "type"),
  seasonal = feature(
    "em_state_space",
    type = "seasonal", period = 3, slope = FALSE, slot = "type"
  ),
  harmonics = feature(
    "em_state_space",
    period = c(3, 4.5), harmonics = c(NA, 1), slope = FALSE, slot = "type"
  ),
  varying = feature("em_state_space", varying = ~x),
  diffuse = feature(
    "em_state_space", diffuse = TRUE, change = with_terms(quote(s))
  ),
  serial_noise = feature("em_state_space", ar = 1),
  joint_noise = feature(
    "em_state_space", x = list(cbind(z1, z2) ~ 1), correlated = "noise",
    slot = "type"
  ),
  dynamic_factors = feature(
    "em_state_space",
    x = several, factors = 1, anchors = "z1", dynamics = "var", slot = "type"
  ),
  latent_var = feature(
    "em_state_space", type = "var", order = 1, correlated = FALSE, slot = "type"
  )
))

# Sixteen units of unequal length, which is related to their covariate. Some
# rows have no response, and outside a series so do some units' first rows.
net_data <- function(request, seed) {
  withr::local_seed(seed)
  has <- function(...) any(c(...) %in% request$has)
  sizes <- c(7, 31, 12, 22, 9, 25, 14, 20, 27, 8, 23, 10, 16, 6, 19, 11)
  id <- rep(1:16, sizes)
  n <- length(id)
  u <- (sizes - 16) / 16 + rnorm(16, 0, 0.5)
  grouped <- has("groups", "random")
  switches <- runif(n) < if (has("chains")) c(0.08, 0.5)[1 + id %% 2] else 0.25
  high <- if (grouped) id %% 2 else cumsum(switches) %% 2
  if (has("unequal_chains")) high <- high * (1 - id %% 2)
  wander <- if (request$fitter == "em_state_space") {
    c(stats::filter(rnorm(n), 0.8, "recursive"))
  }
  common <- wander %||% rnorm(n)
  apart <- is.null(wander) && (request$k %||% 2)[[1]] != 1
  item <- function() 8 * high * apart + common + rnorm(n, 0, 0.8)
  y <- if (is.null(wander)) {
    family_draws[[request$drawn %||% "gaussian"]](n, high)
  } else {
    item()
  }
  if (has("random") && is.numeric(y)) y <- y + rnorm(16)[id]
  if (has("outliers") && is.numeric(y)) {
    far <- if (max(y) > 3.2) 4 * max(y) else if (min(y) > 0) 0.99 else 3
    y[seq(5, n, by = 11)] <- runif(24, if (far == 3) -3 else min(y), far)
  }
  data <- data.frame(
    id = letters[17 - id], t = if (has("one_series")) 1:n else sequence(sizes),
    y = y, z1 = item(), z2 = item(), z3 = item(), z4 = item(),
    x = runif(n, -1, 1), s = rnorm(n), f = sample(c("p", "q"), n, TRUE),
    u = if (has("one_series")) sin(1:n) else u[id], exposure = runif(n, 0.5, 2),
    w = if (has("one_series")) 2 else sample(3, 16, TRUE)[id], trials = 30,
    event = runif(n) < 0.9, truth = c("a", "b")[1 + high]
  )
  if (has("pattern")) {
    data[c("z3", "z4")] <- data[c("z3", "z4")] + rnorm(n, 0, 1.2)
  }
  if (has("multinomial")) {
    data$y2 <- rpois(n, 9)
    data$y3 <- (data$total <- 70) - data$y - data$y2
  }
  if (has("chains")) {
    data$label <- c("a", "b")[1 + id %% 2]
    data$z4 <- data$z4 + 20 * (id %% 2) * !has("shared_responses")
  }
  data$label <- replace(data$label %||% data$truth, !id %in% 2:7, NA)
  if (has("subclasses")) data$z1 <- data$z1 + 10 * high * (data$x > 0)
  data$curve <- poly(data$x, 2)
  blank <- c(20, 21, 60, 130, if (!request$fitter %in% in_time) c(1, 8, 39))
  data[blank, grep("^[yz][1-4]?$", names(data))] <- NA
  if (has("multinomial")) data[c(35, 95), c("y3", "total")] <- NA
  data$label[blank] <- NA
  data$z2[c(30, 90)] <- NA
  data$blank <- seq_len(n) %in% blank
  data
}

net_request <- function(fitter, has, seed) {
  items <- list(cbind(z1, z2, z3, z4) ~ 1)
  request <- c(list(fitter = fitter, has = c(fitter, has)), switch(fitter,
    em_mixture = list(x = list(y ~ 1), k = 2, family = list("gaussian")),
    em_hmm = list(
      x = list(y ~ 1), k = 2, family = list("gaussian"), id = quote(id)
    ),
    em_factor = list(x = items, factors = 1, k = 1),
    em_discriminant = list(x = list(cbind(z1, z2) ~ 1), class = quote(truth)),
    em_state_space = list(x = list(y ~ 1), id = quote(id))
  ))
  # A type of series may replace the formula that the others add to.
  first <- vapply(features[has], function(own) "x" %in% own$uses, NA)
  for (name in has[order(!first)]) request <- features[[name]]$apply(request)
  if (fitter == "em_factor" && any(c("known", "membership") %in% has)) {
    request$k <- 2
  }
  request$data <- net_data(request, seed)
  request$control <- quote(em_control(tol = 1e-7, threads = 1))
  responses <- unlist(lapply(request$x, function(x) all.vars(x[[2]])))
  request$has <- c(request$has, names(which(c(
    several = length(setdiff(responses, "event")) > 1 || "two_step" %in% has,
    regression = is.call(request$x[[1]][[3]]) ||
      any(c("common", "spread") %in% has),
    responses = any(c("pairs", "tie") %in% has),
    analysers = fitter == "em_factor" && request$k == 2
  ))))
  request
}

# A restriction of a fit's last two free parameters that are alike.
restriction_for <- function(request, fit) {
  values <- coef(fit)[which(standard_errors(fit) > 0)]
  if ("constraints" %in% request$has) {
    slopes <- grep("^coef.*,s]", names(coef(fit)), value = TRUE)
    return(list(constraints = paste(slopes[1], "= 2 *", slopes[2])))
  }
  kind <- gsub("\\[[0-9.]+", "[", names(values))
  other <- !grepl(
    "^(weight|initial|prob.*,.*,|.*cor|thresh|load|random|noise)", kind
  )
  last <- max(which(other))
  if ("fixed" %in% request$has) {
    return(list(fixed = signif(values[last], 2)))
  }
  if (!any(duplicated(kind) & other)) kind <- sub("\\[.*", "", kind)
  pairs <- Filter(function(x) length(x) > 1, split(values[other], kind[other]))
  gaps <- vapply(pairs, function(x) abs(x[1] - x[2]) / sum(abs(x[1:2])), 0)
  list(equal = if (length(pairs) > 0) names(pairs[[which.min(gaps)]])[1:2])
}

# The call that a request makes, with its data as `data`.
request_call <- function(request) {
  arguments <- request[!names(request) %in% c("fitter", "has", "drawn")]
  arguments$data <- quote(data)
  if (length(arguments$x) == 1) arguments$x <- arguments$x[[1]]
  as.call(c(as.name(request$fitter), Filter(Negate(is.null), arguments)))
}

run_request <- function(request, ..., caller = eval) {
  changes <- list(...)
  request[names(changes)] <- changes
  caller(request_call(request), list2env(list(data = request$data)))
}
