# Effective draws a second, against Stan on the same model and prior: four
# chains on two cores each, with their own default warm-ups and without
# compiling. Our time includes the fit.
stan_program <- local({
  program <- NULL
  function() {
    # Debian's BH leaves Boost's headers to the system.
    boost <- system.file("include", package = "BH")
    if (is.null(program)) {
      program <<- rstan::stan_model(
        "tools/bench/pair.stan",
        boost_lib = if (nzchar(boost)) boost else "/usr/include"
      )
    }
    program
  }
})

against_stan <- function(label, y, serial, fit) {
  install_missing(c("rstan", "posterior"))
  program <- stan_program()
  data <- list(
    n = length(y), y = y, serial = serial, centre = mean(y),
    spread = sqrt(mean((y - mean(y))^2))
  )
  theirs <- system.time(
    peer <- rstan::sampling(program, data, cores = 2, refresh = 0)
  )
  ours <- system.time(draws <- em_sample(fit()))
  peer <- as.array(peer, c("p", "mu", "squares"))
  gap <- mean(peer[, , "mu[2]"]) - summary(draws)["mean[2]", "mean"]
  if (abs(gap) > 0.15 * sd(peer[, , "mu[2]"])) {
    stop("The posteriors differ for ", label)
  }
  sizes <- c(
    min(draws$mixing[, "ess_bulk"], na.rm = TRUE),
    min(apply(peer, 3, posterior::ess_bulk))
  )
  report(
    label, 1000 * ours[["elapsed"]] / sizes[1],
    1000 * theirs[["elapsed"]] / sizes[2], 20
  )
}

list("Sampler: 1,000 effective draws, n = 2,000" = function() {
  y <- rnorm(2000, 3 * rbinom(2000, 1, 0.4))
  against_stan("Stan, mixture", y, 0, function() em_mixture(y, 2))
  y <- rnorm(2000, 2.5 * (cumsum(runif(2000) < 0.1) %% 2))
  against_stan(
    "Stan, chain", y, 1, function() em_hmm(y, 2, initial = "stationary")
  )
})
