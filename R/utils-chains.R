# How well Markov chains have mixed (Vehtari et al., 2021). `x` has a column for
# each chain.

# The rank-normalised split R-hat, and the bulk and tail effective sizes.
chain_diagnostics <- function(x) {
  if (!all(is.finite(x)) || diff(range(x)) <= 1e-12 * abs(x[1]) ||
    nrow(x) < 12) {
    return(c(rhat = NA, ess_bulk = NA, ess_tail = NA))
  }
  halves <- function(x) {
    half <- seq_len(nrow(x) %/% 2)
    cbind(
      x[half, , drop = FALSE], x[nrow(x) - length(half) + half, , drop = FALSE]
    )
  }
  normalised <- function(x) {
    replace(x, TRUE, stats::qnorm((rank(x) - 3 / 8) / (length(x) + 1 / 4)))
  }
  bulk <- normalised(halves(x))
  tails <- stats::quantile(x, c(0.05, 0.95), names = FALSE)
  c(
    rhat = max(
      r_hat(bulk), r_hat(normalised(halves(abs(x - stats::median(x)))))
    ),
    ess_bulk = effective_size(bulk),
    ess_tail = min(
      effective_size(halves(x <= tails[1])),
      effective_size(halves(x <= tails[2]))
    )
  )
}

chain_variance <- function(x) {
  mean(colSums(standardise(x, FALSE)^2)) / (nrow(x) - 1)
}

r_hat <- function(x) {
  sqrt(1 - 1 / nrow(x) + stats::var(colMeans(x)) / chain_variance(x))
}

# By Geyer's initial monotone sequence.
effective_size <- function(x) {
  n <- nrow(x)
  padded <- rbind(
    standardise(x, FALSE), matrix(0, 2 * stats::nextn(n) - n, ncol(x))
  )
  power <- rowMeans(Mod(stats::mvfft(padded))^2)
  covariances <- Re(stats::fft(power, inverse = TRUE))[seq_len(n)] /
    (n * length(power))
  within <- chain_variance(x)
  rho <- 1 - (within - covariances) / (covariances[1] + stats::var(colMeans(x)))
  pairs <- colSums(matrix(c(1, rho[-1])[seq_len(2 * (n %/% 2 - 1))], 2))
  # Draws that never pass a quantile say nothing of its tail.
  if (anyNA(pairs)) {
    return(NA_real_)
  }
  used <- sum(cumprod(pairs > 0))
  time <- 2 * sum(cummin(pairs[seq_len(used)])) - 1 + max(rho[2 * used + 1], 0)
  length(x) / max(time, 1 / log10(length(x)))
}
