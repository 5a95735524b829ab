# Importance sampling of the evidence. The proposal is a list of t
# distributions, each with a `centre`, a lower triangular `root` of its scatter
# and a `share`, averaged over the model's symmetries.

sample_evidence <- function(target, draws) {
  size <- length(target$modes[[1]]$theta)
  if (is.null(target$maps)) {
    fail(
      "limit", "Importance sampling can average over at most 5,040 ",
      "symmetries, or 7 components.", hint = "Use `method = \"laplace\"`."
    )
  }
  if (size == 0) {
    return(list(
      value = target$modes[[1]]$objective, mc_error = 0, pareto_k = -Inf,
      effective_draws = draws
    ))
  }
  check_limit(size * as.double(draws), "cells", "drawn values")
  target$df <- max(5, size / 3)
  proposal <- first_proposal(target)
  for (round in 1:5) {
    proposal <- adapt_proposal(
      proposal, weigh_draws(proposal, target, ceiling(draws / 5)), target,
      grow = round < 5
    )
  }
  logs <- weigh_draws(proposal, target, draws)$logs
  weights <- exp(logs - max(logs))
  k <- pareto_k(logs)
  error <- stats::sd(weights) / mean(weights) / sqrt(draws)
  list(
    value = max(logs) + log(mean(weights)), mc_error = error, pareto_k = k,
    effective_draws = sum(weights)^2 / sum(weights^2),
    problem = if (isTRUE(k > 0.7) || !isTRUE(error < 0.2)) {
      paste0(
        "A few draws dominate the importance weights, ",
        "so the evidence and its error cannot be trusted."
      )
    }
  )
}

pareto_k <- function(logs) {
  if (!requireNamespace("loo", quietly = TRUE)) {
    return(NA_real_)
  }
  suppressWarnings(
    loo::pareto_k_values(loo::psis(pmax(logs, max(logs) - 700), r_eff = 1))
  )
}

# At each mode, Laplace's scatter and one that is wider. The wide ones never
# adapt.
first_proposal <- function(target) {
  masses <- vapply(target$modes, mode_evidence, 0)
  kept <- utils::head(order(-masses), 6)
  shares <- proportions(exp((masses[kept] - max(masses)) / 2))
  unlist(Map(function(mode, share) {
    scatter <- tcrossprod(mode$root) + if (!is.null(mode$flat)) {
      tcrossprod(mode$flat)
    } else {
      0
    }
    diag(scatter)[diag(scatter) == 0] <- 1
    root <- t(chol(scatter))
    wider <- 1 + 4 / sqrt(nrow(root))
    list(
      list(
        centre = mode$theta, root = root, share = 0.9 * share, adapts = TRUE
      ),
      list(
        centre = mode$theta, root = wider * root, share = 0.1 * share,
        adapts = FALSE
      )
    )
  }, target$modes[kept], shares), recursive = FALSE)
}

# See src/sampler/proposal.h.
evaluate_proposal <- function(proposal, thetas, maps, target, apart = FALSE,
                              log_weights = numeric()) {
  size <- nrow(thetas)
  df <- target$df
  constant <- lgamma((df + size) / 2) - lgamma(df / 2) - size / 2 * log(df * pi)
  parts <- lapply(proposal, function(part) {
    list(
      centre = part$centre, whitener = t(forwardsolve(part$root, diag(size))),
      log_constant = log(part$share) + constant - sum(log(diag(part$root)))
    )
  })
  spec <- c(maps, list(
    maps = count_maps(maps), df = df, angles = target$angles, parts = parts
  ))
  call_core(core_proposal(spec, thetas, apart, log_weights, target$threads))
}

weigh_draws <- function(proposal, target, n) {
  size <- length(proposal[[1]]$centre)
  owners <- sample.int(
    length(proposal), n, TRUE, vapply(proposal, `[[`, 0, "share")
  )
  thetas <- matrix(stats::rnorm(size * n), size) *
    rep(sqrt(target$df / stats::rchisq(n, target$df)), each = size)
  inside <- logical(n)
  for (i in unique(owners)) {
    gaps <- multiply(proposal[[i]]$root, thetas[, owners == i, drop = FALSE])
    # An angle is drawn for one turn of the circle only.
    inside[owners == i] <- colSums(
      abs(gaps[target$angles, , drop = FALSE]) > pi
    ) == 0
    thetas[, owners == i] <- proposal[[i]]$centre + gaps
  }
  maps <- relevant_maps(proposal, thetas, target)
  density <- drop(evaluate_proposal(proposal, thetas, maps, target))
  logs <- target$objectives(thetas) - density + log(count_maps(target$maps))
  list(
    thetas = thetas, logs = replace(logs, is.na(logs) | !inside, -Inf),
    maps = maps, density = density
  )
}

# Of many symmetries, most carry the proposal far from all its own draws.
relevant_maps <- function(proposal, thetas, target) {
  if (count_maps(target$maps) <= 6) {
    return(target$maps)
  }
  some <- thetas[, seq_len(min(ncol(thetas), 300)), drop = FALSE]
  logs <- evaluate_proposal(proposal, some, target$maps, target, apart = TRUE)
  shares <- colMeans(proportions(exp(logs - apply(logs, 1, max)), 1))
  take_maps(target$maps, shares > 1e-4 / length(shares))
}

# A weighted EM step. With `grow`, new parts go to the heaviest draws.
adapt_proposal <- function(proposal, sample, target, grow) {
  weights <- exp(sample$logs - max(sample$logs))
  weights <- proportions(pmin(weights, mean(weights) * sqrt(length(weights))))
  adapting <- vapply(proposal, `[[`, NA, "adapts")
  sums <- evaluate_proposal(
    proposal[adapting], sample$thetas, sample$maps, target,
    log_weights = log(weights) - sample$density
  )
  parts <- Map(adapt_part, proposal[adapting], asplit(sums, 2))
  if (grow && max(weights) * length(weights) > 8) {
    parts <- c(parts, lapply(utils::head(order(-sample$logs), 2), function(i) {
      list(
        centre = sample$thetas[, i], root = proposal[[1]]$root, share = 0.04,
        adapts = TRUE
      )
    }))
  }
  shares <- 0.9 * proportions(vapply(parts, `[[`, 0, "share") + 0.005)
  c(
    Map(function(part, share) replace(part, "share", share), parts, shares),
    proposal[!adapting]
  )
}

adapt_part <- function(part, statistics) {
  size <- length(part$centre)
  moments <- matrix(statistics[-(1:2)], size + 1)
  moments <- moments + t(moments) - diag(diag(moments))
  sums <- list(
    share = statistics[1], squares = statistics[2], pull = moments[1, 1],
    first = moments[1, -1], second = moments[-1, -1, drop = FALSE]
  )
  if (!isTRUE(sums$squares > 0)) {
    return(replace(part, "share", 0))
  }
  # With few effective draws, a part keeps mostly to what it was.
  effective <- sums$share^2 / sums$squares
  trust <- effective / (effective + size * (size + 3) / 2 + 10)
  move <- sums$first / sums$pull
  scatter <- (sums$second - tcrossprod(move) * sums$pull) / sums$share
  part$root <- t(
    chol(1.1 * trust * scatter + (1 - trust) * tcrossprod(part$root))
  )
  part$centre <- part$centre + move * effective / (effective + size)
  replace(part, "share", sums$share)
}
