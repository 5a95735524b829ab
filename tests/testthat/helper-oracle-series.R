# Likelihoods of series in plain R, for complex parameters: see helper-oracle.R.

# Each row's value `step` rows earlier in its sequence.
shifted <- function(x, id, step = 1) {
  stats::ave(
    x, id, FUN = function(own) utils::head(c(rep(NA, step), own), length(own))
  )
}

# Hamilton's filter, over all combinations of the last states.
oracle_switching <- function(fit, data) {
  to_natural <- oracle_natural(fit)
  k <- fit$model$k
  p <- fit$inputs$ar
  states <- as.matrix(expand.grid(rep(list(seq_len(k)), p + 1)))
  follows <- outer(
    apply(states[, -(p + 1), drop = FALSE], 1, toString),
    apply(states[, -1, drop = FALSE], 1, toString), `==`
  )
  initial <- oracle_choice(fit, data, "initial")
  movers <- lapply(
    seq_len(k),
    function(from) oracle_choice(fit, data, "transition", from = from)
  )
  function(theta) {
    natural <- to_natural(theta)
    value <- function(name, count) {
      natural[sprintf("%s[%d]", name, seq_len(count))]
    }
    moves <- lapply(movers, function(f) f(natural))
    unname(sum(vapply(split(seq_len(nrow(data)), data$id), function(rows) {
      prior <- initial(natural)[rows[1], states[, 1]] *
        (rowSums(states[, -1, drop = FALSE]) == p)
      total <- 0
      for (t in seq_along(rows)) {
        y <- if (t > p) data$y[rows[t - 0:p]] else NA
        if (!anyNA(y)) {
          errors <- t(y - t(matrix(value("mean", k)[states], ncol = p + 1))) %*%
            c(1, -value("ar", p))
          prior <- prior *
            exp(oracle_laws$normal(errors[, 1], 0, value("sd", k)[states[, 1]]))
        }
        total <- total + log(sum(prior))
        matrix <- do.call(rbind, lapply(moves, function(own) own[rows[t], ]))
        prior <- drop(prior %*% (follows * matrix[states[, 1], states[, 1]])) /
          sum(prior)
      }
      total
    }, 0i)))
  }
}

# The joint law of one sequence's states and responses, each by time. `system`
# has z, t, q, the first covariance p, the noise variances h, and which states
# are diffuse; and any `carriers`, which multiply the states in each row.
# `start` is how they depend on those.
joint_law <- function(system, n) {
  m <- nrow(system$t)
  powers <- Reduce(
    function(a, i) system$t %*% a, seq_len(n - 1), diag(m) + 0i,
    accumulate = TRUE
  )
  carry <- do.call(rbind, lapply(seq_len(n), function(t) {
    do.call(cbind, c(rev(powers[seq_len(t)]), list(matrix(0, m, m * (n - t)))))
  }))
  shocks <- kronecker(diag(n), system$q) + 0i
  shocks[seq_len(m), seq_len(m)] <- system$p
  list(
    states = carry %*% shocks %*% t(carry), z = t(
      t(kronecker(diag(n), system$z)) * c(t(system$carriers %||% 1))
    ),
    noise = kronecker(
      diag(n),
      if (is.matrix(system$h)) system$h else diag(system$h, length(system$h))
    ),
    start = carry[, which(system$diffuse), drop = FALSE]
  )
}

complex_log_det <- function(a) {
  total <- 0
  while (length(a) > 0) {
    total <- total + log(a[1, 1])
    a <- a[-1, -1, drop = FALSE] - a[-1, 1] %o% a[1, -1] / a[1, 1]
  }
  total
}

# With a flat law for the diffuse states integrated out.
joint_log_density <- function(system, y) {
  law <- joint_law(system, nrow(y))
  seen <- !is.na(t(y))
  y <- t(y)[seen]
  covariance <- (law$z %*% law$states %*% t(law$z) +
    law$noise)[seen, seen, drop = FALSE]
  x <- (law$z %*% law$start)[seen, , drop = FALSE]
  total <- sum(y * solve(covariance, y)) + complex_log_det(covariance) +
    (length(y) - ncol(x)) * log(2 * pi)
  if (ncol(x) > 0) {
    information <- t(x) %*% solve(covariance, x)
    score <- t(x) %*% solve(covariance, y)
    total <- total - sum(score * solve(information, score)) +
      complex_log_det(information)
  }
  -total / 2
}

