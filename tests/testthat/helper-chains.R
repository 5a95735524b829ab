# Every path of a short Gaussian chain, with its log joint probability.
all_paths <- function(y, initial, moves, mean, sd = 1) {
  paths <- unname(
    as.matrix(expand.grid(rep(list(seq_along(initial)), length(y))))
  )
  logs <- apply(paths, 1, function(s) {
    log(initial[s[1]]) + sum(log(moves[cbind(s[-length(s)], s[-1])])) +
      sum(stats::dnorm(y, mean[s], sd, log = TRUE), na.rm = TRUE)
  })
  total <- max(logs) + log(sum(exp(logs - max(logs))))
  list(
    logs = logs, log_lik = total, best = paths[which.max(logs), ],
    prob = sapply(
      seq_along(initial), function(j) colSums(exp(logs - total) * (paths == j))
    )
  )
}

chain_values <- function(initial, moves, mean, sd = 1) {
  k <- length(initial)
  stats::setNames(c(initial, moves, mean, rep_len(sd, k)), c(
    sprintf("initial[%d]", 1:k),
    sprintf("transition[%d,%d]", row(moves), col(moves)),
    sprintf("mean[%d]", 1:k), sprintf("sd[%d]", 1:k)
  ))
}

# The chain at given values. Its zeros are structural.
chain_at <- function(y, initial, moves, mean, ...) {
  values <- chain_values(initial, moves, mean)
  zero <- values == 0 & !startsWith(names(values), "mean")
  em_hmm(
    y, length(initial),
    start = values, fixed = values[zero],
    control = exactly(0), ...
  )
}

speed_data <- function() {
  speed <- package_data("speed", "depmixS4")
  speed$id <- rep(1:3, c(168, 134, 137))
  speed
}

# Without loading the package.
package_data <- function(name, package) {
  skip_if_not(nzchar(system.file(package = package)), paste("needs", package))
  get(utils::data(list = name, package = package, envir = environment()))
}