stationary_system <- function(z, t, q, h) {
  p <- solve(diag(length(t)) - kronecker(t, t), as.vector(q))
  list(z = z, t = t, q = q, h = h, p = matrix(p, nrow(t)), diffuse = FALSE)
}

# By type: the system, from a function that gives the parameters whose names
# match a pattern.
oracle_systems <- list(
  level = function(value) {
    q <- matrix(value("level")^2)
    list(
      z = matrix(1), t = matrix(1), q = q, p = q, h = value("noise")^2,
      diffuse = TRUE
    )
  },
  seasonal = function(value) {
    moves <- rbind(c(1, 1, 0, 0), c(0, 1, 0, 0), c(0, 0, -1, -1), c(0, 0, 1, 0))
    q <- diag(c(value("level|slope|seasonal")^2, 0))
    list(
      z = rbind(c(1, 0, 1, 0)), t = moves, q = q, p = q, h = value("noise")^2,
      diffuse = !logical(4)
    )
  },
  factors = function(value) {
    z <- t(matrix(value("^loading"), ncol = length(value("noise"))))
    q <- diag(ncol(z))
    if (length(value("^ar")) == 0) {
      return(
        list(z = z, t = q, q = q, p = q, h = value("noise")^2, diffuse = FALSE)
      )
    }
    stationary_system(z, t(matrix(value("^ar"), ncol(z))), q, value("noise")^2)
  },
  var = function(value) {
    h <- value("noise")^2
    if (length(h) == 1) {
      q <- diag(c(value("shock")^2, 0))
      return(stationary_system(rbind(1:0), rbind(value("^ar"), 1:0), q, h))
    }
    q <- oracle_scatter(value("shock_sd"), value("shock_cor"))
    stationary_system(diag(2), t(matrix(value("^ar"), 2)), q, h)
  }
)

# `system_of(value)` gives another than the type's own. If that has `carried`
# columns of the data, they multiply its states and nothing else does.
oracle_state_space <- function(fit, data,
                               system_of = oracle_systems[[fit$inputs$type]]) {
  to_natural <- oracle_natural(fit)
  y <- as.matrix(data[fit$model$variables])
  x <- oracle_design(fit$inputs$x, data)$x
  if (fit$inputs$type %in% c("level", "seasonal")) x <- x[, -1, drop = FALSE]
  function(theta) {
    natural <- to_natural(theta)
    value <- function(pattern) unname(natural[grep(pattern, names(natural))])
    system <- system_of(value)
    x <- x[, !colnames(x) %in% system$carried, drop = FALSE]
    centred <- y
    if (ncol(x) > 0) centred <- y - x %*% matrix(value("^(coef|mean)"), ncol(x))
    sum(vapply(split(seq_len(nrow(y)), data$id), function(rows) {
      if (!is.null(system$carried)) {
        system$carriers <- as.matrix(cbind(data, one = 1)[rows, system$carried])
      }
      joint_log_density(system, centred[rows, , drop = FALSE])
    }, 0i))
  }
}

# Ten short sequences, with series of several kinds.
series_data <- function() {
  withr::local_seed(5)
  id <- rep(1:10, c(9, 14, 12, 16, 10, 13, 15, 11, 12, 8))
  n <- length(id)
  noise <- function(sd = 1) stats::rnorm(n, 0, sd)
  ar <- function(shocks, ...) {
    stats::ave(
      shocks, id, FUN = function(own) stats::filter(own, c(...), "recursive")
    )
  }
  state <- 1 + cumsum(stats::runif(n) < 0.2) %% 2
  factors <- cbind(ar(noise(), 0.8), ar(noise(), -0.4))
  data <- data.frame(
    id = id, x = noise(), y = c(0, 6)[state] + ar(noise(), 0.5, -0.3)
  )
  data$walk <- 2 * data$x + ar(noise(), 1) + noise()
  data$season <- ar(noise() + ar(noise(0.6), 1), 1) + ar(noise(), -1, -1) +
    noise(1.5)
  data$cycle <- ar(noise(2), 1.2, -0.7) + noise(1.2)
  data[paste0("f", 1:5)] <- factors %*%
    rbind(c(2, 0, 1, 1, -1), c(0, 2, 1, -1, 1)) + stats::rnorm(5 * n)
  data$v1 <- ar(noise(2), 0.4) + noise(0.5)
  data$v2 <- ar(noise(2) + 0.3 * data$v1, -0.3) + noise(0.5)
  data
}
